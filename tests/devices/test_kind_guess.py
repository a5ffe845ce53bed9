"""A history of work orders must not become thousands of devices."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from devices.models import Device, Import, RecordSettings
from devices.reliability.services import save_record_settings
from riskweb.accounts.access import Actor
from tests.helpers import OPERATOR, answer, device, exported, imported, reading, topics

ORDERS = "OS;Equipamento;TAG;Abertura;Fechamento\n201801;Ventilador;V1;21/02/2018;22/02/2018\n"
INVENTORY = "NO,Name,Serial,Service_Date\n" + "".join(
    f"{number},Ventilator,S{number},2025-01-1{number}\n" for number in range(1, 6)
)


def kind_of_upload(client, text, kind="any"):
    client.post("/imports/", {"kind": kind, "file": SimpleUploadedFile("a.csv", text.encode())})
    return Import.objects.latest("pk").kind


@pytest.mark.parametrize(("text", "kind"), [(ORDERS, "work-orders"), (INVENTORY, "devices")])
def test_an_upload_is_told_by_its_headings(pages, text, kind):
    assert kind_of_upload(pages("engineer"), text) == kind


def test_an_export_is_of_its_own_kind_and_needs_that_kinds_role(pages):
    assert kind_of_upload(pages("manager"), exported("types")) == "types"
    upload = {"kind": "any", "file": SimpleUploadedFile("a.csv", exported("types").encode())}
    assert pages("engineer").post("/imports/", upload).status_code == 403


def test_orders_that_are_given_as_devices_are_a_question(db):
    device(asset_tag="V1")
    assert "orders-or-devices" in topics(ORDERS)
    assert "orders-or-devices" not in topics(INVENTORY)
    assert reading(ORDERS, **answer("orders-or-devices", "work-orders")).kind.key == "work-orders"


def test_a_command_goes_on_with_a_warning(db):
    assert "For work orders" in " ".join(imported(ORDERS).notes)
    assert Device.objects.count() == 1


PRICED = "Tag,Nome,Valor (R$)\nV1,Ventilador,5000\n"


def test_the_currency_is_taken_from_a_heading(db):
    assert "shown in R$" in " ".join(imported(PRICED).notes)
    assert RecordSettings.current().currency == "R$"


def test_a_heading_overrules_no_manager_and_gives_an_engineer_no_say(users):
    imported(PRICED, actor=Actor(users["engineer"], "import"))
    assert RecordSettings.current().currency == "$"
    save_record_settings(OPERATOR, {"currency": "€"})
    imported(PRICED)
    assert RecordSettings.current().currency == "€"

import importlib
from datetime import date
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection

from devices.models import WorkOrder
from devices.orders.services import save_order
from tests.helpers import OPERATOR, counts, device, exported, imported, order, starter, table

pytestmark = pytest.mark.django_db
DAY = date(2026, 1, 5)
# The outcome, `fault_found` and `no_fault_found`.
PASSED = ("passed", False, True)
FAILED = ("failed", True, False)
UNKNOWN = ("unknown", False, False)


def stored():
    return WorkOrder.objects.values_list("outcome", "fault_found", "no_fault_found").get()


def inspection(**fields):
    return order(device(asset_tag="5"), DAY, "planned", number="1", **fields)


def import_row(headings, cells, kind="PM", **options):
    text = f"WO,Tag,Type,Opened,{headings}\n1,5,{kind},2026-01-05,{cells}\n"
    return imported(text, "work-orders", **options)


def pump_mode():
    return starter("infusion-pump").modes.first()


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"fault_found": False}, UNKNOWN),
        ({"fault_found": True}, FAILED),
        ({"no_fault_found": True}, PASSED),
        ({"outcome": "passed", "no_fault_found": False}, PASSED),
        ({"outcome": "failed", "fault_found": False}, FAILED),
        ({"outcome": "passed", "fault_found": True}, FAILED),
    ],
)
@pytest.mark.parametrize("way", ["api", "batch"])
def test_an_inspection_passes_only_if_it_says_so_and_failed_wins(api, way, fields, expected):
    record = {"number": "1", "asset_tag": "5", "kind": "planned", "opened_on": DAY, **fields}
    client = api("engineer")
    if way == "api":
        client.post("/api/v1/work-orders/", record, format="json")
    else:
        client.post("/api/v1/work-orders/bulk/", {"records": [record]}, format="json")
    assert stored() == expected


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Result", "Pass", PASSED),
        ("Resultado", "RECHAZADO", FAILED),
        ("Resultado", "Aprovado", PASSED),
        ("Résultat", "Non conforme", FAILED),
        ("Result", "Completed", UNKNOWN),
        ("fault_found,no_fault_found", "no,no", UNKNOWN),
        ("Result,fault_found", "Fail,no", FAILED),
        ("Result,fault_found", "Pass,yes", FAILED),
        ("Result,no_fault_found", "Pass,no", PASSED),
        ("Cause", "No fault found", PASSED),
    ],
)
def test_a_file_gives_the_outcome_and_importing_again_changes_nothing(headings, cells, expected):
    assert counts(import_row(headings, cells)) == {"created": 1}
    assert stored() == expected
    assert counts(import_row(headings, cells)) == {"unchanged": 1}
    assert counts(imported(exported("work-orders"), "work-orders")) == {"unchanged": 1}


def test_a_word_that_is_not_known_is_warned_of_and_takes_no_default():
    record = import_row("Result", "Adjusted", defaults={"outcome": "passed"})
    assert stored() == UNKNOWN
    assert record.remarks.get().column == "Result"


def test_a_hospitals_own_word_can_be_given_a_meaning():
    import_row("Result", "Adjusted", values={"outcome": {"Adjusted": "failed"}})
    assert stored() == FAILED


def test_the_outcome_follows_the_columns_that_were_exported_before_it():
    inspection(outcome="passed")
    [row] = table(exported("work-orders"))
    assert list(row.items())[17:19] == [("void", "no"), ("outcome", "passed")]


def test_a_repair_takes_no_outcome_from_a_file_and_stays_a_failure():
    import_row("Result", "Pass", kind="CM")
    assert stored() == UNKNOWN


def test_a_person_cannot_give_a_repair_an_outcome():
    with pytest.raises(ValidationError, match="Only planned work"):
        order(device(), DAY, outcome="failed")


def test_a_passed_inspection_that_becomes_a_repair_is_a_failure():
    save_order(OPERATOR, inspection(outcome="passed"), {"kind": "corrective"})
    assert stored() == UNKNOWN


@pytest.mark.parametrize(
    ("before", "fault_found", "expected"), [("passed", True, FAILED), ("failed", False, UNKNOWN)]
)
def test_a_program_may_send_back_what_it_read_with_only_fault_found_changed(
    api, before, fault_found, expected
):
    address = f"/api/v1/work-orders/{inspection(outcome=before).pk}/"
    client = api("engineer")
    client.put(address, client.get(address).data | {"fault_found": fault_found}, format="json")
    assert stored() == expected


def test_a_correction_to_passed_outlasts_the_old_file(pages):
    device(asset_tag="5")
    import_row("Result,fault_found", "Fail,yes")
    client = pages("engineer")
    address = f"/work-orders/{WorkOrder.objects.get().pk}/edit/"
    shown = {"number": "1", "asset_tag": "5", "kind": "planned", "opened_on": DAY}
    client.post(address, shown | {"outcome": "passed", "initial-outcome": "failed"})
    assert stored() == PASSED
    assert counts(import_row("Result,fault_found", "Fail,yes")) == {"unchanged": 1}


def test_no_file_passes_an_inspection_that_a_person_has_failed():
    save_order(OPERATOR, inspection(), {"outcome": "failed"})
    import_row("Result", "Pass")
    assert stored() == FAILED


def test_an_inspection_that_names_a_failure_mode_passes_only_once_that_is_cleared():
    failed = inspection(failure_mode=pump_mode())
    assert stored() == FAILED
    with pytest.raises(ValidationError, match="Clear the failure mode"):
        save_order(OPERATOR, failed, {"outcome": "passed"})
    save_order(OPERATOR, failed, {"outcome": "passed", "failure_mode": None})
    assert stored() == PASSED


def test_the_list_finds_the_inspections_with_no_outcome_and_no_repair(pages):
    silent = inspection()
    order(silent.device, DAY)
    order(silent.device, DAY, "planned", outcome="passed")
    page = pages("viewer").get("/work-orders/?outcome=unknown")
    assert list(page.context["filters"].qs) == [silent]
    assert "Outcome unknown" in page.text


@pytest.mark.parametrize(
    ("kind", "fault_found", "no_fault_found", "names_mode", "expected"),
    [
        ("planned", True, False, False, FAILED),
        ("planned", False, False, False, UNKNOWN),
        ("planned", False, True, False, PASSED),
        ("planned", False, False, True, FAILED),
        ("planned", True, True, False, FAILED),
        ("corrective", False, True, False, ("unknown", False, True)),
    ],
)
def test_a_released_order_gets_its_outcome_and_its_old_export_changes_nothing(
    kind, fault_found, no_fault_found, names_mode, expected
):
    mode = pump_mode() if names_mode else None
    inspection()
    WorkOrder.objects.update(
        kind=kind, fault_found=fault_found, no_fault_found=no_fault_found, failure_mode=mode
    )
    migration = importlib.import_module("devices.migrations.0003_inspection_outcomes")
    migration.set_outcomes(apps, SimpleNamespace(connection=connection))
    assert stored() == expected
    cells = f'{fault_found},{no_fault_found},"{mode or ""}"'
    again = import_row("fault_found,no_fault_found,failure_mode", cells, kind)
    assert counts(again) == {"unchanged": 1}

"""FHIR R4 Device resources, in and out."""

import json
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from fhir.resources.R4B.bundle import Bundle as TypedBundle
from fhirclient.models.bundle import Bundle

from devices.models import Device
from riskweb.people.services import save_user
from tests.helpers import OPERATOR, counts, device, exported, imported, register

pytestmark = pytest.mark.django_db
FOREIGN = {
    "resourceType": "Bundle",
    "type": "searchset",
    "entry": [
        {
            "fullUrl": "https://fhir.example/Device/a",
            "resource": {
                "resourceType": "Device",
                "id": "a",
                "identifier": [
                    {"system": "https://fhir.example/rfid", "value": "RF-9"},
                    {"type": {"coding": [{"code": "SNO"}]}, "value": "S-1"},
                    {"system": "https://fhir.example/asset", "value": "0042"},
                ],
                "status": "active",
                "manufacturer": "Acme",
                "modelNumber": "V60",
                "deviceName": [{"name": "Ventilator", "type": "user-friendly-name"}],
                "owner": {"reference": "Organization/north"},
                "location": {"reference": "urn:uuid:0a"},
            },
        },
        {
            "resource": {
                "resourceType": "Device",
                "status": "inactive",
                "serialNumber": "S-2",
                "type": {"coding": [{"display": "Defibrillator"}]},
            }
        },
        {"resource": {"resourceType": "Device", "status": "entered-in-error", "serialNumber": "3"}},
        {"resource": {"resourceType": "Organization", "id": "north", "name": "North"}},
        {"resource": {"resourceType": "Location", "id": "icu", "name": "ICU"}},
        {
            "fullUrl": "urn:uuid:0a",
            "resource": {
                "resourceType": "Location",
                "name": "Bed 4",
                "physicalType": {"coding": [{"code": "bd"}]},
                "partOf": {"reference": "Location/icu"},
            },
        },
    ],
}


def bundle_for(client):
    return b"".join(client.get("/api/v1/devices/fhir/").streaming_content)


def assert_valid(content):
    """fhirclient checks R4's elements and their numbers; fhir.resources also checks each value."""
    Bundle(json.loads(content), strict=True)
    TypedBundle.model_validate_json(content)


@pytest.fixture
def fleet():
    device(
        'Łóżko <b>7</b> "ICU"',
        asset_tag="0042",
        serial_number="S-1",
        status="in-service",
        manufacturer="Acme",
        model="P100",
        site="North",
        department="ICU",
        location="Bed 4",
        in_service_on=date(2015, 3, 1),
        replacement_cost="1234.50",
        nomenclature_system="gmdn",
        nomenclature_code="13215",
        udi="(01)00844588003288",
        notes="One line\nand another",
    )
    device(asset_tag="43", site="South", status="retired")
    device("Ventilator", asset_tag="44", status="in-storage")


def test_the_export_is_valid_even_when_empty(api, request):
    client = api("viewer")
    assert_valid(bundle_for(client))
    request.getfixturevalue("fleet")
    content = bundle_for(client)
    assert_valid(content)
    first, retired, _stored = (entry["resource"] for entry in json.loads(content)["entry"])
    assert (first["identifier"][0]["value"], first["modelNumber"]) == ("0042", "P100")
    assert (first["status"], retired["status"]) == ("active", "inactive")


def test_the_validators_would_notice_a_fault():
    assert_valid(json.dumps(FOREIGN))
    with pytest.raises(Exception, match="Superfluous"):
        assert_valid(json.dumps(FOREIGN).replace("modelNumber", "model"))


def test_the_export_imports_back_unchanged(fleet, api):
    content, before = bundle_for(api("viewer")), exported()
    assert counts(imported(content)) == {"unchanged": 3}
    Device.objects.update(model="", notes="", department="", replacement_cost=None)
    imported(content)
    assert exported() == before


def test_the_export_holds_only_ones_own_sites(fleet, users, api):
    save_user(OPERATOR, users["viewer"], {"site_ids": [Device.objects.get(asset_tag="43").site_id]})
    assert len(json.loads(bundle_for(api("viewer")))["entry"]) == 1


@pytest.mark.parametrize("as_lines", [False, True], ids=["a Bundle", "a bulk export"])
def test_another_systems_devices_are_read(as_lines):
    documents = [FOREIGN | {"entry": [entry]} for entry in FOREIGN["entry"]]
    record = imported("\n".join(map(json.dumps, documents if as_lines else [FOREIGN])))
    assert counts(record) == {"created": 2, "skipped": 1}
    assert register("asset_tag", "serial_number", "site__name", "department", "location") == [
        ("0042", "S-1", "North", "ICU", "Bed 4"),
        ("", "S-2", None, "", ""),
    ]
    assert register("status") == ["in-service", "out-of-service"]
    assert "defibrillator" in register("device_type__library_key")[1]


def test_a_device_whose_kind_is_misspelt_is_not_lost():
    assert counts(imported(json.dumps(FOREIGN).replace('"Device"', '"device "', 1)))["created"] == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"resourceType": "Bundle", "entry": [', "not valid JSON"),
        ('{"resourceType": 1}', "no Device"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(ValidationError, match=cause):
        imported(content)

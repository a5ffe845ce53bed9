import io
import json
import zipfile
from datetime import date

import pytest
from django.core.exceptions import ValidationError

from devices.models import Recall, RecallMatch
from devices.recalls.services import decide, propose
from tests.helpers import OPERATOR, counts, device, exported, imported, recall

pytestmark = pytest.mark.django_db
POSTED = {
    "product_res_number": "Z-1-2026",
    "recalling_firm": "Acme",
    "product_description": "P100 pump",
    "event_date_posted": "2026-01-05",
    "openfda": {"device_class": "3"},
}
ENFORCED = {
    "recall_number": "Z-1-2026",
    "recalling_firm": "Acme",
    "product_description": "P100 pump",
    "report_date": "20260114",
    "classification": "Class I",
}


def reply(*records):
    return json.dumps({"meta": {"results": {"total": len(records)}}, "results": records})


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("device-recall-0001-of-0001.json", text)
    return content.getvalue()


def test_the_two_openfda_lists_make_one_recall_whose_class_is_only_in_the_second():
    imported(zipped(reply(POSTED)), "recalls")
    assert Recall.objects.get().classification == ""
    assert counts(imported(json.dumps({"example": json.loads(reply(ENFORCED))}), "recalls")) == {
        "updated": 1
    }
    assert counts(imported(reply(POSTED), "recalls")) == {"unchanged": 1}
    assert list(Recall.objects.values_list("classification", "posted_on")) == [
        ("I", date(2026, 1, 5))
    ]


def test_csv_imports_with_its_overflow_column_and_exports_back_unchanged():
    text = (
        "recall_number,recalling_firm,product_description,classification,report_date,code_info,more_code_info\n"
        f"Z-2,Acme,Pump,Not Yet Classified,20260114,{'A1 ' * 60_000},B2\n"
        ",Other,Bed,Class II,20260114,,\n"
    )
    assert counts(imported(text, "recalls")) == {"created": 2}
    assert Recall.objects.get(number="Z-2").codes.endswith("A1 B2")
    assert counts(imported(exported("recalls"), "recalls")) == {"unchanged": 2}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"results": [', "not valid JSON"),
        (reply({"term": "FPA"}), "no device recall"),
        (zipped("{}")[:40], "damaged"),
    ],
)
def test_other_files_are_refused_with_the_cause(content, cause):
    with pytest.raises(ValidationError, match=cause):
        imported(content, "recalls")


@pytest.mark.parametrize(
    ("unit", "notice", "basis"),
    [
        (("ACME", "p 100", ""), {}, "model"),
        (
            ("Draeger", "Evita V300", ""),
            {"firm": "Dräger Medical GmbH", "product": "Ventilator V-300 Evita"},
            "model",
        ),
        (
            ("Hillrom", "Progresa", ""),
            {"firm": "Hill-Rom, Inc.", "product": "Progressa bed"},
            "model",
        ),
        (("Flowline", "P100", ""), {"firm": "New Owner LLC", "product": "Flowline P100"}, "model"),
        (("Acme", "P100", "AB-123"), {"codes": "Serial numbers: AB122, AB123"}, "serial"),
        (("Acme", "P100", "A0150"), {"codes": "Serial numbers A0100 through A0200"}, "serial"),
        (("Acme", "P100", "1500"), {"codes": "Serial number range:1000-2000"}, "serial"),
        (("Acme", "P100", "15000"), {"codes": "Serial number range:1000-2000"}, "unlisted"),
        (("Acme", "P100", "15000"), {"codes": "All serial numbers"}, "model"),
        (("", "P100", "XY123456"), {"codes": "XY123456"}, "serial"),
        (("Acme", "P1000", ""), {}, None),
        (("Other Medical Inc.", "P100", ""), {}, None),
        (("Other", "Q", "XY123456"), {"codes": "Lot XY123456"}, None),
    ],
)
def test_a_unit_is_proposed_when_two_of_make_model_and_serial_agree(unit, notice, basis):
    device(**dict(zip(("manufacturer", "model", "serial_number"), unit, strict=True)))
    found = recall(**notice).matches.values_list("basis", "state")
    assert list(found) == ([(basis, "proposed")] if basis else [])


def test_a_unit_that_arrives_later_is_proposed_and_decisions_stay(api, work):
    notice, first = recall(), device(manufacturer="Acme", model="P100")
    decide(OPERATOR, notice, first, "dismissed")
    api("engineer").post(
        "/api/v1/devices/", {"name": "Pump", "manufacturer": "Acme", "model": "P100"}
    )
    work()
    propose()
    assert list(notice.matches.order_by("pk").values_list("state", flat=True)) == [
        "dismissed",
        "proposed",
    ]


def test_a_person_confirms_corrects_and_adds_units(pages, api):
    proposed, other = device(manufacturer="Acme", model="P100"), device(asset_tag="77")
    client = pages("engineer")
    address = client.post(
        "/recalls/new/", {"firm": "Acme", "product": "P100", "regulator": "MHRA"}
    ).url
    client.post(f"{address}decide/", {"device": [proposed.pk], "numbers": "77"})
    assert RecallMatch.objects.still_open().count() == 2
    assert (
        "in the future"
        in client.post(
            f"{address}decide/",
            {"device": [other.pk], "correct": "", "corrected_on": "2099-01-01"},
            follow=True,
        ).text
    )
    client.post(
        f"{address}decide/", {"device": [other.pk], "correct": "", "corrected_on": "2026-01-01"}
    )
    assert RecallMatch.objects.still_open().get().device == proposed
    api("engineer").patch(
        f"/api/v1/recall-matches/{proposed.recall_matches.get().pk}/", {"state": "dismissed"}
    )
    assert not RecallMatch.objects.still_open().exists()

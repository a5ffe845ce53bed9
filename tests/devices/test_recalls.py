import io
import json
import zipfile
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from devices.importing import encodings, stored_files
from devices.importing.options import Options
from devices.importing.services import start, upload
from devices.models import Recall, RecallMatch
from devices.recalls import openfda
from devices.recalls.exchange import RECALLS
from devices.recalls.services import decide, propose
from riskweb.accounts.access import Actor
from tests.helpers import OPERATOR, counts, device, exported, imported, recall, table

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


def test_a_recall_with_more_codes_and_no_number_imports_twice():
    text = "firm,product,codes,more_code_info\nAcme,Pump X2,A100,A200\n"
    imported(text, "recalls")
    assert counts(imported(text, "recalls")) == {"unchanged": 1}


def test_a_repeated_recall_adds_what_the_first_row_lacks():
    first = POSTED | {"code_info": "A100", "classification": "Class II"}
    both = reply(first, ENFORCED | {"code_info": "B200"}, POSTED)
    assert counts(imported(both, "recalls")) == {"created": 1, "updated": 1, "skipped": 1}
    assert Recall.objects.values_list("classification", "codes").get() == ("I", "A100\nB200")


@pytest.mark.parametrize(
    ("notice", "basis"),
    [
        ({"product_description": "P-100 pump"}, "model"),
        ({"code_info": "XY123456"}, "serial"),
        ({"recalling_firm": "Acme", "reason_for_recall": "The P100 may stop."}, "model"),
        ({"recalling_firm": "Acme"}, None),
        ({"product_description": "Bag of 500 ml"}, None),
    ],
)
def test_a_recall_without_firm_or_product_is_proposed_by_what_it_says(notice, basis):
    device(manufacturer="Acme", model="P100", serial_number="XY123456")
    device(manufacturer="Other", model="500", asset_tag="2")
    assert counts(imported(reply(notice), "recalls")) == {"created": 1}
    assert list(RecallMatch.objects.values_list("basis", flat=True)) == ([basis] if basis else [])


def test_a_recall_without_firm_or_product_can_be_opened_and_edited(pages):
    imported(reply({"recall_number": "Z-7"}), "recalls")
    address = Recall.objects.get().get_absolute_url()
    client = pages("engineer")
    assert f'<a href="{address}">Z-7</a>' in client.get("/recalls/").text
    client.post(f"{address}edit/", {"number": "Z-7", "classification": "I"})
    assert Recall.objects.get().classification == "I"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_json_is_read_across_its_pieces_in_any_encoding(monkeypatch, encoding):
    monkeypatch.setattr(encodings, "_PIECE_BYTES", 7)
    action = "Écrivez à Dräger, s’il vous plaît. " * 5 + "Merci."
    text = json.dumps([POSTED | {"action": action}], ensure_ascii=False)
    imported(text.encode(encoding), "recalls")
    assert Recall.objects.get().action == action


def test_only_the_worker_reads_past_the_start_of_a_long_file(monkeypatch, api, work):
    monkeypatch.setattr(encodings, "_PIECE_BYTES", 100)
    monkeypatch.setattr(openfda, "_SAMPLE_BYTES", 100)
    broken_at_its_end = zipped(reply(*[POSTED] * 5)[:-10])
    client = api("engineer")
    form = {"kind": "recalls", "file": SimpleUploadedFile("bulk.zip", broken_at_its_end)}
    uploaded = client.post("/api/v1/imports/", form, format="multipart").json()
    address = f"/api/v1/imports/{uploaded['id']}/"
    assert client.post(f"{address}preview/", {}).json()["obstacles"] == []
    client.post(f"{address}start/", {})
    work()
    assert "not valid JSON" in client.get(address).json()["message"]
    assert not Recall.objects.exists()


def test_the_account_of_a_long_file_has_every_row(monkeypatch, pages):
    monkeypatch.setattr(openfda, "_SAMPLE_BYTES", 1)
    record = imported(reply(POSTED, {"recall_number": "Z-7"}), "recalls")
    address = reverse("import-rows", args=[record.pk])
    rows = table(pages("engineer").get(address, {"export": "csv"}).text)
    assert [row["Excerpt"] for row in rows] == ["", "Z-7 FDA"]


def test_a_stored_file_comes_back_whole_from_its_pieces(monkeypatch):
    monkeypatch.setattr(stored_files, "_PIECE_BYTES", 16)
    content = reply(*[POSTED] * 20).encode()
    record = upload(OPERATOR, RECALLS, "reply.json", io.BytesIO(content))
    with stored_files.open_stored(record) as file:
        assert file.read() == content == record.content()


def test_a_large_file_is_kept_without_its_cross_references_and_reads_the_same(
    monkeypatch, work, users
):
    monkeypatch.setattr(stored_files, "_LARGEST_KEPT_WHOLE", 10)
    content = reply(POSTED | {"code_info": "A1", "more_code_info": "A2"}, ENFORCED).encode()
    record = upload(OPERATOR, RECALLS, "bulk.json", content)
    start(Actor(users["engineer"], "page"), record, Options())
    work()
    kept = record.content()
    assert b"device_class" not in zipfile.ZipFile(io.BytesIO(kept)).read("recalls.json")
    assert [list(row) for row in openfda.as_sheet(kept).rows[1:]] == openfda.rows_in(content)


def test_a_serial_list_of_several_lines_exports_and_imports_back():
    recall(codes="A1, A2, A3, A4, A5,\nA6, A7, A8, A9")
    assert counts(imported(exported("recalls"), "recalls")) == {"unchanged": 1}


def test_a_stray_quote_among_the_serial_numbers_is_still_refused():
    text = 'firm,product,codes\nAcme,Pump,"A1\nOther,Bed,B1"\n'
    assert counts(imported(text, "recalls")) == {"refused": 1}

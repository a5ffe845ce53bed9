"""Past a limit, a refusal that names it, before the memory is taken."""

import io
import zipfile

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from devices.importing import limits
from devices.models import Import
from tests.helpers import reading, values, workbook

pytestmark = pytest.mark.django_db


def zipped(entries):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in entries.items():
            archive.writestr(name, text)
    return content.getvalue()


def open_document(last_row):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{cell.format(name)}{cell.format(tag)}</table:table-row>"
        for name, tag in (("Name", "Tag"), ("Pump", "1"))
    )
    sheet = f'<table:table table:name="A">{rows}{last_row}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:spreadsheet>{sheet}</office:spreadsheet>",
        }
    )


def test_one_far_cell_is_refused_but_far_formatting_is_not():
    rows = {"A": [["Name", "Tag"], ["Pump", "1"]]}
    with pytest.raises(ValidationError, match="40,000,000 cells"):
        reading(workbook(rows, lambda book, sheet: sheet.write("XFD1048576", "x")))
    bold = workbook(
        rows, lambda book, sheet: sheet.write("XFD9999", "", book.add_format({"bold": 1}))
    )
    assert values(bold, "name") == ["Pump"]


def test_repeated_cells_of_an_open_document_count_only_when_filled():
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1000" {}/></table:table-row>'
    )
    assert values(open_document(repeated.format("")), "name") == ["Pump"]
    with pytest.raises(ValidationError, match="40,000,000 cells"):
        reading(open_document(repeated.format('office:value-type="float" office:value="1"')))


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_UNPACKED_BYTES", zipped({"xl/sharedStrings.xml": " " * 101}), "unpacks"),
        ("MAX_ROWS", "Name,Tag\n" + "Pump,1\n" * 101, "100 rows"),
        ("MAX_COLUMNS", "Name,Tag" + ",x" * 101 + "\nPump,1\n", "100 columns"),
        ("MAX_CELLS", "Name,Tag\n" + "Pump,1\n" * 51, "100 cells"),
    ],
    ids=lambda each: str(each)[:12],
)
def test_each_limit_is_named(monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(ValidationError, match=words):
        reading(content)


@pytest.mark.parametrize(("path", "megabytes"), [("imports/", 301), ("devices/bulk/", 21)])
def test_a_large_request_is_refused_unread(api, path, megabytes):
    refused = api("manager").post(f"/api/v1/{path}", {}, CONTENT_LENGTH=str(megabytes * 1024**2))
    assert (refused.status_code, refused.json()["code"]) == (413, "too_large")


def test_an_upload_past_a_limit_is_not_stored(api):
    far = workbook({"A": [["Name"]]}, lambda book, sheet: sheet.write("XFD1048576", "x"))
    form = {"kind": "devices", "file": SimpleUploadedFile("far.xlsx", far)}
    refused = api("manager").post("/api/v1/imports/", form, format="multipart")
    assert (refused.status_code, Import.objects.count()) == (413, 0)


@pytest.mark.parametrize(
    "body",
    ["[" * 100_000, '{"a":' * 30 + "1" + "}" * 30, '{"name": "\\u0000"}', '{"id": 1e999}'],
    ids=lambda each: each[:12],
)
def test_json_that_no_database_can_hold_is_bad_input(api, body):
    refused = api("manager").post("/api/v1/devices/", body, content_type="application/json")
    assert (refused.status_code, refused.data["code"]) == (400, "invalid")


RECALL = '{"recall_number": "Z-1"},'


@pytest.mark.parametrize(
    ("limit", "text", "words"),
    [
        ("MAX_UNPACKED_JSON_BYTES", "[" + RECALL * 5, "4 GB"),
        ("MAX_JSON_RECORD_BYTES", '{"code_info": "' + "1" * 101, "50 MB"),
        ("MAX_JSON_RECORDS", "[" + RECALL * 101, "100 records"),
    ],
    ids=lambda value: value[:23],
)
def test_each_limit_on_json_is_named(monkeypatch, limit, text, words):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(ValidationError, match=words):
        reading(zipped({"recalls.json": text}), "recalls")


def test_zipped_json_may_be_larger_than_a_workbook(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10)
    assert len(reading(zipped({"recalls.json": f"[{RECALL}{{}}]"}), "recalls").rows) == 1


def test_json_that_nests_without_end_is_refused():
    with pytest.raises(ValidationError, match="nested too deeply"):
        reading('{"a":' * 1000, "recalls")

"""Labels, paper checklists, and the list of visits that is imported back."""

import io

import openpyxl
import pypdfium2
import pytest
import zxingcpp

from devices.models import WorkOrder
from maintenance.models import Inspection
from maintenance.printing.labels import SHEETS
from tests.helpers import counts, device, exported, imported
from tests.maintenance.helpers import booking, checked, days_ago, flow_task
from tests.routes import text_of

pytestmark = pytest.mark.django_db
HOSTILE = "=1+1 #panic() <b>é</b> $x$ *y* \\"
ADDRESS = "https://riskweb.clinical-engineering.hospital.example"
DOTS_A_MILLIMETRE = 300 / 25.4


def codes_on(response, page=0):
    picture = pypdfium2.PdfDocument(response.content)[page].render(scale=300 / 72, grayscale=True)
    return zxingcpp.read_barcodes(picture.to_numpy())


def squeezed(text):
    return "".join(text.replace("\u200b", "").split())


@pytest.mark.parametrize("sheet", SHEETS)
def test_every_code_on_a_printed_sheet_opens_its_device(pages, settings, sheet):
    settings.PUBLIC_URL = ADDRESS
    units = [device(asset_tag=f"T{number}") for number in range(7)]
    printed = pages("viewer").get(f"/print/?make=labels&sheet={sheet}&start=1")
    assert {code.text for code in codes_on(printed)} == {
        f"{ADDRESS}/d/{unit.pk}/" for unit in units
    }


def test_a_partly_used_sheet_starts_at_the_chosen_label(pages):
    device()
    [code] = codes_on(pages("viewer").get("/print/?make=labels&sheet=L7160&start=5"))
    # The second label of the second row starts 73.25 mm from the left and 53.25 from the top.
    corner = code.position.top_left
    assert 73.25 + 2 < corner.x / DOTS_A_MILLIMETRE < 73.25 + 8
    assert 53.25 + 2 < corner.y / DOTS_A_MILLIMETRE < 53.25 + 8
    assert "has 21 labels" in pages("viewer").get("/print/?make=labels&sheet=L7160&start=22").text


def test_the_page_warns_of_an_address_that_no_phone_can_open(pages, settings):
    device()
    assert "only this computer" in pages("viewer").get("/print/", HTTP_HOST="127.0.0.1:8000").text
    settings.PUBLIC_URL = ADDRESS
    assert "only this computer" not in pages("viewer").get("/print/", HTTP_HOST="127.0.0.1").text


@pytest.mark.parametrize("query", ["labels&sheet=5163&start=1", "checklists"])
def test_text_stays_text_on_paper(pages, query):
    device(HOSTILE, asset_tag="#set page()", department="W" * 200)
    text = squeezed(text_of(pages("viewer").get(f"/print/?make={query}")))
    assert squeezed(HOSTILE) in text and "#setpage()" in text


def test_a_paper_checklist_has_the_limits_and_the_code(pages):
    flow_task()
    unit = device()
    printed = pages("viewer").get("/print/?make=checklists")
    assert "Passes from 95 to 105 mL/h" in text_of(printed)
    assert [code.text for code in codes_on(printed)] == [f"http://testserver/d/{unit.pk}/"]


def filled_in(client, month, **by_name):
    """The month's list as a file, with the day, result and hours of the devices named."""
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/print/?make=visits&month={month}").content)
    )
    for row in book.active.iter_rows(min_row=2):
        for cell, value in zip(row[6:], by_name.get(row[3].value, ()), strict=False):
            cell.value = value
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_a_months_list_imports_back_as_it_is_filled_in(pages):
    due = {"last_inspected_on": days_ago(20), "inspection_interval_months": 1}
    passed, failed, missing = (device(name, **due) for name in ("A", "B", "C"))
    device("Left blank", **due)
    device("Not due", last_inspected_on=days_ago(1))
    rows = {
        "A": (days_ago(2), "OK", 0.5),
        "B": (days_ago(2), "failed"),
        "C": (days_ago(1), "not found"),
    }
    file = filled_in(pages("engineer"), "2026-12", **rows)
    assert counts(imported(file, "inspections")) == {"created": 3, "skipped": 1}
    assert counts(imported(file, "inspections")) == {"unchanged": 3, "skipped": 1}
    assert [unit.orders.get().outcome for unit in (passed, failed)] == ["passed", "failed"]
    assert passed.orders.get().labour_hours == 0.5
    assert (booking(passed).last_on, booking(missing).last_on) == (days_ago(2), days_ago(20))


def test_the_list_keeps_a_formula_as_text(pages):
    device(HOSTILE, asset_tag="007")
    book = openpyxl.load_workbook(io.BytesIO(pages("viewer").get("/print/?make=visits").content))
    assert [(cell.value, cell.data_type) for cell in book.active[2][1:4:2]] == [
        ("007", "s"),
        (HOSTILE, "s"),
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("{pk},T1,,passed", "Give the day"),
        ("{pk},T2,2026-12-01,passed", "another tag"),
        (",T9,2026-12-01,passed", "No single device"),
        ("{pk},T1,2027-12-01,passed", "future"),
    ],
)
def test_a_doubtful_row_is_refused_with_its_cause(row, cause):
    unit = device(asset_tag="T1")
    device(asset_tag="T2")
    upload = imported(
        f"riskweb_id,asset_tag,done_on,result\n{row.format(pk=unit.pk)}\n", "inspections"
    )
    assert cause in upload.remarks.filter(outcome="refused").get().reason
    assert not WorkOrder.objects.exists()


def test_a_day_without_a_result_is_a_visit_but_no_pass():
    unit = device(asset_tag="T1")
    imported("Tag,Date done,Result\nT1,2026-12-01,\n", "inspections")
    assert unit.orders.get().outcome == "unknown"
    assert str(booking(unit).last_on) == "2026-12-01"


HEADING = "Tag,Date done,Result,Hours\n"


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        ("2026-12-01,failed,1", "2026-12-01,failed,2", "updated"),
        ("2026-12-01,passed,1", "2026-12-01,,1", "unchanged"),
        ("2026-12-01,passed,1", "2026-12-01,not done,", "skipped"),
        ("2026-12-01,failed,1", "2026-12-01,passed,1", "refused"),
        ("2026-12-01,passed,1", "2026-12-01,not found,", "refused"),
        ("2026-12-12,passed,1", "2026-12-01,passed,1", "refused"),
        ("2026-12-01,not found,", "2026-12-01,passed,1", "created"),
        ("2026-12-01,failed,1", "2026-12-03,passed,1", "created"),
    ],
)
def test_a_changed_row_never_quietly_adds_a_second_visit(first, second, outcome):
    unit = device(asset_tag="T1")
    imported(f"{HEADING}T1,{first}\n", "inspections")
    assert counts(imported(f"{HEADING}T1,{second}\n", "inspections")) == {outcome: 1}
    assert unit.orders.filter(kind="planned").count() == 1


def test_a_failure_and_its_retest_may_stand_in_one_file():
    unit = device(asset_tag="T1")
    imported(f"{HEADING}T1,2026-12-01,passed,1\nT1,2026-12-01,failed,1\n", "inspections")
    assert unit.orders.get(kind="planned").outcome == "failed"
    assert not Inspection.objects.awaiting_retest().exists()


def test_what_was_recorded_on_a_phone_exports_and_imports_back_unchanged():
    checked(device(), note="Fine")
    assert counts(imported(exported("inspections"), "inspections")) == {"unchanged": 1}
    assert Inspection.objects.count() == 1

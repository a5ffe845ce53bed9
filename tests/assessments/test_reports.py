import io
from datetime import date

import openpyxl
import pypdf
import pytest

from assessments.plans.services import save_plan
from assessments.reports.services import request_report
from assessments.services import save_assessment
from assessments.signoff.approvals import approve
from assessments.signoff.overrides import save_override
from devices.models import DeviceType
from devices.types.services import save_type
from tests.helpers import (
    OPERATOR,
    device,
    order,
    rate_like_the_starter,
    reviewed,
    run,
    seat,
    starter,
)

pytestmark = pytest.mark.django_db
HOSTILE = "=1+1 <b>é</b> #let x = $y$ *z* \\"
SERIAL = "001234567890123456789012"


@pytest.fixture
def report(work):
    pump = save_type(OPERATOR, starter("infusion-pump"), {"name": HOSTILE})
    unit = device(
        HOSTILE,
        device_type=pump,
        serial_number=SERIAL,
        department=HOSTILE,
        in_service_on=date(2005, 1, 1),
        replacement_cost=1234,
    )
    device("Stethoscope", asset_tag="007")
    order(unit, date(2025, 1, 1), patient_harm=True, description=f"Harm {HOSTILE}")
    rate_like_the_starter(seat(HOSTILE, qualification=f"Qualified {HOSTILE}"), "infusion-pump")
    assessment = save_assessment(OPERATOR, reviewed(), {"name": HOSTILE})
    save_override(
        OPERATOR,
        None,
        {
            "assessment": assessment,
            "device": unit,
            "strategy": "predictive",
            "reason": f"Because {HOSTILE}",
        },
    )
    latest = run()
    plan = save_plan(OPERATOR, None, {"name": f"Plan {HOSTILE}", "run": latest, "budgets": [2000]})
    work()
    approval = approve(OPERATOR, latest, f"Approved {HOSTILE}", plan)
    work()
    return approval.reports.get()


def squeezed(text):
    return "".join(text.replace("\u200b", "").split())


def pdf_text(content):
    return squeezed(
        "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    )


def test_the_pdf_holds_every_part_and_text_stays_text(report):
    text = pdf_text(report.pdf)
    parts = [
        f"{lead} {HOSTILE}"
        for lead in ("programme:", "Harm", "Qualified", "Because", "Plan", "Approved")
    ]
    for part in (
        *parts,
        SERIAL,
        "1,234",
        "claims no compliance",
        "Starter ratings alone",
        "risk is high from",
    ):
        assert squeezed(part) in text
    assert sum(len(page.images) for page in pypdf.PdfReader(io.BytesIO(report.pdf)).pages) == 3


def test_the_workbook_has_no_formula_and_keeps_long_serials(report):
    book = openpyxl.load_workbook(io.BytesIO(report.xlsx))
    assert not [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    headings, *rows = book["Inventory"].values
    pump, stethoscope = (dict(zip(headings, row, strict=True)) for row in rows)
    assert (pump["Device"], pump["Serial"], stethoscope["Tag"]) == (HOSTILE, SERIAL, "007")
    flags = ("High-risk", "Alternative", "Provisional")
    assert [[each[name] for name in flags] for each in (pump, stethoscope)] == [
        ["yes", "Unknown", "no"],
        ["no", "Unknown", "yes"],
    ]
    assert {"Summary", "Types", "Overrides", "Harm", "Panel", "Plan, funded"} <= set(
        book.sheetnames
    )


def test_an_approval_has_one_report(report):
    assert request_report(OPERATOR, report.run) == report


def test_a_draft_of_an_empty_fleet_says_that_it_is_a_draft(api, work):
    client = api("manager")
    address = (
        f"/api/v1/reports/{client.post('/api/v1/reports/', {'run': run().pk}).data['id']}/pdf/"
    )
    assert client.get(address).status_code == 409
    work()
    assert squeezed("Draft, not approved") in pdf_text(client.get(address).content)


def test_the_first_page_stands_alone_and_the_lists_of_devices_are_appendices(report):
    first, second, *rest = (
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(report.pdf)).pages
    )
    assert all(
        text in first for text in ("Decisions", "$1,234", "Still provisional", "Next review")
    )
    assert second.startswith("Contents")
    main_part, _mark, appendices = squeezed("".join(rest)).partition("AppendixA.")
    assert SERIAL in appendices and SERIAL not in main_part


def test_the_brief_for_finance_is_two_pages_even_of_the_largest_plan(api, pages, work):
    for kind in DeviceType.objects.exclude(library_key=None).order_by("pk")[:24]:
        save_type(OPERATOR, kind, {"name": f"{kind.pk} {'Wide Words ' * 15}"})
        for price in (10**9, 10**11):
            device(device_type=kind, in_service_on=date(1990, 1, 1), replacement_cost=price)
    values = {"name": f"{HOSTILE} {'W ' * 80}", "run": run(), "budgets": [12 * 10**9] * 10}
    plan = save_plan(OPERATOR, None, values)
    assert api("viewer").get(f"/api/v1/plans/{plan.pk}/brief/").status_code == 409
    work()
    brief = pages("viewer").get(f"/plans/{plan.pk}/brief/").content
    assert len(pypdf.PdfReader(io.BytesIO(brief)).pages) == 2
    for text in (HOSTILE, "replaces 24 devices for $24,000,000,000", "Another 24", "not approved"):
        assert squeezed(text) in pdf_text(brief)

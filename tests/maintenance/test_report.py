"""What the report says of alternative maintenance, and the yearly evaluation."""

import io
from datetime import timedelta

import openpyxl
import pypdf
import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.utils import timezone

from assessments.models import Report
from assessments.reports.services import request_report
from devices.models import Site
from maintenance.evaluations import services as evaluations
from maintenance.routines.services import save_routine, save_task
from maintenance.schedules.signing import approve_schedule
from riskweb.accounts.access import Actor
from tests.helpers import (
    OPERATOR,
    device,
    order,
    rate_like_the_starter,
    recall,
    reviewed,
    run,
    seat,
    starter,
)
from tests.maintenance.helpers import approved, days_ago, inspected, rated, schedule
from tests.routes import text_of

pytestmark = pytest.mark.django_db


def rows_of(report, sheet):
    headings, *rows = openpyxl.load_workbook(io.BytesIO(report.xlsx))[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def pages_of(content):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages
    ]


def compared(library_key, basis, **more):
    return save_routine(
        OPERATOR, starter(library_key).routines.get(), {"tasks_basis": basis, **more}
    )


def test_alternative_means_departing_from_the_manufacturer(work):
    compared("ventilator", "follow")
    compared("defibrillator", "depart", manufacturer_tasks="A yearly new battery")
    fleet = {
        "every 60 months": ("Ventilator", 60, 6, "yes"),
        "more often": ("Ventilator", 3, 6, "yes"),
        "as the manual": ("Ventilator", 6, 6, "no"),
        "no manual": ("Ventilator", 60, None, "Unknown"),
        "no interval": ("Ventilator", None, 6, "Unknown"),
        "other tasks": ("Defibrillator", 6, 6, "yes"),
        "tasks not compared": ("Stethoscope", 12, 12, "Unknown"),
    }
    for tag, (name, months, manufacturers, _expected) in fleet.items():
        device(
            name,
            asset_tag=tag,
            inspection_interval_months=months,
            manufacturer_interval_months=manufacturers,
        )
    request_report(OPERATOR, run())
    work()
    report = Report.objects.get()
    shown = {row["Tag"]: row["Alternative"] for row in rows_of(report, "Inventory")}
    assert shown == {tag: facts[-1] for tag, facts in fleet.items()}
    files = rows_of(report, "Alternative")
    assert all("No signed decision" in file["Decided by"] for file in files)
    assert any("A yearly new battery" in file["The manufacturer’s"] for file in files)


def test_taking_a_task_out_ends_the_claim_that_they_follow_the_manual():
    routine = compared("ventilator", "follow")
    save_task(OPERATOR, routine.tasks.first(), {"retired": True})
    routine.refresh_from_db()
    assert routine.tasks_basis == ""


def test_tasks_that_depart_must_say_how():
    with pytest.raises(ValidationError, match="where the tasks depart"):
        compared("ventilator", "depart")


def test_a_groups_file_answers_a_surveyor(work):
    unit = device(
        "Stethoscope", model="S1", inspection_interval_months=12, manufacturer_interval_months=12
    )
    inspected(unit, 5)
    order(unit, days_ago(9), cause_class="use-error")
    rate_like_the_starter(seat("Senior technician", qualification="CBET"), "stethoscope")
    reviewed()
    approve_schedule(OPERATOR, schedule(hours_available=0), "Agreed", qualification="CCE")
    work()
    report = Report.objects.get()
    [file] = rows_of(report, "Alternative")
    expected = {
        "Risks considered": "Tubing is split",
        "The manufacturer’s": "12 months",
        "Chosen": "No inspection",
        "Evidence": "0 of 5 inspections failed",
        "Decided by": "The operator [CCE], 15 Dec 2026. Rated by Senior technician [CBET].",
        "Completion": "1 on time (100%)",
        "Failures and harm": "Repairs: 1",
        "Next review": "15 Dec 2027",
    }
    pages = pages_of(report.pdf)
    for label, text in expected.items():
        assert text in file[label] and text in " ".join(pages)
    assert "inspects 1 of the devices less often" in pages[0]
    assert "claims no compliance" in pages[0]


def test_the_first_page_names_what_needs_attention(work):
    unit = device(manufacturer="Acme", model="P-100")
    recall(number="Z-1", classification="I")
    work()
    latest = run()
    order(unit, days_ago(0), patient_harm=True, cause="After the run")
    request_report(OPERATOR, latest)
    work()
    report = Report.objects.get()
    first = pages_of(report.pdf)[0]
    assert "Open alerts: 2." in first and "of Class I: 1." in first
    assert [row["What happened"] for row in rows_of(report, "Harm")] == ["After the run"]
    assert "starter ratings alone, which no approval covers: 1." in first
    assert [(row["Recall"], row["To check"]) for row in rows_of(report, "Recalls")] == [("Z-1", 1)]


def test_an_evaluation_is_asked_for_after_a_year_and_keeps_its_figures(pages, work):
    unit = device("Stethoscope")
    rated("stethoscope")
    approved()
    assert "yearly evaluation is due" not in pages("manager").get("/").text
    with time_machine.travel(timezone.now() + timedelta(days=350)):
        manager = pages("manager")
        assert "yearly evaluation is due by 15 Dec 2027" in manager.get("/").text
        order(unit, days_ago(1), patient_harm=True)
        manager.post("/evaluations/", {"conclusion": "change", "findings": "More rounds"})
        work()
        order(unit, days_ago(2), patient_harm=True)
        [signed] = manager.get("/evaluations/").context["evaluations"]
        pdf = " ".join(text_of(manager.get(f"/evaluations/{signed.pk}/pdf/")).split())
        assert "More rounds" in pdf and "harm to a patient: 1." in pdf
        assert "yearly evaluation is due" not in manager.get("/").text


def test_a_sites_report_does_not_quote_findings_on_other_sites(users, work):
    device(site="North")
    device(site="South")
    evaluations.sign_evaluation(OPERATOR, {"conclusion": "change", "findings": "South is behind"})
    latest = run()
    users["manager"].site_ids = [Site.objects.get(name="North").pk]
    for actor in (OPERATOR, Actor(users["manager"], "page")):
        request_report(actor, latest)
    work()
    of_north, whole = (" ".join(pages_of(report.pdf)) for report in Report.objects.all())
    assert "South is behind" in whole and "South is behind" not in of_north
    assert "The programme needs changes" in of_north


def test_an_evaluation_whose_pdf_failed_can_get_one(pages, work, monkeypatch):
    signed = evaluations.sign_evaluation(OPERATOR, {"conclusion": "continue", "findings": "Fine"})
    with monkeypatch.context() as broken:
        broken.setattr(evaluations, "as_pdf", None)
        work()
    assert "could not be made" in pages("manager").get("/evaluations/").text
    pages("manager").post(f"/evaluations/{signed.pk}/pdf/")
    work()
    assert "Fine" in text_of(pages("viewer").get(f"/evaluations/{signed.pk}/pdf/"))

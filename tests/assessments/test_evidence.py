"""Work orders and recalls in a run."""

import json
from datetime import date

import pytest

from assessments.results.comparison import causes
from assessments.results.document import study_document
from assessments.results.lists import export_results
from assessments.services import ensure_current, save_assessment
from devices.orders.services import save_order
from devices.recalls.services import decide
from devices.reliability.services import save_record_settings
from devices.units.services import save_device
from engine.registry import compute
from tests.helpers import (
    OPERATOR,
    device,
    failures,
    history_covers,
    order,
    rate,
    recall,
    result,
    reviewed,
    run,
    seat,
    starter,
)

pytestmark = pytest.mark.django_db
FIRST, LAST = date(2023, 1, 1), date(2024, 12, 31)


def cell(unit, criterion, mode=0):
    return result(unit).modes[mode]["cells"][criterion]


def test_the_pump_that_keeps_breaking_rises_above_its_twin():
    history_covers(FIRST, LAST)
    good, bad = device(), device()
    failures(bad, 4, FIRST)
    assert result(bad).rank == result(good).rank
    failures(bad, 8, date(2024, 1, 1))
    assert (result(bad).rank, result(good).rank) == (1, 2)
    found = cell(bad, "O1")
    assert found["used"] == pytest.approx((found["value"] + found["records"]) / 2)
    save_assessment(OPERATOR, ensure_current(OPERATOR), {"uses_records": False})
    assert result(bad).rank == result(good).rank


def test_records_lower_a_cell_only_with_24_months_and_never_touch_harm():
    units = [device() for _unit in range(15)]
    order(units[0], date(2024, 1, 1), "planned")
    rate(seat(), mode=starter("infusion-pump").modes.first(), O1="H", S1="H")
    history_covers(date(2023, 1, 3), LAST)
    assert (cell(units[0], "O1")["records"], cell(units[0], "O1")["used"]) == (0.5, 7.5)
    history_covers(FIRST, LAST)
    assert (cell(units[0], "O1")["used"], cell(units[0], "S1")["used"]) == (4, 7.5)


def test_each_mode_gets_its_own_evidence_where_nearly_all_orders_name_one():
    history_covers(FIRST, LAST)
    unit, mode = device(), starter("infusion-pump").modes.first()
    failures(unit, 9, FIRST, failure_mode=mode, downtime_hours=30, cost=3000)
    order(unit, LAST)
    assert cell(unit, "O1", 1)["records"] < 4 < 8 < cell(unit, "O1", 0)["records"]
    assert [cell(unit, name)["records"] for name in ("S3", "S4")] == [5, 7.5]
    assert cell(unit, "O2")["records"] == pytest.approx(8.5, abs=0.01)
    assert cell(unit, "S4", 1)["records"] is None
    order(unit, LAST)
    assert cell(unit, "O1", 1)["records"] == cell(unit, "O1", 0)["records"]


def test_cost_follows_the_hospitals_rates_and_levels(pages, users):
    history_covers(FIRST, LAST)
    unit = device()
    failures(unit, 5, FIRST, downtime_hours=10, cost=100)
    assert cell(unit, "S4")["records"] == 0.5
    save_record_settings(
        OPERATOR, {"hourly_cost": 20, "delay_loss_per_hour": 30, "loss_high": 600, "currency": "€"}
    )
    assert cell(unit, "S4")["records"] == 7.5
    expert = seat(user=users["engineer"])
    screen = (
        pages("engineer")
        .get(f"/assessments/{expert.assessment_id}/rate/types/{unit.device_type_id}/")
        .text
    )
    for text in (
        "€600 on average",
        "€500 to €600",
        "Any failure: every 4.8 months (5 in 2 device-years)",
    ):
        assert text in screen
    assert "Rated 2.5, records 2.5" in pages("viewer").get(unit.get_absolute_url()).text


def test_orders_that_name_only_a_type_raise_all_its_units():
    history_covers(FIRST, LAST)
    unit = device()
    failures(unit.device_type, 12, FIRST)
    assert cell(unit, "O1")["records"] > 8.5


def test_only_confirmed_recalls_count_and_an_open_class_i_guards():
    unit = device("Stethoscope", manufacturer="Acme", model="P100")

    def standing():
        found = result(unit, date(2026, 1, 1))
        return found.intensities.get("recalls", {}).get("value"), found.guard

    assert standing() == (None, "none")
    old, new = (
        recall(number="1", posted_on=date(2020, 1, 1), classification="I"),
        recall(number="2", posted_on=date(2025, 6, 1)),
    )
    assert standing() == (0, "none")
    decide(OPERATOR, new, unit, "confirmed", date(2025, 7, 1))
    assert standing() == (0.1, "none")
    decide(OPERATOR, old, unit, "confirmed")
    assert standing() == (1, "class-i-recall")
    decide(OPERATOR, old, unit, "confirmed", date(2021, 1, 1))
    assert standing() == (0.1, "none")


def test_records_after_the_as_of_date_change_nothing():
    day, later = date(2025, 1, 1), date(2025, 1, 2)
    units = [
        device(asset_tag=str(n), in_service_on=date(2015, 1, 1), manufacturer="Acme", model="P100")
        for n in range(3)
    ]
    failures(units[0], 6, date(2022, 1, 1), downtime_hours=5)
    still_open = order(units[1], day)
    known = recall(number="1", posted_on=date(2023, 1, 1), classification="I")
    decide(OPERATOR, known, units[2], "confirmed")

    def ranking():
        results = run(day).results.filter(device__in=units)
        return [row[:15] + row[16:] for row in export_results(results)], [
            each.modes for each in results
        ]

    before = ranking()
    failures(units[1], 20, later, downtime_hours=500, cost=9000)
    closing = {"closed_on": later, "no_fault_found": True, "downtime_hours": 900, "cost": 9000}
    save_order(OPERATOR, still_open, closing)
    decide(OPERATOR, recall(number="2", posted_on=later, classification="I"), units[1], "confirmed")
    decide(OPERATOR, known, units[2], "confirmed", later)
    device(in_service_on=later, manufacturer="Acme", model="P100")
    save_device(OPERATOR, units[0], {"status": "retired", "retired_on": later})
    assert ranking() == before
    assert run().results.first().device == units[1]


def test_a_study_document_with_evidence_computes_to_the_stored_score():
    history_covers(FIRST, LAST)
    unit = device()
    failures(unit, 9, FIRST, downtime_hours=200, cost=10)
    decide(OPERATOR, recall(classification="I"), unit, "confirmed")
    scored = result(unit)
    [row] = compute(json.loads(json.dumps(study_document(scored))))["tables"]["ranking"]
    assert (row["rpi"], row["ti"], row["guard"]) == (
        pytest.approx(scored.rpi),
        pytest.approx(scored.ti),
        "class-i-recall",
    )


def test_hindsight_reports_what_followed_favourable_or_not(pages, work):
    day = date(2023, 12, 31)
    history_covers(FIRST, date(2025, 6, 1))
    ventilator = device("Ventilator", in_service_on=date(2022, 1, 1))
    old, *_others = (device("Stethoscope", in_service_on=date(2010 + n, 1, 1)) for n in range(4))
    order(ventilator, LAST, downtime_hours=90)
    failures(old, 3, date(2024, 1, 1), downtime_hours=10)
    order(old, day), order(old, date(2025, 1, 1)), order(old.device_type, LAST)
    today, client = run(), pages("manager")
    address = client.post("/hindsight/", {"as_of": day}).url
    work()
    page = client.get(address)
    report = page.context["report"]
    assert report["outcomes"]["failures"]["top_fifth"] == pytest.approx(
        {"riskweb": 0.25, "age": 0.75, "fennigkoh_smith": 0.25, "random": 0.2}
    )
    assert report["outcomes"]["downtime"]["top_fifth"]["riskweb"] == pytest.approx(0.75)
    assert (
        report["outcomes"]["cost"]["top_fifth"],
        report["failures_elsewhere"],
        report["whole_year"],
    ) == ({}, 1, True)
    assert "Risk is more than failure counts" in page.text
    assert client.get("/").context["run"] == today
    assert "none follow this day" in client.post("/hindsight/", {"as_of": "2025-06-01"}).text


def test_a_comparison_names_the_input_that_moved_each_device(pages):
    history_covers(FIRST, LAST)
    rated, broken, recalled, retyped, still = (
        device(name)
        for name in ("Centrifuge", "Stethoscope", "Syringe pump", "Thing", "Wheelchair")
    )
    expert = seat()
    rate(
        expert,
        mode=broken.device_type.modes.first(),
        D1="M",
        D2="M",
        O1="R",
        O2="M",
        O3="M",
        S2="M",
        S1="M",
        S3="M",
        S4="M",
    )
    rate(
        expert,
        mode=rated.device_type.modes.first(),
        D1="AU",
        D2="VH",
        O1="M",
        O2="M",
        O3="M",
        S1="R",
        S2="R",
        S3="R",
        S4="R",
    )
    rate(expert, unit=recalled, function=45, use_hazards=25)
    notice = recall(classification="I")
    before = run()
    reviewed()
    rate(expert, mode=rated.device_type.modes.first(), S2="VH")
    failures(broken, 40, FIRST)
    decide(OPERATOR, notice, recalled, "confirmed")
    save_device(OPERATOR, retyped, {"device_type": starter("ventilator")})
    page = pages("viewer").get(f"/runs/{run().pk}/compare/")
    found = {new.device: " ".join(reasons) for _old, new, reasons in page.context["moves"]}
    assert (page.context["before"], still in found) == (before, False)
    assert found[rated].startswith("Harm to staff") and found[rated].endswith("0.5 → 9.5 (Panel)")
    assert found[broken].startswith("Frequency") and found[broken].endswith("(Work orders)")
    assert found[recalled].startswith("Recalls: 0.00 → 1.00")
    assert found[retyped].startswith("Type: none → Ventilator")


def test_a_comparison_blames_a_threshold_that_moved():
    unit = device("Stethoscope")
    before = result(unit)
    save_assessment(OPERATOR, ensure_current(OPERATOR), {"settings": {"rpi_threshold": 1}})
    assert list(causes(before, result(unit))) == ["Risk threshold: 125 → 1"]

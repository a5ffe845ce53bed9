import json
from datetime import date

import pytest

from assessments.demo.thesis import enter_thesis_example
from assessments.models import DeviceResult
from assessments.ratings.blind import RatingVisibility
from assessments.results.document import study_document
from assessments.results.explanation import explain_result
from assessments.results.selectors import is_outdated
from assessments.runs import services
from assessments.services import ensure_current, save_assessment, save_panelist
from devices.modes.services import save_mode
from devices.types.services import save_type
from devices.units.services import save_device
from engine.fleet.criteria import MODE_IDS
from engine.registry import compute
from tests.helpers import OPERATOR, ROOT, device, rate, result, run, seat, starter

pytestmark = pytest.mark.django_db
DAY = date(2026, 1, 1)


def intensity(scored, dimension):
    found = scored.intensities[dimension]
    return round(found["value"], 6), found["source"]


def test_the_thesis_five_devices_give_the_reference_numbers(work):
    started = services.start_run(OPERATOR, enter_thesis_example(OPERATOR))
    work()
    case = json.loads((ROOT / "tests/reference/ti-rpi.json").read_text())
    by_name = {each.name: each for each in started.results.all()}
    results = {
        item["id"]: by_name[item["name"]] for item in case["study"]["items"] if "name" in item
    }

    def stored(table, item, column):
        if table == "failure_modes":
            name, position = item.split("-")
            return results[name].modes[int(position) - 1][column]
        return (
            results[item].intensities[column]["value"]
            if table == "intensities"
            else getattr(results[item], column)
        )

    for check in case["checks"]:
        found = {item: stored(check["table"], item, check["column"]) for item in check["values"]}
        assert found == pytest.approx(check["values"], abs=check["tolerance"])
    assert {each.basis for each in results.values()} == {"panel"}


def test_a_panels_rating_replaces_the_starter_cell_by_cell():
    unit, pump, expert = device(), starter("infusion-pump"), seat()
    assert result(unit).basis == "starter"
    rate(expert, mode=pump.modes.first(), O1="VH", O2=None)
    scored = result(unit)
    cells = scored.profile.modes[0]["cells"]
    assert (scored.basis, cells["O1"]["value"], cells["O1"]["source"], cells["O2"]["source"]) == (
        "mixed",
        9.5,
        "panel",
        "starter",
    )
    for mode in pump.modes.all():
        rate(expert, mode=mode, **dict.fromkeys(MODE_IDS, "M"))
    rate(expert, of_type=pump, use_hazards="M", tools=1, materials=1, skills=1)
    assert (result(unit).basis, result(unit).rpi) == ("panel", 125)
    save_panelist(OPERATOR, expert, {"weight": 0})
    assert result(unit).basis == "starter"


def test_a_unit_may_carry_its_own_ratings():
    plain, special = device("Stethoscope"), device("Stethoscope")
    rate(seat(), mode=starter("stethoscope").modes.first(), unit=special, S1="VH")
    assert (result(plain).guard, result(special).guard) == ("none", "patient-harm")


def test_an_intensity_comes_from_the_first_source_that_has_it():
    pump, expert = starter("infusion-pump"), seat()
    bare, recorded, rated = (
        device(),
        device(hours_per_day=12),
        device(hours_per_day=12, operating_hours=1000),
    )
    assert "utilization" not in result(bare).intensities
    rate(expert, of_type=pump, utilization=10, age=10)
    rate(expert, unit=rated, utilization=90, age=90)
    found = [intensity(result(each), "utilization") for each in (bare, recorded, rated)]
    assert found == [(0.1, "panel"), (0.5, "record"), (0.9, "unit")]
    assert intensity(result(rated), "age") == (0.15, "record")
    assert result(bare).intensities["use_hazards"]["source"] == "starter"
    assert "recalls" not in result(bare).intensities


def test_age_is_taken_on_the_runs_day_against_the_units_or_the_types_life():
    old = device("Ventilator", in_service_on=date(2014, 1, 1), expected_life_years=12)
    assert intensity(result(old, DAY), "age") == (0.7, "record")
    assert result(old, date(2010, 1, 1)).basis == "not-assessed"


def test_spares_are_those_in_service_at_the_site_even_outside_the_scope():
    unit = device(site="A", department="ICU")
    for fields in (
        {},
        {"status": "in-service"},
        {"status": "in-service"},
        {"status": "missing"},
        {"status": "retired"},
    ):
        device(site="A", **fields)
    device(site="B")
    save_assessment(OPERATOR, ensure_current(OPERATOR), {"departments": ["ICU"]})
    [scored] = run().results.all()
    assert (scored.device, intensity(scored, "availability")) == (unit, (0.25, "record"))


def test_a_model_is_new_until_its_first_unit_is_a_year_old():
    unit = device("Stethoscope", model="S2", in_service_on=date(2025, 1, 2))
    assert result(unit, DAY).guard == "manufacturer-schedule"
    assert result(unit, date(2026, 1, 2)).guard == "none"
    device("Stethoscope", model="s-2", in_service_on=date(2020, 1, 1), status="retired")
    assert result(unit, DAY).guard == "none"


def test_an_unassessed_device_has_no_scores_and_comes_last():
    unrated = save_type(OPERATOR, None, {"name": "Widget", "function_class": "other"})
    device("Gizmo"), device("Widget"), device("Stethoscope"), device("Bed", status="retired")
    device("Thing", life_support=True)
    save_mode(OPERATOR, None, {"device_type": unrated, "name": "Breaks"})
    assert list(run().results.values_list("name", "rank", "strategy"))[:2] == [
        ("Stethoscope", 1, "corrective"),
        ("Thing", None, "time-based"),
    ]
    unassessed = run().results.filter(basis="not-assessed")
    assert list(unassessed.values_list("rpi", "ti", "zone")) == [(None, None, None)] * 3


def test_an_empty_fleet_runs(pages):
    assert run().results.count() == 0
    assert pages("viewer").get("/?rpi_threshold=1&ti_threshold=0.1").status_code == 200


def test_a_run_is_frozen():
    unit, expert, mode = device(site="A"), seat(), starter("infusion-pump").modes.first()
    rate(expert, mode=mode, O1="VH")
    scored = result(unit)

    def as_shown():
        again = DeviceResult.objects.get(pk=scored.pk)
        return (
            {name: each for name, each in vars(again).items() if name != "_state"},
            explain_result(again, RatingVisibility()),
            study_document(again),
        )

    before = as_shown()
    assert not is_outdated(scored.run)
    rate(expert, mode=mode, O1="R")
    assert is_outdated(scored.run)
    save_panelist(OPERATOR, expert, {"name": "Renamed", "weight": 3})
    save_mode(OPERATOR, mode, {"name": "Renamed", "retired": True})
    save_device(OPERATOR, unit, {"name": "Renamed", "site": "B", "status": "retired"})
    save_assessment(OPERATOR, expert.assessment, {"settings": {"rpi_threshold": 900}})
    run()
    assert as_shown() == before


def test_each_devices_study_document_computes_to_its_stored_score():
    pump, first, second = starter("infusion-pump"), seat("A", weight=3), seat("B")
    unit = device(in_service_on=date(2020, 1, 1), hours_per_day=5)
    device(), device("CT scanner"), device("Defibrilator")
    rate(first, mode=pump.modes.first(), O1="VH", S1=[1, 2, 6])
    rate(second, mode=pump.modes.first(), O1="L", D1=3.5)
    rate(second, mode=pump.modes.first(), unit=unit, S2="VH")
    rate(first, of_type=pump, tools=3, materials=2)
    rate(second, of_type=pump, tools=1, materials=2, skills=3)
    save_assessment(OPERATOR, first.assessment, {"settings": {"factor_weights": {"severity": 2}}})
    for scored in run().results.all():
        [row] = compute(json.loads(json.dumps(study_document(scored))))["tables"]["ranking"]
        names = ("rpi", "ti", "zone", "guard", "strategy")
        assert [row[name] for name in names] == pytest.approx(
            [getattr(scored, name) for name in names]
        )


def test_a_crash_leaves_a_failed_run_and_the_last_good_one(pages, work, monkeypatch):
    device()
    good, client = run(), pages("manager")
    monkeypatch.setattr(services, "frozen_results", lambda *arguments: 1 / 0)
    address = client.post("/runs/start/").url
    assert "Waiting for the worker" in client.get(address).text
    work()
    assert "This run failed" in client.get(address).text
    dashboard = client.get("/")
    assert dashboard.context["run"] == good
    assert "A newer run failed" in dashboard.text

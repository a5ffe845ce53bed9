"""A finished run reads the same after the lists that it was packed by have changed."""

from dataclasses import asdict
from datetime import date

import pytest

from assessments.models import DeviceResult, Run, facts
from assessments.plans.services import save_plan
from assessments.ratings.blind import RatingVisibility
from assessments.results.comparison import causes, changed_settings
from assessments.results.document import study_document
from assessments.results.explanation import explain_result
from assessments.weights.sources import run_settings_in_words
from devices.units.services import save_device
from engine.fleet.criteria import DIMENSIONS
from engine.methods.ti_rpi import SETTINGS
from tests.helpers import OPERATOR, device, failures, rate, result, run, seat, starter, table

pytestmark = pytest.mark.django_db


@pytest.fixture
def pump():
    """A unit with work orders, and with an intensity from each of the four sources."""
    unit = device(in_service_on=date(2015, 1, 1), replacement_cost=900)
    failures(unit, 6, date(2024, 1, 1), cost=300, downtime_hours=30)
    expert = seat()
    rate(expert, of_type=starter("infusion-pump"), use_hazards="H")
    rate(expert, unit=unit, utilization=60)
    return unit


def add_a_dimension(monkeypatch):
    [weights] = [setting for setting in SETTINGS if setting.id == "dimension_weights"]
    monkeypatch.setitem(DIMENSIONS, "noise", "Noise")
    monkeypatch.setitem(weights.default, "noise", 0.2)


def add_columns(monkeypatch):
    """At the front, where they move every other column."""
    monkeypatch.setattr(facts, "WORKING", ("weighted_sum", *facts.WORKING))
    monkeypatch.setattr(facts, "FACTS", ("weight", *facts.FACTS))
    monkeypatch.setattr(facts, "SOURCES", ("maker", *facts.SOURCES))


def as_read(scored):
    fresh = DeviceResult.objects.get(pk=scored.pk)
    return {
        "intensities": fresh.intensities,
        "record": fresh.record,
        "modes": fresh.modes,
        "explanation": explain_result(fresh, RatingVisibility()),
        "document": study_document(fresh),
        "settings": run_settings_in_words(fresh.run),
    }


def test_a_run_reads_the_same_with_another_column_and_another_dimension(pump, monkeypatch):
    scored = result(pump)
    before = as_read(scored)
    sources = {intensity["source"] for intensity in before["intensities"].values()}
    assert sources == {"unit", "record", "panel", "starter"}
    assert before["modes"][0]["cells"]["O1"]["records"] is not None

    add_columns(monkeypatch)
    add_a_dimension(monkeypatch)
    assert as_read(scored) == before


def test_a_run_that_stored_no_layout_is_read_by_the_first_one(pump, monkeypatch):
    monkeypatch.setattr(facts.Layout, "for_new_runs", lambda: facts.FIRST_LAYOUT)
    scored = result(pump)
    before = as_read(scored)
    Run.objects.update(layout={})

    add_columns(monkeypatch)
    add_a_dimension(monkeypatch)
    assert as_read(scored) == before


def test_runs_in_two_layouts_give_the_same_values_and_the_same_plan(pump, monkeypatch, work, pages):
    old = result(pump)
    add_columns(monkeypatch)
    new = result(pump)
    assert asdict(new.run.packing) != asdict(old.run.packing)
    assert (new.modes, new.record, new.intensities) == (old.modes, old.record, old.intensities)

    exports = []
    for scored in (old, new):
        plan = save_plan(OPERATOR, None, {"name": "Plan", "run": scored.run, "budgets": [1000]})
        work()
        exports.append(table(pages("viewer").get(f"/plans/{plan.pk}/?export=csv").text))
    assert exports[0] == exports[1]
    assert float(exports[1][0]["cost"]) == 900


def test_two_old_runs_still_compare_after_a_dimension_is_added(pump, monkeypatch):
    save_device(OPERATOR, pump, {"function_class": "other"})
    old = result(pump)
    save_device(OPERATOR, pump, {"function_class": "life-support"})
    new = result(pump)
    before = list(causes(old, new))
    assert before[0].startswith("Function: 0.10 → 1.00")

    add_a_dimension(monkeypatch)
    assert list(causes(old, new)) == before
    assert changed_settings(old.run, new.run) == []


def test_a_plans_export_takes_no_query_for_each_device(work, pages, django_assert_max_num_queries):
    for _unit in range(30):
        device(in_service_on=date(2001, 1, 1), replacement_cost=10)
    plan = save_plan(OPERATOR, None, {"name": "Plan", "run": run(), "budgets": [1000]})
    work()
    browser = pages("viewer")
    with django_assert_max_num_queries(15):
        assert len(table(browser.get(f"/plans/{plan.pk}/?export=csv").text)) == 30

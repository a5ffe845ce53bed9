from datetime import timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from assessments.models import Plan
from assessments.plans.advice import advice_on
from assessments.plans.labels import outlook
from assessments.plans.services import mark_lots, plans_to_remake, save_plan
from riskweb.accounts.scope import EVERYWHERE
from tests.assessments.test_plans import aged, lines
from tests.helpers import OPERATOR, imported, result, run

pytestmark = pytest.mark.django_db


def advice(unit):
    scored = result(unit)
    return advice_on(scored.run, [scored])[0]


@pytest.mark.parametrize(
    ("name", "years", "label"),
    [
        ("Anaesthesia machine", 3.8, "Keep"),
        ("Anaesthesia machine", 6, "Consider replacing"),
        ("Anaesthesia machine", 11, "Replace now"),
        ("Stethoscope", 6, "Keep"),
        ("Stethoscope", 11, "Due for replacement"),
    ],
)
def test_only_a_candidate_is_to_be_replaced(name, years, label):
    assert advice(aged(name, years, 900)).label == label


def test_no_page_or_export_says_to_replace_a_young_machine(pages):
    unit = aged("Anaesthesia machine", 3.8, 900)
    run()
    viewer = pages("viewer")
    assert "Replacement: Keep." in viewer.get(unit.get_absolute_url()).text
    exported = viewer.get("/replacement/?export=csv").getvalue().decode()
    assert "Keep" in exported and "Replace" not in exported


def test_units_under_the_threshold_are_running_stock_outside_the_budget(solved):
    dear, cheap = aged("Steam steriliser", 12, 5000), aged("Thermometer", 12, 100)
    later = aged("Thermometer", 9.5, 300)
    plan = solved([5000, 0], capital_threshold=5000)
    assert lines(plan) == {
        dear: ("funded", 1, "past-life"),
        cheap: ("stock", 1, "past-life"),
        later: ("stock", 2, "past-life"),
    }
    assert [(row["units"], row["costs"]) for row in plan.summary["stock"]] == [(2, [100, 300])]
    assert (plan.summary["cost"], plan.summary["backlog"]) == (5000, 0)


def test_an_api_call_that_gives_no_threshold_gets_none(api, work):
    unit = aged("Thermometer", 12, 100)
    body = {"name": "Plan", "run": run().pk, "budgets": [100]}
    assert (
        api("manager").post("/api/v1/plans/", body, format="json").json()["capital_threshold"]
        is None
    )
    work()
    assert lines(Plan.objects.get()) == {unit: ("funded", 1, "past-life")}


def test_a_plan_stored_without_the_newer_figures_reads_as_before(solved, pages):
    aged("Ventilator", 12, 900)
    plan = solved([1000])
    for name in ("level_budgets", "stock", "too_dear", "doubtful_prices"):
        del plan.summary[name]
    del plan.summary["years"][0]["waiting_cost"], plan.summary["years"][0]["stock_cost"]
    plan.save()
    manager = pages("manager")
    assert "The plan replaces 1 device for $900" in manager.get(plan.get_absolute_url()).text
    assert manager.get(f"/plans/{plan.pk}/brief/").content.startswith(b"%PDF")


def test_the_level_budget_clears_the_backlog_in_five_and_in_ten_years(solved):
    for years in (12, 12, 12, 12, 12, 3.5):
        aged("Stethoscope", years, 1000)
    plan = solved([1000, 1000])
    assert plan.summary["level_budgets"] == {"5": 1000, "10": 600}
    assert [year["waiting_cost"] for year in plan.summary["years"]] == [4000, 3000]


def test_money_cannot_clear_a_unit_before_it_is_due_and_waiting_makes_it_dearer(solved):
    aged("Stethoscope", 6.5, 10_000)
    assert solved([0], inflation=10).summary["level_budgets"]["5"] == round(10_000 * 1.1**4 / 5)


def test_a_lot_is_replaced_in_one_year_or_not_at_all(solved, work):
    old, young = (aged("Stethoscope", years, 600, model="S1") for years in (12, 2))
    plan = solved([700, 1200])
    assert lines(plan) == {old: ("funded", 1, "past-life"), young: ("not-due", None, "")}
    mark_lots(OPERATOR, plan, [old.pk], as_lots=True)
    work()
    assert {line[:2] for line in lines(plan).values()} == {("funded", 2)}
    save_plan(OPERATOR, Plan.objects.get(), {"budgets": [700, 700]})
    work()
    assert {line[0] for line in lines(plan).values()} == {"backlog"}


def test_cheap_units_are_capital_as_a_lot(solved):
    first, _second = (aged("Stethoscope", 12, 600, model="S1") for _unit in range(2))
    assert solved([1200], capital_threshold=1000, lots=[first.pk]).summary["funded"] == 2


def test_a_device_without_a_model_makes_no_lot(solved):
    unit = aged("Stethoscope", 12, 600)
    with pytest.raises(ValidationError, match="has no model"):
        mark_lots(OPERATOR, solved([1000]), [unit.pk], as_lots=True)


def test_a_new_run_offers_to_remake_its_plans_once(solved, pages, work):
    pinned = aged("Stethoscope", 1, 600)
    old = solved([1, 700, 800], pinned=[pinned.pk], capital_threshold=50)
    Plan.objects.update(starts_on=timezone.localdate() - timedelta(days=400))
    newer = run()
    assert plans_to_remake(newer, EVERYWHERE) == [old]
    manager = pages("manager")
    assert f"/runs/{newer.pk}/plans/remake/" in manager.get("/replacement/").text
    for _press in range(2):
        manager.post(f"/runs/{newer.pk}/plans/remake/")
    work()
    remade = newer.plans.get()
    assert (remade.budgets, remade.capital_threshold) == ([700, 800], 50)
    assert lines(remade) == {pinned: ("funded", 1, "pinned")}


def test_a_price_of_zero_is_unknown(solved):
    free, bought = aged("Ventilator", 12, 0), aged("Stethoscope", 12, 0, purchase_cost=80)
    plan = solved([1000])
    assert lines(plan) == {free: ("needs-data", None, ""), bought: ("funded", 1, "past-life")}


def test_a_price_far_below_its_types_is_pointed_out(solved):
    for price in (24, 40_000, 50_000):
        aged("Ventilator", 12, price)
    assert outlook(solved([1e6]))[-1].endswith("perhaps in error: 1.")


def test_a_type_that_wears_out_makes_a_unit_due_before_its_expected_life():
    random = np.random.default_rng(1)
    units = [aged("Stethoscope", 7, 2000, asset_tag=f"S{number}") for number in range(12)]
    # (age / 2) ** 2.5 repairs so far, at 100 each: the economic life is 5.6 years.
    rows = [
        f"{unit.asset_tag},{unit.in_service_on + timedelta(days=int(365 * age))},corrective,100"
        for unit in units[1:]
        for age in 7 * random.uniform(size=23) ** 0.4
    ]
    imported("\n".join(["Asset tag,Opened on,Kind,Cost", *rows]), "work-orders")
    scored = result(units[0])
    assert scored.record["economic_life_years"] == pytest.approx(5.6, rel=0.15)
    assert advice(units[0]).reason == "economic-life"

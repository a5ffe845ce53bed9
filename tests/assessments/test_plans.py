from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from assessments.plans.labels import reason_text
from assessments.plans.services import mark_devices
from assessments.services import ensure_current, save_assessment
from devices.types.services import save_type
from tests.helpers import OPERATOR, device, order, run, table

pytestmark = pytest.mark.django_db


def aged(name, years, price, **fields):
    since = timezone.localdate() - timedelta(days=round(365.25 * years))
    return device(
        name, in_service_on=since, replacement_cost=price, expected_life_years=10, **fields
    )


def lines(plan):
    return {
        each.result.device: (each.standing, each.year, each.reason) for each in plan.lines.all()
    }


def test_every_device_has_a_standing_and_a_reason(solved):
    ventilator, thermometer, new = (
        aged("Ventilator", 12, 900),
        aged("Thermometer", 15, 200),
        aged("Ventilator", 1, 900),
    )
    unsupported = aged(
        "Stethoscope", 1, 50, support_ends_on=timezone.localdate() + timedelta(days=200)
    )
    repaired, unpriced, untyped = (
        aged("Stethoscope", 2, 60),
        aged("Ventilator", 12, None),
        aged("Gadget", 12, 5),
    )
    order(repaired, timezone.localdate() - timedelta(days=9), cost=30)
    plan = solved([1000, 100])
    assert lines(plan) == {
        ventilator: ("funded", 1, "past-life"),
        repaired: ("funded", 1, "repairs"),
        unsupported: ("funded", 2, "past-support"),
        thermometer: ("backlog", 1, "past-life"),
        new: ("not-due", None, ""),
        unpriced: ("needs-data", None, ""),
        untyped: ("needs-data", None, ""),
    }
    assert [each["cost"] for each in plan.summary["years"]] == [960, 50]
    assert plan.summary["alternatives"]["oldest_first"]["urgent_unfunded"] == 1
    assert (plan.summary["needs_data"], plan.summary["urgent_without_data"]) == (2, 1)


def test_a_types_price_stands_in_for_a_missing_replacement_cost(solved):
    unit, _priced = aged("Ventilator", 12, None, purchase_cost=1), aged("Ventilator", 12, 900)
    save_type(OPERATOR, unit.device_type, {"typical_price": 50})
    assert solved([1000]).summary["cost"] == 950


def test_pinning_and_excluding_solve_the_plan_again(solved, work):
    old, new = aged("Ventilator", 12, 900), aged("Stethoscope", 1, 900)
    plan = mark_devices(OPERATOR, solved([1000]), [new.pk], "pinned")
    work()
    assert lines(plan) == {new: ("funded", 1, "pinned"), old: ("backlog", 1, "past-life")}
    mark_devices(OPERATOR, plan, [new.pk], "excluded")
    work()
    assert lines(plan) == {old: ("funded", 1, "past-life"), new: ("excluded", None, "")}


def test_a_pinned_device_without_a_price_is_not_dropped_in_silence(solved):
    plan = solved([1000], pinned=[aged("Stethoscope", 1, None).pk])
    assert (reason_text(plan.lines.get()), plan.summary["urgent_without_data"]) == (
        "Pinned, but it lacks a price.",
        1,
    )


def test_inflation_and_carrying_over(solved):
    aged("Ventilator", 12, 1000)
    assert solved([600, 600], inflation=10).summary["urgent_unfunded"] == 1
    assert solved([600, 600], inflation=10, carry_over=True).summary["cost"] == 1100


def test_plans_are_made_compared_and_exported_on_the_pages(pages, work):
    unit, client, latest = aged("Ventilator", 12, 900, asset_tag="=1+1"), pages("manager"), run()
    address, form = (
        f"/runs/{latest.pk}/plans/new/",
        {"name": "A", "starts_on": date(latest.as_of.year + 1, 1, 1), "inflation": 0},
    )
    assert "Enter 0 for a year" in client.post(address, form | {"year_1": 5, "year_3": 5}).text
    first, second = (client.post(address, form | {"year_1": each}).url for each in (1000, 10))
    work()
    [row] = table(client.get(f"{first}?export=csv").text)
    assert (row["asset_tag"], row["year"], row["cost"]) == (
        "'=1+1",
        str(latest.as_of.year + 1),
        "900.0",
    )
    assert "Urgent devices that the budget cannot pay for: 1" in client.get(second).text
    both = "&".join(f"plan={each.pk}" for each in latest.plans.all())
    assert client.get(f"/plans/compare/?{both}").context["rows"] == [(unit, [row["year"], None])]


def test_plans_in_the_api(api, work):
    unit, client = aged("Ventilator", 12, 900), api("manager")
    sent = {"name": "A", "run": run().pk, "budgets": [1000]}
    for field, value in (
        ("budgets", []),
        ("budgets", [1] * 11),
        ("budgets", [-1]),
        ("budgets", ["nan"]),
        ("pinned", [unit.pk + 1]),
        ("inflation", 500),
        ("starts_on", "2001-01-01"),
        ("inflation", "nan"),
    ):
        [path] = client.post("/api/v1/plans/", sent | {field: value}).data["errors"]
        assert path.split(".")[0] == field
    address = f"/api/v1/plans/{client.post('/api/v1/plans/', sent).data['id']}/"
    assert client.get(f"{address}lines/").status_code == 409
    work()
    assert client.get(address).data["summary"]["cost"] == 900
    [line] = client.get(f"{address}lines/?standing=funded").data["results"]
    assert (line["device"], line["why"]) == (
        unit.pk,
        "Past its expected life. Funded before all others.",
    )


def test_the_replacement_threshold_is_the_assessments():
    device("Ventilator")
    zones = []
    for threshold in (1, 100):
        save_assessment(OPERATOR, ensure_current(OPERATOR), {"risk_threshold": threshold})
        zones.append(run().results.get().replacement_zone)
    assert zones == [4, 2]


def test_a_mistyped_mark_is_refused_and_the_pin_stays(solved):
    ventilator = aged("Ventilator", 1, 900)
    plan = solved([1000], pinned=[ventilator.pk])
    with pytest.raises(ValidationError, match="“pined” is no way to mark"):
        mark_devices(OPERATOR, plan, [ventilator.pk], "pined")
    plan.refresh_from_db()
    assert plan.pinned == [ventilator.pk]
    assert mark_devices(OPERATOR, plan, [ventilator.pk], "").pinned == []

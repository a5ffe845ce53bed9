"""The home page leads each role on, and stops saying what has been done."""

from datetime import date

import pytest

from assessments.plans.services import save_plan
from devices.types.services import save_type
from maintenance.calendar.refreshing import refresh_now
from maintenance.monitoring.refreshing import refresh_monitoring
from maintenance.schedules.services import schedule_now
from maintenance.schedules.signing import approve_schedule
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
from tests.maintenance.helpers import checked, days_ago, flow_task


@pytest.fixture
def labels(pages):
    def of(role, part):
        found = pages(role).get("/").context[part]
        steps = found if isinstance(found, list) else filter(None, [found])
        return [step.label or step.text for step in steps]

    return of


def test_the_steps_follow_the_way_to_a_signed_programme(users, labels):
    def steps(role):
        return labels(role, "next_steps")

    device("Stethoscope")
    run()
    assert steps("manager") == [
        "Rate them yourself",
        "Add them",
        "Plan the intervals",
        "Add ages and prices",
    ]
    assert "ask a manager" in steps("engineer")[0]
    assert steps("viewer") == ["See them, and why"]

    own = seat(user=users["engineer"])
    assert steps("engineer") == ["Rate the next type"]
    rate_like_the_starter(own, "stethoscope")
    assert (steps("engineer"), steps("manager")[0]) == ([], "See how far they are")

    device("Stethoscope", in_service_on=date(2001, 1, 1), replacement_cost=50)
    save_plan(OPERATOR, None, {"name": "Plan", "run": run(), "budgets": [100]})
    reviewed()
    latest = run()
    assert steps("manager") == ["Plan the intervals", "Make them again", "Approve the programme"]
    approve_schedule(OPERATOR, schedule_now(OPERATOR, latest), "Agreed")
    assert steps("manager") == steps("viewer")[:1] == ["Get its report"]


def test_the_missing_fact_is_the_one_that_most_devices_lack_and_the_role_can_give(labels):
    def fact(role="manager"):
        return labels(role, "missing_fact")

    units = [device("Stethoscope") for _unit in range(3)]
    untyped = device("Artilugio")
    run()
    assert (fact(), fact("viewer")) == (["Match names to types"], [])
    untyped.status = "retired"
    untyped.save()
    assert fact() == ["Import work orders"]
    order(units[0], date(2025, 1, 1))
    assert fact() == ["Import the dates"]
    for unit in units:
        order(unit, date(2025, 2, 1), "planned")
    assert (fact(), fact("engineer")) == (["Enter it by type"], [])
    save_type(OPERATOR, starter("stethoscope"), {"manufacturer_interval_months": 12})
    assert fact() == ["Add ages and prices"]


def test_what_needs_attention_depends_on_the_role(labels):
    pump = device(manufacturer="Acme", model="P100")
    run()
    assert labels("manager", "attention") == []
    checked(pump, {flow_task(): 200})
    device(last_inspected_on=days_ago(800), inspection_interval_months=12)
    order(pump, days_ago(1), patient_harm=True)
    recall(firm="Acme", product="P100")
    refresh_now()
    refresh_monitoring()
    pressing = ["Open the alerts", "List them", "Open the calendar"]
    assert labels("viewer", "attention") == pressing
    assert labels("engineer", "attention") == [*pressing, "Check the recalls"]

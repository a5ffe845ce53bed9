"""The home page leads each role on, and stops saying what has been done."""

from datetime import date

from assessments.plans.services import save_plan
from maintenance.schedules.services import schedule_now
from maintenance.schedules.signing import approve_schedule
from tests.helpers import OPERATOR, device, order, rate_like_the_starter, reviewed, run, seat


def test_the_steps_follow_the_way_to_a_signed_programme(users, pages, work):
    def steps(role):
        return [each.label or each.text for each in pages(role).get("/").context["next_steps"]]

    unit = device("Stethoscope")
    device("Artilugio")
    run()
    assert steps("manager") == [
        "Match names to types",
        "Import work orders",
        "Plan the intervals",
        "Choose the panel",
        "Add ages and prices",
    ]
    order(unit, date(2025, 1, 1))
    assert "ask a manager" in steps("engineer")[1]
    assert steps("viewer") == ["See them, and why"]

    own = seat(user=users["engineer"])
    assert steps("engineer")[1:] == ["Rate the next type"]
    rate_like_the_starter(own, "stethoscope")
    assert (steps("engineer")[1:], steps("manager")[2]) == ([], "See how far they are")

    device("Stethoscope", in_service_on=date(2001, 1, 1), replacement_cost=50)
    save_plan(OPERATOR, None, {"name": "Plan", "run": run(), "budgets": [100]})
    reviewed()
    latest = run()
    assert steps("manager")[2:] == ["Make them again", "Approve the programme"]
    approve_schedule(OPERATOR, schedule_now(OPERATOR, latest), "Agreed")
    assert steps("manager")[1:] == steps("viewer")[:1] == ["Get its report"]

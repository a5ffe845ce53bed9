import re
from datetime import date

import pytest
from django.core.exceptions import ValidationError

from assessments.plans.services import save_plan
from assessments.results.selectors import approvals_in_force, types_left_out
from assessments.runs.services import run_now
from assessments.services import ensure_current, save_assessment, save_panelist
from assessments.signoff.approvals import approve
from assessments.signoff.overrides import remove_override, save_override
from devices.modes.services import save_mode
from devices.recalls.services import decide
from devices.reliability.services import save_record_settings
from devices.types.services import merge_types, save_type, split_type
from devices.units.services import merge_devices, save_device
from riskweb.accounts.access import Actor
from tests.helpers import (
    OPERATOR,
    device,
    order,
    rate,
    rate_like_the_starter,
    recall,
    result,
    reviewed,
    run,
    seat,
    starter,
)

pytestmark = pytest.mark.django_db


def override(strategy, reason="We know better", **subject):
    values = {"assessment": ensure_current(OPERATOR), "strategy": strategy, "reason": reason}
    return save_override(OPERATOR, None, values | subject)


@pytest.fixture
def rated():
    unit = device(site="North", in_service_on=date(2005, 1, 1), replacement_cost=100)
    rate_like_the_starter(seat(), "infusion-pump")
    return unit


def test_a_units_override_goes_before_its_types():
    own, other = device("Stethoscope"), device("Stethoscope")
    override("time-based", device_type=own.device_type)
    override("predictive", device=own)
    assert [result(each).strategy for each in (own, other)] == ["predictive", "time-based"]
    assert result(own).override["computed"] == "corrective"
    with pytest.raises(ValidationError, match="reason"):
        override("predictive", " ", device=other)


def test_overrides_follow_splits_and_merges():
    moved, kept, twin = (
        device("Stethoscope"),
        device("Stethoscope", asset_tag="1"),
        device("Stethoscope", asset_tag="1"),
    )
    override("time-based", device_type=moved.device_type)
    override("predictive", device=twin)
    split = split_type(OPERATOR, moved.device_type, "Electronic stethoscope 2", [moved.pk])
    merge_devices(OPERATOR, [twin], kept)
    assert [result(each).strategy for each in (moved, kept)] == ["time-based", "predictive"]
    with pytest.raises(ValidationError, match="Remove that override first"):
        merge_types(OPERATOR, split, starter("infusion-pump"))


def test_no_override_goes_below_a_guard():
    ventilator, pump = device("Ventilator"), device()
    run()
    for subject in (
        {"device": ventilator},
        {"device_type": ventilator.device_type},
        {"device": pump},
    ):
        with pytest.raises(ValidationError, match="A guard keeps it"):
            override("corrective", **subject)


def test_a_guard_that_arises_later_holds_against_an_override():
    unit = device("Stethoscope")
    override("corrective", device=unit)
    decide(OPERATOR, recall(classification="I"), unit, "confirmed")
    scored = result(unit)
    assert (scored.strategy, scored.override["applied"]) == ("time-based", False)


def test_what_cannot_be_approved():
    device()
    with pytest.raises(ValidationError, match="starter ratings cannot be approved"):
        approve(OPERATOR, run(), "Yes")
    rate_like_the_starter(seat(), "infusion-pump")
    older = run()
    with pytest.raises(ValidationError, match="still rating blind"):
        approve(OPERATOR, older, "Yes")
    reviewed()
    latest = run()
    for refused, reason, fault in (
        (older, "Yes", "newer run"),
        (run(date(2020, 1, 1)), "Yes", "another day"),
        (latest, " ", "reason"),
    ):
        with pytest.raises(ValidationError, match=fault):
            approve(OPERATOR, refused, reason)
    approve(OPERATOR, latest, "Yes")
    with pytest.raises(ValidationError, match="already approved"):
        approve(OPERATOR, latest, "Again")


def test_types_on_starter_ratings_alone_are_listed_and_left_out(rated, pages):
    device("Ventilator"), device("Gadget"), reviewed()
    approval = approve(OPERATOR, run(), "Yes")
    assert [
        (each["type_name"], each["basis"]) for each in types_left_out(approval.run.results.all())
    ] == [
        ("Ventilator", "starter"),
        ("", "not-assessed"),
    ]
    assert pages("viewer").get(approval.get_absolute_url()).context["covered"] == 1


def test_an_approval_is_superseded_and_never_changed(rated, users, api):
    reviewed()
    first = approve(Actor(users["manager"], "page"), run(), "First")
    second = api("manager").post("/api/v1/approvals/", {"run": run().pk, "reason": "Second"}).data
    assert (second["supersedes"], second["signed_by"]) == ([first.pk], "manager")
    assert [each.pk for each in approvals_in_force()] == [second["id"]]
    for method in (api("administrator").patch, api("administrator").delete):
        assert method(f"/api/v1/approvals/{first.pk}/").status_code == 405
    with pytest.raises(TypeError):
        first.save()


def test_one_sites_programme_does_not_supersede_anothers(rated):
    for unit in (rated, device(site="South")):
        assessment = save_assessment(
            OPERATOR, None, {"name": str(unit.site), "sites": [unit.site], "is_current": True}
        )
        rate_like_the_starter(seat(), "infusion-pump")
        approve(OPERATOR, run_now(OPERATOR, reviewed()), f"For {assessment}")
    assert approvals_in_force().count() == 2


def test_a_programme_is_superseded_even_after_its_type_was_renamed(rated):
    for name in ("First", "Second"):
        pump = save_type(OPERATOR, starter("infusion-pump"), {"name": f"{name} pump"})
        save_assessment(OPERATOR, None, {"name": name, "device_types": [pump], "is_current": True})
        rate_like_the_starter(seat(), "infusion-pump")
        approve(OPERATOR, run_now(OPERATOR, reviewed()), name)
    assert [each.reason for each in approvals_in_force()] == ["Second"]


def test_an_approved_run_reads_the_same_after_everything_is_edited(rated, pages, api, work):
    chosen, assessment = override("predictive", device=rated), reviewed()
    order(rated, date(2025, 1, 1), patient_harm=True)
    latest = run_now(OPERATOR, assessment, simulates=True)
    plan = save_plan(OPERATOR, None, {"name": "Plan", "run": latest, "budgets": [1000]})
    work()
    approval = approve(OPERATOR, latest, "Yes", plan)
    work()
    client, program, report = pages("viewer"), api("viewer"), approval.reports.get()
    assert "Data has changed since" not in client.get("/").text
    run()

    def as_read():
        by_api = [
            f"runs/{latest.pk}/",
            f"runs/{latest.pk}/results/",
            f"plans/{plan.pk}/lines/",
            f"reports/{report.pk}/pdf/",
            f"reports/{report.pk}/xlsx/",
        ]
        by_page = [
            "",
            "ranking/",
            "replacement/",
            "ranking/?export=csv",
            f"devices/{rated.pk}/",
            f"devices/{rated.pk}/?document",
        ]
        texts = [client.get(f"/runs/{latest.pk}/{each}").text for each in by_page]
        # Notices and filters speak of today.
        of_today = r'<p class="notice.*?</p>|<form.*?</form>|\s'
        return [program.get(f"/api/v1/{each}").content for each in by_api] + [
            re.sub(of_today, "", each, flags=re.DOTALL) for each in texts
        ]

    before, pump, expert = as_read(), starter("infusion-pump"), assessment.panel.get()
    save_device(
        OPERATOR,
        rated,
        {"name": "Renamed", "site": "Elsewhere", "replacement_cost": 9, "status": "retired"},
    )
    save_type(OPERATOR, pump, {"name": "Retyped", "life_support": True})
    save_mode(OPERATOR, pump.modes.first(), {"name": "Another mode"})
    rate(expert, mode=pump.modes.first(), O1="VH", S1="R")
    save_panelist(OPERATOR, expert, {"name": "Someone else", "weight": 7})
    save_assessment(
        OPERATOR,
        assessment,
        {"name": "Other", "risk_threshold": 1, "settings": {"rpi_threshold": 900}},
    )
    save_record_settings(OPERATOR, {"currency": "EUR"})
    remove_override(OPERATOR, chosen)
    with pytest.raises(ValidationError, match="part of an approval"):
        save_plan(OPERATOR, plan, {"budgets": [1]})
    assert as_read() == before
    assert "Data has changed since" in client.get("/").text

"""What guards a device of the fleet, and what can never lower it."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.ratings.blind import RatingVisibility
from assessments.results.document import study_document
from assessments.results.explanation import explain_result
from assessments.scoring.inputs import gather_inputs
from assessments.services import ensure_current, save_assessment
from assessments.signoff.overrides import remove_override, save_override
from devices.orders.services import save_order
from devices.recalls.services import decide
from devices.types.services import merge_types
from devices.units.services import save_device
from engine.fleet.kernel import Fleet, score_fleet
from engine.registry import compute
from riskweb.accounts.scope import Scope
from tests.assessments.mild_devices import mild_pump, mild_type
from tests.helpers import (
    OPERATOR,
    device,
    history_covers,
    order,
    rate,
    recall,
    result,
    run,
    seat,
)

pytestmark = pytest.mark.django_db
RECENTLY = date(2026, 6, 1)


@pytest.fixture
def pump():
    return mild_pump()


def inspections(unit, failed, passed=0, unknown=0, day=RECENTLY):
    outcomes = ["failed"] * failed + ["passed"] * passed + ["unknown"] * unknown
    return [order(unit, day, "planned", outcome=outcome) for outcome in outcomes]


def reasons(scored, **options):
    explained = explain_result(scored, RatingVisibility(), **options)
    return {str(label): reason for label, reason in explained["guards"]}


def test_a_mild_device_may_run_to_failure(pump):
    scored = result(pump)
    assert (scored.guards, scored.strategy, scored.known_high_risk) == ([], "corrective", False)


def test_pumps_that_fail_inspections_and_have_harmed_patients_keep_a_schedule(pump):
    others = [device("Mild pump", device_type=pump.device_type) for _unit in range(9)]
    for unit in others[:5]:
        inspections(unit, failed=1, passed=1)
    harm = [order(unit, RECENTLY, patient_harm=True) for unit in others[:3]]
    scored = result(pump)
    assert scored.guards == ["recorded-harm", "failing-inspections"]
    assert scored.strategy == "time-based"
    assert reasons(scored)["Harm on record"].address == harm[-1].get_absolute_url()
    assert "5 of 10 inspections" in reasons(scored)["Fails inspections"].text


@pytest.mark.parametrize(
    ("failed", "passed", "unknown", "guarded"),
    [(2, 0, 0, False), (3, 27, 0, True), (3, 28, 0, False), (3, 0, 28, True)],
)
def test_it_takes_three_failures_and_a_tenth_of_the_known_outcomes(
    pump, failed, passed, unknown, guarded
):
    inspections(pump, failed, passed, unknown)
    assert ("failing-inspections" in result(pump).guards) == guarded


@pytest.mark.parametrize(
    ("opened_on", "fields", "guarded"),
    [
        (date(2023, 6, 1), {}, True),
        (date(2023, 5, 31), {}, False),
        (date(2026, 6, 2), {}, False),
        (date(2026, 1, 1), {"void": True}, False),
    ],
)
def test_harm_counts_for_36_months_from_its_day(pump, opened_on, fields, guarded):
    order(pump, opened_on, patient_harm=True, **fields)
    assert result(pump, RECENTLY).is_guarded == guarded


def test_harm_counts_from_a_retired_unit_and_outside_the_stated_history(pump):
    retired = device("Mild pump", device_type=pump.device_type, status="retired")
    order(retired, RECENTLY, patient_harm=True)
    history_covers(date(2020, 1, 1), date(2021, 1, 1))
    assert result(pump).guards == ["recorded-harm"]


def test_harm_counts_from_an_order_that_names_only_the_type(pump):
    order(pump.device_type, RECENTLY, patient_harm=True)
    assert result(pump).guards == ["recorded-harm"]


def test_harm_by_a_device_with_no_type_guards_that_device_alone():
    harmful, other = device("Gadget"), device("Gadget")
    order(harmful, RECENTLY, patient_harm=True)
    assert [result(unit).strategy for unit in (harmful, other)] == ["time-based", ""]


def test_the_order_behind_a_guard_is_linked_only_at_the_readers_sites(pump):
    southern = device("Mild pump", device_type=pump.device_type, site="South")
    order(southern, RECENTLY, patient_harm=True)
    assert not reasons(result(pump), scope=Scope.of([pump.site_id]))["Harm on record"].address


@pytest.mark.parametrize(
    ("answers", "guards", "high_risk"),
    [
        ({"S1": "H"}, ["patient-harm"], True),
        ({"S2": "H"}, ["staff-harm"], True),
        ({"D1": "VL", "S1": "M"}, ["hidden-failure"], False),
        ({"D1": "VL", "S2": "M"}, ["hidden-failure"], False),
        ({"D1": "L", "S1": "M"}, [], False),
        ({"D1": "VL", "S1": "L"}, [], False),
    ],
)
def test_ratings_give_guards_that_link_to_them(pump, pages, answers, guards, high_risk):
    mode = pump.device_type.modes.get()
    rate(seat(), mode=mode, **answers)
    scored = result(pump)
    assert (scored.guards, scored.high_risk) == (guards, high_risk)
    assert [reason.address for reason in reasons(scored).values()] == [
        f"#ratings-of-{mode.pk}" for _guard in guards
    ]
    blind = pages("viewer").get(pump.get_absolute_url()).text
    assert "“Stops”" not in blind


@pytest.mark.parametrize(
    ("fields", "guard"),
    [
        ({"calibrated": True}, "calibration"),
        ({"life_support": True}, "life-support"),
        ({"function_class": "life-support"}, "life-support"),
        ({"manufacturer_schedule": "law"}, "manufacturer-schedule"),
    ],
)
def test_a_mark_on_the_unit_or_on_its_type_guards_it(pump, fields, guard):
    marked = device("Mild pump", device_type=pump.device_type, **fields)
    of_a_marked_type = device("Other", device_type=mild_type("Other", **fields))
    results = {scored.device: scored.guards for scored in run().results.all()}
    assert results == {pump: [], marked: [guard], of_a_marked_type: [guard]}


def test_a_model_is_guarded_in_its_first_year(pump):
    save_device(OPERATOR, pump, {"model": "X1", "in_service_on": RECENTLY})
    assert result(pump).guards == ["manufacturer-schedule"]
    device("Old", model="x-1", in_service_on=date(2020, 1, 1), status="retired")
    assert result(pump).guards == []


def test_calibration_still_guards_where_us_rules_are_off():
    marks = {"calibrated": True, "manufacturer_schedule": "law", "schedule_rule": "Rule 7"}
    unit = device("Fridge", device_type=mild_type("Fridge", **marks))
    assert "Rule 7" in reasons(result(unit))["Manufacturer’s schedule"].text
    off = {"settings": {"keep_manufacturer_schedule": False}}
    save_assessment(OPERATOR, ensure_current(OPERATOR), off)
    assert result(unit).guards == ["calibration"]


@pytest.mark.parametrize(
    "name",
    [
        "Blood bank refrigerator",
        "Plasma freezer",
        "Haematology analyser",
        "Infant scale",
        "Dose calibrator",
    ],
)
def test_the_library_guards_what_measures_or_holds_a_temperature(name):
    assert "calibration" in result(device(name)).guards


@pytest.mark.parametrize(
    "name", ["LASER", "Laser theraphy mk II", "Equipo láser 4", "Diode lasersystem", "CT scaner"]
)
def test_a_name_near_a_laser_or_imaging_is_guarded_until_someone_answers(name):
    unit = device(name)
    scored = result(unit)
    assert (unit.device_type, scored.guard) == (None, "manufacturer-schedule")
    assert (scored.strategy, scored.known_high_risk) == ("time-based", None)


def test_only_an_open_class_i_recall_guards(pump):
    decide(OPERATOR, recall(number="1", classification="II"), pump, "confirmed")
    class_i = recall(number="2", classification="I", posted_on=RECENTLY)
    decide(OPERATOR, class_i, pump, "confirmed", RECENTLY)
    assert result(pump).guards == []
    decide(OPERATOR, class_i, pump, "confirmed")
    assert reasons(result(pump))["Class I recall"].address == class_i.get_absolute_url()


def test_a_merge_cannot_take_calibration_away():
    with pytest.raises(ValidationError, match="lose a guard"):
        merge_types(OPERATOR, mild_type("Scale", calibrated=True), mild_type())


def override(unit, strategy):
    values = {"assessment": ensure_current(OPERATOR), "device": unit, "reason": "Ours"}
    return save_override(OPERATOR, None, values | {"strategy": strategy})


@pytest.mark.parametrize("mark", ["life_support", "calibrated"])
def test_a_marked_device_cannot_be_left_to_fail_even_before_a_run(pump, mark):
    marked = device("Mild pump", device_type=pump.device_type, **{mark: True})
    of_a_marked_type = device("Other", device_type=mild_type("Other", **{mark: True}))
    for unit in (marked, of_a_marked_type):
        with pytest.raises(ValidationError, match="cannot be left to fail"):
            override(unit, "corrective")
    override(marked, "predictive")
    run()
    assert override(pump, "corrective").strategy == "corrective"


def test_a_guard_that_arises_later_holds_against_an_override(pump):
    chosen = override(pump, "corrective")
    order(pump, RECENTLY, patient_harm=True)
    assert (result(pump).strategy, result(pump).override["applied"]) == ("time-based", False)
    remove_override(OPERATOR, chosen)
    assert result(pump).override == {}


def test_a_recall_of_another_product_changes_no_score():
    units = [device(name, in_service_on=date(2015, 1, 1)) for name in ("Infusion pump", "Bed")]
    rate(seat(), unit=units[0], recalls=90)
    before = list(run().results.values_list("device", "zone", "ti", "ti_low"))
    recall()
    assert list(run().results.values_list("device", "zone", "ti", "ti_low")) == before


def test_a_score_without_its_recalls_still_explains_and_computes(pump):
    recall()
    scored = result(pump)
    lines = explain_result(scored, RatingVisibility())["dimensions"]
    assert sum(line.get("adds", 0) for line in lines) == pytest.approx(scored.ti)
    assert [line["label"] for line in lines if line.get("is_left_out")] == ["Recalls"]
    [computed] = compute(study_document(scored))["tables"]["ranking"]
    assert computed["ti"] == pytest.approx(scored.ti)


EVENTS = st.tuples(
    st.sampled_from(["other recall", "I", "II", "failed", "harm", "passed"]),
    st.integers(0, 3),
    st.integers(0, 1400),
)


def test_no_recall_lowers_a_zone_and_no_bad_news_takes_a_guard_away(pump):
    units = [pump, device("Infusion pump"), device("Patient monitor"), device("Gadget")]
    inspections(pump, failed=2, passed=3)

    def record(number, kind, unit, day):
        if kind == "other recall":
            recall(number=f"R{number}", posted_on=day)
        elif kind in ("I", "II"):
            named = recall(number=f"R{number}", posted_on=day, classification=kind)
            decide(OPERATOR, named, unit, "confirmed")
        elif kind == "harm":
            order(unit, day, patient_harm=True)
        else:
            order(unit, day, "planned", outcome=kind)

    def scores():
        return list(run().results.order_by("device"))

    @settings(max_examples=8)
    @given(st.lists(EVENTS, min_size=3, max_size=4))
    def check(events):
        with transaction.atomic():
            before = scores()
            for number, (kind, index, days_ago) in enumerate(events):
                record(number, kind, units[index], RECENTLY - timedelta(days=days_ago))
                after = scores()
                for old, new in zip(before, after, strict=True):
                    if kind != "passed":
                        assert set(new.guards) >= set(old.guards)
                    if kind in ("other recall", "I", "II") and old.zone:
                        assert (new.zone, new.ti) >= (old.zone, old.ti)
                before = after
            transaction.set_rollback(True)

    check()


@pytest.mark.parametrize(("criterion", "guard"), [("S1", "patient-harm"), ("S2", "staff-harm")])
def test_half_the_panel_is_enough_for_a_guard_whatever_the_mean(pump, criterion, guard):
    mode = pump.device_type.modes.get()
    rate(seat("Worried"), mode=mode, **{criterion: "H"})
    rate(seat("Calm"), mode=mode, **{criterion: "R"})
    assert result(pump).guards == [guard]
    rate(seat("Third", weight=0.1), mode=mode, **{criterion: "R"})
    assert result(pump).guards == []


def test_a_guard_that_only_a_run_knows_also_refuses_an_override(pump):
    order(pump, RECENTLY, patient_harm=True)
    run()
    with pytest.raises(ValidationError, match="Harm on record"):
        override(pump, "corrective")


def test_a_fleet_built_without_the_later_fields_still_scores_and_guards(pump):
    rate(seat(), mode=pump.device_type.modes.get(), S2="H")
    assessment = ensure_current(OPERATOR)
    fleet = gather_inputs(assessment, RECENTLY).fleet
    later = ("mode_harms_staff", "recorded_harm", "failing_inspections", "calibration")
    bare = Fleet(**{name: value for name, value in vars(fleet).items() if name not in later})
    assert score_fleet(bare, assessment.settings).guard.tolist() == ["staff-harm"]


def test_repairs_without_harm_and_harm_that_joins_no_device_guard_nobody(pump):
    untyped = device("Gadget")
    order(pump, RECENTLY)
    unjoined = {"asset_tag": "Unknown", "kind": "corrective", "opened_on": RECENTLY}
    save_order(OPERATOR, None, unjoined | {"patient_harm": True})
    assert [result(unit).guards for unit in (pump, untyped)] == [[], []]


@pytest.mark.parametrize(
    ("opened_on", "closed_on", "guarded"),
    [
        (date(2026, 5, 1), None, True),
        (date(2026, 5, 1), date(2026, 5, 2), True),
        (date(2026, 5, 1), date(2026, 7, 1), False),
        (date(2026, 7, 1), None, False),
    ],
)
def test_a_past_run_knows_only_the_inspections_that_had_ended(pump, opened_on, closed_on, guarded):
    for _visit in range(3):
        order(pump, opened_on, "planned", outcome="failed", closed_on=closed_on)
    assert result(pump, RECENTLY).is_guarded == guarded


def test_an_override_applies_unless_it_leaves_a_guarded_device_to_fail(pump):
    guarded = device("Mild pump", device_type=pump.device_type, calibrated=True)
    override(guarded, "predictive")
    override(pump, "corrective")
    assert [result(unit).override["applied"] for unit in (guarded, pump)] == [True, True]

from datetime import date, timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from assessments.scoring.hindsight import following_period
from devices.models import WorkOrder
from devices.reliability.figures import Figures
from devices.reliability.gaps import find_gaps
from devices.reliability.periods import Period
from devices.reliability.records import load_records
from devices.reliability.services import save_record_settings
from engine.reliability.evidence import EVIDENCE_IDS, Bands, evidence
from tests.helpers import OPERATOR, device, history_covers, rate, run, seat, starter

pytestmark = pytest.mark.django_db
TODAY = date(2026, 12, 15)
SPRING = Period(date(2024, 3, 1), date(2024, 4, 30))


def month(number):
    """Return the first day of a month, counted from January 2024 as 0."""
    return date(2024 + number // 12, number % 12 + 1, 1)


def gaps_of(counts):
    period = Period(month(0), month(len(counts)) - timedelta(days=1))
    return find_gaps({month(number): count for number, count in enumerate(counts)}, period)


def store(unit, days, kind="corrective", **fields):
    WorkOrder.objects.bulk_create(
        WorkOrder(device=unit, opened_on=day, kind=kind, **fields) for day in days
    )


def two_years_without(missing):
    history_covers(date(2024, 1, 1), date(2025, 12, 31))
    months = [month(number) for number in range(24) if number not in missing]
    store(device(), months * 12)


def pumps():
    return load_records(TODAY, starter("infusion-pump"))


def test_empty_months_of_a_busy_history_are_one_gap():
    assert gaps_of([30, 30, 0, 0, 30]) == [SPRING]


def test_an_empty_month_of_a_quiet_history_is_no_gap():
    assert gaps_of([9] * 6 + [0] + [9] * 6) == []


def test_a_few_stray_orders_do_not_hide_a_gap():
    assert gaps_of([100, 100, 3, 1, 100]) == [SPRING]


def test_a_long_gap_does_not_hide_itself_by_lowering_the_average():
    assert gaps_of([12] * 6 + [0] * 30 + [12]) == [Period(month(6), date(2026, 12, 31))]


def test_a_few_old_orders_do_not_turn_one_month_of_orders_into_three_years():
    orders = {date(2023, 2, 10): 1, date(2024, 7, 1): 2, date(2026, 3, 20): 150}
    gaps = find_gaps(orders, Period(min(orders), max(orders)))
    assert gaps == [Period(date(2023, 3, 1), date(2026, 2, 28))]


def test_years_of_fewer_orders_are_no_gap():
    assert gaps_of([10] * 24 + [100] * 36) == []


def test_the_months_between_yearly_rounds_of_inspections_are_no_gap():
    assert gaps_of(([20] + [0] * 11) * 7) == []


def test_part_of_a_month_is_no_gap():
    assert find_gaps({month(1): 50}, Period(date(2024, 1, 2), date(2024, 3, 30))) == []


def test_a_gap_is_no_exposure_and_no_part_of_the_24_months():
    two_years_without({2, 3})
    records = pumps()
    assert records.gaps == [SPRING]
    assert records.history.days == 731 - 61
    assert records.history.units.years.tolist() == [670 / 365.25]


def test_the_user_can_have_the_gaps_counted(api):
    two_years_without({2, 3})
    api("manager").patch("/api/v1/record-settings/", {"count_gaps": True}, format="json")
    records = pumps()
    assert records.gaps == []
    assert records.history.days == 731


def test_the_pages_and_the_api_show_the_gaps(pages, api):
    two_years_without({2, 3})
    client = pages("viewer")
    overview = client.get("/reliability/").text
    assert "March 2024 to April 2024" in overview
    assert "under 24 months" in overview
    pump = starter("infusion-pump")
    assert "March 2024 to April 2024" in client.get(f"/types/{pump.pk}/reliability/").text
    gaps = api("viewer").get("/api/v1/reliability/").data["gaps"]
    assert gaps == [{"first": "2024-03-01", "last": "2024-04-30"}]


def test_hindsight_refuses_a_year_that_is_all_gap():
    two_years_without(set(range(6, 20)))
    with pytest.raises(ValidationError, match="have a gap"):
        following_period(date(2024, 7, 15))


def wangs_interval():
    defibrillator = starter("defibrillator")
    return Figures(load_records(TODAY, defibrillator)).inspection(defibrillator)["advised_months"]


def defibrillators_with_four_failed_inspections():
    history_covers(date(2021, 1, 1), date(2025, 12, 31))
    units = [device("Defibrillator") for _ in range(20)]
    for number, unit in enumerate(units):
        store(unit, [date(2021 + number % 5, 3, 1)])
        store(unit, [date(2025, 6, 1)], "planned", outcome="failed" if number < 4 else "passed")
    return units


def test_wangs_interval_counts_only_the_year_that_was_inspected():
    defibrillators_with_four_failed_inspections()
    assert wangs_interval() == pytest.approx(6)


def test_inspections_with_no_outcome_do_not_lengthen_wangs_interval():
    for unit in defibrillators_with_four_failed_inspections():
        store(unit, [date(year, 6, 1) for year in range(2021, 2025)], "planned")
    assert wangs_interval() == pytest.approx(6 * 365 / 365.25)


def repairs(count, **fields):
    history_covers(date(2021, 1, 1), date(2025, 12, 31))
    store(device(), [month(number) for number in range(count)], **fields)


def recorded_score(criterion):
    [scores] = evidence(pumps().mode_facts(), np.array([0]), np.array([1.0]), Bands())
    return scores[EVIDENCE_IDS.index(criterion)]


def test_zeros_do_not_dilute_the_costs_that_were_recorded():
    repairs(20, cost=0)
    repairs(5, cost=1000)
    assert pumps().mode_facts().loss[0] == 1000
    assert recorded_score("S4") == 5


def test_a_total_of_zero_gives_way_to_its_parts():
    repairs(5, cost=0, parts_cost=300)
    assert pumps().mode_facts().loss[0] == 300


def rated_and_used(criterion, term):
    """A pump's rating on this criterion, and its value once the work orders have moved it."""
    rate(seat(), mode=starter("infusion-pump").modes.first(), **{criterion: term})
    cell = run().results.first().modes[0]["cells"][criterion]
    return cell["value"], cell["used"]


@pytest.mark.parametrize(("field", "criterion"), [("cost", "S4"), ("downtime_hours", "S3")])
@pytest.mark.parametrize(("figures", "used"), [(0, 5), (1, 5), (5, 2.75)])
def test_small_figures_among_zeros_lower_a_rating_only_from_five(field, criterion, figures, used):
    repairs(20, **{field: 0})
    repairs(figures, **{field: 0.5})
    assert rated_and_used(criterion, "M") == (5, used)


def test_priced_downtime_lowers_no_rating_of_cost_while_the_costs_are_zeros():
    save_record_settings(OPERATOR, {"hourly_cost": 10})
    repairs(20, cost=0, downtime_hours=2)
    assert rated_and_used("S4", "M") == (5, 5)


def test_one_high_cost_among_zeros_still_raises_a_rating():
    repairs(20, cost=0)
    repairs(1, cost=3000)
    assert rated_and_used("S4", "L") == (2.5, 5)

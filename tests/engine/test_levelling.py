"""Days for the visits: level months, and nobody put back."""

from datetime import date

import numpy as np
import pytest

from engine.inspection.levelling import NO_DAY, Units, add_months, hours_by_month, level

TODAY = date(2026, 12, 15)
NOW = TODAY.toordinal()


def units(count, **arrays):
    usual = {
        "months": 12.0,
        "hours": 1.0,
        "due": NO_DAY,
        "not_after": NO_DAY,
        "last": NO_DAY,
        "urgent": False,
        "rank": np.arange(count),
        "department": 0,
        "booked": NO_DAY,
    }
    return Units(**{name: np.resize(value, count) for name, value in (usual | arrays).items()})


def busiest(fleet, days, today=TODAY):
    """The busiest whole month of the coming year, as a multiple of their mean."""
    loads = hours_by_month(days, fleet.months, fleet.hours, today, 12)[1:]
    return loads.max() / loads.mean()


@pytest.mark.parametrize(
    ("day", "months", "expected"),
    [
        (date(2027, 1, 31), 1, date(2027, 2, 28)),
        (date(2028, 2, 29), 12, date(2029, 2, 28)),
        (date(2027, 8, 31), 6, date(2028, 2, 29)),
        (date(2027, 1, 1), 0.5, date(2027, 1, 16)),
    ],
)
def test_months_are_calendar_months(day, months, expected):
    assert add_months(np.array([day.toordinal()]), months) == expected.toordinal()


@pytest.mark.parametrize("today", [TODAY, date(2027, 1, 31), date(2027, 3, 1), date(2028, 2, 29)])
@pytest.mark.parametrize("seed", range(3))
def test_a_mixed_fleet_is_level_and_nobody_is_put_back(today, seed):
    random = np.random.default_rng(seed)
    now = today.toordinal()
    months = random.choice([0.5, 1, 3, 6, 12, 12, 12, 24, 36], 3000)
    last = now - (random.random(3000) ** 2 * 40 * months).astype(int) - 1
    last[random.random(3000) < 0.3] = NO_DAY
    due = np.where(last, add_months(np.maximum(last, 1), months), NO_DAY)
    hours = random.choice([0.3, 1, 2.5], 3000) * np.minimum(months, 3) / 3
    fleet = units(
        3000, months=months, last=last, due=due, hours=hours, urgent=np.arange(3000) < 300
    )

    days = level(fleet, today)

    is_ahead = due >= now
    assert (days >= now).all()
    assert (days[is_ahead] <= due[is_ahead]).all()
    assert (days <= add_months(np.array(now), months)).all()
    assert busiest(fleet, days, today) < 1.1


def test_a_fleet_that_is_all_due_in_one_month_is_spread_over_those_before():
    fleet = units(1200, due=NOW + 345, last=NOW - 20)
    assert busiest(fleet, level(fleet, TODAY)) < 1.1


def test_the_backlog_goes_by_rank():
    days = level(units(600), TODAY)
    assert days[0] == NOW
    assert (np.diff(days) >= 0).all()


def test_the_top_of_the_backlog_comes_at_once_among_units_with_dates():
    due = np.append(NOW - 100, NOW + np.arange(2000) % 365)
    days = level(units(2001, due=due, urgent=np.arange(2001) == 0), TODAY)
    assert days[0] < NOW + 17


def test_a_few_units_keep_their_due_days():
    due = np.array([NOW + 200, NOW + 90, NOW + 700])
    assert level(units(3, due=due, months=[12, 6, 24.0]), TODAY).tolist() == due.tolist()


def test_a_booked_day_stays_even_once_it_has_passed():
    booked = np.where(np.arange(200) < 100, NOW - 5, NO_DAY)
    assert (level(units(200, booked=booked), TODAY)[:100] == NOW - 5).all()


def test_units_of_equal_rank_go_by_department():
    fleet = units(1200, rank=1, department=np.arange(1200) % 24)
    days = level(fleet, TODAY)
    assert max(np.ptp(days[fleet.department == number]) for number in range(24)) < 35


def test_an_overdue_unit_does_not_miss_a_coming_day_too():
    not_after = np.where(np.arange(600) % 50 == 49, NOW + 40, NO_DAY)
    days = level(units(600, due=NOW - 9, not_after=not_after), TODAY)
    assert days[not_after > 0].max() <= NOW + 40 < days.max()


def test_visits_that_are_due_on_one_day_are_spread_over_the_weekdays_before():
    due = add_months(np.array(date(2026, 12, 31).toordinal()), np.arange(1200) % 12 + 0.0)
    days = level(units(1200, due=due), TODAY)
    assert np.unique(days, return_counts=True)[1].max() < 20
    assert {date.fromordinal(day).weekday() for day in days.tolist()} == set(range(5))

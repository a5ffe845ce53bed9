"""Giving each unit a day for its next visit, so that the months take about the same hours.

The calendar is cut into periods at the first of each month and at today's day of the month. A visit
then repeats a fixed number of periods later, though the first month is partly over. A linear
programme shares out the hours of units that are alike in interval and due period, and the units
fill those shares.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from engine.fuzzy import Bools, Floats, Ints

NO_DAY = 0
"""The ordinal of a day that is not known."""
DAYS_IN_A_MONTH = 365.25 / 12

_EPOCH = date(1970, 1, 1).toordinal()
_LONGEST_HORIZON = 60
_MOST_MONTHS_FORWARD = 11
_HOURS_OF_A_DAY = 8
# Costs are for an hour of work. To bring it forward by a month costs 1.
# {a multiple of the mean load: what each hour above it costs more}
_OVERLOAD_COSTS = {1: 0.2, 1.03: 30, 1.06: 70} | dict.fromkeys((1.1, 1.15, 1.2, 1.3, 1.5, 2, 3), 60)
# What an overload costs in one part of a month, as a share of its cost in the whole month.
_WITHIN_A_MONTH = 0.01
# What a month's delay costs in the backlog: for most units, for urgent ones, and for the first few.
_DELAY_COSTS = np.array([0.001, 15, 2000])
# The first few urgent units take this share of a month's hours, and come at once whatever the load.
_SHARE_AT_ONCE = 0.02


@dataclass(frozen=True, kw_only=True)
class Units:
    """The units that have an interval, highest rank first. Days are ordinals."""

    months: Floats
    hours: Floats
    due: Ints
    """The last day for the next visit. A unit with NO_DAY or a past day is part of the backlog."""
    not_after: Ints
    """A coming day that a unit of the backlog must not miss too, or NO_DAY."""
    last: Ints
    urgent: Bools
    """Whether a place early in the backlog is worth a somewhat busier month."""
    rank: Floats
    """Units of equal rank may change places, so that a department stays together."""
    department: Ints
    booked: Ints
    """A day that the unit already has and keeps, or NO_DAY."""


def add_months(days: Ints, months: Floats | float) -> Ints:
    """Return each day so many months later. A day that the month lacks becomes its last."""
    whole = np.floor(months)
    dates = (days - _EPOCH).astype("datetime64[D]")
    month = dates.astype("datetime64[M]")
    later = month + np.asarray(whole).astype("timedelta64[M]")
    last_day = (later + 1).astype("datetime64[D]") - 1
    same_day = np.minimum(later.astype("datetime64[D]") + (dates - month), last_day)
    extra_days = np.round((months - whole) * DAYS_IN_A_MONTH).astype(np.int64)
    return same_day.astype(np.int64) + _EPOCH + extra_days


def level(units: Units, today: date) -> Ints:
    """Return each unit's day: never after it is due, and for the backlog within one interval."""
    if not len(units.months):
        return units.due
    now = today.toordinal()
    horizon = min(12 * int(np.ceil(units.months.max() / 12)), _LONGEST_HORIZON)
    starts = _period_starts(today, horizon)
    is_backlog = (units.due < now) & (units.booked == NO_DAY)
    within_an_interval = np.maximum(add_months(np.array(now), units.months) - 1, now)
    not_after = np.where(units.not_after == NO_DAY, within_an_interval, units.not_after)
    latest = np.where(is_backlog, np.minimum(within_an_interval, not_after), units.due)
    latest = np.where(units.booked == NO_DAY, latest, units.booked)
    latest = np.where(is_backlog, np.minimum(latest, starts[-1] - 1), latest)

    near = np.flatnonzero(latest < starts[-1])
    last_period = np.searchsorted(starts, np.maximum(latest, now), "right") - 1
    first_period = np.where(is_backlog, 0, _first_periods(units, starts, last_period))
    kinds = np.column_stack(
        [units.months, first_period, last_period, is_backlog, _urgency(units, is_backlog)]
    )
    period = last_period.copy()
    if len(near):
        period[near] = _periods(units, near, kinds[near], starts)
    days = latest.copy()
    is_placed = is_backlog | (period < last_period) | _share_a_full_day(units, latest, starts)
    for number in np.unique(period[is_placed]).tolist():
        rows = np.flatnonzero(is_placed & (period == number))
        days[rows] = _days_within(units, rows, starts[number : number + 2], latest[rows])
    return days


def hours_by_month(days: Ints, months: Floats, hours: Floats, today: date, count: int) -> Floats:
    """Return the hours in `count` calendar months from this one, with each unit's later visits.

    A visit whose day has passed counts in this month.
    """
    first = np.array(today.replace(day=1).toordinal())
    starts = add_months(first, np.arange(count + 1.0))
    days = np.maximum(days, today.toordinal())
    totals = np.zeros(count)
    visit = 0
    while len(days):
        later = add_months(days, visit * months)
        is_shown = later < starts[-1]
        days, months, hours = days[is_shown], months[is_shown], hours[is_shown]
        month = np.searchsorted(starts, later[is_shown], "right") - 1
        totals += np.bincount(month, hours, count)
        visit += 1
    return totals


def _urgency(units: Units, is_backlog: Bools) -> Ints:
    """Return each unit's position in _DELAY_COSTS."""
    is_urgent = is_backlog & units.urgent
    hours_before = np.cumsum(units.hours * is_urgent) - units.hours
    comes_at_once = hours_before < _SHARE_AT_ONCE * (units.hours / units.months).sum()
    return is_urgent * (1 + comes_at_once)


def _share_a_full_day(units: Units, latest: Ints, starts: Ints) -> Bools:
    """Mark the units that are due on a day with too much work, such as a month's last."""
    _days, day = np.unique(latest, return_inverse=True)
    mean = (units.hours / units.months).sum() / DAYS_IN_A_MONTH
    is_full = np.bincount(day, units.hours) > max(3 * mean, 2 * _HOURS_OF_A_DAY)
    return is_full[day] & (latest < starts[-1]) & (units.booked == NO_DAY)


def _period_starts(today: date, months: int) -> Ints:
    """Return the first day of each period, and the day after the last. Some periods are empty."""
    steps = np.arange(months + 1.0)
    same_days = add_months(np.array(today.toordinal()), steps)
    firsts = add_months(np.array(today.replace(day=1).toordinal()), steps + 1)
    return np.sort(np.concatenate([same_days, firsts]))


def _first_periods(units: Units, starts: Ints, last_period: Ints) -> Ints:
    """Return the earliest period to which each unit with a due day may be brought forward."""
    # Not within a month of its last visit, nor by a whole interval.
    after_last = np.searchsorted(starts, np.where(units.last, units.last + 28, 0))
    months_forward = np.clip(np.floor(units.months) - 0.5, 0, _MOST_MONTHS_FORWARD + 0.5)
    earliest = np.maximum(after_last, last_period - (2 * months_forward).astype(np.int64))
    return np.where(units.booked == NO_DAY, np.minimum(earliest, last_period), last_period)


def _periods(units: Units, rows: Ints, kinds_of_units: Floats, starts: Ints) -> Ints:
    """Return the period of each of these units. Those of one kind are interchangeable."""
    kinds, kind_of = np.unique(kinds_of_units, axis=0, return_inverse=True)
    hours = units.hours[rows]
    hours_by_kind = np.bincount(kind_of, hours).astype(float)
    shares = _share_out(kinds, hours_by_kind, starts, hours.max())
    # The backlog goes by rank. Of the others, whole departments are brought forward.
    is_backlog = kinds_of_units[:, 3] > 0
    rank = units.rank[rows]
    order = np.lexsort([rank, units.department[rows], rank * is_backlog, kind_of])
    bounds = np.searchsorted(kind_of[order], np.arange(len(kinds) + 1))
    periods = np.zeros(len(rows), dtype=np.int64)
    for kind, share in enumerate(shares):
        members = order[bounds[kind] : bounds[kind + 1]]
        periods[members] = _fill(hours[members], share)
    return periods


def _fill(hours: Floats, shares: Floats) -> Ints:
    """Return for each of some visits, in their order, the share that its middle falls into."""
    used = np.flatnonzero(shares > 1e-9 * shares.max())
    ends = np.cumsum(shares[used]) / shares[used].sum()
    middles = (np.cumsum(hours) - hours / 2) / hours.sum()
    return used[np.searchsorted(ends[:-1], middles)]


def _share_out(kinds: Floats, hours: Floats, starts: Ints, longest_visit: float) -> Floats:
    """Return kind × period: the hours of each kind's next visits that each period gets."""
    months, first, last, is_backlog, urgency = kinds.T
    lengths = np.diff(starts)
    every = np.arange(len(lengths))
    is_open = (every >= first[:, None]) & (every <= last[:, None]) & (lengths > 0)
    kind, period = np.nonzero(is_open)
    delay = _DELAY_COSTS[urgency.astype(np.int64)][kind] * period / 2
    costs = np.where(is_backlog[kind], delay, (last[kind] - period) / 2)

    # Overload is measured in each calendar month, and then in each period.
    by_month = sparse.coo_array((np.ones(len(lengths)), ((every + 1) // 2, every)))
    spans = sparse.vstack([by_month, sparse.eye_array(len(lengths))])
    weights = np.append(np.ones(by_month.shape[0]), np.full(len(lengths), _WITHIN_A_MONTH))
    # Each later year repeats the first, and must not make an overload count again.
    weights *= 24 / len(lengths)
    mean = (hours / months).sum() * (spans @ lengths) / DAYS_IN_A_MONTH
    # A span may always hold one visit, and no visit is brought forward to ease a day's work.
    limits = [
        np.maximum(multiple * mean, max(longest_visit, _HOURS_OF_A_DAY if multiple > 1 else 0))
        for multiple in _OVERLOAD_COSTS
    ]
    widths = np.diff([*limits, np.full(len(mean), np.inf)], axis=0).ravel()
    overload_costs = np.outer(np.cumsum(list(_OVERLOAD_COSTS.values())), weights).ravel()
    overloads = sparse.hstack([sparse.eye_array(len(mean))] * len(limits))

    highest = np.append(np.full(len(kind), np.inf), widths)
    of_kind = (np.ones(len(kind)), (kind, np.arange(len(kind))))
    solution = linprog(
        np.append(costs, overload_costs),
        A_ub=sparse.hstack([spans @ _loads(months[kind], period, lengths), -overloads]),
        b_ub=limits[0],
        A_eq=sparse.coo_array(of_kind, shape=(len(kinds), len(highest))),
        b_eq=hours,
        bounds=np.column_stack([np.zeros(len(highest)), highest]),
    )
    shares = np.zeros(is_open.shape)
    shares[kind, period] = solution.x[: len(kind)]
    return shares


def _loads(months: Floats, period: Ints, lengths: Ints) -> sparse.coo_array:
    """Return period × column: the hours that come of an hour's visit, with its repeats."""
    rows = []
    columns = []
    values = []
    is_frequent = months < 1
    for visit in range(len(lengths) // 2 + 1):
        later = period + 2 * np.round(visit * months).astype(np.int64)
        found = np.flatnonzero((later < len(lengths)) & ~is_frequent)
        rows.append(later[found])
        columns.append(found)
        values.append(np.ones(len(found)))
    # Several visits a month load every period alike, whenever they start.
    for column in np.flatnonzero(is_frequent).tolist():
        rows.append(np.arange(len(lengths)))
        columns.append(np.full(len(lengths), column))
        values.append(lengths / DAYS_IN_A_MONTH / months[column])
    entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
    return sparse.coo_array(entries, shape=(len(lengths), len(months)))


def _days_within(units: Units, rows: Ints, period: Ints, latest: Ints) -> Ints:
    """Spread these units over a period's weekdays, one department after another."""
    days = np.arange(*period)
    weekdays = days[(days - 1) % 7 < 5]
    days = weekdays if len(weekdays) else days
    # The rows come by rank, so a department's first row is its most pressing.
    _names, first_row, department = np.unique(
        units.department[rows], return_index=True, return_inverse=True
    )
    order = np.lexsort([department, units.rank[rows][first_row][department]])
    hours = units.hours[rows][order]
    done_before = (np.cumsum(hours) - hours) / hours.sum()
    placed = np.zeros(len(rows), dtype=np.int64)
    placed[order] = days[(done_before * len(days)).astype(np.int64)]
    return np.minimum(placed, latest)

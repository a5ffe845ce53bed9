"""What the records say on four criteria, on the panel's own scale of 0 to 10."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.fuzzy import FIVE_TERMS, Bools, Floats, Ints, centroid
from engine.reliability.history import (
    MONTH,
    NONE,
    YEAR,
    Failures,
    History,
    count,
    mean_by,
    ratio,
    spells,
    sum_of_known,
)
from engine.reliability.rates import fit_prior, shrunk_rate

EVIDENCE_IDS = ("O1", "O2", "S3", "S4")
# A type's records count as evidence once they reach either of these.
ENOUGH_FAILURES = 5
ENOUGH_UNIT_YEARS = 20
# The share of a type's failures that must name a mode, for each mode to get its own evidence.
NEARLY_ALL = 0.9
# A history from 1 January to 31 December of the next year covers 24 months.
DAYS_TO_LOWER = 730
_LOG_MONTHS = np.log([1.5, 3, 6, 24, 120, 240])
_FREQUENCY_SCORES = [9.5, 8.5, 6.25, 3.75, 1.5, 0.5]
_LEVEL_SCORES = centroid(np.array(list(FIVE_TERMS.values())))


@dataclass(frozen=True, kw_only=True)
class Bands:
    """The repair times and losses at which each level above the lowest begins.

    Repair time alone never reaches the highest level.
    """

    repair_hours: Sequence[float] = (1, 24, 96)
    loss: Sequence[float] = (250, 500, 2000, 5000)


@dataclass(frozen=True, kw_only=True)
class ModeFacts:
    """The figures of each failure mode: its own if the orders name modes, else its type's."""

    enough: Bools
    by_mode: Bools
    failures: Floats
    unit_years: Floats
    repeat_months: Floats
    repair_hours: Floats
    loss: Floats
    repair_is_partial: Bools | None = None
    """Whether too few failures record their repair time for its mean to lower a rating."""
    loss_is_partial: Bools | None = None
    """The same for the cost, or for the downtime where that has a price."""


def mode_facts(history: History, mode_type: Ints, hourly_loss: Floats) -> ModeFacts:
    """Return what the history says of each failure mode.

    `mode_type` gives each mode's type. `hourly_loss` is, for each type, the cost of an hour's work
    and of an hour's delayed care.
    """
    failures = history.failures
    types = history.types
    modes = len(mode_type)
    type_failures, type_years = history.by_type()
    naming_a_mode = count(failures.type[failures.mode != NONE], types)
    by_mode = ((type_failures > 0) & (naming_a_mode >= NEARLY_ALL * type_failures))[mode_type]

    def own_or_types(for_modes: Floats, for_types: Floats) -> Floats:
        return np.where(by_mode, for_modes, for_types[mode_type])

    def mean(values: Floats) -> Floats:
        for_modes = mean_by(failures.mode, values, modes)
        for_types = mean_by(failures.type, values, types)
        return own_or_types(for_modes, for_types)

    mode_failures = own_or_types(count(failures.mode, modes), type_failures)

    def is_seldom_recorded(values: Floats) -> Bools:
        known = failures[~np.isnan(values)]
        recorded = own_or_types(count(known.mode, modes), count(known.type, types))
        return (recorded < ENOUGH_FAILURES) & (2 * recorded < mode_failures)

    # Each part has its own mean, so that a failure with no recorded cost does not count as free.
    hourly = hourly_loss[mode_type]
    downtime_cost = np.where(hourly > 0, hourly * mean(failures.downtime_hours), np.nan)
    lacks_downtime = (hourly > 0) & is_seldom_recorded(failures.downtime_hours)

    # Time in which no repeat came counts too. The times between repeats alone always look short.
    first, days, repeated = spells(history.units, failures, by_mode=True)
    days_waited = own_or_types(
        np.bincount(first.mode, days, modes).astype(float),
        np.bincount(first.type, days, types).astype(float),
    )
    repeats = own_or_types(count(first.mode[repeated], modes), count(first.type[repeated], types))
    # A long wait with no repeat is evidence too. Half a repeat gives it a finite interval.
    repeats[(repeats == 0) & (days_waited >= ENOUGH_UNIT_YEARS * YEAR)] = 0.5

    enough = (type_failures >= ENOUGH_FAILURES) | (type_years >= ENOUGH_UNIT_YEARS)
    return ModeFacts(
        enough=(enough & (type_years > 0))[mode_type],
        by_mode=by_mode,
        failures=mode_failures,
        unit_years=type_years[mode_type],
        repeat_months=ratio(days_waited / MONTH, repeats),
        repair_hours=mean(failures.repair_hours),
        loss=sum_of_known(mean(failures.cost), downtime_cost),
        repair_is_partial=is_seldom_recorded(failures.repair_hours),
        loss_is_partial=is_seldom_recorded(failures.cost) | lacks_downtime,
    )


def pair_rates(
    history: History, facts: ModeFacts, unit_rate: Floats, unit: Ints, mode: Ints
) -> Floats:
    """Return the failures a year of each (unit, mode) pair.

    The rate is that of the mode on that unit where `facts.by_mode`, else that of the whole unit.
    The pairs must hold every unit that is to inform a mode's prior.
    """
    failures = history.failures
    modes = len(facts.by_mode)
    rates = unit_rate[unit]
    with_own_rate = np.flatnonzero(facts.by_mode[mode])
    unit = unit[with_own_rate]
    mode = mode[with_own_rate]
    counts = _pair_failures(failures, unit, mode, modes)
    years = history.units.years[unit]
    prior = fit_prior(counts, years, mode, modes)
    # Failures that name no unit are spread evenly over the type's units.
    shared_rate = ratio(count(failures.mode[failures.unit == NONE], modes), facts.unit_years)
    rates[with_own_rate] = shrunk_rate(counts, years, mode, prior) + shared_rate[mode]
    return rates


def _pair_failures(failures: Failures, unit: Ints, mode: Ints, modes: int) -> Floats:
    """Count the failures of each (unit, mode) pair."""
    names_both = (failures.unit != NONE) & (failures.mode != NONE)
    # Searching sorted codes avoids a table of every unit by every mode, which would be huge.
    failure_codes = np.sort(failures.unit[names_both] * modes + failures.mode[names_both])
    pair_codes = unit * modes + mode
    first = np.searchsorted(failure_codes, pair_codes)
    after_last = np.searchsorted(failure_codes, pair_codes, "right")
    return (after_last - first).astype(float)


def frequency_score(months: Floats) -> Floats:
    """Return the score for so many months between failures: 9.5 at 1.5 months, 0.5 at 240."""
    return score_of_log_months(np.log(months))


def score_of_log_months(logs: Floats) -> Floats:
    """Return `frequency_score`, given the natural logarithm of the months."""
    return np.interp(logs, _LOG_MONTHS, _FREQUENCY_SCORES)


def band_score(values: Floats, starts: Sequence[float]) -> Floats:
    """Return the crisp value of the five-term level that each value falls in; NaN stays NaN."""
    level = np.searchsorted(starts, values, "right")
    return np.where(np.isnan(values), np.nan, _LEVEL_SCORES[level])


def rests_on_few_records(facts: ModeFacts) -> Bools:
    """Return mode × EVIDENCE_IDS: the scores that may raise a rating, but never lower it."""
    partial = np.zeros((len(facts.enough), len(EVIDENCE_IDS)), dtype=bool)
    for name, marks in (("S3", facts.repair_is_partial), ("S4", facts.loss_is_partial)):
        if marks is not None:
            partial[:, EVIDENCE_IDS.index(name)] = marks
    return partial


def evidence(facts: ModeFacts, mode: Ints, rate: Floats, bands: Bands) -> Floats:
    """Return the records' scores as pair × EVIDENCE_IDS; NaN where they say nothing or too little.

    `mode` and `rate`, in failures a year, have an entry for each pair.
    """
    repair = band_score(facts.repair_hours, bands.repair_hours)
    loss = band_score(facts.loss, bands.loss)
    scores = [
        frequency_score(12 / rate),
        frequency_score(facts.repeat_months)[mode],
        repair[mode],
        loss[mode],
    ]
    return np.where(facts.enough[mode, None], np.stack(scores, axis=1), np.nan)

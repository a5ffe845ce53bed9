"""What the records say on four criteria, on the panel's own scale of 0 to 10."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.fuzzy import FIVE_TERMS, Bools, Floats, Ints, centroid
from engine.reliability.history import MONTH, NONE, YEAR, History, count, mean_by, ratio, spells
from engine.reliability.rates import fit_prior, shrunk_rate

EVIDENCE_IDS = ("O1", "O2", "S3", "S4")
ENOUGH_FAILURES, ENOUGH_UNIT_YEARS = 5, 20
NEARLY_ALL = 0.9
# A history from 1 January to 31 December of the next year covers 24 months.
DAYS_TO_LOWER = 730
_MONTHS = np.log([1.5, 3, 6, 24, 120, 240])
_SCORES = [9.5, 8.5, 6.25, 3.75, 1.5, 0.5]
_LEVELS = centroid(np.array(list(FIVE_TERMS.values())))


@dataclass(frozen=True, kw_only=True)
class Bands:
    """Where each level above the lowest begins. Repair time alone never makes the highest."""

    repair_hours: Sequence[float] = (1, 24, 96)
    loss: Sequence[float] = (250, 500, 2000, 5000)


@dataclass(frozen=True, kw_only=True)
class ModeFacts:
    """For each failure mode: its own figures if the orders name modes, else its type's."""

    enough: Bools
    by_mode: Bools
    failures: Floats
    unit_years: Floats
    repeat_months: Floats
    repair_hours: Floats
    loss: Floats


def mode_facts(history: History, mode_type: Ints, hourly_loss: Floats) -> ModeFacts:
    """`hourly_loss` is, for each type, the cost of an hour's work and of an hour's delayed care."""
    failures, types, modes = history.failures, history.types, len(mode_type)
    of_type, years = history.by_type()
    named = count(failures.type[failures.mode != NONE], types)
    by_mode = ((of_type > 0) & (named >= NEARLY_ALL * of_type))[mode_type]

    def either(for_modes: Floats, for_types: Floats) -> Floats:
        return np.where(by_mode, for_modes, for_types[mode_type])

    def mean(values: Floats) -> Floats:
        return either(mean_by(failures.mode, values, modes), mean_by(failures.type, values, types))

    # Time in which no repeat came counts too. The gaps alone would always look short.
    first, days, repeated = spells(history.units, failures, by_mode=True)
    waited = either(np.bincount(first.mode, days, modes), np.bincount(first.type, days, types))  # type: ignore[arg-type]
    repeats = either(count(first.mode[repeated], modes), count(first.type[repeated], types))
    repeats[(repeats == 0) & (waited >= ENOUGH_UNIT_YEARS * YEAR)] = 0.5

    rate = hourly_loss[failures.type]
    time_cost = np.where(rate > 0, failures.downtime_hours * rate, np.nan)
    parts = np.stack([failures.cost, time_cost])
    return ModeFacts(
        enough=((of_type >= ENOUGH_FAILURES) | (years >= ENOUGH_UNIT_YEARS))[mode_type]
        & (years > 0)[mode_type],
        by_mode=by_mode,
        failures=either(count(failures.mode, modes), of_type),
        unit_years=years[mode_type],
        repeat_months=ratio(waited / MONTH, repeats),
        repair_hours=mean(failures.repair_hours),
        loss=mean(np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))),
    )


def pair_rates(
    history: History, facts: ModeFacts, unit_rate: Floats, unit: Ints, mode: Ints
) -> Floats:
    """Failures a year for (unit, mode) pairs: of that mode if `facts.by_mode`, else of the unit.

    The pairs must hold every unit that is to inform a mode's prior.
    """
    rates = unit_rate[unit]
    own = np.flatnonzero(facts.by_mode[mode])
    unit, mode, modes, failures = unit[own], mode[own], len(facts.by_mode), history.failures
    placed = (failures.unit != NONE) & (failures.mode != NONE)
    codes = np.sort(failures.unit[placed] * modes + failures.mode[placed])
    wanted = unit * modes + mode
    counts = (np.searchsorted(codes, wanted, "right") - np.searchsorted(codes, wanted)).astype(
        float
    )
    years = history.units.years[unit]
    loose = ratio(count(failures.mode[failures.unit == NONE], modes), facts.unit_years)
    rates[own] = (
        shrunk_rate(counts, years, mode, fit_prior(counts, years, mode, modes)) + loose[mode]
    )
    return rates


def frequency_score(months: Floats) -> Floats:
    return score_of_log_months(np.log(months))


def score_of_log_months(logs: Floats) -> Floats:
    return np.interp(logs, _MONTHS, _SCORES)


def band_score(values: Floats, starts: Sequence[float]) -> Floats:
    return np.where(np.isnan(values), np.nan, _LEVELS[np.searchsorted(starts, values, "right")])


def evidence(facts: ModeFacts, mode: Ints, rate: Floats, bands: Bands) -> Floats:
    """Pair × EVIDENCE_IDS; NaN where the records say nothing, or too little."""
    scores = [
        frequency_score(12 / rate),
        frequency_score(facts.repeat_months)[mode],
        band_score(facts.repair_hours, bands.repair_hours)[mode],
        band_score(facts.loss, bands.loss)[mode],
    ]
    return np.where(facts.enough[mode, None], np.stack(scores, axis=1), np.nan)

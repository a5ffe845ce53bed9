"""The age at which a unit that wears out costs least a year (Baker, in Jamshidi 2017, 6.1.6)."""

import numpy as np

from engine.fuzzy import Floats
from engine.reliability.history import NONE, YEAR, History, count, mean_by
from engine.reliability.life import Fit, fit_power_law
from engine.reliability.summary import FEWEST_FOR_TREND

FEWEST_COSTS = 5
# A shorter life comes of a wrong price, and a longer one lies beyond every record.
PLAUSIBLE_YEARS = (3, 30)


def wear_out(history: History) -> Fit:
    """Fit each type's failures by age. It is NaN unless they clearly grow more frequent."""
    units = history.units
    watched = ~np.isnan(units.born) & (units.years > 0)
    failures = history.failures[history.failures.unit != NONE]
    failures = failures[watched[failures.unit] & ~units.in_gap(failures.day)]
    unit, first_day, last_day = units.spans(watched)
    fit = fit_power_law(
        (failures.day - units.born[failures.unit]) / YEAR,
        failures.type,
        (first_day - units.born[unit]) / YEAR,
        (last_day - units.born[unit]) / YEAR,
        units.type[unit],
        history.types,
    )
    is_clear = (fit.shape_low > 1) & (count(failures.type, history.types) >= FEWEST_FOR_TREND)
    is_clear &= history.days >= YEAR
    return Fit(*(np.where(is_clear, values, np.nan) for values in vars(fit).values()))


def mean_repair_cost(history: History) -> Floats:
    """Return each type's mean recorded cost of a failure, or NaN if too few record one."""
    failures = history.failures
    costed = count(failures.type[~np.isnan(failures.cost)], history.types)
    return np.where(
        costed >= FEWEST_COSTS, mean_by(failures.type, failures.cost, history.types), np.nan
    )


def economic_life(price: Floats, repair_cost: Floats, shape: Floats, scale: Floats) -> Floats:
    """Return the age in years that minimises (price + repair cost × repairs so far) / age.

    It is NaN outside PLAUSIBLE_YEARS.
    """
    years = scale * (price / (repair_cost * (shape - 1))) ** (1 / shape)
    shortest, longest = PLAUSIBLE_YEARS
    return np.where((shortest <= years) & (years <= longest), years, np.nan)

"""The level yearly budget that would leave nothing waiting."""

import numpy as np

from engine.planning.plan import Needs


def level_budget(needs: Needs, years: int, inflation: float) -> float:
    """Return the cents a year that replace every unit that falls due within so many years.

    Money that is not needed yet is saved, nothing is bought before it is due, and whatever waits
    grows dearer. `needs` must cover that many years.
    """
    first_year = needs.first_year
    is_due = first_year < years
    falling_due = np.bincount(first_year[is_due], needs.cost[is_due, 0], years)
    prices = (1 + inflation) ** np.arange(years)

    def is_enough(budget: float) -> bool:
        saved = 0.0
        waiting = 0.0
        for due, price in zip(falling_due, prices, strict=True):
            waiting += due
            saved += budget
            bought = min(waiting, saved / price)
            waiting -= bought
            saved -= bought * price
        return waiting <= 0

    low = 0.0
    high = float(falling_due.sum() * prices.max())
    while high - low > max(0.5, 1e-12 * high):
        middle = (low + high) / 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high

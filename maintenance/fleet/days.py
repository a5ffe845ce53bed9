"""Counting in calendar months."""

from datetime import date
from functools import lru_cache

import numpy as np

from engine.inspection.levelling import add_months


@lru_cache(maxsize=100_000)
def months_after(day: date, months: float) -> date:
    return date.fromordinal(int(add_months(np.array(day.toordinal()), months)))

"""Dates whose day and month a spreadsheet has swapped.

Typed as 3/9 into a spreadsheet of another country, 3 September becomes 9 March for good. A day
after the twelfth cannot be swapped, so those dates show the period that the column is about.
"""

import re
from collections.abc import Mapping
from datetime import date, timedelta

from devices.importing.sheets import Cell, text_of

# A spreadsheet's own dates reach the readers in this form.
_CONVERTED = re.compile(r"\d{4}-\d\d-\d\d")
_SLACK = timedelta(days=31)


def swapped(day: date) -> date:
    return date(day.year, day.day, day.month)


def likely_swapped(days: Mapping[Cell, date]) -> list[Cell]:
    """Return the cells whose dates fit the rest of their column only with day and month swapped."""
    converted = {cell for cell in days if _CONVERTED.match(text_of(cell))}
    swappable = [
        cell for cell, day in days.items() if cell in converted and day.month != day.day <= 12
    ]
    sure = {day for day in days.values() if day.day > 12 or day.day == day.month}
    if not swappable or len(sure) < 2:
        return []
    # The spreadsheet converted all that it could read its own way, and left the others as text.
    left_as_text = [days[cell] for cell in days.keys() - converted]
    is_split_by_day = (
        bool(left_as_text)
        and all(day.day > 12 for day in left_as_text)
        and all(days[cell].day <= 12 for cell in converted)
    )
    first = max(min(sure), date.min + _SLACK) - _SLACK
    last = min(max(sure), date.max - _SLACK) + _SLACK
    outside = [cell for cell in swappable if not first <= days[cell] <= last]
    fitting = [cell for cell in outside if first <= swapped(days[cell]) <= last]
    if is_split_by_day and (fitting or len(swappable) >= 5):
        return swappable
    return fitting if len(fitting) >= max(2, 0.75 * len(outside)) else []

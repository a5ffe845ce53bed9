"""A yearly schedule, with a column for each month, read as intervals and due dates."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from devices.identifiers import means_none
from devices.importing import dates
from devices.importing.columns import empty_column
from devices.importing.heading_words import meanings_of
from devices.importing.reading import Reading
from devices.importing.sheets import Cell, Cells, text_of
from devices.importing.tables import Table
from devices.models import Device
from riskweb.text import key, words

TOPIC = "schedule"
_INITIALS = ("jfmamjjasond", "efmamjjasond")
_NO_MARK = frozenset(["0", "no", "non", "nao", "false", "falso", "faux"])
_CALIBRATION_MARKS = frozenset(["c", "ce", "cal", "calib", "calibration", "calibracion"])
_PLANNED = frozenset(["p", "pr", "prog", "plan", "planned", "programado", "previsto", "prevu"])
_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")


class Visit(NamedTuple):
    """The device's fields for one kind of visit."""

    interval: str
    last: str
    next: str


VISITS = {
    "inspection": Visit("inspection_interval_months", "last_inspected_on", "next_inspection_on"),
    "calibration": Visit(
        "calibration_interval_months", "last_calibrated_on", "next_calibration_on"
    ),
}


class Marked(NamedTuple):
    """The months that a row marks for one kind of visit."""

    months: frozenset[int]
    year: int | None
    """The year that the schedule is for, if it says."""


class _Layout(NamedTuple):
    row: int
    """The index of the sheet's row that names the months."""
    months: dict[int, int]
    """{column: month}. A month may have several columns, such as planned and done."""


def claim_columns(reading: Reading) -> None:
    """Set the columns of a schedule aside, if the table has one that is to be read."""
    layout = _find_layout(reading.table)
    if layout is None or not _holds_marks(reading.table, layout):
        return
    titles = meanings_of(" ".join(_titles(reading.table, layout))[:80])
    is_calibration = "calibration" in titles and "maintenance" not in titles
    choice = reading.assume(
        TOPIC,
        _("The file has a column for each month. What do its marks stand for?"),
        [
            ("inspection", _("Planned inspections, and C a calibration")),
            ("calibration", _("Planned calibrations")),
            ("nothing", _("Something else: do not read them")),
        ],
        usual="calibration" if is_calibration else "inspection",
    )
    if choice == "nothing":
        return
    stated = reading.options.mapping
    for name, column in list(reading.mapping.items()):
        if column in layout.months and not stated.get(name):
            del reading.mapping[name]
    reading.derived_from |= layout.months.keys() - reading.mapping.values()


def read_marks(reading: Reading) -> None:
    """Give each row the months that it marks, under the name of each kind of visit."""
    table = reading.table
    layout = _find_layout(table) if reading.derived_from else None
    if layout is None:
        return
    usual = next(question.answer for question in reading.answered if question.field == TOPIC)
    years = set(_YEAR.findall(" ".join(_titles(table, layout))))
    year = int(max(years)) if years else None
    columns = _planned_columns(table, layout)
    for visit in VISITS:
        reading.columns[visit] = empty_column(reading)
    count = 0
    for row in reading.records:
        months: dict[str, set[int]] = {}
        for column, month in columns.items():
            for visit in _visits_marked(row.cells[column : column + 1], usual):
                months.setdefault(visit, set()).add(month)
        for visit, marked in months.items():
            reading.columns[visit][row.number] = Marked(frozenset(marked), year)
        count += bool(months)
    message = _(
        "The columns of months are read as a yearly schedule, which marks %(count)s rows. "
        "It gives them the intervals and due dates that no other column gives."
    )
    reading.warnings.append(message % {"count": count})


def settle_schedule(device: Device, values: dict[str, Any]) -> None:
    """Replace the marked months among a row's values with an interval and a due date."""
    for name, visit in VISITS.items():
        marked = values.pop(name, None)
        if marked is None:
            continue
        interval = (12 / Decimal(len(marked.months))).quantize(Decimal("0.01"))
        values.setdefault(visit.interval, interval)
        last = values.get(visit.last, getattr(device, visit.last))
        if not _still_stands(getattr(device, visit.next), marked, last):
            values.setdefault(visit.next, _next_due(marked, last))


def _still_stands(due: date | None, marked: Marked, last: date | None) -> bool:
    """Return whether a stored due date fits the schedule.

    It stays even once it has passed: importing a schedule again is no proof of a visit.
    """
    if due is None or due.month not in marked.months or due.year < (marked.year or 0):
        return False
    return last is None or (last.year, last.month) < (due.year, due.month)


def _next_due(marked: Marked, last: date | None) -> date:
    """Return the end of the first marked month after the last visit, or else from this month."""
    today = timezone.localdate()
    # Months are counted from January of year 0.
    first = last.year * 12 + last.month if last else today.year * 12 + today.month - 1
    first = max(first, (marked.year or 0) * 12)
    due = next(count for count in range(first, first + 12) if count % 12 + 1 in marked.months)
    year, month = due // 12, due % 12 + 1
    return date(year, month, calendar.monthrange(year, month)[1])


def _visits_marked(cells: Sequence[Cell], usual: str) -> set[str]:
    text = text_of(cells[0]).strip() if cells else ""
    is_tick = len(text) == 1 and not text.isalnum() and text not in "-–—_.?"
    if not is_tick and (means_none(text) or key(text) in _NO_MARK):
        return set()
    marks = words(text) or [text]
    return {"calibration" if mark in _CALIBRATION_MARKS else usual for mark in marks}


def _find_layout(table: Table) -> _Layout | None:
    """Return where the months stand: in the header, in the two rows above it, or just below."""
    rows = table.sheet.rows
    if table.sheet.is_records or len(table.header_cells) < 2:
        return None
    for index in (table.header, table.header - 1, table.header - 2, table.header + 1):
        if 0 <= index < len(rows) and (starts := _first_columns(rows[index])):
            # Each month reaches to the next, and the last is as wide as the one before it.
            ends = [*starts[1:], (2 * starts[-1][0] - starts[-2][0], 0)]
            months = {
                column: month
                for (start, month), (end, _next) in zip(starts, ends, strict=True)
                for column in range(start, min(end, start + 6))
            }
            return _Layout(index, months)
    return None


def _first_columns(row: Cells) -> list[tuple[int, int]]:
    """Return the first column of each of twelve months in order, with the month, or nothing."""
    keys = [key(text_of(cell)[:40]) for cell in row]
    for start in range(len(keys) - 11):
        twelve = keys[start : start + 12]
        if "".join(twelve) in _INITIALS or twelve == [str(month) for month in range(1, 13)]:
            return [(start + offset, offset + 1) for offset in range(12)]
    starts: list[tuple[int, int]] = []
    for column, cell in enumerate(row):
        month = _month_in(text_of(cell)[:40])
        if not month or (starts and month == starts[-1][1]):
            continue
        # A financial year may start in any month.
        if starts and month != starts[-1][1] % 12 + 1:
            starts.clear()
        starts.append((column, month))
        if len(starts) == 12:
            return starts
    return []


def _month_in(heading: str) -> int | None:
    if re.match(r"\d{4}-\d\d", heading):
        day = dates.readings(heading).get("dmy")
        return day.month if day else None
    names = words(re.sub(r"\d", " ", heading))
    months = {dates.month_named(name) for name in names} - {None}
    return months.pop() if len(months) == 1 and len(names) <= 3 else None


def _holds_marks(table: Table, layout: _Layout) -> bool:
    """Return whether the months hold ticks, letters or days, and not costs or counts of use."""
    texts = [text_of(cell) for column in layout.months for cell in table.sample(column)]
    figures = [text for text in texts if re.fullmatch(r"[\d.,$€£ ]+", text)]
    amounts = [text for text in figures if len(text) > 2 and not dates.readings(text)]
    is_filled = any(table.first_cells(column) for column in layout.months)
    return is_filled and len(amounts) <= len(texts) / 4


def _planned_columns(table: Table, layout: _Layout) -> dict[int, int]:
    """Return the columns of planned visits, where each month also has one of visits made."""
    rows = table.sheet.rows
    below = rows[layout.row + 1] if layout.row + 1 < len(rows) else ()
    planned = {
        column: month
        for column, month in layout.months.items()
        for row in (rows[layout.row], below)
        if column < len(row) and _PLANNED.intersection(words(text_of(row[column])))
    }
    has_all_months = len(set(planned.values())) == 12
    return planned if has_all_months and len(layout.months) > 12 else layout.months


def _titles(table: Table, layout: _Layout) -> list[str]:
    """Return the texts that may say what the schedule is of, and for which year."""
    first_month = text_of(table.sheet.rows[layout.row][min(layout.months)])
    band = table.header_cells[min(layout.months) :][:1]
    # A form's own date or version number is not the year of its schedule.
    titles = [text for text in table.titles() if not re.search(r"\d[-/.]\d", text)]
    return [*band, first_month, *titles]

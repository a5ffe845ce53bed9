"""Reading one field from several columns of ticks, as under "Preventive" and "Corrective"."""

from django.utils.translation import gettext as _

from devices.importing.cells import YES_OR_NO, Codes
from devices.importing.columns import empty_column
from devices.importing.mapping import share_of
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.sheets import Cell, text_of

_TICKS = ("✓", "✔", "√", "☑")


def read_ticks(reading: Reading, name: str) -> None:
    """Read a coded field from ticks, if two or more of its values head a column of their own."""
    meanings = _ticked_meanings(reading, name)
    if len(set(meanings.values())) < 2:
        return
    table = reading.table
    values = empty_column(reading)
    for number, row in enumerate(table.rows, start=table.header + 2):
        ticked = {meanings[column] for column in meanings if any(map(_is_tick, row[column:][:1]))}
        # A row that is ticked twice says nothing for sure.
        values[number] = ticked.pop() if len(ticked) == 1 else None
    reading.mapping.pop(name, None)
    reading.inferred.discard(name)
    reading.columns[name] = values
    reading.ticked.add(name)
    reading.derived_from.update(meanings)
    field = reading.kind.field(name)
    headings = some_of([f"“{table.headings[column][:50]}”" for column in meanings])
    message = _("The %(field)s is read from the ticks in %(columns)s.")
    reading.warnings.append(message % {"field": field and field.label, "columns": headings})


def _ticked_meanings(reading: Reading, name: str) -> dict[int, str]:
    """Return {column: the value that a tick in it stands for}."""
    field = reading.kind.field(name)
    if field is None or not isinstance(field.reader, Codes) or name in reading.options.mapping:
        return {}
    table = reading.table
    lowest_headings = table.sheet.rows[table.header]
    own_column = reading.mapping.get(name)
    meanings = {}
    free = {*reading.unread_columns(), own_column}
    for column, heading in enumerate(lowest_headings):
        meaning = column in free and field.reader.meaning(text_of(heading)[:100])
        if meaning and (not table.sample(column) or share_of(table, column, _is_mark) >= 0.9):
            meanings[column] = meaning
    is_read_otherwise = own_column is not None and own_column not in meanings
    return {} if is_read_otherwise else meanings


def _is_tick(cell: Cell) -> bool:
    text = text_of(cell).strip()
    return text in _TICKS or YES_OR_NO.meaning(text) == "yes"


def _is_mark(cell: Cell) -> bool:
    return _is_tick(cell) or bool(YES_OR_NO.meaning(text_of(cell)))

"""Deciding which column of a table each field is read from."""

from collections.abc import Callable

from devices.importing.heading_words import meanings_of
from devices.importing.headings import Guess, guesses
from devices.importing.kinds import Field, Kind
from devices.importing.sheets import Cell, text_of
from devices.importing.tables import Table


def map_columns(kind: Kind, table: Table, stated: dict[str, str]) -> dict[str, int]:
    """Return {field: column}: as a person stated, and for the other fields by their headings."""
    return guess_columns(kind, table, stated)[0]


def guess_columns(
    kind: Kind, table: Table, stated: dict[str, str]
) -> tuple[dict[str, int], set[str]]:
    """Return what `map_columns` does, and the fields whose column is not known for sure."""
    mapping = {name: table.column_named(wanted) for name, wanted in stated.items() if wanted}
    fields = {field.name: field for field in kind.fields}
    found = [
        guess
        for guess in guesses(kind.fields, table.header_cells)
        if _cells_fit(table, fields[guess.field], guess)
    ]
    # A column with cells in it goes before an empty one with a surer heading.
    found.sort(key=lambda guess: not table.first_cells(guess.column))
    for guess in found:
        if guess.field not in stated and guess.column not in mapping.values():
            mapping.setdefault(guess.field, guess.column)
    by_words = {guess.column for guess in found if guess.is_inferred}
    inferred = {name for name, column in mapping.items() if column in by_words}
    for field in kind.fields:
        if field.name in stated or field.name in mapping:
            continue
        if field.stand_in in mapping and field.stand_in not in stated:
            mapping[field.name] = mapping[field.stand_in]
            if field.stand_in in inferred:
                inferred.add(field.name)
            # A room that stands in for the department is still the room.
            if field.stand_in != "location" or field.stand_in not in inferred:
                del mapping[field.stand_in]
        elif (column := _second_column(table, field, found, mapping)) is not None:
            mapping[field.name] = column
            inferred.add(field.name)
    return mapping, inferred & mapping.keys()


def share_of(table: Table, column: int, is_counted: Callable[[Cell], object]) -> float:
    """Return the share of a column's filled cells that pass a test, or 0 if it has none."""
    cells = table.sample(column)
    return sum(1 for cell in cells if is_counted(cell)) / len(cells) if cells else 0


def understood_share(table: Table, field: Field, column: int) -> float:
    """Return the share of a column's filled cells that could be values of the field."""
    heading = table.header_cells[column]
    return share_of(table, column, lambda cell: field.reader.understands(cell, heading))


def is_running_number(table: Table, column: int) -> bool:
    """Return whether a column only counts the rows: 1, 2, 3, 4, 5."""
    first = [text_of(cell).strip(" .") for cell in table.first_cells(column)]
    return first == ["1", "2", "3", "4", "5"]


def _cells_fit(table: Table, field: Field, guess: Guess) -> bool:
    """Return whether a column's cells bear out what its heading suggests."""
    if table.header_cells[guess.column] == field.name or table.sheet.is_records:
        return True
    # In many countries "S/N", "Serial No" and "Item" head the running number.
    if field.name in ("serial_number", "name") and is_running_number(table, guess.column):
        return False
    if guess.is_inferred and guess.column == 0 and is_running_number(table, guess.column):
        return field.name in ("asset_tag", "number")
    if not guess.is_inferred and not field.is_lenient:
        return True
    if not table.sample(guess.column):
        return not guess.is_inferred
    return understood_share(table, field, guess.column) >= 0.5


def _second_column(
    table: Table, field: Field, found: list[Guess], mapping: dict[str, int]
) -> int | None:
    """Return a free column that would have been read as `field.second_of`, if there is one."""
    for guess in found:
        if guess.field != field.second_of or guess.column in mapping.values():
            continue
        is_filled = understood_share(table, field, guess.column) >= 0.5
        # Plain numbers under "ID" are a database's own, and would join the orders of other tags.
        is_a_tag = "tag" in meanings_of(table.header_cells[guess.column][:100])
        is_numeric = share_of(table, guess.column, lambda cell: text_of(cell).isdigit()) >= 0.5
        if is_numeric and not is_a_tag:
            continue
        if is_filled and not is_running_number(table, guess.column):
            return guess.column
    return None

"""Recognising an inventory's columns by their cells, where their headings say too little."""

import re
from collections import Counter

from django.utils.translation import gettext as _

from devices.identifiers import joining_key, tags_in
from devices.importing import dates
from devices.importing.heading_words import UNKNOWN, meanings_of
from devices.importing.headings import letter
from devices.importing.mapping import is_running_number, share_of
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.sheets import text_of
from devices.type_names import KnownNames
from devices.units.listed import visible_devices
from devices.units.readers import Names

NAME_TOPIC = "name-column"
_NO_COLUMN = "none"
# Hospitals' names are often unknown ones, while hardly any other column holds a known one.
_ENOUGH_NAMES = 0.3


def find_names(reading: Reading, field: str = "name") -> None:
    """Read the field from the unread column with the most known names of devices, if any."""
    if field in reading.mapping or field in reading.options.mapping:
        return
    known = KnownNames()
    shares = {
        column: _share_of_names(reading, known, column) for column in reading.unread_columns()
    }
    best = max(shares, key=shares.__getitem__, default=None)
    if best is not None and shares[best] >= _ENOUGH_NAMES:
        reading.infer(field, best)
        message = _("“%(column)s” holds names of devices, so it is read as such.")
        reading.warnings.append(message % {"column": reading.table.headings[best]})


def find_types(reading: Reading) -> None:
    """Look for a column of types, where the column of names holds codes or remarks."""
    if "name" not in reading.mapping or "type" in reading.mapping or not reading.unread_columns():
        return
    if _share_of_names(reading, KnownNames(), reading.mapping["name"]) < _ENOUGH_NAMES / 3:
        find_names(reading, "type")


def _share_of_names(reading: Reading, known: KnownNames, column: int) -> float:
    # "Ultrasound" and "Dialysis" are departments too, and a device's parts are often devices.
    if meanings_of(reading.table.header_cells[column][:100]) & {"department", "location", "part"}:
        return 0
    return share_of(reading.table, column, lambda cell: known.type_of(text_of(cell)[:200]))


def share_in_register(reading: Reading, column: int) -> float:
    """Return the share of a column's cells that hold the tag or serial of a known device."""
    cells = [text_of(cell).strip() for cell in reading.table.sample(column)]
    keys = {joining_key(tag) for cell in cells if len(cell) <= 200 for tag in tags_in(cell)} - {""}
    if not keys:
        return 0
    found = visible_devices(reading).numbered(keys, keys)
    return min(found.count() / len(cells), 1)


def find_tags(reading: Reading, *, new_ones_too: bool) -> None:
    """Read tags from an unread column that holds known ones, or codes that all differ."""
    if "asset_tag" in reading.mapping or "asset_tag" in reading.options.mapping:
        return
    table = reading.table
    for column in reading.unread_columns():
        meanings = meanings_of(table.header_cells[column][:100])
        if not meanings <= {UNKNOWN, "id", "number", "device"} or is_running_number(table, column):
            continue
        texts = [text_of(cell).strip() for cell in table.sample(column)]
        # Small numbers count things too, so some would be tags by chance.
        if not texts or sum(len(text) < 3 for text in texts) > len(texts) / 2:
            continue
        if (new_ones_too and _are_codes(texts)) or share_in_register(reading, column) >= 0.5:
            reading.infer("asset_tag", column)
            message = _("“%(column)s” seems to hold asset tags, so it is read as such.")
            reading.warnings.append(message % {"column": table.headings[column]})
            return


def _are_codes(texts: list[str]) -> bool:
    """Return whether the texts all differ, and nearly all are one prefix and a number."""
    matches = [re.fullmatch(r"([^\W\d_]{1,8}[-/. ]?)\d[\d./-]*", text) for text in texts]
    prefixes = Counter(match[1] for match in matches if match and not dates.readings(match[0]))
    commonest = max(prefixes.values(), default=0)
    return 2 <= len(set(texts)) == len(texts) and commonest >= 0.9 * len(texts)


def ask_for_names(reading: Reading) -> None:
    """Ask which column is the name, in a file that would otherwise add nameless devices."""
    if {"name", "type"} & (reading.mapping.keys() | reading.options.defaults.keys()):
        return
    table = reading.table
    numbered = [reading.mapping.get(name) for name in ("asset_tag", "serial_number")]
    shares = [share_in_register(reading, column) for column in numbered if column is not None]
    if max(shares, default=0) >= 0.5:
        return  # It adds facts to known devices, as a price list does.
    choices = [
        (letter(column), f"{table.headings[column]}: {some_of(table.first_cells(column)[:2])}")
        for column in reading.unread_columns()
        if share_of(table, column, lambda cell: Names(500).understands(cell, "")) >= 0.5
    ]
    if not choices and (not shares or visible_devices(reading).exists()):
        return  # Either the file is refused, or it is asked what its unknown numbers are.
    answer = reading.choose(
        NAME_TOPIC,
        _("No column is recognised as the device’s name. Which one holds it?"),
        [*choices[:30], (_NO_COLUMN, _("None: import the devices without names"))],
        _("New devices get no name, so they get no type and are not ranked."),
    )
    if answer not in ("", _NO_COLUMN):
        letters = [letter(column) for column in range(len(table.headings))]
        reading.mapping["name"] = letters.index(answer)


def warn_of_missing_header(reading: Reading) -> None:
    """Warn if what was taken for the heading of the names is itself a device."""
    if "name" in reading.inferred and KnownNames().type_of(reading.heading("name")):
        message = _(
            "The first row is taken for the headings, but “%(name)s” is a device. "
            "Add a row of headings above it, or it is left out."
        )
        reading.warnings.append(message % {"name": reading.heading("name")})

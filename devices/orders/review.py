"""Completing a file of work orders from its titles and cells, and asking if it joins nothing."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import islice

from django.utils.translation import gettext as _

from devices.importing import dates
from devices.importing.columns import empty_column
from devices.importing.heading_words import meanings_of
from devices.importing.mapping import understood_share
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.importing.sheets import text_of
from devices.importing.tick_columns import read_ticks
from devices.models import OrderKind
from devices.orders.device_lookup import DeviceLookup, DeviceReference
from devices.orders.heading_patterns import KINDS_IN_TITLES
from devices.orders.outcome_column import outcome_in
from devices.orders.outcomes import FAILED, PASSED
from devices.orders.void_column import is_a_status
from devices.units import by_content
from riskweb.text import fold

SECOND_TAG = "second_tag"
# So many rows, from all over the file, show whether any of it joins a device.
_ROWS_TRIED = 4000


def judge_columns(reading: Reading) -> None:
    """Amend the mapping of a file of work orders by its titles and what its cells hold."""
    if reading.kind.is_export(reading.table.headings):
        return
    read_ticks(reading, "kind")
    read_ticks(reading, "outcome")
    _find_kind(reading)
    _find_outcome(reading)
    _find_cause(reading)
    _find_not_done(reading)
    by_content.find_tags(reading, new_ones_too=False)
    by_content.find_names(reading, "device_name")


def review(reading: Reading) -> None:
    """Work out what takes several columns, and ask about a file that joins no device."""
    _add_second_tags(reading)
    _time_orders(reading)
    if not reading.kind.is_export(reading.table.headings):
        _ask_if_none_joins(reading)


def _find_kind(reading: Reading) -> None:
    """Take the kind of work from a column that holds such words, or else from the file's title."""
    options = reading.options
    field = reading.kind.field("kind")
    if field is None or ("kind",) not in reading.missing:
        return
    for column in reading.unread_columns() if "kind" not in options.mapping else ():
        if understood_share(reading.table, field, column) >= 0.8:
            reading.infer("kind", column)
            return
    titles = fold(" ".join(reading.table.titles()))
    named = [kind for kind, words in KINDS_IN_TITLES.items() if re.search(words, titles)]
    if len(named) == 1:
        reading.options = replace(options, defaults=options.defaults | {"kind": named[0]})
        message = _("No column gives the kind of work. By the file’s title, all is “%(kind)s”.")
        reading.warnings.append(message % {"kind": OrderKind(named[0]).label})


def _find_outcome(reading: Reading) -> None:
    """Read outcomes from a column that holds both passes and failures, whatever its heading."""
    field = reading.kind.field("outcome")
    given = reading.mapping.keys() | reading.options.mapping.keys() | reading.ticked
    if field is None or "outcome" in given:
        return
    for column in reading.unread_columns():
        # A column of nothing but "OK" may be about anything, and a pass counts as evidence.
        outcomes = {outcome_in(text_of(cell)) for cell in reading.table.sample(column)}
        if {PASSED, FAILED} <= outcomes and understood_share(reading.table, field, column) >= 0.6:
            reading.infer("outcome", column)
            return


def _find_not_done(reading: Reading) -> None:
    """Read the orders' status a second time, for those that were not carried out."""
    given = reading.mapping.keys() | reading.options.mapping.keys()
    if "not_done" not in given and is_a_status(reading.heading("void")):
        reading.infer("not_done", reading.mapping["void"])


def _find_cause(reading: Reading) -> None:
    """Read "Service" as the cause, if another column is the department that it could also mean."""
    if "cause" in reading.mapping or "cause" in reading.options.mapping:
        return
    meanings = [meanings_of(heading[:100]) for heading in reading.table.header_cells]
    if {"department"} not in meanings:
        return
    for column in reading.unread_columns():
        if meanings[column] in ({"service"}, {"service", "done"}):
            reading.infer("cause", column)
            return


def _reference(reading: Reading, row: Row) -> DeviceReference:
    return DeviceReference(*(reading.value(row, name) or "" for name in DeviceReference._fields))


def _add_second_tags(reading: Reading) -> None:
    """Add the tag of a second column to each order whose first tag is no device's."""
    second_tags = reading.columns.pop(SECOND_TAG, None)
    if second_tags is None:
        return
    tags = reading.columns.setdefault("asset_tag", empty_column(reading))
    rows = [row for row in reading.records if second_tags[row.number]]
    if reading.table.sheet.is_sample:
        rows = rows[:_ROWS_TRIED]
    lookup = DeviceLookup({DeviceReference(tags[row.number] or "") for row in rows}, reading.scope)
    for row in rows:
        first = tags[row.number] or ""
        both = ", ".join(dict.fromkeys(filter(None, [first, second_tags[row.number]])))
        if len(both) <= 100 and not lookup.rivals(DeviceReference(first)):
            tags[row.number] = both


def _time_orders(reading: Reading) -> None:
    """Give its hours from opening to closing to each order that has both times of day."""
    if "hours_open" in reading.mapping or not {"opened_on", "closed_on"} <= reading.mapping.keys():
        return
    hours = empty_column(reading)
    for row in reading.records:
        if len(text_of(reading.cell(row, "opened_on"))) <= 10:
            continue
        moments = []
        for name in ("opened_on", "closed_on"):
            text = text_of(reading.cell(row, name))
            day = reading.value(row, name)
            if day and len(text) > 10 and (moment := dates.moment(text, day)):
                moments.append(moment.timestamp())
        if len(moments) == 2 and moments[1] > moments[0]:
            hours[row.number] = round(Decimal(moments[1] - moments[0]) / 3600, 2) or None
    if any(hours):
        reading.columns["hours_open"] = hours


def _ask_if_none_joins(reading: Reading) -> None:
    records = reading.records
    spread = islice(records, 0, None, len(records) // _ROWS_TRIED + 1)
    references = list(dict.fromkeys(_reference(reading, row) for row in spread))
    if not references:
        return
    lookup = DeviceLookup(references, reading.scope)
    if any(lookup.place(reference).device_id for reference in references):
        return
    numbers = [each.asset_tag or each.serial_number for each in references if any(each[:2])]
    if numbers:
        prompt = _(
            "These orders join no device: the inventory has none with numbers such as %(numbers)s. "
            "Import the inventory first, or check the column of tags."
        ) % {"numbers": some_of(numbers[:3])}
    else:
        prompt = _("These orders join no device: no tag or serial number is read from the file.")
    reading.choose(
        "no-device",
        prompt,
        [("import", _("Import them all the same"))],
        _("They are imported all the same."),
    )

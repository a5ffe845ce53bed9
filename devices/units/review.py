"""What a file of devices leaves open once it is compared with the register."""

import re
from collections import Counter

from django.utils.translation import gettext as _

from devices.identifiers import joining_key, tags_in
from devices.importing.columns import empty_column
from devices.importing.heading_words import meanings_of
from devices.importing.kind_guess import DEVICES, ORDERS, order_columns
from devices.importing.limits import check_devices
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.tick_columns import read_ticks
from devices.models import Nomenclature
from devices.units import by_content, schedules
from devices.units.departments import ask_of_departments
from devices.units.listed import numbers_of, units_in, visible_devices
from devices.units.moves import ask_of_moves
from riskweb.text import key

_TYPE_FACTS = {
    "expected_life_years", "inspection_interval_months", "manufacturer_interval_months",
    "replacement_cost", "purchase_cost",
}  # fmt: skip
_MAY_DESCRIBE_A_TYPE = {"name", "type", "notes", "risk_class", "nomenclature_code", *_TYPE_FACTS}


def judge_columns(reading: Reading) -> None:
    """Amend the mapping of a file of devices by what its cells hold."""
    if reading.kind.is_export(reading.table.headings):
        return
    schedules.claim_columns(reading)
    read_ticks(reading, "status")
    by_content.find_names(reading)
    by_content.find_types(reading)
    by_content.find_tags(reading, new_ones_too=True)
    by_content.ask_for_names(reading)
    by_content.warn_of_missing_header(reading)


def review(reading: Reading) -> None:
    """Complete the rows' values, and ask before adding what may only be a known thing misspelt."""
    counts = [units_in(reading, row) for row in reading.records]
    check_devices(listed=counts.count(1), by_quantity=sum(counts) - counts.count(1))
    if not reading.kind.is_export(reading.table.headings):
        _part_tags(reading)
        _name_nomenclature(reading)
        schedules.read_marks(reading)
        _ask_if_types(reading)
        _ask_if_orders(reading)
        _ask_of_unknown_numbers(reading)
        ask_of_departments(reading)
        ask_of_moves(reading)


def _part_tags(reading: Reading) -> None:
    """Where a cell lists several tags, keep the one of the column's usual shape as the main tag."""
    tags = reading.columns.get("asset_tag")
    if tags is None:
        return
    listed = {row.number: tags_in(tags[row.number]) for row in reading.records if tags[row.number]}
    several = {number: found for number, found in listed.items() if found != [tags[number]]}
    if not several:
        return
    shapes = Counter(_shape(tag) for found in listed.values() for tag in found)
    others = reading.columns.setdefault("other_tags", empty_column(reading))
    for number, found in several.items():
        tags[number] = max(found, key=lambda tag: shapes[_shape(tag)], default=None)
        rest = [*(tag for tag in found if tag != tags[number]), others[number]]
        others[number] = ", ".join(filter(None, rest)) or None


def _shape(tag: str) -> str:
    return re.sub(r"\d+", "9", tag.lower())


def _name_nomenclature(reading: Reading) -> None:
    """Take the list that the codes come from out of their heading, as in "GMDN code"."""
    systems = meanings_of(reading.heading("nomenclature_code")) & set(Nomenclature.values)
    if len(systems) == 1 and "nomenclature_system" not in reading.columns:
        codes = reading.columns["nomenclature_code"]
        reading.columns["nomenclature_system"] = [min(systems) if code else None for code in codes]


def _ask_if_types(reading: Reading) -> None:
    """Ask about a table that gives each name once, with a life or a price but no tag or place."""
    fields = reading.mapping.keys()
    if not fields <= _MAY_DESCRIBE_A_TYPE or not fields & _TYPE_FACTS or reading.derived_from:
        return
    names = [key(reading.value(row, "name") or "") for row in reading.records]
    if not names or len(set(names)) < 0.9 * len(names):
        return
    answer = reading.choose(
        "table-of",
        _("This looks like a list of types: it names each once, with no tag or place. What is it?"),
        [
            ("types", _("Values for the types of these names")),
            ("devices", _("Devices, one for each row")),
        ],
        _("Each row is imported as one device. For values of types, import it as types."),
    )
    if answer == "types":
        reading.other_kind = answer


def _ask_if_orders(reading: Reading) -> None:
    """Ask about a table of work orders, each of whose rows would become a device."""
    headings = [] if reading.table.sheet.is_records else order_columns(reading.table)
    if not headings:
        return
    prompt = _("This looks like work orders, since it has %(columns)s. What is it?")
    answer = reading.choose(
        "orders-or-devices",
        prompt % {"columns": some_of([f"“{heading}”" for heading in headings])},
        [(ORDERS, _("Work orders")), (DEVICES, _("Devices, one for each row"))],
        _("Each row is imported as one device. For work orders, import it as those."),
    )
    if answer == ORDERS:
        reading.other_kind = answer


def _ask_of_unknown_numbers(reading: Reading) -> None:
    """Ask about the rows of a price list, or the like, whose number no device has."""
    describing = {"name", "type", "manufacturer", "model"}
    met = [*reading.questions, *reading.answered]
    if describing & reading.columns.keys() or not visible_devices(reading).exists():
        return
    keys = {row.number: [*map(joining_key, numbers_of(reading, row))] for row in reading.records}
    tags = {tag for tag, _serial in keys.values()}
    serials = {serial for _tag, serial in keys.values()}
    known = set()
    found = visible_devices(reading).numbered(tags, serials)
    renumbered = visible_devices(reading).filter(
        corrected__has_any_keys=["asset_tag", "serial_number"]
    )
    fields = ("tag_key", "serial_key", "other_tag_keys", "corrected")
    for tag, serial, others, before in (found | renumbered).values_list(*fields):
        earlier = [joining_key(before.get(name) or "") for name in ("asset_tag", "serial_number")]
        known |= {number.lstrip("0") for number in (tag, serial, *others.split(), *earlier)}
    known.discard("")
    unknown = [
        row
        for row in reading.records
        if known.isdisjoint(number.lstrip("0") for number in keys[row.number])
    ]
    is_name_asked = any(question.field == by_content.NAME_TOPIC for question in met)
    if not unknown or (is_name_asked and not known):
        return
    prompt = _(
        "The file names no devices, and these numbers are not in the inventory: %(numbers)s."
    )
    numbers = [next(filter(None, numbers_of(reading, row)), "—") for row in unknown]
    answer = reading.choose(
        "unknown-numbers",
        prompt % {"numbers": some_of(numbers, 5)},
        [("skip", _("Leave those rows out")), ("add", _("Add them as devices without a name"))],
        _("Those rows are left out."),
    )
    if answer != "add":
        for row in unknown:
            row.skip(_("No device has this number, and the row does not say what it is."))

"""What a file of devices leaves open once it is compared with the register."""

import re
from collections import Counter, defaultdict
from typing import Any

from django.db.models import Count
from django.utils.translation import gettext as _

from devices.identifiers import joining_key, tags_in
from devices.importing.columns import empty_column
from devices.importing.heading_words import meanings_of
from devices.importing.limits import check_devices
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.models import Device, Nomenclature, Status
from devices.models.units import Devices
from devices.type_names import KnownNames
from devices.units import by_content, schedules
from devices.units.identity import match_rows
from riskweb.text import key

MOVED_DEVICE = "moved_device"
"""Among a row's values, the ids of the devices that a person says have moved to its place."""
DEPARTMENT_TOPIC = "department"
MOST_IN_A_ROW = 1000

_TYPE_FACTS = {
    "expected_life_years", "inspection_interval_months", "manufacturer_interval_months",
    "replacement_cost", "purchase_cost",
}  # fmt: skip
_MAY_DESCRIBE_A_TYPE = {"name", "type", "notes", "risk_class", "nomenclature_code", *_TYPE_FACTS}
# More moves than this are one question.
_MOST_MOVES_ASKED = 10


def judge_columns(reading: Reading) -> None:
    """Amend the mapping of a file of devices by what its cells hold."""
    if reading.kind.is_export(reading.table.headings):
        return
    schedules.claim_columns(reading)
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
        _ask_of_unknown_numbers(reading)
        _ask_of_departments(reading)
        _ask_of_moves(reading)


def units_in(reading: Reading, row: Row) -> int:
    """Return how many devices a row stands for: twelve for "Stethoscope, 12"."""
    quantity = reading.value(row, "quantity") or 1
    is_count = quantity % 1 == 0 and 1 < quantity <= MOST_IN_A_ROW
    return int(quantity) if is_count and not any(_numbers_of(reading, row)) else 1


def _numbers_of(reading: Reading, row: Row) -> tuple[str, str]:
    return reading.value(row, "asset_tag") or "", reading.value(row, "serial_number") or ""


def _register(reading: Reading) -> Devices:
    devices: Any = reading.scope.narrow(Device.objects.all())
    return devices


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


def _ask_of_unknown_numbers(reading: Reading) -> None:
    """Ask about the rows of a price list, or the like, whose number no device has."""
    describing = {"name", "type", "manufacturer", "model"}
    met = [*reading.questions, *reading.answered]
    if describing & reading.columns.keys() or not _register(reading).exists():
        return
    keys = {row.number: [*map(joining_key, _numbers_of(reading, row))] for row in reading.records}
    tags = {tag for tag, _serial in keys.values()}
    serials = {serial for _tag, serial in keys.values()}
    known = set()
    found = _register(reading).numbered(tags, serials)
    renumbered = _register(reading).filter(corrected__has_any_keys=["asset_tag", "serial_number"])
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
    prompt = _("The file names no devices, and these numbers are not in the register: %(numbers)s.")
    numbers = [next(filter(None, _numbers_of(reading, row)), "—") for row in unknown]
    answer = reading.choose(
        "unknown-numbers",
        prompt % {"numbers": some_of(numbers, 5)},
        [("skip", _("Leave those rows out")), ("add", _("Add them as devices without a name"))],
        _("Those rows are left out."),
    )
    if answer != "add":
        for row in unknown:
            row.skip(_("No device has this number, and the row does not say what it is."))


def _ask_of_departments(reading: Reading) -> None:
    """Ask about each new department that differs from another only by accents, case or spaces."""
    departments = reading.columns.get("department")
    if departments is None:
        return
    records = reading.records
    in_file = Counter(departments[row.number] for row in records if departments[row.number])
    counted = _register(reading).active().values_list("department").annotate(count=Count("pk"))
    stored = Counter(dict(counted.order_by("department")))
    usual: dict[str, str] = {}
    for spelling, _count in (*stored.most_common(), *in_file.most_common()):
        usual.setdefault(_department_key(spelling), spelling)
    same = {}
    for spelling in in_file:
        other = usual[_department_key(spelling)]
        if spelling in stored or spelling == other:
            continue
        if other not in in_file and _lists_all_of(reading, other):
            continue  # The hospital has corrected the spelling.
        answer = reading.choose(
            DEPARTMENT_TOPIC,
            _("Is “%(new)s” the same department as “%(other)s”?")
            % {"new": spelling, "other": other},
            [("same", _("The same")), ("different", _("A different one"))],
            _("It is taken to be the same."),
            text=spelling,
        )
        if answer != "different":
            same[spelling] = other
    if same:
        reading.columns["department"] = [same.get(name, name) for name in departments]


def _department_key(name: str) -> str:
    # "Ward 1-2" is not "Ward 12", and "Lab +" is not "Lab -".
    return key(name) + "".join(re.findall(r"(?<=\d)\W+(?=\d)|[+*']", name))


def _lists_all_of(reading: Reading, department: str) -> bool:
    """Return whether the file has the tag or serial of every device of a stored department."""
    listed = {joining_key(text) for row in reading.records for text in _numbers_of(reading, row)}
    devices = _register(reading).active().filter(department=department)
    numbers = devices.values_list("tag_key", "serial_key")
    listed.discard("")
    return all((tag or serial) in listed for tag, serial in numbers)


def _ask_of_moves(reading: Reading) -> None:
    """Ask whether a device with no number that is listed in a new place is one that has moved."""
    moves = _possible_moves(reading)
    if not moves:
        return
    if len(moves) > _MOST_MOVES_ASKED:
        pairs = [pair for group in moves.values() for pair in group]
        moves = {some_of(list(moves)): pairs}
    moved = reading.columns[MOVED_DEVICE] = empty_column(reading)
    for text, pairs in moves.items():
        prompt = _("With no tag or serial, this may be a move or another device: %(move)s.")
        answer = reading.choose(
            "moved",
            prompt % {"move": text},
            [("moved", _("Moved")), ("new", _("Another device"))],
            _("It is added as another device. If it has moved, retire the earlier one."),
            text=text,
        )
        if answer == "moved":
            for row, device in pairs:
                moved[row.number] = [*(moved[row.number] or ()), device.pk]


def _possible_moves(reading: Reading) -> dict[str, list[tuple[Row, Device]]]:
    """Pair the rows that would be new with like devices of the same list that the file lacks.

    The pairs are grouped by a text that says what moved, from where and to where.
    """
    rows = [row for row in reading.records if not any(_numbers_of(reading, row))]
    if not rows or reading.table.sheet.is_sample:
        return {}
    signature = reading.table.signature
    unnumbered = _register(reading).filter(tag_key="", serial_key="", source_list=signature)
    devices = list(unnumbered.select_related("site").order_by("pk"))
    if not devices:
        return {}
    rows = [row for row in rows for _unit in range(units_in(reading, row))]
    values = [reading.values_of(row) for row in rows]
    matches = match_rows(values, devices, KnownNames(), source_list=signature, trust_tags=False)
    listed = {device.pk for device in matches.devices.values()}
    unlisted: dict[tuple[str, ...], list[Device]] = defaultdict(list)
    for device in devices:
        if device.pk not in listed and device.status != Status.RETIRED:
            unlisted[key(device.name), key(device.manufacturer), key(device.model)].append(device)
    moves = defaultdict(list)
    for position, row_values in enumerate(values):
        what = tuple(key(row_values.get(name, "")) for name in ("name", "manufacturer", "model"))
        if position in matches.devices or not what[0] or not unlisted.get(what):
            continue
        device = unlisted[what].pop(0)
        places = [
            _place(str(device.site or ""), device.department, device.location),
            _place(*(row_values.get(name, "") for name in ("site", "department", "location"))),
        ]
        moves[f"{device.name} ({' → '.join(places)})"].append((rows[position], device))
    return moves


def _place(*parts: str) -> str:
    return ", ".join(filter(None, parts)) or "—"

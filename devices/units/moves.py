"""Asking whether a device with no tag or serial has moved, or is another of its kind."""

from collections import defaultdict

from django.utils.translation import gettext as _

from devices.importing.columns import empty_column
from devices.importing.questions import some_of
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.models import Device, Status
from devices.type_names import KnownNames
from devices.units.identity import match_rows
from devices.units.listed import numbers_of, units_in, visible_devices
from riskweb.text import key

MOVED_DEVICE = "moved_device"
"""Among a row's values, the ids of the devices that a person says have moved to its place."""
# More moves than this are one question.
_MOST_MOVES_ASKED = 10


def ask_of_moves(reading: Reading) -> None:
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
    rows = [row for row in reading.records if not any(numbers_of(reading, row))]
    if not rows or reading.table.sheet.is_sample:
        return {}
    signature = reading.table.signature
    unnumbered = visible_devices(reading).filter(tag_key="", serial_key="", source_list=signature)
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

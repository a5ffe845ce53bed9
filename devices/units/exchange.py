"""Devices to and from files."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.identifiers import joining_key
from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.matching.names import KnownNames
from devices.models import Device, FunctionClass, Outcome, ScheduleReason, Site, Status
from devices.units import services
from devices.units.headings import FUNCTIONS, HEADINGS, INTERVALS, STATUSES
from devices.units.identity import Identity, match_rows
from devices.writing import Edit, drop_corrected
from riskweb.accounts.models import Role

_READERS: dict[str, cells.Reader] = {
    "asset_tag": cells.Identifiers(100),
    "serial_number": cells.Identifiers(200),
    "type": cells.Texts(500),
    "expected_life_years": cells.Numbers(units=cells.YEARS),
    "inspection_interval_months": cells.Numbers(units=cells.MONTHS, words=INTERVALS),
    "site": cells.Texts(200),
    "status": cells.Codes(Status.choices, STATUSES),
    "function_class": cells.Codes(FunctionClass.choices, FUNCTIONS),
    "manufacturer_schedule": cells.Codes(ScheduleReason.choices, {}),
}
_COLUMNS = ["type" if name == "device_type" else name for name in services.EDITABLE]


def _field(name: str) -> Field:
    model_field = Device._meta.get_field("device_type" if name == "type" else name)
    reader = _READERS.get(name) or cells.reader_for(model_field)
    stand_in = {"name": "type", "department": "location"}.get(name, "")
    return Field(name, getattr(model_field, "verbose_name", name), HEADINGS[name], reader, stand_in)


def _apply(task: Task) -> None:
    services.hold_register()
    devices = list(Device.objects.select_related("site", "device_type").order_by("pk"))
    matches = match_rows(
        [Identity.of(row.values) for row in task.rows],
        devices,
        source_list=task.signature,
        trust_tags=task.options.trust_tags or task.headings == _COLUMNS,
    )
    known, site_named = KnownNames(), cache(services.site_named)
    edits = []
    for position, row in enumerate(task.rows):
        if position in matches.ambiguous:
            reason = _("Several devices have this number. Add their serials or names to the file.")
            row.refuse(reason, "asset_tag" if "asset_tag" in row.values else "serial_number")
            continue
        device = matches.devices.get(position) or Device(source_list=task.signature)
        values = _values(row, device, known, site_named(row.values.get("site", "")))
        edit = Edit.of(device, values)
        edits.append((row, edit))
        row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    _flag_repeats(edits, devices)
    task.report(0.7, _("Saving the devices"))
    services.store(task.actor, [edit for _row, edit in edits], task.file_name)


def _values(row: Row, device: Device, known: KnownNames, site: Site | None) -> dict[str, Any]:
    """What the row changes. An empty cell never erases anything."""
    values = dict(row.values)
    if site:
        values["site"] = site
    type_text = values.pop("type", "")
    if found := known.type_of(type_text):
        values["device_type"] = found
    elif type_text:
        values["type_text"] = type_text
    name = values.get("name", device.name)
    renamed = name not in (device.name, device.corrected.get("name"))
    undecided = device.device_type is None and not device.left_untyped
    if not found and (renamed or undecided) and (by_name := known.type_of(name)):
        values["device_type"] = by_name
    if found and device.pk is None and not any(map(values.get, services.IDENTIFYING)):
        values["name"] = type_text
    if device.tag_key.lstrip("0") == joining_key(values.get("asset_tag", "")) != device.tag_key:
        values.pop("asset_tag", None)  # A spreadsheet has dropped its leading zeros.
    for field in ("asset_tag", "serial_number"):
        if joining_key(getattr(device, field)) and not joining_key(values.get(field, "")):
            values.pop(field, None)  # A damaged number must not replace a whole one.

    row.note_kept(drop_corrected(device, values))
    for field, fault in services.faults(device, values).items():
        row.doubt(fault, field)
        values.pop(field, None)
    return values


def _flag_repeats(edits: list[tuple[Row, Edit]], devices: list[Device]) -> None:
    everything = [*devices, *(edit.record for _row, edit in edits if edit.created)]
    for field in ("asset_tag", "serial_number"):
        uses = Counter(
            joining_key(getattr(each, field)) for each in everything if not each.merged_into_id
        )
        for row, edit in edits:
            number = joining_key(getattr(edit.record, field))
            if number and uses[number] > 1 and not edit.record.told_apart:
                row.warn(_("Another device has this number too. Both are kept."), field)


def export_devices(devices: QuerySet[Device] | None = None) -> Iterator[tuple[Any, ...]]:
    related = {"type": "device_type__name", "site": "site__name"}
    devices = Device.objects.all() if devices is None else devices
    # In order of entry: identical rows are told apart by their position.
    return devices.order_by("pk").values_list(*(related.get(c, c) for c in _COLUMNS)).iterator()


DEVICES = register(
    Kind(
        key="devices",
        label=gettext_lazy("Devices"),
        role=Role.ENGINEER,
        fields=tuple(map(_field, _COLUMNS)),
        needs=[("name", "asset_tag", "serial_number")],
        identifying=("name", "asset_tag", "serial_number", "type", "model", "manufacturer"),
        apply=_apply,
        export=export_devices,
    )
)

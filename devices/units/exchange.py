"""Devices to and from files."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.bulk_edits import Edit
from devices.identifiers import joining_key
from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Device, DeviceType, FunctionClass, Outcome, ScheduleReason, Site, Status
from devices.type_names import KnownNames
from devices.units import services
from devices.units.from_rows import values_for
from devices.units.headings import FUNCTIONS, HEADINGS, INTERVALS, STATUSES
from devices.units.identity import match_rows
from riskweb.accounts.models import Role

_READERS: dict[str, cells.Reader] = {
    "asset_tag": cells.Identifiers(100),
    "serial_number": cells.Identifiers(200),
    "type": cells.Texts(500),
    "expected_life_years": cells.Numbers(units=cells.YEARS),
    "inspection_interval_months": cells.Numbers(units=cells.MONTHS, words=INTERVALS),
    "operating_hours": cells.Numbers(units=cells.HOURS),
    "hours_per_day": cells.Numbers(units={"hour": Fraction(1)}),
    "minutes_per_patient": cells.Numbers(units={"minute": Fraction(1), "hour": Fraction(60)}),
    "site": cells.Texts(200),
    "status": cells.Codes(Status.choices, STATUSES),
    "function_class": cells.Codes(FunctionClass.choices, FUNCTIONS),
    "manufacturer_schedule": cells.Codes(ScheduleReason.choices, {}),
}
_MOST_IN_A_ROW = 1000
_COLUMNS = ["type" if name == "device_type" else name for name in services.EDITABLE]


def _field(name: str) -> Field:
    model_field = Device._meta.get_field("device_type" if name == "type" else name)
    reader = _READERS.get(name) or cells.reader_for(model_field)
    stand_in = {"name": "type", "department": "location"}.get(name, "")
    return Field(name, getattr(model_field, "verbose_name", name), HEADINGS[name], reader, stand_in)


def _apply(task: Task) -> None:
    services.lock_register()
    devices = _candidates(task)
    rows = [row for row in task.rows for _unit in range(_units_in(row))]
    known, site_named = KnownNames(), cache(partial(services.site_named, scope=task.actor.scope))
    own_export = task.headings == _COLUMNS
    matches = match_rows(
        [row.values for row in rows],
        devices,
        known,
        source_list=task.signature,
        trust_tags=task.options.trust_tags or own_export,
        # Nobody looks at a batch's preview, and two sites may well use one tag.
        most_conflicts=1 if task.is_batch else 3,
    )
    edits = []
    for position, row in enumerate(rows):
        if position in matches.ambiguous:
            reason = _("Several devices have this number. Add their serials or names to the file.")
            row.refuse(reason, "asset_tag" if "asset_tag" in row.values else "serial_number")
            continue
        device = matches.devices.get(position) or services.new_device(
            task.actor.scope, source_list=task.signature
        )
        site = site_named(row.values.get("site", ""))
        if task.actor.scope.is_limited and (
            fault := services.site_fault(site or device.site, task.actor.scope)
        ):
            row.refuse(fault, "site")
            continue
        if (
            device.pk is None
            and (devices or task.is_batch)
            and not row.values.keys() & {"name", "type"}
        ):
            row.warn(_("No device has this number, so it is added as a new one, without a name."))
        edit = Edit.of(device, values_for(row, device, known, site, own_export=own_export))
        edits.append((row, edit))
        if row.outcome in (None, Outcome.UNCHANGED):
            row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    _flag_repeats(edits, devices)
    listed = {edit.record.pk for _row, edit in edits}
    unlisted = [each for each in devices if each.pk not in listed]
    if not task.is_batch:
        _note_missing(task, unlisted, matched=len(matches.devices))
    task.report(0.7, _("Saving the devices"))
    made = [edit for _row, edit in edits]
    services.store(task.actor, [*made, *_passed_on(made, unlisted)], task.file_name)
    for row, edit in edits:
        row.record_id = edit.record.pk


def _candidates(task: Task) -> list[Device]:
    """The devices that the rows could be."""
    devices = task.actor.scope.narrow(Device.objects.all())
    if task.is_batch:
        tags, serials = (
            [joining_key(row.values.get(name, "")) for row in task.rows]
            for name in ("asset_tag", "serial_number")
        )
        named = devices.numbered(tags, serials) | devices.filter(
            corrected__has_any_keys=["asset_tag", "serial_number"]
        )
        devices = named | devices.filter(pk__in=named.values("merged_into"))
    found = list(devices.order_by("pk"))
    types, sites = DeviceType.objects.in_bulk(), Site.objects.in_bulk()
    for each in found:
        each.device_type, each.site = types.get(each.device_type_id), sites.get(each.site_id)
    return found


def _units_in(row: Row) -> int:
    """A row such as "Stethoscope, 12" stands for twelve devices."""
    quantity = row.values.get("quantity", 1)
    if quantity == 1:
        return 1
    if (
        quantity % 1
        or not 1 < quantity <= _MOST_IN_A_ROW
        or row.values.keys() & {"asset_tag", "serial_number"}
    ):
        row.warn(
            _("The row is imported as one device. Give each unit a row of its own."), "quantity"
        )
        return 1
    row.warn(_("The row is imported as that many devices."), "quantity")
    return int(quantity)


def _passed_on(edits: list[Edit], unlisted: list[Device]) -> list[Edit]:
    """News of a record that was merged away belongs to the one that was kept."""
    kept = {each.pk: each for each in unlisted}
    own = {*services.IDENTIFYING, "device_type"}
    passed = []
    for edit in edits:
        if edit.difference and (target := kept.pop(edit.record.merged_into_id, None)):
            news = {name: getattr(edit.record, name) for name in edit.difference.keys() - own}
            passed.append(Edit.of(target, {} if services.device_faults(target, news) else news))
    return passed


def _note_missing(task: Task, unlisted: list[Device], *, matched: int) -> None:
    """Only for a file that repeats most of its list; a ward's own list leaves out all the rest."""
    missing = [
        each
        for each in unlisted
        if each.source_list == task.signature and each.status != Status.RETIRED
    ]
    if 0 < len(missing) <= matched:
        message = _(
            "Listed before but not in this file, and left as they are (%(count)s): %(devices)s."
        )
        task.notes.append(
            message % {"count": len(missing), "devices": "; ".join(map(str, missing[:10]))}
        )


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


def export_devices(devices: QuerySet[Device]) -> Iterator[tuple[Any, ...]]:
    related = {"type": "device_type__name", "site": "site__name"}
    # In order of entry: identical rows are told apart by their position.
    return devices.order_by("pk").values_list(*(related.get(c, c) for c in _COLUMNS)).iterator()


DEVICES = register(
    Kind(
        key="devices",
        label=gettext_lazy("Devices"),
        role=Role.ENGINEER,
        fields=(
            *map(_field, _COLUMNS),
            Field(
                "purchased_on",
                gettext_lazy("bought, if not in service since"),
                HEADINGS["purchased_on"],
                cells.Dates(),
            ),
            Field(
                "quantity", gettext_lazy("number of units"), HEADINGS["quantity"], cells.Numbers()
            ),
        ),
        import_only=("purchased_on", "quantity"),
        needs=[("name", "asset_tag", "serial_number")],
        identifying=("name", "asset_tag", "serial_number", "type", "model", "manufacturer"),
        apply=_apply,
        export=lambda actor: export_devices(actor.scope.narrow(Device.objects.all())),
    )
)

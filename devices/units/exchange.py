"""The kind of import and export that holds devices."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from django.db.models import QuerySet, Value
from django.db.models.functions import NullIf
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.bulk_edits import Edit
from devices.identifiers import joining_key
from devices.importing import intervals
from devices.importing.kept_columns import KEPT, with_kept_columns
from devices.importing.kinds import ExportTable, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Device, DeviceType, Outcome, Site, Status
from devices.type_names import KnownNames
from devices.units import by_content, departments, review, schedules, services
from devices.units.currency import adopt_currency
from devices.units.fhir.reading import fhir_sheet
from devices.units.fields import COLUMNS, FIELDS, FIRST_COLUMNS, IMPORT_ONLY
from devices.units.from_rows import values_for
from devices.units.heading_patterns import IMPORTANT
from devices.units.identity import Matches, match_rows
from devices.units.listed import MOST_IN_A_ROW
from devices.units.moves import MOVED_DEVICE
from riskweb.accounts.models import Role

_NUMBER_FIELDS = ("asset_tag", "serial_number")
# On a unit these only add to what its type says, so "not set" is exported as an empty cell.
_AS_ITS_TYPE = ("life_support", "calibrated")

_RowEdits = list[tuple[Row, Edit]]


def _apply(task: Task) -> None:
    """Create or update a device for each row, and give the row its outcome."""
    # Two imports at once would each miss the other's new devices, and both create them.
    services.lock_register()
    devices = _candidates(task)
    # A row that stands for several devices is listed once for each.
    rows = [row for row in task.rows for _unit in range(_units_in(row))]
    known_names = KnownNames()
    matches = match_rows(
        [row.values for row in rows],
        devices,
        known_names,
        source_list=task.signature,
        trust_tags=task.options.trust_tags or _is_own_export(task),
        # Nobody looks at a batch's preview, and two sites may well use one tag.
        most_conflicts=1 if task.is_batch else 3,
    )
    _add_moves(matches, rows, devices)
    warn_of_nameless = bool(devices) or task.is_batch
    row_edits = _edit_devices(task, rows, matches, known_names, warn_of_nameless=warn_of_nameless)
    _flag_repeats(row_edits, devices)
    edits = [edit for _row, edit in row_edits]
    listed_ids = {edit.record.pk for edit in edits}
    unlisted = [device for device in devices if device.pk not in listed_ids]
    if not task.is_batch:
        _note_missing(task, unlisted, matched=len(matches.devices))
    task.report(0.7, _("Saving the devices"))
    edits += _edits_of_merge_targets(edits, unlisted)
    services.store(task.actor, edits, task.file_name)
    adopt_currency(task)
    for row, edit in row_edits:
        row.record_id = edit.record.pk


def _is_own_export(task: Task) -> bool:
    return DEVICES.is_export(task.headings)


def _add_moves(matches: Matches, rows: list[Row], devices: list[Device]) -> None:
    """Pair the rows that are left with the devices that a person says have moved."""
    free = {device.pk: device for device in devices}
    for device in matches.devices.values():
        del free[device.pk]
    for position, row in enumerate(rows):
        moved = [pk for pk in row.values.get(MOVED_DEVICE, ()) if pk in free]
        if moved and position not in matches.devices:
            matches.devices[position] = free.pop(moved[0])


def _edit_devices(
    task: Task,
    rows: list[Row],
    matches: Matches,
    known_names: KnownNames,
    *,
    warn_of_nameless: bool,
) -> _RowEdits:
    """Set each row's values on its device or on a new one, without storing them, or refuse it."""
    scope = task.actor.scope
    site_named = cache(partial(services.site_named, scope=scope))
    own_export = _is_own_export(task)
    row_edits = []
    for position, row in enumerate(rows):
        if position in matches.ambiguous:
            reason = _("Several devices have this number. Add their serials or names to the file.")
            row.refuse(reason, "asset_tag" if "asset_tag" in row.values else "serial_number")
            continue
        device = matches.devices.get(position)
        if device is None:
            device = services.new_device(scope, source_list=task.signature)
        site = site_named(row.values.get("site", ""))
        if scope.is_limited:
            fault = services.site_fault(site or device.site, scope)
            if fault:
                row.refuse(fault, "site")
                continue
        is_nameless = "name" not in row.values and "type" not in row.values
        if warn_of_nameless and is_nameless and device.pk is None:
            row.warn(_("No device has this number, so it is added as a new one, without a name."))
        values = values_for(row, device, known_names, site, own_export=own_export)
        edit = Edit.of(device, values)
        row_edits.append((row, edit))
        # A row of several devices takes the outcome of the first that is not unchanged.
        if row.outcome in (None, Outcome.UNCHANGED):
            row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    return row_edits


def _candidates(task: Task) -> list[Device]:
    """Return the devices that the rows could be, each with its type and site loaded."""
    devices = task.actor.scope.narrow(Device.objects.all())
    if task.is_batch:
        tags = [joining_key(row.values.get("asset_tag", "")) for row in task.rows]
        serials = [joining_key(row.values.get("serial_number", "")) for row in task.rows]
        # The other system may still know a device by the number that it had before a correction.
        renumbered = devices.filter(corrected__has_any_keys=list(_NUMBER_FIELDS))
        named = devices.numbered(tags, serials) | renumbered
        merge_targets = devices.filter(pk__in=named.values("merged_into"))
        devices = named | merge_targets
    candidates = list(devices.order_by("pk"))
    # `select_related` would make a copy of the type and the site for every device.
    types = DeviceType.objects.in_bulk()
    sites = Site.objects.in_bulk()
    for device in candidates:
        device.device_type = types.get(device.device_type_id)
        device.site = sites.get(device.site_id)
    return candidates


def _units_in(row: Row) -> int:
    """Return how many devices a row stands for: twelve for "Stethoscope, 12"."""
    quantity = row.values.get("quantity", 1)
    if quantity == 1:
        return 1
    is_count = quantity % 1 == 0 and 1 < quantity <= MOST_IN_A_ROW
    has_number = any(name in row.values for name in _NUMBER_FIELDS)
    if is_count and not has_number:
        row.warn(_("The row is imported as that many devices."), "quantity")
        return int(quantity)
    row.warn(_("The row is imported as one device. Give each device a row of its own."), "quantity")
    return 1


def _edits_of_merge_targets(edits: list[Edit], unlisted: list[Device]) -> list[Edit]:
    """Return edits that pass the news of each merged-away record to the device that was kept.

    A kept device that has a row of its own in the file is left to that row.
    """
    targets = {device.pk: device for device in unlisted}
    not_passed_on = {*services.IDENTIFYING, "device_type", "other_tags"}
    target_edits = []
    for edit in edits:
        if not edit.difference:
            continue
        target = targets.pop(edit.record.merged_into_id, None)
        if target is None:
            continue
        names = edit.difference.keys() - not_passed_on
        news = {name: getattr(edit.record, name) for name in names}
        if not services.device_faults(target, news):
            target_edits.append(Edit.of(target, news))
    return target_edits


def _note_missing(task: Task, unlisted: list[Device], *, matched: int) -> None:
    """Add a note of the devices that an earlier file of these headings had and this one lacks."""
    missing = [
        device
        for device in unlisted
        if device.source_list == task.signature and device.status != Status.RETIRED
    ]
    # Only for a file that repeats most of its list: a ward's own list leaves out all the rest.
    if 0 < len(missing) <= matched:
        message = _(
            "Listed before but not in this file, and left as they are (%(count)s): %(devices)s."
        )
        examples = "; ".join(map(str, missing[:10]))
        task.notes.append(message % {"count": len(missing), "devices": examples})


def _flag_repeats(row_edits: _RowEdits, devices: list[Device]) -> None:
    """Warn on each row whose device now shares its tag or serial with another."""
    new_devices = [edit.record for _row, edit in row_edits if edit.created]
    unmerged = [device for device in (*devices, *new_devices) if not device.merged_into_id]
    for field in _NUMBER_FIELDS:
        uses = Counter(joining_key(getattr(device, field)) for device in unmerged)
        for row, edit in row_edits:
            number = joining_key(getattr(edit.record, field))
            if number and uses[number] > 1 and not edit.record.told_apart:
                row.warn(_("Another device has this number too. Both are kept."), field)


def devices_table(devices: QuerySet[Device]) -> ExportTable:
    """Return the export of these devices, with the columns that they have kept from files."""
    return with_kept_columns(DEVICES, devices, export_devices(devices, KEPT))


def export_devices(devices: QuerySet[Device], *more: str) -> Iterator[tuple[Any, ...]]:
    """Return a row for each device, in the order of `DEVICES.columns` and then `more` fields."""
    related: dict[str, Any] = {"type": "device_type__name", "site": "site__name"}
    for column in _AS_ITS_TYPE:
        related[column] = NullIf(column, Value(False))
    lookups = [related.get(column, column) for column in (*COLUMNS, *more)]
    # In order of entry: identical rows are told apart by their position.
    return devices.order_by("pk").values_list(*lookups).iterator()


DEVICES = register(
    Kind(
        key="devices",
        label=gettext_lazy("Devices"),
        role=Role.ENGINEER,
        fields=FIELDS,
        import_only=tuple(field.name for field in IMPORT_ONLY),
        first_columns=len(FIRST_COLUMNS),
        needs=[("name", "asset_tag", "serial_number")],
        identifying=("name", "asset_tag", "serial_number", "type", "model", "manufacturer"),
        apply=_apply,
        other_format=partial(fhir_sheet, COLUMNS),
        export=lambda actor: export_devices(actor.scope.narrow(Device.objects.all())),
        export_with_kept=lambda actor: devices_table(actor.scope.narrow(Device.objects.all())),
        judge_columns=review.judge_columns,
        review=review.review,
        remembered_topics=(
            by_content.NAME_TOPIC,
            intervals.UNIT_TOPIC,
            departments.TOPIC,
            departments.TOPIC_OF_ALL,
            schedules.TOPIC,
        ),
        important=IMPORTANT,
    )
)

"""What upgrades of the starter library have changed, and what they have left to people."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from devices.library import catalogue
from devices.library.catalogue import TypeEntry, mode_values, names_in, type_values
from devices.library.edits import LIBRARY, TYPE_SUBJECT, PeoplesEdits
from devices.models import Alias, Device, DeviceType, FailureMode
from devices.type_names import KnownNames, names_changed
from riskweb.accounts.scope import EVERYWHERE, Scope
from riskweb.history.models import Change
from riskweb.history.services import Difference, build_change, history_value
from riskweb.text import key

Line = tuple[str, str, str]


@dataclass(frozen=True)
class DoubtfulUnit:
    """A unit whose name no longer means its type. `meant` is what it means now, if anything."""

    device: Device
    meant: DeviceType | None


def _entries() -> QuerySet[Change]:
    return Change.objects.filter(subject=TYPE_SUBJECT, via=LIBRARY.via).order_by("pk")


def corrections_since(change_id: int) -> int:
    """Count the types that the library has corrected after this entry of the history."""
    corrections = _entries().filter(created=False, pk__gt=change_id)
    return corrections.order_by().values("subject_id").distinct().count()


def corrections_by_type() -> dict[int, list[Change]]:
    """Return the history entries of the library's corrections by the type's id, newest first."""
    by_type = defaultdict(list)
    for change in _entries().filter(created=False).reverse():
        by_type[change.subject_id].append(change)
    return dict(by_type)


def added_types() -> QuerySet[DeviceType]:
    """Return the types that the library has added since it was first loaded."""
    additions = _entries().filter(created=True).exclude(note="")
    return DeviceType.objects.filter(pk__in=additions.values("subject_id"))


def doubtful_units(scope: Scope = EVERYWHERE, since: int = 0) -> list[DoubtfulUnit]:
    """Return the units that bear a name which the library has taken from their type.

    A unit whose type a person has changed is not in doubt. `since` is an id in the history.
    """
    lost_names: dict[int | None, set[str]] = defaultdict(set)
    for change in _entries().filter(created=False, pk__gt=since):
        removed, _added = names_changed(change)
        for name in removed:
            lost_names[change.subject_id].add(key(name))
    if not lost_names:
        return []
    known = KnownNames()
    units = []
    devices = scope.narrow(Device.objects.active()).filter(device_type__in=lost_names)
    for device in devices.select_related("device_type").order_by("pk"):
        names = (device.type_text, device.name)
        lost_its_name = lost_names[device.device_type_id].intersection(map(key, names))
        if lost_its_name and "device_type" not in device.corrected:
            meant = known.type_of(*names)
            if meant != device.device_type:
                units.append(DoubtfulUnit(device, meant))
    return units


def edits_kept() -> dict[DeviceType, list[Line]]:
    """Return where people's edits differ from the library: the subject, its value and theirs."""
    types = DeviceType.objects.prefetch_related("modes").in_bulk()
    edits = PeoplesEdits(types)
    holders = dict(Alias.objects.values_list("key", "device_type"))
    kept = {}
    for device_type in types.values():
        entry = catalogue.starter_types().get(device_type.library_key or "")
        if entry is None:
            continue
        lines = [
            *_lines_kept(device_type, type_values(entry), edits),
            *_modes_kept(device_type, entry, edits),
        ]
        home = edits.merges_of(device_type)[-1]
        for alias_key, text in names_in(entry).items():
            holder = types.get(holders.get(alias_key, 0))
            if holder != home:
                label = _("The name “%(name)s”") % {"name": text}
                lines.append((label, home.name, holder.name if holder else _("Removed")))
        if lines:
            kept[device_type] = lines
    installed = {device_type.library_key for device_type in types.values()}
    for library_key, entry in catalogue.starter_types().items():
        holder = types.get(holders.get(key(entry["name"]), 0))
        if holder and library_key not in installed:
            label = _("The name “%(name)s”") % {"name": entry["name"]}
            line = (label, _("A new type, which was not added"), holder.name)
            kept.setdefault(holder, []).append(line)
    return kept


def _modes_kept(device_type: DeviceType, entry: TypeEntry, edits: PeoplesEdits) -> Iterator[Line]:
    entries = {mode["name"]: mode for mode in entry["modes"]}
    for mode in device_type.modes.all():
        for name in entries.keys() & set(edits.names_of(mode)):
            values = mode_values(entries[name]) | {"retired": False}
            for label, in_library, here in _lines_kept(mode, values, edits):
                yield f"{name} · {label}", in_library, here


def _lines_kept(
    record: DeviceType | FailureMode, values: dict[str, object], edits: PeoplesEdits
) -> Iterator[Line]:
    edited = edits.fields_of(record)
    difference: Difference = {
        name: [value, history_value(getattr(record, name))]
        for name, value in values.items()
        if name in edited and getattr(record, name) != value
    }
    # The entry is not saved: it only puts the values into the words of the forms.
    return build_change(LIBRARY, record, difference).lines()

"""Bringing a database's types up to today's library, wherever nobody has edited them."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext_noop

from devices.bulk_edits import Edit, write
from devices.library import catalogue
from devices.library.catalogue import names_in, type_values
from devices.library.corrections import doubtful_units
from devices.library.edits import LIBRARY, PeoplesEdits
from devices.library.install import install
from devices.library.journal import Journal
from devices.library.modes import ModeCorrector
from devices.models import Alias, DeviceType
from riskweb.database.locks import hold_lock
from riskweb.history.models import Change
from riskweb.text import key

# The marks that guard a type or a unit. An upgrade gives them, and never takes one away.
_MARKS = ("life_support", "calibrated", "manufacturer_schedule")
_TYPE_MARKS = (*_MARKS, "schedule_rule")


@dataclass(frozen=True)
class Upgrade:
    """How many types an upgrade corrected and added, and how many units it left in doubt."""

    corrected: int = 0
    added: int = 0
    doubtful: int = 0


@transaction.atomic
def upgrade() -> Upgrade:
    """Load the library, or correct what an earlier one loaded. A first load counts as nothing."""
    # The register's lock keeps out edits of types, and a second server that migrates.
    hold_lock("devices")
    if not DeviceType.objects.exists():
        install()
        return Upgrade()
    last_change = Change.objects.aggregate(last=Max("pk"))["last"] or 0
    corrector = _Corrector()
    corrector.correct_types()
    # Names go first, since a new type's own name is often an old alias of a milder one.
    corrector.remove_names()
    added = install()
    corrector.add_names()
    corrected = corrector.journal.close()
    return Upgrade(corrected, len(added), _guard_doubtful_units(last_change))


class _Corrector:
    """Compares the types that are in the database with their entries."""

    def __init__(self) -> None:
        self.journal = Journal()
        self._types = DeviceType.objects.prefetch_related("modes").in_bulk()
        self._edits = PeoplesEdits(self._types)
        self._aliases = {alias.key: alias for alias in Alias.objects.all()}
        library = catalogue.starter_types()
        self._entries = {
            device_type: library[device_type.library_key]
            for device_type in self._types.values()
            if device_type.library_key and device_type.library_key in library
        }

    def correct_types(self) -> None:
        """Correct each library type, then each type that was split from one or took one in."""
        modes = {
            device_type: ModeCorrector(device_type, self._edits, self.journal)
            for device_type in self._types.values()
        }
        for device_type, entry in self._entries.items():
            self._correct(device_type, type_values(entry))
            modes[device_type].follow(entry)
        for heir_id, origins in self._edits.origins().items():
            heir = self._types[heir_id]
            for origin in origins:
                if origin in self._entries:
                    self._correct(heir, self._marks_to_inherit(heir, origin))
                    modes[heir].inherit(origin, self._entries[origin])

    def _marks_to_inherit(self, heir: DeviceType, origin: DeviceType) -> dict[str, Any]:
        in_library = type_values(self._entries[origin])
        return {
            name: getattr(origin, name)
            for name in _TYPE_MARKS
            if in_library[name] and not getattr(heir, name)
        }

    def _correct(self, device_type: DeviceType, wanted: dict[str, Any]) -> None:
        """Set the wanted marks and starter ratings, except those that a person has edited.

        The other fields are the hospital's own once the type is installed.
        """
        edited = self._edits.fields_of(device_type)
        values = {
            name: wanted[name]
            for name in (*_TYPE_MARKS, "starter")
            if wanted.get(name) and name not in edited
        }
        # The rule belongs to the mark, which a person may have switched off.
        if "manufacturer_schedule" in edited and not device_type.manufacturer_schedule:
            values.pop("schedule_rule", None)
        self.journal.correct_type(device_type, values)

    def _may_remove(self, alias: Alias) -> bool:
        holder = self._types[alias.device_type_id]
        # A type that has left the library keeps its names, and every type keeps its own.
        is_listed = holder in self._entries
        return is_listed and not self._edits.chose(alias) and alias.key != key(holder.name)

    def remove_names(self) -> None:
        """Remove the library's aliases from the types that it no longer gives them to."""
        homes: dict[str, int] = {}
        for device_type, entry in self._entries.items():
            home = self._edits.merges_of(device_type)[-1]
            homes |= dict.fromkeys(names_in(entry), home.pk)
        for alias in self._aliases.values():
            if homes.get(alias.key) != alias.device_type_id and self._may_remove(alias):
                self.journal.remove_alias(self._types[alias.device_type_id], alias)

    def add_names(self) -> None:
        """Give each type the library's aliases that are free, unless a person removed them."""
        taken = set(Alias.objects.values_list("key", flat=True))
        for device_type, entry in self._entries.items():
            home = self._edits.merges_of(device_type)[-1]
            for alias_key, text in names_in(entry).items():
                if alias_key not in taken and not self._edits.removed(alias_key, device_type):
                    self.journal.add_alias(home, alias_key, text)
                    taken.add(alias_key)


def _guard_doubtful_units(since: int) -> int:
    """Give each unit that is newly in doubt the marks of what its name now means, and count them.

    It keeps its type: another could cost it the panel's ratings, an override or a guard.
    """
    units = doubtful_units(since=since)
    edits = []
    for unit in units:
        marks = {
            name: getattr(unit.meant, name)
            for name in _MARKS
            if getattr(unit.meant, name, None)
            and not getattr(unit.device, name)
            and not getattr(unit.device.device_type, name)
            and name not in unit.device.corrected
        }
        edits.append(Edit.of(unit.device, marks))
    write(LIBRARY, edits, gettext_noop("Its name now means another type"))
    return len(units)

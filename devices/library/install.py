"""Copying the starter library's types into the database."""

from django.db import transaction
from django.utils.translation import gettext_noop

from devices.library import catalogue
from devices.library.catalogue import ModeEntry, mode_values, names_in, type_values
from devices.library.edits import LIBRARY
from devices.models import Alias, DeviceType, FailureMode
from riskweb.history.models import Change
from riskweb.history.services import build_change
from riskweb.text import key


@transaction.atomic
def install() -> list[DeviceType]:
    """Add the library's types that this database has never had, and return them.

    The hospital's edits stay, and a name that it already uses keeps its meaning.
    """
    installed = set(DeviceType.objects.values_list("library_key", flat=True))
    taken = set(Alias.objects.values_list("key", flat=True))
    entries = {
        library_key: entry
        for library_key, entry in catalogue.starter_types().items()
        if library_key not in installed and key(entry["name"]) not in taken
    }
    types = DeviceType.objects.bulk_create(
        DeviceType(library_key=library_key, **type_values(entry))
        for library_key, entry in entries.items()
    )
    aliases: dict[str, Alias] = {}
    modes = []
    for device_type, entry in zip(types, entries.values(), strict=True):
        for alias_key, text in names_in(entry).items():
            if alias_key not in taken and alias_key not in aliases:
                aliases[alias_key] = Alias(key=alias_key, text=text, device_type=device_type)
        modes += [_build_mode(device_type, mode) for mode in entry["modes"]]
    Alias.objects.bulk_create(aliases.values())
    FailureMode.objects.bulk_create(modes)
    # Only a later addition has a note, which is how `added_types` tells it from the first load.
    note = gettext_noop("Added by an upgrade") if installed else ""
    Change.objects.bulk_create(
        build_change(LIBRARY, record, {}, note, created=True) for record in (*types, *modes)
    )
    return types


def _build_mode(device_type: DeviceType, entry: ModeEntry) -> FailureMode:
    mode = FailureMode(device_type=device_type, **mode_values(entry))
    # `bulk_create` does not call `save`, which would do this.
    mode.derive()
    return mode

"""Copying the starter library into the database."""

from django.db import transaction

from devices.library.catalogue import ModeEntry, TypeEntry, starter_types
from devices.models import Alias, DeviceType, FailureMode
from riskweb.accounts.access import Actor
from riskweb.history.models import Change
from riskweb.history.services import build_change
from riskweb.text import key


@transaction.atomic
def install() -> None:
    """Add the library's types that this database has never had.

    The hospital's edits stay, and a name that it already uses keeps its meaning.
    """
    installed = set(DeviceType.objects.values_list("library_key", flat=True))
    taken = set(Alias.objects.values_list("key", flat=True))
    entries = {
        library_key: entry
        for library_key, entry in starter_types().items()
        if library_key not in installed and key(entry["name"]) not in taken
    }
    types = DeviceType.objects.bulk_create(
        _build_type(library_key, entry) for library_key, entry in entries.items()
    )
    aliases: dict[str, Alias] = {}
    modes = []
    for device_type, entry in zip(types, entries.values(), strict=True):
        for text in (entry["name"], *entry["aliases"]["en"], *entry["aliases"]["es"]):
            alias_key = key(text)
            if alias_key not in taken and alias_key not in aliases:
                aliases[alias_key] = Alias(key=alias_key, text=text, device_type=device_type)
        modes += [_build_mode(device_type, mode) for mode in entry["modes"]]
    Alias.objects.bulk_create(aliases.values())
    FailureMode.objects.bulk_create(modes)
    library = Actor(None, "library")
    Change.objects.bulk_create(
        build_change(library, record, {}, created=True) for record in (*types, *modes)
    )


def _build_type(library_key: str, entry: TypeEntry) -> DeviceType:
    return DeviceType(
        library_key=library_key,
        name=entry["name"],
        function_class=entry["function"],
        life_support=entry.get("life_support", False),
        calibrated=entry.get("calibrated", False),
        manufacturer_schedule=entry.get("manufacturer_schedule", ""),
        schedule_rule=entry.get("schedule_rule", ""),
        expected_life_years=entry["expected_life"],
        starter=entry["ratings"],
        inclusion_function=entry["inclusion"]["function"],
        inclusion_risk=entry["inclusion"]["physical_risk"],
        inclusion_maintenance=entry["inclusion"]["maintenance"],
    )


def _build_mode(device_type: DeviceType, entry: ModeEntry) -> FailureMode:
    mode = FailureMode(
        device_type=device_type,
        name=entry["name"],
        cause=entry["cause"],
        effect=entry["effect"],
        controls=entry["controls"],
        starter=entry["ratings"],
    )
    # `bulk_create` does not call `save`, which would do this.
    mode.derive()
    return mode

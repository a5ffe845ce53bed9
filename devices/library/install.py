from typing import Any

from django.db import transaction

from devices.library.catalogue import starter_types
from devices.models import Alias, DeviceType, FailureMode
from riskweb.accounts.access import Actor
from riskweb.history.models import Change
from riskweb.history.services import build_change
from riskweb.text import key


@transaction.atomic
def install() -> None:
    """Add the library's types that this database has never had. Edits and own names stay."""
    installed = set(DeviceType.objects.values_list("library_key", flat=True))
    taken = set(Alias.objects.values_list("key", flat=True))
    entries = {
        library_key: entry
        for library_key, entry in starter_types().items()
        if library_key not in installed and key(entry["name"]) not in taken
    }
    types = DeviceType.objects.bulk_create(_type(*each) for each in entries.items())
    aliases: dict[str, Alias] = {}
    modes = []
    for device_type, entry in zip(types, entries.values(), strict=True):
        for text in (entry["name"], *entry["aliases"]["en"], *entry["aliases"]["es"]):
            if key(text) not in taken:
                aliases.setdefault(
                    key(text), Alias(key=key(text), text=text, device_type=device_type)
                )
        modes += [_mode(device_type, mode) for mode in entry["modes"]]
    Alias.objects.bulk_create(aliases.values())
    FailureMode.objects.bulk_create(modes)
    library = Actor(None, "library")
    Change.objects.bulk_create(
        build_change(library, each, {}, created=True) for each in (*types, *modes)
    )


def _type(library_key: str, entry: dict[str, Any]) -> DeviceType:
    return DeviceType(
        library_key=library_key,
        name=entry["name"],
        function_class=entry["function"],
        life_support=entry.get("life_support", False),
        manufacturer_schedule=entry.get("manufacturer_schedule", ""),
        expected_life_years=entry["expected_life"],
        starter=entry["ratings"],
        inclusion_function=entry["inclusion"]["function"],
        inclusion_risk=entry["inclusion"]["physical_risk"],
        inclusion_maintenance=entry["inclusion"]["maintenance"],
    )


def _mode(device_type: DeviceType, entry: dict[str, Any]) -> FailureMode:
    texts = {name: entry[name] for name in ("name", "cause", "effect", "controls")}
    mode = FailureMode(device_type=device_type, starter=entry["ratings"], **texts)
    mode.derive()
    return mode

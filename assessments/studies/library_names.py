"""Finding the types and failure modes that a study's items name, in whichever language."""

from collections.abc import Iterable

from devices.models import DeviceType, FailureMode
from riskweb.languages.library import in_every_language
from riskweb.text import key


def types_by_name() -> dict[str, DeviceType]:
    """Return the types in use by the key of any of their names. A stored name goes first."""
    types = list(DeviceType.objects.filter(retired=False))
    translated = {
        key(name): device_type
        for device_type in types
        for name in in_every_language(device_type.name)
    }
    return translated | {key(device_type.name): device_type for device_type in types}


def modes_by_name(modes: Iterable[FailureMode]) -> dict[tuple[str, str], FailureMode]:
    """Return the modes by the keys of their type's name and their own. Stored names go first."""
    modes = list(modes)
    translated = {
        (key(type_name), key(name)): mode
        for mode in modes
        for type_name in in_every_language(mode.device_type.name)
        for name in in_every_language(mode.name)
    }
    return translated | {(key(mode.device_type.name), key(mode.name)): mode for mode in modes}

"""The names that become a type without asking anyone."""

import re

from devices.models import Alias, DeviceType
from riskweb.text import key

_RUNNING_NUMBER = re.compile(r"(?:[\s#(,.\-]{1,12}(?:n[oº°]\.?\s?)?\d+\)?){1,3}$", re.IGNORECASE)


def stem(name: str) -> str:
    """Return a name without its unit's number: "Infant warmer 10 (4)" gives "Infant warmer"."""
    return _RUNNING_NUMBER.sub("", name) or name


class KnownNames:
    """The aliases of every type that is not retired, loaded once for many look-ups."""

    def __init__(self) -> None:
        types = DeviceType.objects.active().in_bulk()
        aliases = Alias.objects.filter(device_type__retired=False)
        self._types: dict[str, DeviceType] = {}
        self._confirmed: dict[str, DeviceType] = {}
        for alias, type_id, confirmed in aliases.values_list("key", "device_type", "confirmed"):
            self._types[alias] = types[type_id]
            if confirmed:
                self._confirmed[alias] = types[type_id]

    def type_of(self, *names: str) -> DeviceType | None:
        """Return the type of the first name that is an exact alias, or None.

        An alias that a person has confirmed also matches with a unit's number after it.
        """
        for name in filter(None, names):
            device_type = self._types.get(key(name)) or self._confirmed.get(key(stem(name)))
            if device_type:
                return device_type
        return None

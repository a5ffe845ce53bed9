"""The names that become a type without asking anyone."""

import re
from functools import cached_property

from devices.models import Alias, DeviceType
from devices.name_rules.index import NameIndex
from riskweb.history.models import Change
from riskweb.languages.library import in_every_language
from riskweb.text import key

_RUNNING_NUMBER = re.compile(r"(?:[\s#(,.\-]{1,12}(?:n[oº°]\.?\s?)?\d+\)?){1,3}$", re.IGNORECASE)


def stem(name: str) -> str:
    """Return a name without its unit's number: "Infant warmer 10 (4)" gives "Infant warmer"."""
    return _RUNNING_NUMBER.sub("", name) or name


def names_changed(change: Change) -> tuple[list[str], list[str]]:
    """Return the aliases that an entry in a type's history removed, and those that it added."""
    # No other entry of a type holds lists.
    for before, after in change.fields.values():
        if isinstance(before, list):
            return before, after
    return [], []


class KnownNames:
    """The aliases of every type that is not retired, loaded once for many look-ups."""

    def __init__(self) -> None:
        types = DeviceType.objects.active().in_bulk()
        aliases = Alias.objects.filter(device_type__retired=False)
        rows = aliases.values_list("key", "text", "device_type", "confirmed")
        self._types: dict[str, DeviceType] = {}
        self._confirmed: dict[str, DeviceType] = {}
        self._texts: dict[str, str] = {}
        self._by_rules: dict[str, DeviceType | None] = {}
        for alias, text, type_id, confirmed in rows:
            self._types[alias] = types[type_id]
            self._texts[alias] = text
            if confirmed:
                self._confirmed[alias] = types[type_id]

    def type_of(self, *names: str) -> DeviceType | None:
        """Return the type of the first name that is an alias, or None.

        Plurals, the order around a comma, a unit's number and the qualifiers that are harmless
        for the type do not matter.
        """
        for name in filter(None, names):
            if device_type := self.exact_type_of(name) or self._type_by_rules(name):
                return device_type
        return None

    def exact_type_of(self, name: str) -> DeviceType | None:
        """Return the type of an alias as it is spelt, or of a confirmed one with a number."""
        return self._types.get(key(name)) or self._confirmed.get(key(stem(name)))

    def shown_as(self, name: str) -> DeviceType | None:
        """Return the type that a person means by a name, which may be one that our pages show."""
        return self._translated.get(key(name)) or self.type_of(name)

    @cached_property
    def _translated(self) -> dict[str, DeviceType]:
        """The types by the translations of their names. A hospital's own type keeps its name."""
        types = {device_type.name: device_type for device_type in self._types.values()}
        translated = {key(text): types[name] for name in types for text in in_every_language(name)}
        return translated | {key(name): device_type for name, device_type in types.items()}

    def _type_by_rules(self, name: str) -> DeviceType | None:
        if name not in self._by_rules:
            is_removed = key(name) in self._removed
            self._by_rules[name] = None if is_removed else self._index.find(name)
        return self._by_rules[name]

    @cached_property
    def _removed(self) -> dict[str, str]:
        """The names that people have taken from a type and that none has now, by key."""
        changes = Change.objects.filter(subject=DeviceType._meta.label_lower, created=False)
        return {
            key(name): name
            for change in changes.exclude(via="library")
            for name in names_changed(change)[0]
            if key(name) not in self._types
        }

    @cached_property
    def _index(self) -> NameIndex[DeviceType]:
        return NameIndex(
            aliases=[(self._texts[alias], meant) for alias, meant in self._types.items()],
            confirmed=[(self._texts[alias], meant) for alias, meant in self._confirmed.items()],
            removed=self._removed.values(),
        )

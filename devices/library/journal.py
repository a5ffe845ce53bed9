"""Storing the library's corrections, with one history entry in plain words for each type."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from devices.library.edits import LIBRARY
from devices.models import Alias, DeviceType, FailureMode
from engine.methods.ti_rpi import METHOD
from riskweb.history.models import Change
from riskweb.history.services import Difference, assign, build_change


class Journal:
    """Makes corrections and gathers them by type. `close` writes them to the history."""

    def __init__(self) -> None:
        self._by_type: dict[DeviceType, Difference] = defaultdict(dict)
        self._of_modes: list[Change] = []

    def correct_type(self, device_type: DeviceType, values: Mapping[str, Any]) -> None:
        if difference := assign(device_type, values):
            device_type.save(update_fields=difference)
            self._by_type[device_type] |= _with_ratings_in_words(difference)

    def correct_mode(
        self, device_type: DeviceType, mode: FailureMode, values: Mapping[str, Any]
    ) -> None:
        if difference := assign(mode, values):
            mode.save(update_fields=[*difference, "search_text"])
            change = build_change(LIBRARY, mode, _with_ratings_in_words(difference))
            self._of_modes.append(change)
            for label, before, after in change.lines():
                self._by_type[device_type][f"{mode.name} · {label}"] = [before, after]

    def add_mode(self, device_type: DeviceType, values: Mapping[str, Any]) -> FailureMode:
        mode = FailureMode.objects.create(device_type=device_type, **values)
        self._of_modes.append(build_change(LIBRARY, mode, {}, created=True))
        self._by_type[device_type][mode.name] = [None, _("New failure mode")]
        return mode

    def remove_alias(self, device_type: DeviceType, alias: Alias) -> None:
        alias.delete()
        removed, _added = self._names(device_type)
        removed.append(alias.text)

    def add_alias(self, device_type: DeviceType, alias_key: str, text: str) -> None:
        Alias.objects.create(key=alias_key, text=text, device_type=device_type)
        _removed, added = self._names(device_type)
        added.append(text)

    def _names(self, device_type: DeviceType) -> list[list[str]]:
        return self._by_type[device_type].setdefault(_("Other names"), [[], []])

    def close(self) -> int:
        """Write the history, and return the number of types that were corrected."""
        of_types = [
            build_change(LIBRARY, device_type, difference)
            for device_type, difference in self._by_type.items()
        ]
        Change.objects.bulk_create([*self._of_modes, *of_types])
        return len(of_types)


def _with_ratings_in_words(difference: Difference) -> Difference:
    """Return the difference with a line for each changed starter rating, in place of them all."""
    worded = dict(difference)
    before, after = worded.pop("starter", [{}, {}])
    for criterion in METHOD.criteria:
        terms = (before.get(criterion.id), after.get(criterion.id))
        if terms[0] != terms[1]:
            levels = [term and criterion.scale.level(term) for term in terms]
            label = capfirst(_(criterion.label))
            worded[label] = [_(level.label) if level else None for level in levels]
    return worded

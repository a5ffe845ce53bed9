"""Correcting one type's failure modes, and those that it got by a split or a merge."""

from collections.abc import Sequence

from devices.library.catalogue import ModeEntry, TypeEntry, mode_values
from devices.library.edits import PeoplesEdits
from devices.library.journal import Journal
from devices.models import DeviceType, FailureMode
from riskweb.text import key


class ModeCorrector:
    """Corrects the modes of one type. It removes none, since the panel's ratings hang on them."""

    def __init__(self, device_type: DeviceType, edits: PeoplesEdits, journal: Journal) -> None:
        self._type = device_type
        self._edits = edits
        self._journal = journal
        self._modes = list(device_type.modes.all())
        # Two merged types may share a mode. Only the first to claim it may correct it.
        self._claimed: set[FailureMode] = set()

    def follow(self, entry: TypeEntry) -> None:
        """Correct the ratings of the type's own modes, and add those that it never had."""
        renamed = self._renamed_without_trace(entry)
        for mode_entry in entry["modes"]:
            if namesakes := self._ever_named(self._modes, [mode_entry["name"]]):
                mode = namesakes[0]
                self._claimed.add(mode)
                # A mode without starter ratings is the hospital's own.
                if mode.starter and "starter" not in self._edits.fields_of(mode):
                    self._journal.correct_mode(self._type, mode, {"starter": mode_entry["ratings"]})
            elif renamed:
                renamed.pop(0)  # It stands for this entry, which must not be added beside it.
            else:
                self._add(mode_entry, mode_entry["name"])

    def _renamed_without_trace(self, entry: TypeEntry) -> list[FailureMode]:
        """Return the library's modes that a script has renamed, leaving no history."""
        known = self._ever_named(self._modes, [mode["name"] for mode in entry["modes"]])
        return [
            mode
            for mode in self._modes
            if mode.starter and mode not in known and not self._edits.created(mode)
        ]

    def inherit(self, origin: DeviceType, entry: TypeEntry) -> None:
        """Correct the ratings of the modes copied from a library type, and add its new ones."""
        for mode_entry in entry["modes"]:
            names = [mode_entry["name"]]
            originals = self._ever_named(list(origin.modes.all()), names)[:1]
            for original in originals:
                names += self._edits.names_of(original)
            # A merge gives a copy such a name where its own is taken.
            long_names = [f"{name[:200]} ({origin.name[:80]})" for name in names]
            copies = self._ever_named(self._modes, long_names)
            namesakes = self._ever_named(self._modes, names)
            ratings = mode_entry["ratings"]
            usable = [
                mode
                for mode in (*copies, *namesakes)
                if mode not in self._claimed or mode.starter == ratings
            ]
            if usable:
                self._claimed.add(usable[0])
                if usable[0].starter:
                    self._journal.correct_mode(self._type, usable[0], {"starter": ratings})
            elif not copies and not any(mode.retired for mode in originals):
                self._add(mode_entry, long_names[0] if namesakes else names[0])

    def _add(self, entry: ModeEntry, name: str) -> None:
        mode = self._journal.add_mode(self._type, mode_values(entry) | {"name": name})
        self._modes.append(mode)
        self._claimed.add(mode)

    def _ever_named(self, modes: list[FailureMode], names: Sequence[str]) -> list[FailureMode]:
        """Return the modes that have or had one of these names, the oldest first."""
        keys = set(map(key, names))
        return [mode for mode in modes if keys.intersection(map(key, self._edits.names_of(mode)))]

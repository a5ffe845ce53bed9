"""Near matches between a name and the known types. A person confirms them; none applies itself."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from rapidfuzz import fuzz, process

from devices.library.catalogue import ambiguous_names
from devices.models import Alias, DeviceType
from devices.type_names import stem
from riskweb.text import key, words

# A score is 0 to 100. From CLOSE up, the name is an alias but for a slip or a running number.
CLOSE = 88
_SAME_MODEL = 85
_AMBIGUOUS = 86
_MISSPELT = 82
# These would make "DAC machine" look like "ECG machine".
_FILLERS = frozenset(
    """a and for of with machine unit system apparatus device equipment
    con de del el en la para y maquina unidad sistema aparato equipo""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Suggestion:
    device_type: DeviceType
    score: float
    named: bool
    """The name holds one of the type's own aliases, and not just an ambiguous word."""


@dataclass(frozen=True)
class _Entry:
    words: tuple[str, ...]
    types: tuple[DeviceType, ...]
    ceiling: float


class Suggester:
    def __init__(self) -> None:
        self._types = DeviceType.objects.active().in_bulk()
        self._entries: dict[str, _Entry] = {}
        by_library_key = {each.library_key: each for each in self._types.values()}
        for name, library_keys in ambiguous_names().items():
            types = tuple(by_library_key[each] for each in library_keys if each in by_library_key)
            self._entries[key(name)] = _Entry(_significant(name), types, _AMBIGUOUS)
        aliases = Alias.objects.filter(device_type__retired=False)
        for text, type_id in aliases.values_list("text", "device_type"):
            self._entries[key(text)] = _Entry(_significant(text), (self._types[type_id],), 100)
        self._listed = list(self._entries.values())
        self._spelt = ["".join(entry.words) for entry in self._listed]
        self._with_word: dict[str, list[_Entry]] = defaultdict(list)
        for entry in self._entries.values():
            for word in entry.words:
                self._with_word[word].append(entry)
        self._vocabulary = list(self._with_word)
        self._spellings: dict[str, set[str]] = {}

    def suggest(self, names: set[str], types_of_same_model: set[int]) -> list[Suggestion]:
        """Every plausible type for devices that go by these names, best first."""
        scores: dict[int, float] = dict.fromkeys(
            types_of_same_model & self._types.keys(), _SAME_MODEL
        )
        named = set()
        for name in names:
            for entry, score in self._matches(stem(name)):
                for position, each in enumerate(entry.types):
                    capped = min(score, entry.ceiling) - position / 10
                    scores[each.pk] = max(scores.get(each.pk, 0), capped)
                    if entry.ceiling > _AMBIGUOUS and len("".join(entry.words)) >= 5:
                        named.add(each.pk)
        found = [Suggestion(self._types[pk], score, pk in named) for pk, score in scores.items()]
        return sorted(found, key=lambda each: (-each.score, each.device_type.name))

    def _matches(self, name: str) -> Iterator[tuple[_Entry, float]]:
        if exact := self._entries.get(key(name)):
            yield exact, 100
            return
        # "Physiological monitoring system (patient monitor)" holds two names.
        for part in {name, *re.split(r"[()]", name)}:
            for _spelling, score, index in _like(
                "".join(_significant(part)), self._spelt, _MISSPELT
            ):
                yield self._listed[index], min(score, 99) - (part != name) * 5
        yield from self._contained_in(name)

    def _contained_in(self, name: str) -> Iterator[tuple[_Entry, float]]:
        """Aliases whose words all occur in the name, scored by how much of it they cover."""
        own = _significant(name)
        spellings = {spelling for word in own for spelling in self._spellings_of(word)}
        length = sum(map(len, own))
        for entry in {entry for word in spellings for entry in self._with_word[word]}:
            if spellings.issuperset(entry.words):
                yield entry, 50 + 35 * min(sum(map(len, entry.words)) / length, 1)

    def _spellings_of(self, word: str) -> set[str]:
        if word not in self._spellings:
            cutoff = 84 if len(word) > 5 else 100
            found = _like(word, self._vocabulary, cutoff)
            self._spellings[word] = {spelling for spelling, _score, _index in found}
        return self._spellings[word]


def _like(text: str, known: list[str], cutoff: int) -> list[tuple[str, float, int]]:
    """People seldom mistype a first letter: an aspirator is no respirator."""
    found = process.extract(text, known, scorer=fuzz.ratio, score_cutoff=cutoff, limit=12)
    return [each for each in found if text and (each[0][0] == text[0] or each[1] >= 92)]


def _significant(name: str) -> tuple[str, ...]:
    return tuple(word for word in words(name) if word not in _FILLERS)

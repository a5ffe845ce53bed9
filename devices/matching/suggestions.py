"""Near matches between a name and the known types. A person confirms them; none applies itself."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from rapidfuzz import fuzz, process

from devices.models import Alias, DeviceType
from devices.name_rules.likeness import likeness_among
from devices.name_rules.tables import ambiguous_names
from devices.type_names import stem
from riskweb.text import key, words

# A score is 0 to 100. From CLOSE up, the name is an alias but for a slip or a running number.
CLOSE = 88
# The score of a type that other devices of the same make and model have.
_SAME_MODEL = 85
# The most that an ambiguous name scores. It is below CLOSE, so that none is ever a close match.
_AMBIGUOUS = 86
# The least likeness at which a name counts as a misspelt alias.
_MISSPELT = 82
# From this likeness, 0 to 1, a type is offered. From the next it scores, and so may give its guard.
_WORTH_OFFERING = 0.35
_NEAR = 0.6
# Shorter parts would find words inside other words by chance.
_SHORTEST_PART = 4
# These would make "DAC machine" look like "ECG machine".
_FILLERS = frozenset(
    """a and for of with machine unit system apparatus device equipment
    con de del el en la para y maquina unidad sistema aparato equipo
    aparelho unidade equipamento com da do em appareil unite systeme avec pour du d l""".split()  # noqa: SIM905
)


@dataclass(frozen=True)
class Suggestion:
    """A type that a name may mean, scored from 0 to 100."""

    device_type: DeviceType
    score: float
    named: bool
    """The name holds one of the type's own aliases, and not just an ambiguous word."""
    likeness: float = 0
    """How much the name looks like the type's most similar alias, from 0 to 1."""

    @property
    def merit(self) -> float:
        """What orders the offers: a close match first, then likeness helped by the score."""
        if self.score >= _SAME_MODEL:
            return self.score
        return self.likeness + max(self.score - 40, 0) / 100


@dataclass(frozen=True)
class _KnownName:
    """An alias with its one type, or an ambiguous name with its types, the likeliest first."""

    words: tuple[str, ...]
    types: tuple[DeviceType, ...]
    highest_score: float
    text: str


class Suggester:
    """Suggests types for names. It reads every alias once, so make one for many names."""

    def __init__(self) -> None:
        self._types = DeviceType.objects.active().in_bulk()
        self._by_key = _known_names(self._types)
        self._known = list(self._by_key.values())
        self._known_texts = ["".join(known.words) for known in self._known]
        self._by_word: dict[str, list[_KnownName]] = defaultdict(list)
        for known in self._known:
            for word in known.words:
                self._by_word[word].append(known)
        self._vocabulary = list(self._by_word)
        self._spellings: dict[str, set[str]] = {}
        self._likeness = likeness_among(
            tuple((known.text, known.types[0].pk if known.types else 0) for known in self._known)
        )

    def suggest(self, names: set[str], types_of_same_model: set[int]) -> list[Suggestion]:
        """Return every plausible type for devices that go by these names, best first."""
        scores: dict[int, float] = dict.fromkeys(
            types_of_same_model & self._types.keys(), _SAME_MODEL
        )
        named = set()
        for name in names:
            for known, score in self._matches(stem(name)):
                is_alias = known.highest_score > _AMBIGUOUS
                # A short alias, such as an abbreviation, can stand in a name by chance.
                is_distinctive = is_alias and len("".join(known.words)) >= 5
                for position, device_type in enumerate(known.types):
                    # A tenth of a point keeps an ambiguous name's types in their order.
                    type_score = min(score, known.highest_score) - position / 10
                    scores[device_type.pk] = max(scores.get(device_type.pk, 0), type_score)
                    if is_distinctive:
                        named.add(device_type.pk)
        likenesses = self._likenesses(names)
        for pk, likeness in likenesses.items():
            scores.setdefault(pk, 50 if likeness >= _NEAR else 0)
        suggestions = [
            Suggestion(self._types[pk], score, pk in named, likenesses.get(pk, 0))
            for pk, score in scores.items()
        ]
        suggestions.sort(key=lambda suggestion: (-suggestion.merit, suggestion.device_type.name))
        return suggestions

    def _likenesses(self, names: set[str]) -> dict[int, float]:
        """Return, by id, how much the names look like each type that is worth offering."""
        best: dict[int, float] = {}
        for name in names:
            to_each = self._likeness.to_each(name)
            for index in np.flatnonzero(to_each >= _WORTH_OFFERING):
                for position, device_type in enumerate(self._known[index].types):
                    likeness = float(to_each[index]) * (1 - position / 20)
                    best[device_type.pk] = max(best.get(device_type.pk, 0), likeness)
        return best

    def _matches(self, name: str) -> Iterator[tuple[_KnownName, float]]:
        """Yield the known names that this name equals, resembles or contains, with scores."""
        if exact := self._by_key.get(key(name)):
            yield exact, 100
            return
        # "Physiological monitoring system (patient monitor)" holds two names.
        for part in {name, *re.split(r"[()]", name)}:
            text = "".join(_significant_words(part))
            penalty = 0 if part == name else 5
            for _spelling, score, index in _similar(text, self._known_texts, _MISSPELT):
                # Only an exact alias scores 100.
                yield self._known[index], min(score, 99) - penalty
        yield from self._contained_in(name)

    def _contained_in(self, name: str) -> Iterator[tuple[_KnownName, float]]:
        """Yield the known names whose words all occur in the name.

        Each scores from 50 to 85, by how much of the name it covers.
        """
        name_words = _significant_words(name)
        name_length = sum(map(len, name_words))
        spellings = {spelling for word in name_words for spelling in self._spellings_of(word)}
        candidates = {known for word in spellings for known in self._by_word[word]}
        for known in candidates:
            if spellings.issuperset(known.words):
                covered = sum(map(len, known.words)) / name_length
                yield known, 50 + 35 * min(covered, 1)

    def _spellings_of(self, word: str) -> set[str]:
        """Return the words of known names that this word may be. A short word must be exact."""
        if word not in self._spellings:
            cutoff = 84 if len(word) > 5 else 100
            matches = _similar(word, self._vocabulary, cutoff)
            spellings = {spelling for spelling, _score, _index in matches}
            self._spellings[word] = spellings or self._run_together(word)
        return self._spellings[word]

    def _run_together(self, word: str) -> set[str]:
        """Return the known words in a word that lacks its space, such as "lasersystem"."""
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            parts = {word[:cut], word[cut:]} - _FILLERS
            if all(part in self._by_word for part in parts):
                return parts
        return set()


def _known_names(types: dict[int, DeviceType]) -> dict[str, _KnownName]:
    """Return the ambiguous names and the aliases, by key. An alias wins where a name is both."""
    known = {}
    by_library_key = {device_type.library_key: device_type for device_type in types.values()}
    for name, library_keys in ambiguous_names().items():
        meanings = tuple(
            by_library_key[library_key]
            for library_key in library_keys
            if library_key in by_library_key
        )
        known[key(name)] = _KnownName(_significant_words(name), meanings, _AMBIGUOUS, name)
    aliases = Alias.objects.filter(device_type__retired=False)
    for text, type_id in aliases.order_by("pk").values_list("text", "device_type"):
        known[key(text)] = _KnownName(_significant_words(text), (types[type_id],), 100, text)
    return known


def _similar(text: str, known: list[str], cutoff: int) -> list[tuple[str, float, int]]:
    """Return the known texts that are spelt like this one, each with its score and its index."""
    if not text:
        return []
    matches = process.extract(text, known, scorer=fuzz.ratio, score_cutoff=cutoff, limit=12)
    # People seldom mistype a first letter: an aspirator is no respirator.
    return [
        (spelling, score, index)
        for spelling, score, index in matches
        if spelling[0] == text[0] or score >= 92
    ]


# Every run and every refresh of the calendar asks this of all ten thousand aliases.
@lru_cache(maxsize=50_000)
def _significant_words(name: str) -> tuple[str, ...]:
    return tuple(word for word in words(name) if word not in _FILLERS)

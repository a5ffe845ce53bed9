"""Reading a heading word by word, through abbreviations, misspellings and missing spaces."""

import re
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from devices.importing.vocabulary import FILLERS, WORDS
from riskweb.text import words

UNKNOWN = "?"
"""The meaning of a word that the vocabulary lacks."""

_FILLERS = frozenset(words(FILLERS))
_MEANINGS = {
    tuple(words(phrase)): meaning
    for meaning, phrases in WORDS.items()
    for phrase in phrases.split(",")
}
_SINGLE_WORDS = {phrase[0]: meaning for phrase, meaning in _MEANINGS.items() if len(phrase) == 1}
# In a shorter word, one letter may make another word.
_LONG_WORDS = [word for word in _SINGLE_WORDS if len(word) >= 6]
_LONGEST_PHRASE = max(map(len, _MEANINGS))
# More words than this make a sentence, not a heading.
_MOST_WORDS = 12
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)")

_SIGNS = str.maketrans({"#": " no ", "º": "o ", "°": "o "})


class Pattern(NamedTuple):
    """The meanings by which a heading names a field. They are separated by spaces."""

    needs: str
    """Each must be there. `a|b` is either of the two."""
    allows: str = ""
    """These may be there too, as may "device". Any other meaning rules the field out."""
    is_closed: bool = False
    """Whether an unknown word rules it out too."""

    def matches(self, meanings: frozenset[str]) -> bool:
        needed = [set(either.split("|")) for either in self.needs.split()]
        if any(meanings.isdisjoint(either) for either in needed):
            return False
        allowed = {"device", *self.allows.split()}.union(*needed)
        if not self.is_closed:
            allowed.add(UNKNOWN)
        return meanings <= allowed


@lru_cache(maxsize=10_000)
def meanings_of(heading: str) -> frozenset[str]:
    """Return what a heading's words mean, as the vocabulary names it."""
    spaced = _WORD_BREAK.sub(" ", heading.translate(_SIGNS))
    tokens = [part for word in words(spaced) for part in _split_run_together(word)]
    if len(tokens) > _MOST_WORDS:
        return frozenset([UNKNOWN])
    tokens = [token for token in tokens if token not in _FILLERS and not token.isdigit()]
    meanings = set()
    while tokens:
        meaning, length = _first_meaning(tokens)
        meanings.add(meaning)
        del tokens[:length]
    # As in "Parts $".
    if meanings & {"labour", "part"} and re.search("[$€£]", heading):
        meanings.add("cost")
    return frozenset(meanings - {""})


def _first_meaning(tokens: list[str]) -> tuple[str, int]:
    """Return the meaning of the phrase or word that comes first, and how many words it has."""
    for length in range(min(_LONGEST_PHRASE, len(tokens)), 1, -1):
        if (phrase := tuple(tokens[:length])) in _MEANINGS:
            return _MEANINGS[phrase], length
    # These are fillers, except in phrases such as "O.S." and "in service".
    if tokens[0] in ("o", "in"):
        return "", 1
    return _meaning_of_word(tokens[0]), 1


@lru_cache(maxsize=10_000)
def _meaning_of_word(word: str) -> str:
    for form in (word, word.removesuffix("s"), word.removesuffix("es")):
        if form in _SINGLE_WORDS and (form == word or len(form) >= 3):
            return _SINGLE_WORDS[form]
    if len(word) < 4 or not word.isalpha():
        return UNKNOWN
    candidates = [known for known in _SINGLE_WORDS if known.startswith(word)]
    if not candidates and len(word) >= 5:
        most_edits = 2 if len(word) >= 10 else 1
        near = process.extract(word, _LONG_WORDS, scorer=OSA.distance, score_cutoff=most_edits)
        candidates = [known for known, edits, _index in near if edits == near[0][1]]
    meanings = {_SINGLE_WORDS[known] for known in candidates}
    return meanings.pop() if len(meanings) == 1 else UNKNOWN


@lru_cache(maxsize=10_000)
def _split_run_together(word: str) -> tuple[str, ...]:
    """Return the known words that make up one such as FECHACOMPRA, or else the word itself."""
    if not 5 <= len(word) <= 40 or _meaning_of_word(word) != UNKNOWN:
        return (word,)
    # {a length: the fewest known words that make up that much of the word}
    splits: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(2, len(word) + 1):
        ways = [
            (*before, word[start:end])
            for start, before in splits.items()
            if end - start >= 2 and _is_a_piece(word[start:end])
        ]
        if ways:
            splits[end] = min(ways, key=len)
    pieces = splits.get(len(word), ())
    # Many words can be spelt from pieces of two or three letters.
    is_convincing = 2 * sum(len(piece) for piece in pieces if len(piece) >= 4) > len(word)
    return pieces if is_convincing else (word,)


def _is_a_piece(text: str) -> bool:
    return text in _SINGLE_WORDS or text in ("de", "del", "of", "in", "en")

"""Looking a name up among aliases, whatever its spelling, word order and harmless qualifiers."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, Generic, Protocol, TypeVar

from devices.name_rules.qualifiers import are_harmless, readings
from devices.name_rules.tables import ambiguous_names
from devices.name_rules.terms import NUMBER, Terms, signature, terms_of

_COMMA = re.compile(r",(?!\d)|[;:()]|\s-+\s")
# As in "V60" and "4008S". With one digit it may be a word, as "CO2" and "4D" are.
_MODEL_CODE = re.compile(r"\s(?:[a-z]{1,2}-?\d{2,5}[a-z]?|\d{3,5}[a-z])$", re.IGNORECASE)
_NUMBER_SIGNS = ("n", "no", "nr", "nro", "num", "numero", "number")
# More terms than this make a description, which a person should read.
_MOST_TERMS = 14
# With a number after it, so short a name may be anything: "RM 12" is a room, "OCT 2019" a month.
_LONGEST_ACRONYM = 3


class HasLibraryKey(Protocol):
    """A device type, as far as the rules need to know it."""

    @property
    def library_key(self) -> Any: ...


Type = TypeVar("Type", bound=HasLibraryKey)


@lru_cache(maxsize=50_000)
def alias_signature(alias: str) -> str:
    """Return the alias's signature, or "" if it holds a number and so must be matched exactly.

    That a "Lifepak 15" is a manual defibrillator says nothing of a "Lifepak 1000".
    """
    terms = terms_of(alias)
    return "" if NUMBER in terms else signature(terms)


@cache
def _ambiguous_signatures() -> frozenset[str]:
    return frozenset(map(alias_signature, ambiguous_names())) - {""}


def is_ambiguous(name: str) -> bool:
    """Tell whether the name, however it is written, is one of the `ambiguous_names`."""
    return alias_signature(name) in _ambiguous_signatures()


class NameIndex(Generic[Type]):
    """Aliases by signature. It finds a type only where every word of a name is accounted for."""

    def __init__(
        self,
        aliases: Iterable[tuple[str, Type]],
        confirmed: Iterable[tuple[str, Type]] = (),
        removed: Iterable[str] = (),
    ) -> None:
        """`confirmed` aliases outrank all else. `removed` are names that must give no type."""
        # None marks a signature that a person must decide.
        self._types: dict[str, Type | None] = dict.fromkeys(map(alias_signature, removed))
        self._types |= _by_signature(aliases)
        self._types |= dict.fromkeys(_ambiguous_signatures())
        self._types |= _by_signature(confirmed)
        self._types.pop("", None)

    def find(self, name: str) -> Type | None:
        """Return the one type that the name means, or None."""
        found = self._find(name)
        if found is None and (code := _MODEL_CODE.search(name)):
            return self._find(f"{name[: code.start()]} 1")
        return found

    def _find(self, name: str) -> Type | None:
        terms = terms_of(name)
        if len(terms) > _MOST_TERMS:
            return None
        meanings: set[Type | None] = set()
        for order in _word_orders(name):
            meanings |= self._meanings(order)
        if not meanings:
            return self._named_twice(terms)
        return meanings.pop() if len(meanings) == 1 else None

    def _meanings(self, terms: Terms) -> set[Type | None]:
        """Return the types of the fullest known readings, or None for one that is undecided."""
        unnumbered = _without_unit_number(terms)
        found: set[Type] = set()
        found_length = 0
        undecided_length = 0
        for rest, left_out in readings(unnumbered):
            if len(rest) < max(found_length, undecided_length):
                break
            text = signature(rest)
            if text not in self._types or (unnumbered != terms and len(text) <= _LONGEST_ACRONYM):
                continue
            device_type = self._types[text]
            if device_type is None:
                undecided_length = len(rest)
            elif are_harmless(left_out, device_type.library_key):
                found.add(device_type)
                found_length = len(rest)
        # "Incubadora digital neonatal" is settled by one reading, though another is ambiguous.
        if found:
            return set(found)
        return {None} if undecided_length == len(unnumbered) else set()

    def _named_twice(self, terms: Terms) -> Type | None:
        """Return the type of a name that is two of its aliases, as "Fetal monitor (CTG)" is."""
        for cut in range(1, len(terms)):
            first = self._meanings(terms[:cut])
            if len(first) == 1 and first == self._meanings(terms[cut:]):
                return first.pop()
        return None


def _by_signature(aliases: Iterable[tuple[str, Type]]) -> dict[str, Type | None]:
    """Return the types by their aliases' signatures, with None where two types share one."""
    types: dict[str, Type | None] = {}
    for alias, device_type in aliases:
        text = alias_signature(alias)
        if types.setdefault(text, device_type) is not device_type:
            types[text] = None
    return types


def _word_orders(name: str) -> set[Terms]:
    """Return the name's terms as they stand, and with the parts around its commas turned round."""
    head, *tail = _COMMA.split(name)
    if not tail:
        return {terms_of(name)}
    orders = ([head, *tail], [*tail, head], [*reversed(tail), head], [head, *reversed(tail)])
    return {terms_of(" ".join(parts)) for parts in orders}


def _without_unit_number(terms: Terms) -> Terms:
    if len(terms) < 2 or terms[-1] != NUMBER:
        return terms
    return terms[:-2] if terms[-2] in _NUMBER_SIGNS else terms[:-1]

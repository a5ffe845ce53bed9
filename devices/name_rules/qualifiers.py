"""Finding the words that a name may do without, and the types for which that is harmless."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from devices.name_rules.tables import qualifier_groups
from devices.name_rules.terms import Terms, joining_terms, terms_of

# This bounds the work for one name, which doubles with each qualifier.
_MOST_LEFT_OUT = 5


@dataclass(frozen=True)
class Qualifier:
    """A word or phrase, and the library keys that it is harmless for."""

    terms: Terms
    may_lead: bool
    """False for "de mesa": a name that starts with "mesa" is the table, not what stands on it."""
    types: frozenset[str]
    all_but: frozenset[str] | None

    def is_harmless_for(self, library_key: str) -> bool:
        if self.all_but is None:
            return library_key in self.types
        return library_key not in self.all_but


# What is left of a name, and for each phrase that was left out, the groups that list it.
Reading = tuple[Terms, tuple[list[Qualifier], ...]]


@cache
def _by_first_term() -> dict[str, dict[Terms, list[Qualifier]]]:
    table: dict[str, dict[Terms, list[Qualifier]]] = {}
    for group in qualifier_groups().values():
        types = frozenset(group.get("types", ()))
        all_but = frozenset(group["all_but"]) if "all_but" in group else None
        for text in group["words"]:
            terms = terms_of(text)
            may_lead = terms[0] not in joining_terms()
            terms = terms if may_lead else terms[1:]
            qualifier = Qualifier(terms, may_lead, types, all_but)
            table.setdefault(terms[0], {}).setdefault(terms, []).append(qualifier)
    return table


def readings(terms: Terms) -> list[Reading]:
    """Return the name with every choice of its qualifiers left out, the fullest reading first."""
    return sorted(_readings(terms, 0, ()), key=lambda reading: -len(reading[0]))


def _readings(terms: Terms, start: int, left_out: tuple[list[Qualifier], ...]) -> Iterator[Reading]:
    yield terms, left_out
    if len(left_out) == _MOST_LEFT_OUT:
        return
    table = _by_first_term()
    for position in range(start, len(terms)):
        for phrase, listed in table.get(terms[position], {}).items():
            end = position + len(phrase)
            usable = [qualifier for qualifier in listed if position or qualifier.may_lead]
            if usable and terms[position:end] == phrase:
                yield from _readings(terms[:position] + terms[end:], position, (*left_out, usable))


def are_harmless(left_out: tuple[list[Qualifier], ...], library_key: str | None) -> bool:
    """Tell whether the type may do without all these phrases. A hospital's own type needs all."""
    if not library_key:
        return not left_out
    return all(
        any(qualifier.is_harmless_for(library_key) for qualifier in listed) for listed in left_out
    )

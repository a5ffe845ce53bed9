"""The error that bad input raises, and helpers for its wording."""

from collections.abc import Iterable
from difflib import get_close_matches

# The keys that lead to a value in a study document, such as ("ratings", "E1", "T1").
Place = tuple[str, ...]


class InputError(ValueError):
    """Input that a method cannot use, with its place in the study document."""

    def __init__(self, place: Place, reason: str) -> None:
        self.place = place
        self.reason = reason
        super().__init__(f"{'.'.join(place)}: {reason}" if place else reason)


def show(value: object) -> str:
    """Return a user's value as text that is short enough to stand in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def closest(name: object, known: Iterable[str]) -> str | None:
    """Return the known name that `name` is probably a misspelling of, or None."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.8)
    return by_lower_case[matches[0]] if matches else None


def unknown(place: Place, what: str, name: object, known: Iterable[str]) -> InputError:
    """Return the error for an unknown name, with a suggestion or the choices if they are few."""
    known = list(known)
    # Matching is slow, and a large study has many thousands of ids.
    suggestion = closest(name, known[:1000])
    if suggestion:
        hint = f"; did you mean {suggestion!r}?"
    elif 0 < len(known) <= 20:
        hint = f"; expected one of {', '.join(known)}"
    else:
        hint = ""
    return InputError(place, f"unknown {what} {show(name)}{hint}")

from collections.abc import Iterable
from difflib import get_close_matches

Place = tuple[str, ...]


class InputError(ValueError):
    """Input that a method cannot use, with its place in the study document."""

    def __init__(self, place: Place, reason: str) -> None:
        self.place = place
        self.reason = reason
        super().__init__(f"{'.'.join(place)}: {reason}" if place else reason)


def show(value: object) -> str:
    """A user's value, short enough to stand in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def closest(name: object, known: Iterable[str]) -> str | None:
    by_lower_case = {each.lower(): each for each in known}
    found = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.8)
    return by_lower_case[found[0]] if found else None


def unknown(place: Place, what: str, name: object, known: Iterable[str]) -> InputError:
    known = list(known)
    if meant := closest(name, known[:1000]):
        hint = f"; did you mean {meant!r}?"
    else:
        hint = f"; expected one of {', '.join(known)}" if 0 < len(known) <= 20 else ""
    return InputError(place, f"unknown {what} {show(name)}{hint}")

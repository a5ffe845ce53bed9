"""The error that bad input raises, and helpers for its wording."""

from collections.abc import Iterable
from difflib import get_close_matches

from engine.text import gettext_noop as _

# The keys that lead to a value in a study document, such as ("ratings", "E1", "T1").
Place = tuple[str, ...]
# Whole phrases, since in other languages "unknown" changes with its noun.
_UNKNOWN = {
    "choice": _("unknown choice %(name)s"),
    "criterion": _("unknown criterion %(name)s"),
    "expert": _("unknown expert %(name)s"),
    "factor": _("unknown factor %(name)s"),
    "field": _("unknown field %(name)s"),
    "id": _("unknown id %(name)s"),
    "item": _("unknown item %(name)s"),
    "method": _("unknown method %(name)s"),
    "name": _("unknown name %(name)s"),
    "section": _("unknown section %(name)s"),
    "setting": _("unknown setting %(name)s"),
    "term": _("unknown term %(name)s"),
}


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
    clauses = [_UNKNOWN.get(what, f"unknown {what} %(name)s") % {"name": show(name)}]
    if suggestion:
        clauses.append(_("did you mean %(name)s?") % {"name": repr(suggestion)})
    elif 0 < len(known) <= 20:
        clauses.append(_("expected one of %(names)s") % {"names": ", ".join(known)})
    return InputError(place, "; ".join(clauses))

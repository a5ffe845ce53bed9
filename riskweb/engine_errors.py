"""Turning the engine's refusals into Django's validation errors, in the reader's language."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError

from engine.errors import InputError
from riskweb.languages.stored import stored_text

# A place starts with a section of the document, as in "items.T1.hours: ".
_PLACE_AND_REASON = re.compile(r"([a-z_]+(?:\..*?)?): (.+)", re.DOTALL)


@contextmanager
def as_validation_error(field: str = "") -> Iterator[None]:
    """Raise the engine's InputError as a ValidationError of this field, or of the whole input."""
    try:
        yield
    except InputError as error:
        message = error_text(error)
        raise ValidationError({field: message} if field else message) from error


def error_text(error: InputError) -> str:
    """Return the error as `str` does, but with its reason translated."""
    reason = reason_text(error.reason)
    return f"{'.'.join(error.place)}: {reason}" if error.place else reason


def reason_text(reason: str) -> str:
    """Return an InputError's reason in the reader's language."""
    # An unknown name and the hint that follows it are each in the catalogue on their own.
    fault, _semicolon, hint = reason.rpartition("; ")
    if stored_text(fault) != fault and stored_text(hint) != hint:
        return f"{stored_text(fault)}; {stored_text(hint)}"
    return stored_text(reason)


def refusal_text(message: str) -> str:
    """Return a job's stored message in the reader's language, even one like "place: reason"."""
    if match := _PLACE_AND_REASON.fullmatch(message):
        return f"{match[1]}: {reason_text(match[2])}"
    return stored_text(message)

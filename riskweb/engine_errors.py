"""Turning the engine's refusals into Django's validation errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError

from engine.errors import InputError


@contextmanager
def as_validation_error(field: str = "") -> Iterator[None]:
    """Raise the engine's InputError as a ValidationError of this field, or of the whole input."""
    try:
        yield
    except InputError as error:
        raise ValidationError({field: str(error)} if field else str(error)) from error

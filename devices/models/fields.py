"""Kinds of field that several models have. Migrations import the validators from this path."""

import math
from collections.abc import Callable
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from riskweb.database.fields import OrderedJSON

MONEY = 10**12


def plausible_date(day: date) -> None:
    # Systems write 1900 or 1970-01-01 for "no date", and 9999 for "never".
    if not 1960 <= day.year <= 2100 or day == date(1970, 1, 1):
        raise ValidationError(_("This is not a plausible date."))


def not_far_ahead(day: date) -> None:
    if day > timezone.localdate() + timedelta(days=366):
        raise ValidationError(_("This date is more than a year ahead."))


def not_in_the_future(day: date) -> None:
    # East of the server's time zone it is already tomorrow.
    if day > (timezone.now() + timedelta(hours=14)).date():
        raise ValidationError(_("This date is in the future."))


def not_a_later_year(year: int) -> None:
    if year > timezone.localdate().year:
        raise ValidationError(_("This year is in the future."))


def amount(label: Any, most: int, help_text: Any = "") -> Any:
    """Return an optional decimal field from 0 to `most`, with two decimal places."""
    return models.DecimalField(
        label,
        max_digits=len(str(most)) + 2,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(most)],
        help_text=help_text,
    )


def day(label: Any, *validators: Any, help_text: Any = "") -> Any:
    """Return an optional field for a plausible date."""
    return models.DateField(
        label, null=True, blank=True, validators=[plausible_date, *validators], help_text=help_text
    )


def interval(label: Any, help_text: Any = "") -> Any:
    """Return an optional field for a number of months between visits."""
    return amount(label, 240, help_text)


def kept_columns() -> Any:
    """Return the field for a file's columns that no other field reads: {heading: text}."""
    return OrderedJSON(_("other columns"), null=True, blank=True, editable=False)


def field_faults(record: models.Model, values: Any) -> dict[str, str]:
    """Return by field what its own rules have against these values, without any query."""
    checks = _checks(type(record))
    longest = _longest_free_texts(type(record))
    found = {}
    for name, value in values.items():
        # Most cells of an import are short free text, which needs no full check.
        if type(value) is str and 0 < len(value) <= longest.get(name, 0):
            continue
        try:
            if name in checks:
                checks[name](value)
        except ValidationError as error:
            found[name] = error.messages[0]
    return found


def _plain_fields(model: type[models.Model]) -> list[Any]:
    fields = model._meta.concrete_fields
    return [field for field in fields if not field.is_relation and field.editable]


@cache
def _checks(model: type[models.Model]) -> dict[str, Callable[[Any], Any]]:
    """Return by field a function that raises if a value is invalid.

    Only a pass is cached, and a pass stays true tomorrow.
    """
    remember = lru_cache(maxsize=20_000, typed=True)
    return {
        field.name: remember(partial(field.clean, model_instance=None))
        for field in _plain_fields(model)
    }


@cache
def _longest_free_texts(model: type[models.Model]) -> dict[str, float]:
    return {
        field.name: field.max_length or math.inf
        for field in _plain_fields(model)
        if isinstance(field, models.CharField | models.TextField) and not field.choices
    }

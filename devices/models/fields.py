"""Kinds of field that several models have. Migrations import the validators from this path."""

from datetime import date, timedelta
from functools import cache, lru_cache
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
    fields = _plain_fields(type(record))
    found = {}
    for name, value in values.items():
        if name in fields and (fault := _fault(fields[name], value)):
            found[name] = fault
    return found


@cache
def _plain_fields(model: type[models.Model]) -> dict[str, Any]:
    fields = model._meta.concrete_fields
    return {field.name: field for field in fields if not field.is_relation and field.editable}


def _fault(field: Any, value: Any) -> str:
    # Most cells of an import are short free text, which needs no full check.
    if (
        type(value) is str
        and isinstance(field, models.CharField | models.TextField)
        and not field.choices
        and 0 < len(value) <= (field.max_length or len(value))
    ):
        return ""
    try:
        _check(field, value)
    except ValidationError as error:
        return error.messages[0]
    return ""


@lru_cache(maxsize=50_000, typed=True)
def _check(field: Any, value: Any) -> None:
    """Raise if the value is invalid. Only a pass is cached, and a pass stays true tomorrow."""
    field.clean(value, None)

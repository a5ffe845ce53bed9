"""Kinds of field that several models have."""

from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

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


def amount(label: Any, most: int, help_text: Any = "") -> Any:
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
    return models.DateField(
        label, null=True, blank=True, validators=[plausible_date, *validators], help_text=help_text
    )


def field_faults(record: models.Model, values: Any) -> dict[str, str]:
    """What each field's own rules have against these values. It asks the database nothing."""
    found = {}
    for name, value in values.items():
        field: Any = record._meta.get_field(name)
        if not field.is_relation:
            try:
                field.clean(value, record)
            except ValidationError as error:
                found[name] = error.messages[0]
    return found

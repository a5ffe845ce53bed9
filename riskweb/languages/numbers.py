"""Numbers with the reader's decimal mark and thousands separator."""

from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.formats import get_format

from riskweb.languages.choices import current_language


def local_number(value: Any, spec: str = ",") -> str:
    """Return a number as `format` writes it, such as 1,234.5, but with the reader's marks."""
    return with_local_marks(format(value, spec))


def local_amount(value: Decimal) -> str:
    """Return a stored amount with all its decimals, or with none if they are .00."""
    return with_local_marks(f"{value:,}".removesuffix(".00"))


def with_local_marks(number: str) -> str:
    """Return a number that is written in English with the reader's marks instead."""
    return number.translate(_marks(current_language()))


@cache
def _marks(language: str) -> dict[int, str]:
    return {
        ord("."): get_format("DECIMAL_SEPARATOR", language),
        ord(","): get_format("THOUSAND_SEPARATOR", language),
    }

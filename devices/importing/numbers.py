"""Amounts as people write them."""

import re
from decimal import Decimal
from functools import lru_cache

from riskweb.text import fold, words

_CURRENCY_CODES = (
    "usd|eur|gbp|chf|cad|aud|nzd|mxn|cop|ars|clp|pen|brl|uyu|bob|crc|gtq|dop|inr|pkr|aed|sar|qar|"
    "egp|zar|ngn|kes|mad|xof|xaf|jpy|cny|sek|nok|dkk|pln"
)
_CURRENCY = rf"(?:[a-z]{{0,3}}[$€£¥₹₡₲₦]|s/\.?|rs\.?|{_CURRENCY_CODES})"
_UNIT_SPELLINGS = {
    "minute": "min mins minute minutes minuto minutos",
    "hour": "h hr hrs hour hours hora horas heure heures",
    "day": "d day days dia dias j jour jours",
    "week": "week weeks semana semanas semaine semaines",
    "month": "mo month months mes meses mois",
    "year": "y yr yrs year years ano anos an ans annee annees",
}
_UNITS = {word: unit for unit, spellings in _UNIT_SPELLINGS.items() for word in spellings.split()}
# In a heading these are ordinary words, as in "durée d'usage" and "mano de obra y repuestos".
_NO_UNITS_IN_A_HEADING = ("d", "y", "an")
_SCALES = {
    r"\b(thousands?|miles|milliers|milhares)\b|\bk[$€£]|[$€£'’]000s?\b": 1000,
    r"\b(lakhs?|lacs?)\b": 10**5,
    r"\b(millions?|millones|milhoes)\b": 10**6,
    r"\bcrores?\b": 10**7,
}
# Its groups: a sign before the currency, one after it, the digits, an exponent, a closing sign.
_AMOUNT = re.compile(
    rf"([-−+(]?)\s*{_CURRENCY}?\s*([-−(]?)([\d.,][\d.,'’ ]*?)(e[-+]?\d{{1,2}})?"
    rf"\s*(?:{_CURRENCY}|euros?|pesos?)?\.?\s*([-)]?)"
)
# As in 1.500,- for 1.500,00.
_DASH_FOR_CENTS = re.compile(r"(?<=\d)([.,])[-–—]{1,2}")
# {name: (decimal mark, mark between thousands)}
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def readings(text: str) -> dict[str, Decimal]:
    """Return the number that the text gives with each mark that fits it, "point" and "comma"."""
    match = _AMOUNT.fullmatch(_DASH_FOR_CENTS.sub(r"\g<1>00", fold(text)))
    if not match:
        return {}
    opening_sign, inner_sign, digits, exponent, closing_sign = match.groups(default="")
    # Accountants write a negative amount in brackets, or with its minus at the end.
    is_negative = opening_sign not in ("", "+") or inner_sign or closing_sign
    sign = "-" if is_negative else ""
    numbers = {}
    for name, (mark, grouping) in _MARKS.items():
        whole, _mark, fraction = digits.strip().partition(mark)
        gap = f"[{grouping}'’ ]"
        # Groups of two before the last are the Indian way: 12,34,567.
        well_grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}({gap}\d{{2,3}})*{gap}\d{{3}}", whole)
        if well_grouped and re.fullmatch(r"\d*", fraction) and (whole or fraction):
            whole_digits = re.sub(gap, "", whole)
            numbers[name] = Decimal(f"{sign}{whole_digits}.{fraction}0{exponent}")
    return numbers


def split_unit(text: str) -> tuple[str, str]:
    """Return the text without a unit of time at its end, and that unit or ""."""
    match = re.fullmatch(r"(.*\d)\s*([a-z]+)\.?", fold(text))
    if match and match[2] in _UNITS:
        return match[1], _UNITS[match[2]]
    return text, ""


@lru_cache(maxsize=100)
def unit_in(heading: str) -> str:
    """Return the last unit of time that a heading names, or ""."""
    for word in reversed(words(heading)):
        if word in _UNITS and word not in _NO_UNITS_IN_A_HEADING:
            return _UNITS[word]
    return ""


@lru_cache(maxsize=100)
def scale_in(heading: str) -> int:
    """Return what the amounts under a heading count: 1000 for "Cost (thousands)", else 1."""
    return next((scale for word, scale in _SCALES.items() if re.search(word, fold(heading))), 1)


def clock_hours(text: str) -> Decimal | None:
    """Return the hours in a duration such as 26:30, which is 26.5, or None for other text."""
    match = re.fullmatch(r"(\d{1,6})[:h]([0-5]\d)(?::([0-5]\d))?", text)
    if not match:
        return None
    hours, minutes, seconds = match.groups(default="0")
    return int(hours) + Decimal(int(minutes) * 60 + int(seconds)) / 3600

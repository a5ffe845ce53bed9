"""Amounts as people write them."""

import re
from decimal import Decimal
from functools import lru_cache

from riskweb.text import fold, words

_CODES = (
    "usd|eur|gbp|chf|cad|aud|nzd|mxn|cop|ars|clp|pen|brl|uyu|bob|crc|gtq|dop|inr|pkr|aed|sar|qar|"
    "egp|zar|ngn|kes|mad|xof|xaf|jpy|cny|sek|nok|dkk|pln"
)
_CURRENCY = rf"(?:[a-z]{{0,3}}[$€£¥₹₡₲₦]|s/\.?|rs\.?|{_CODES})"
_UNITS = {
    word: unit
    for unit, spellings in {
        "minute": "min mins minute minutes minuto minutos",
        "hour": "h hr hrs hour hours hora horas heure heures",
        "day": "d day days dia dias jour jours",
        "week": "week weeks semana semanas semaine semaines",
        "month": "mo month months mes meses mois",
        "year": "y yr yrs year years ano anos an ans annee annees",
    }.items()
    for word in spellings.split()
}
_AMOUNT = re.compile(
    rf"([-−+(]?)\s*{_CURRENCY}?\s*([-−(]?)([\d.,][\d.,'’ ]*?)(e[-+]?\d{{1,2}})?"
    rf"\s*(?:{_CURRENCY}|euros?|pesos?)?\.?\s*([-)]?)"
)
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def readings(text: str) -> dict[str, Decimal]:
    """The number under each decimal mark, "point" and "comma", with which the text is one."""
    found = _AMOUNT.fullmatch(fold(text))
    if not found:
        return {}
    sign = "-" if set(found[1] + found[2] + found[5]) - {"+"} else ""
    numbers = {}
    for name, (mark, grouping) in _MARKS.items():
        whole, _mark, fraction = found[3].strip().partition(mark)
        gap = f"[{grouping}'’ ]"
        # Groups of two before the last are the Indian way: 12,34,567.
        grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}({gap}\d{{2,3}})*{gap}\d{{3}}", whole)
        if grouped and re.fullmatch(r"\d*", fraction) and whole + fraction:
            numbers[name] = Decimal(f"{sign}{re.sub(gap, '', whole)}.{fraction}0{found[4] or ''}")
    return numbers


def split_unit(text: str) -> tuple[str, str]:
    """The text without a unit of time at its end, and that unit."""
    found = re.fullmatch(r"(.*\d)\s*([a-z]+)\.?", fold(text))
    return (found[1], _UNITS[found[2]]) if found and found[2] in _UNITS else (text, "")


@lru_cache(maxsize=100)
def unit_in(heading: str) -> str:
    named = [
        _UNITS[word] for word in words(heading) if word in _UNITS and word not in ("d", "y", "an")
    ]
    return named[-1] if named else ""


def clock_hours(text: str) -> Decimal | None:
    """26:30 is 26.5 hours."""
    found = re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text)
    return found and int(found[1]) + Decimal(int(found[2]) * 60 + int(found[3] or 0)) / 3600

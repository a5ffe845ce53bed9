"""Amounts as people write them."""

import re
from decimal import Decimal

from riskweb.text import fold

_CURRENCY = r"(?:[a-z]{0,3}[$€£¥₹₡₲₦]|s/\.?|rs\.?|[a-z]{3}(?![a-z]))"
_UNIT = r"(?:h|hrs?|hours?|horas?|heures?|min|minutes?|minutos?|y|years?|anos?|ans?|euros?|pesos?)"
_AMOUNT = re.compile(
    rf"([-−+(]?)\s*{_CURRENCY}?\s*([-−(]?)([\d.,][\d.,'’ ]*?)(e[-+]?\d{{1,2}})?"
    rf"\s*(?:(?!mil){_CURRENCY}|{_UNIT})?\.?\s*([-)]?)"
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

"""Dates as people and spreadsheets write them."""

import re
from datetime import date, datetime, time, timedelta

from django.utils import timezone

from riskweb.text import fold

_MONTH_NAMES = (
    "january enero janvier janeiro", "february febrero fevrier fevereiro", "march marzo mars marco",
    "april abril avril", "may mayo mai maio", "june junio juin junho", "july julio juillet julho",
    "august agosto aout", "september septiembre setiembre septembre setembro",
    "october octubre octobre outubro", "november noviembre novembre novembro",
    "december diciembre decembre dezembro",
)  # fmt: skip
# A time of day at the end of the text, with its zone.
_TIME = re.compile(
    r"(?:[t\s,]+|(?<=\d{8}))\d{1,2}[:h]\d{2}(:\d{2}([.,]\d+)?)?\s*([ap]\.?\s?m\.?)?\s*(z|utc|gmt|[+-]\d{2}:?\d{0,2})?$"
)
_CLOCK = re.compile(r"(\d{1,2})[:h](\d{2})(?::(\d{2}))?(?:[.,]\d+)?\s*(?:([ap])\.?\s?m)?")
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*\s?([Zz]|UTC|GMT|[+-]\d\d:?(\d\d)?)")
_WEEKDAY = re.compile(r"^[a-z-]+\.?,\s*|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\s+")
_FILLERS = frozenset(["de", "del", "of", "st", "nd", "rd", "th", "er", "o"])
_DAY_ZERO = re.compile(
    r"(1899-12-3[01]|3[01]/12/1899|12/3[01]/1899|0000-00-00|0?0/0?[01]/(1900|0000))( |T|$)"
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def is_day_zero(text: str) -> bool:
    """Return whether this is how a spreadsheet or a database writes an empty date."""
    return bool(_DAY_ZERO.match(text))


def readings(text: str, *, is_ahead: bool = False) -> dict[str, date]:
    """Return the date that the text gives in each order that fits it, "dmy" and "mdy".

    A date that `is_ahead`, such as an end of support, is 2049 and not 1949 when written 49.
    """
    if stamp := _zoned_stamp(text):
        return {"dmy": stamp.date(), "mdy": stamp.date()}
    found = _readings(_TIME.sub("", fold(text)).replace("\\", "/").strip())
    if not is_ahead:
        return found
    earliest = timezone.localdate().year - 50
    return {
        order: day.replace(year=day.year + 100)
        if day.year < earliest and str(day.year) not in text and not text.isdigit()
        else day
        for order, day in found.items()
    }


def moment(text: str, day: date) -> datetime | None:
    """Return the day with the text's time of day, or None if it gives none but midnight."""
    if stamp := _zoned_stamp(text):
        return stamp
    if re.fullmatch(r"[2-7]\d{4}\.\d+", text):
        seconds = round(float(text) % 1 * 86_400)
    elif clock := _CLOCK.search(fold(text)):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        seconds = hour * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
    else:
        return None
    if not 0 < seconds < 86_400:
        return None
    return timezone.make_aware(datetime.combine(day, time()) + timedelta(seconds=seconds))


def _zoned_stamp(text: str) -> datetime | None:
    """Return a stamp that states its zone in the hospital's time. Midnight stands for a day."""
    if len(text) < 17 or not _ZONED.fullmatch(text):
        return None
    try:
        stamp = datetime.fromisoformat(re.sub(r"\s*(?:UTC|GMT|z)$", "Z", text))
        return timezone.localtime(stamp) if stamp.time() != time() else None
    except (ValueError, OverflowError):
        return None


def _readings(text: str) -> dict[str, date]:
    if numeric := re.fullmatch(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d{2})\.?", text):
        first, second, year = numeric.groups()
        by_order = {"dmy": _date(year, second, first), "mdy": _date(year, first, second)}
        return {order: day for order, day in by_order.items() if day}
    day = _unambiguous(text) or _unambiguous(_WEEKDAY.sub("", text))
    return {"dmy": day, "mdy": day} if day else {}


def _unambiguous(text: str) -> date | None:
    """Return a date that reads in only one way. A missing month or day is taken as the first."""
    # 2020-03-19 or 2020-03
    if match := re.fullmatch(r"(\d{4})[-/. ](\d{1,2})(?:[-/. ](\d{1,2}))?", text):
        year, month, day = match.groups()
        return _date(year, month, day or 1)
    # 20200319, 2020 or 2020.0
    if match := re.fullmatch(r"((?:19|20)\d\d)(?:(\d\d)(\d\d)|[.,]0+)?", text):
        year, month, day = match.groups()
        return _date(year, month or 1, day or 1)
    # 03/2020
    if match := re.fullmatch(r"(\d{1,2})[-/.](\d{4})", text):
        month, year = match.groups()
        return _date(year, month, 1)
    # 43909, a spreadsheet's day number
    if match := re.fullmatch(r"([2-7]\d{4})(?:[.,]\d+)?", text):
        return _SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
    return _with_month_name(text)


def _with_month_name(text: str) -> date | None:
    names = [word for word in re.findall(r"[a-z]+", text) if word not in _FILLERS]
    month = month_named(names[0]) if len(names) == 1 else None
    numbers = re.findall(r"\d+", text)
    if month is None or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1:
        # "Mar-19" is how Excel shows a month and year; "19-Mar" is a day with no year.
        has_year = len(numbers[0]) == 4 or not text[0].isdigit()
        return _date(numbers[0], month, 1) if has_year else None
    if len(numbers[0]) == 4:
        year, day = numbers
    else:
        day, year = numbers
    return _date(year, month, day)


def month_named(word: str) -> int | None:
    """Return the number of the one month whose name starts with the word, or None."""
    if len(word) < 3:
        return None
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, start=1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _date(year: str, month: str | int, day: str | int) -> date | None:
    if len(year) not in (2, 4):
        return None
    full_year = int(year)
    if len(year) == 2:
        # A warranty may end in the future, but hardly more than twenty years ahead.
        latest = timezone.localdate().year + 20
        full_year += 2000 if 2000 + full_year <= latest else 1900
    try:
        return date(full_year, int(month), int(day))
    except (ValueError, OverflowError):
        return None

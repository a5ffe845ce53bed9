"""Asking which scale a worksheet is rated on, and bringing its ratings onto 1 to 10."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from devices.importing.reading import Reading
from engine.fmea.items import FACTORS
from engine.method import Method
from riskweb.languages.numbers import local_number

SCALE_TOPIC = "scale"
SCALE_TOPS = (3, 4, 5, 10, 100)
_USUAL_TOP = 10


def settle_scale(method: Method, reading: Reading, *, asks: bool = True) -> None:
    """Ask for the top of the scale if the ratings suggest that it is not 10, and rescale them.

    Each rating is multiplied by 10 / top, which keeps the order of the products.
    """
    names = [
        criterion.id
        for criterion in method.criteria
        if criterion.id in FACTORS and criterion.scale.high == _USUAL_TOP
    ]
    ratings = [number for _values, _name, number in _numbers(reading, names)]
    if not ratings:
        return
    top = _chosen_top(reading, ratings, asks=asks)
    if top == _USUAL_TOP:
        return
    afterwards = [f"residual_{name}" for name in names]
    for values, name, number in list(_numbers(reading, names + afterwards)):
        rescaled = round(number * _USUAL_TOP / top, 6)
        values[name] = f"{max(rescaled, 1) if number >= 1 else rescaled:.15g}"
    message = _("Ratings from 1 to %(top)s are multiplied by %(factor)s, to run up to 10.")
    reading.warnings.append(message % {"top": top, "factor": local_number(_USUAL_TOP / top, ".3g")})


def _numbers(reading: Reading, names: list[str]) -> Iterator[tuple[dict[str, Any], str, float]]:
    """Yield a row's values, a field's name and its number, for each such field that holds one."""
    for row in reading.records:
        for name in names:
            text = str(row.values.get(name, "")).replace(",", ".")
            if text.isascii() and text.replace(".", "", 1).isdecimal():
                yield row.values, name, float(text)


def _chosen_top(reading: Reading, ratings: list[float], *, asks: bool) -> int:
    highest = max(ratings)
    # One rating above 10 is a slip, which its row's own message names.
    are_most_too_high = 2 * sum(rating > _USUAL_TOP for rating in ratings) > len(ratings)
    looks_other = highest <= 5 or (are_most_too_high and highest <= max(SCALE_TOPS))
    if not (asks and looks_other) and not reading.options.answer(SCALE_TOPIC):
        return _USUAL_TOP
    choices = [
        (str(top), _("1 to %(top)s") % {"top": top})
        for top in SCALE_TOPS
        if top >= highest or top == _USUAL_TOP
    ]
    prompt = _("The highest rating is %(highest)s. On which scale did the team rate?") % {
        "highest": local_number(highest, "g")
    }
    unanswered = _("They are taken as rated from 1 to 10.")
    answer = reading.choose(SCALE_TOPIC, prompt, choices, unanswered)
    return int(answer or _USUAL_TOP)

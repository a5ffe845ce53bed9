"""Finding which scale a worksheet is rated on, and bringing its ratings onto 1 to 10."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments.studies.worksheets.headings import is_score
from assessments.studies.worksheets.raters import factor_of, rater_names
from assessments.studies.worksheets.rating_cells import (
    USUAL_TOP,
    number_in,
    rescaled,
    stated_top,
    states_scales,
)
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.importing.sheets import text_of
from engine.fmea.items import FACTORS
from engine.method import Method
from riskweb.languages.numbers import local_number

SCALE_TOPIC = "scale"
SCALE_TOPS = (3, 4, 5, 10, 100)


class _Rating(NamedTuple):
    row: Row
    name: str
    number: float


def settle_scale(method: Method, reading: Reading, *, asks: bool = True) -> None:
    """Rescale each factor whose scale does not end at 10.

    A heading may state its scale. For the others, ask if their ratings suggest another than 10.
    """
    factors = [
        criterion.id
        for criterion in method.criteria
        if criterion.id in FACTORS and criterion.scale.high == USUAL_TOP
    ]
    unstated = []
    for name in reading.columns:
        if factor_of(name) not in factors:
            continue
        if source := _column_that_states_scale(reading, name):
            _rescale(reading, [name], _confirmed_top(reading, source))
        else:
            unstated.append(name)
    before = [name for name in unstated if not name.startswith("residual_")]
    if ratings := [rating.number for rating in _ratings(reading, before)]:
        _rescale(reading, unstated, _chosen_top(reading, ratings, asks=asks))


def _column_that_states_scale(reading: Reading, name: str) -> str:
    """Return the field whose heading gives this field's scale, or "" if none does.

    Another rater's column, or the one afterwards, follows the factor's first unless it differs.
    """
    first = factor_of(name)
    if _stated_for(reading, name) not in (None, _stated_for(reading, first)):
        return name
    return first if _stated_for(reading, first) else ""


def _stated_for(reading: Reading, name: str) -> int | None:
    """Return the top of the scale in a column's heading, or in a row of scales below it."""
    below = [row for row in reading.rows[:1] if states_scales(row.cells)]
    texts = [reading.heading(name), *(text_of(reading.cell(row, name)) for row in below)]
    return stated_top(" ".join(texts))


def check_scores(reading: Reading) -> None:
    """Warn of each row whose own RPN is not the product of its ratings: one may be misread."""
    headings = reading.table.header_cells
    column = next((column for column in reading.unread_columns() if is_score(headings[column])), -1)
    has_one_rater = len(rater_names(reading)) == 1
    if column < 0 or not has_one_rater or not FACTORS.keys() <= reading.mapping.keys():
        return
    reading.derived_from.add(column)
    message = _("Its RPN is %(given)s, but its ratings give %(product)s. The ratings count.")
    for row in reading.records:
        given = number_in(row.cells[column]) if column < len(row.cells) else None
        product = math.prod(number_in(row.values.get(factor)) or 0 for factor in FACTORS)
        # The ratings may be means, and shown rounded.
        if given and product and abs(given - product) > max(0.5, 0.05 * product):
            numbers = {"given": local_number(given, "g"), "product": local_number(product, "g")}
            row.warn(message % numbers)


def _rescale(reading: Reading, names: list[str], top: int) -> None:
    if top == USUAL_TOP:
        return
    for row, name, number in list(_ratings(reading, names)):
        if number > top:
            row.refuse(_("This is off its scale, which ends at %(top)s.") % {"top": top}, name)
        else:
            row.values[name] = rescaled(number, top)
    if (note := rescaling_note(top)) not in reading.warnings:
        reading.warnings.append(note)


def rescaling_note(top: int) -> str:
    """Return the sentence that says how ratings from 1 to `top` are changed."""
    message = _("Ratings from 1 to %(top)s are multiplied by %(factor)s, to run up to 10.")
    return message % {"top": top, "factor": local_number(USUAL_TOP / top, ".3g")}


def _ratings(reading: Reading, names: list[str]) -> Iterator[_Rating]:
    """Yield each number that a row has for one of these fields."""
    for row in reading.records:
        for name in names:
            if (number := number_in(row.values.get(name))) is not None:
                yield _Rating(row, name, number)


def _choices(tops: set[int]) -> list[tuple[str, str]]:
    return [(str(top), _("1 to %(top)s") % {"top": top}) for top in sorted(tops)]


def _confirmed_top(reading: Reading, name: str) -> int:
    """Return the top that a field's heading states, unless a person has chosen another."""
    stated = _stated_for(reading, name) or USUAL_TOP
    if stated == USUAL_TOP and not reading.options.answer(SCALE_TOPIC, name):
        return stated
    prompt = _("The scale of “%(column)s”") % {"column": reading.heading(name)}
    choices = _choices({stated, *SCALE_TOPS})
    return int(reading.assume(SCALE_TOPIC, prompt, choices, str(stated), name))


def _chosen_top(reading: Reading, ratings: list[float], *, asks: bool) -> int:
    highest = max(ratings)
    # One rating above 10 is a slip, which its row's own message names.
    are_most_too_high = 2 * sum(rating > USUAL_TOP for rating in ratings) > len(ratings)
    looks_other = highest <= 5 or (are_most_too_high and highest <= max(SCALE_TOPS))
    if not (asks and looks_other) and not reading.options.answer(SCALE_TOPIC):
        return USUAL_TOP
    choices = _choices({USUAL_TOP, *(top for top in SCALE_TOPS if top >= highest)})
    prompt = _("The highest rating is %(highest)s. On which scale did the team rate?") % {
        "highest": local_number(highest, "g")
    }
    unanswered = _("They are taken as rated from 1 to 10.")
    answer = reading.choose(SCALE_TOPIC, prompt, choices, unanswered)
    return int(answer or USUAL_TOP)

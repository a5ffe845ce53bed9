"""Two marks for the danger that a pooled score hides: `severe` and `disputed`."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.fmea.items import FACTORS, band, factor_mean
from engine.fuzzy import Bools, Floats, Scale, centroid, pool
from engine.method import Column, Row, Study
from engine.ranks import reaches
from engine.text import gettext_noop as _

COLUMNS = (Column("severe", _("Severe")), Column("disputed", _("Disputed")))


def own_answers(study: Study) -> Floats:
    """Return expert × item × criterion × (l, m, u), with the panel's answer in each gap.

    An expert who has no weight, or who did not rate an item at all, is NaN throughout it.
    """
    is_gap = np.isnan(study.ratings)
    filled = np.where(is_gap, pool(study.ratings, study.weights), study.ratings)
    filled[is_gap.all(axis=(2, 3)) | (study.weights == 0)[:, None]] = np.nan
    return filled


def own_factors(study: Study) -> dict[str, Floats]:
    """Return each expert's own weighted mean on each of O, S and D, as expert × item."""
    answers = centroid(own_answers(study))
    by_row = answers.reshape(-1, len(study.criteria))
    return {
        factor: factor_mean(study.criteria, by_row, factor).reshape(answers.shape[:2])
        for factor in FACTORS
    }


def severe(study: Study, criteria: Sequence[int]) -> Bools:
    """Mark the items that any expert puts in the top fifth of any of these criteria's scales."""
    answers = centroid(own_answers(study))
    marked = np.zeros(len(study.items), dtype=bool)
    for position in criteria:
        marked |= in_top_fifth(answers[..., position], study.criteria[position].scale)
    return marked


def in_top_fifth(answers: Floats, scale: Scale) -> Bools:
    """Mark the items that have one of their expert × item answers in the scale's top fifth."""
    low, high = _ends(scale, answers)
    return np.asarray(reaches(answers, low + 0.8 * (high - low)).any(axis=0))


def categories_apart(scores: Floats, starts: Mapping[str, float]) -> Bools:
    """Mark the items whose expert × item scores lie two or more categories apart."""
    return _spread(np.where(np.isnan(scores), np.nan, band(scores, starts))) >= 2


def half_the_scale_apart(answers: Floats, scale: Scale) -> Bools:
    """Mark the items whose expert × item answers lie half the scale apart, or more."""
    low, high = _ends(scale, answers)
    return reaches(_spread(answers), (high - low) / 2)


def hidden_warnings(ranking: Sequence[Row], column: str, mild: Sequence[str]) -> list[str]:
    """Return a warning for each marked item that falls in one of the `mild` categories."""
    warnings = []
    for row in ranking:
        if row[column] in mild and row["severe"]:
            warnings.append(
                _("“%(name)s” scores low, but could be severe. Decide on it separately.")
                % {"name": row["name"]}
            )
        elif row[column] in mild and row["disputed"]:
            warnings.append(
                _("“%(name)s” scores low, but one expert rates it far higher.")
                % {"name": row["name"]}
            )
    return warnings


def _ends(scale: Scale, answers: Floats) -> tuple[float, float]:
    """Return the ends of a scale's levels. Amounts of money run from 0 to the highest given."""
    top = max(level.value[2] for level in scale.levels)
    highest = float(np.nan_to_num(answers).max(initial=0))
    return (0, highest) if highest > top else (min(level.value[0] for level in scale.levels), top)


def _spread(values: Floats) -> Floats:
    """Return the highest less the lowest along the first axis, leaving NaN out."""
    return np.fmax.reduce(values, initial=-np.inf) - np.fmin.reduce(values, initial=np.inf)

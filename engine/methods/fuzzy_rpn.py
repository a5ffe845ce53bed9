"""The risk priority number from ratings in words, as in Kirkire, Rane and Jadhav (2015)."""

import numpy as np

from engine.fmea import rpn, scales
from engine.fmea.items import FACTORS
from engine.fuzzy import Level, Scale
from engine.method import Chart, Column, Criterion, Method, Result, Score, Study, plain
from engine.parameters import Number
from engine.ranks import rank, rounded
from engine.text import gettext_noop as _

_IMPORTANCE = (
    Level("U", (0, 0, 0.15), _("Unimportant")),
    Level("L", (0.1, 0.25, 0.4), _("Of little importance")),
    Level("M", (0.35, 0.5, 0.65), _("Of some importance")),
    Level("I", (0.6, 0.75, 0.9), _("Important")),
    Level("VI", (0.85, 1, 1), _("Very important")),
)
CRITERIA = (
    *scales.criteria(scales.FIVE_STEPS),
    Criterion(
        "W", _("Importance"), _("How much does it matter to the whole?"), Scale(0, 1, _IMPORTANCE)
    ),
)
_CLASSIC_RPN = Number(
    id="classic_rpn",
    label=_("Classic RPN"),
    help=_("From a rating in numbers, to compare with. Left empty, it comes from these ratings."),
    high=1000,
)


def compute(study: Study) -> Result:
    """Rank the items by their fuzzy RPN, and give each its classic RPN and rank beside that."""
    result = rpn.compute(study)
    ranking = result.tables["ranking"]
    given = {item["id"]: item["classic_rpn"] for item in study.items}
    if any(value is not None for value in given.values()):
        classic = np.array([given[row["id"]] for row in ranking], dtype=float)
    else:
        # As a classic sheet would have it: whole numbers from 1 to 10, and no importance.
        factors = np.array([[row[name] for name in FACTORS] for row in ranking], dtype=float)
        classic = np.floor(rounded(factors) + 0.5).clip(1).prod(axis=1)
    for row, score, position in zip(ranking, plain(classic), rank(classic).tolist(), strict=True):
        row |= {"classic_rpn": score, "classic_rank": position or None}
    return result


METHOD = Method(
    id="fuzzy-rpn",
    title=_("Fuzzy FMEA"),
    question=_("Which failure first, when we can only judge in words?"),
    source=_("Kirkire, Rane and Jadhav (2015)"),
    findings=rpn.findings,
    score=Score("rpn", 1000),
    criteria=CRITERIA,
    item_fields=(*rpn.ITEM_FIELDS, _CLASSIC_RPN),
    settings=(rpn.THRESHOLDS, rpn.PHASES),
    tables=rpn.tables(
        CRITERIA,
        Column("classic_rpn", _CLASSIC_RPN.label, 0),
        Column("classic_rank", _("Classic rank")),
    ),
    charts=(
        *rpn.CHARTS,
        Chart(
            "slopes",
            _("Classic against fuzzy rank"),
            "ranking",
            {"x": "classic_rank", "x2": "rank"},
        ),
    ),
    compute=compute,
)

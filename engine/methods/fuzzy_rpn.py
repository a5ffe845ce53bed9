"""The risk priority number from ratings in words, as in Kirkire, Rane and Jadhav (2015)."""

from engine.fmea import rpn
from engine.fuzzy import Level, Scale
from engine.method import Criterion, Method, Score
from engine.text import gettext_noop as _

_IMPORTANCE = (
    Level("U", (0, 0, 0.15), _("Unimportant")),
    Level("L", (0.1, 0.25, 0.4), _("Of little importance")),
    Level("M", (0.35, 0.5, 0.65), _("Of some importance")),
    Level("I", (0.6, 0.75, 0.9), _("Important")),
    Level("VI", (0.85, 1, 1), _("Very important")),
)
CRITERIA = (
    *rpn.criteria(rpn.FIVE_STEPS),
    Criterion(
        "W", _("Importance"), _("How much does it matter to the whole?"), Scale(0, 1, _IMPORTANCE)
    ),
)
METHOD = Method(
    id="fuzzy-rpn",
    title=_("Fuzzy FMEA"),
    question=_("Which failure first, when we can only judge in words?"),
    source="Kirkire, Rane and Jadhav (2015)",
    answer=rpn.ANSWER,
    score=Score("rpn", 1000),
    criteria=CRITERIA,
    item_fields=rpn.ITEM_FIELDS,
    settings=(rpn.THRESHOLDS,),
    tables=rpn.tables(CRITERIA),
    charts=rpn.CHARTS,
    compute=rpn.compute,
)

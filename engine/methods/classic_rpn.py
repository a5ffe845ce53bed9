"""The risk priority number of ordinary FMEA, as in Kirkire, Rane and Jadhav (2015)."""

from engine.fmea import rpn, scales
from engine.method import Method, Score
from engine.text import gettext_noop as _

CRITERIA = scales.criteria(scales.TEN_STEPS)
METHOD = Method(
    id="classic-rpn",
    title=_("Classic FMEA"),
    question=_("Which failure first?"),
    source=_("Kirkire, Rane and Jadhav (2015)"),
    findings=rpn.findings,
    score=Score("rpn", 1000),
    criteria=CRITERIA,
    item_fields=rpn.ITEM_FIELDS,
    settings=(rpn.THRESHOLDS, rpn.PHASES),
    tables=rpn.tables(CRITERIA),
    charts=rpn.CHARTS,
    compute=rpn.compute,
)

"""Weights from a survey of importance. Jamshidi (2017), section 7.1."""

import numpy as np

from engine.errors import InputError, unknown
from engine.fmea.items import incomplete_warnings
from engine.fuzzy import Floats, Level, Scale, double_mid, pool, shares
from engine.method import Column, Criterion, Method, Result, Study, Table, ranked, rows
from engine.parameters import Credentials
from engine.text import gettext_noop as _
from engine.weighting import tables

_WORDS = (
    _("Not at all"),
    _("Very little"),
    _("Little"),
    _("Rather little"),
    _("Moderately"),
    _("Rather much"),
    _("Much"),
    _("Very much"),
    _("Above all"),
)
_LEVELS = tuple(
    Level(grade, (max(grade - 1, 1), grade, grade + 1), word)
    for grade, word in enumerate(_WORDS, 1)
)
_SCALE = Scale(1, 10, _LEVELS)
_PLACE = ("settings", "credentials")


def check(study: Study) -> None:
    """Refuse credentials for someone who is not one of the experts."""
    credentials = study.settings["credentials"] or {}
    for name in credentials.keys() - set(study.experts):
        raise unknown(_PLACE, "expert", name, study.experts)


def _expert_weights(study: Study) -> Floats:
    """Return the experts' weights: from their credentials if there are any, else as given."""
    marks = study.settings["credentials"]
    if not marks:
        return study.weights
    unmarked = set(study.experts) - marks.keys()
    if unmarked:
        name = min(unmarked)
        raise InputError(
            _PLACE,
            _("give them for every expert or for none; %(name)s has none") % {"name": repr(name)},
        )
    mean_marks = [np.mean(list(marks[expert].values())) for expert in study.experts]
    return shares(np.array(mean_marks))


def compute(study: Study) -> Result:
    """Weigh each item by its share of the pooled importance."""
    experts = _expert_weights(study)
    importance = double_mid(pool(study.ratings[:, :, 0], experts))
    weights = shares(importance)
    return Result(
        {
            "ranking": ranked(study.items, weights, weight=weights, importance=importance),
            "experts": rows(id=study.experts, name=study.experts, weight=experts),
        },
        incomplete_warnings(study, {"importance": importance}),
    )


METHOD = Method(
    id="fsaw",
    title=_("Fuzzy simple additive weighting"),
    question=_("What matters most, going by a survey?"),
    source=_("Jamshidi (2017), section 7.1"),
    findings=tables.findings,
    score=tables.SCORE,
    criteria=(Criterion("importance", _("Importance"), _("How much does it matter?"), _SCALE),),
    item_fields=(),
    settings=(
        Credentials(
            id="credentials",
            label=_("Weigh the experts by their credentials"),
            help=_(
                "From 0 to 10; for education 2, 6, 8 or 10, rising with the highest degree. The "
                "mean replaces their weight on the panel."
            ),
            labels={"education": _("Education"), "experience": _("Experience")},
        ),
    ),
    tables=(
        tables.ranking_table(Column("importance", _("Importance"), 2)),
        Table(
            "experts",
            _("Weights of the experts"),
            (Column("name", _("Expert")), Column("weight", _("Weight"), 3)),
            offers_weights=True,
        ),
    ),
    charts=(tables.BARS,),
    check=check,
    compute=compute,
)

"""Weights from a survey of importance. Jamshidi (2017), section 7.1."""

import numpy as np

from engine.errors import InputError, unknown
from engine.fmea.items import incomplete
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
_SCALE = Scale(
    1, 10, tuple(Level(k, (max(k - 1, 1), k, k + 1), word) for k, word in enumerate(_WORDS, 1))
)
_PLACE = ("settings", "credentials")


def check(study: Study) -> None:
    for name in (study.settings["credentials"] or {}).keys() - set(study.experts):
        raise unknown(_PLACE, "expert", name, study.experts)


def _expert_weights(study: Study) -> Floats:
    if not (marks := study.settings["credentials"]):
        return study.weights
    for name in sorted(set(study.experts) - marks.keys()):
        raise InputError(_PLACE, f"give them for every expert or for none; {name!r} has none")
    return shares(np.array([np.mean(list(marks[name].values())) for name in study.experts]))


def compute(study: Study) -> Result:
    experts = _expert_weights(study)
    importance = double_mid(pool(study.ratings[:, :, 0], experts))
    weights = shares(importance)
    return Result(
        {
            "ranking": ranked(study.items, weights, weight=weights, importance=importance),
            "experts": rows(id=study.experts, name=study.experts, weight=experts),
        },
        incomplete(study, {"importance": importance}),
    )


METHOD = Method(
    id="fsaw",
    title=_("Fuzzy simple additive weighting"),
    question=_("What matters most, going by a survey?"),
    source="Jamshidi (2017), section 7.1",
    answer=tables.ANSWER,
    score=tables.SCORE,
    criteria=(Criterion("importance", _("Importance"), _("How much does it matter?"), _SCALE),),
    item_fields=(),
    settings=(
        Credentials(
            id="credentials",
            label=_("Weigh the experts by their credentials"),
            help=_(
                "From 0 to 10; for education 2, 6, 8 or 10, rising with the highest degree. The "
                "mean replaces the weight of the seat."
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

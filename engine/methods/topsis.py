"""Any prioritisation, and the two-stage review of guidelines. Jamshidi (2017), section 7.2."""

from typing import Any

import numpy as np

from engine.criteria import as_entries
from engine.fmea.items import band_names, by_criterion
from engine.method import (
    Chart,
    Column,
    Method,
    OwnCriteria,
    Result,
    Row,
    Score,
    Sequel,
    Study,
    Table,
    Tables,
    ranked,
)
from engine.parameters import Choice, Number, Thresholds
from engine.prioritising import presets
from engine.prioritising.closeness import closeness, pooled, transformed
from engine.text import gettext_noop as _

_PRIORITIES = {"low": _("Low"), "medium": _("Medium"), "high": _("High")}
_STAGES = {
    "auto": _("As the criteria suggest"),
    "only": _("One ranking, with no advice"),
    "first": _("First stage: which to look into"),
    "second": _("Second stage: which to update"),
}
_ADVICE = {
    "second-stage": _("Review the new evidence"),
    "next-round": _("Assess again in the next round"),
    "update": _("Update"),
    "needs-cost": _("State its cost"),
    "defer": _("Defer"),
    "endorse-or-archive": _("Endorse or archive"),
}
_OWN = OwnCriteria(
    {},
    {"": presets.SCALE},
    {
        _("Guidelines, first stage: the ten of Jamshidi (2017)"): presets.GUIDELINES,
        _("Guidelines, second stage: the eight on new evidence"): presets.EVIDENCE,
        _("Choosing a model to buy"): presets.PURCHASE,
    },
    has_directions=True,
)


def _stage(study: Study) -> str:
    if study.settings["stage"] != "auto":
        return study.settings["stage"]
    labels = {each.label for each in study.criteria}
    for stage, preset in (("first", presets.GUIDELINES), ("second", presets.EVIDENCE)):
        if 2 * len(labels & {each.label for each in preset}) > len(labels):
            return stage
    return "only"


def _advise(study: Study, ranking: list[Row]) -> None:
    """The second stage spends the budget in the order of rank."""
    stage, left = _stage(study), study.settings["budget"]
    for row in ranking:
        if stage == "only" or not row["rank"]:
            row["advice"] = None
        elif stage == "first":
            row["advice"] = "second-stage" if row["priority"] == "high" else "next-round"
        elif row["priority"] == "low":
            row["advice"] = "endorse-or-archive"
        elif left is None:
            row["advice"] = "update" if row["priority"] == "high" else "defer"
        elif row["cost"] is None:
            row["advice"] = "needs-cost"
        elif round(left - row["cost"], 9) >= 0:
            row["advice"], left = "update", left - row["cost"]
        else:
            row["advice"] = "defer"


def compute(study: Study) -> Result:
    cells = pooled(study.ratings, study.weights)
    turned = np.array([each.lower_is_better for each in study.criteria])[:, None]
    near = closeness(
        np.where(turned, 10 - cells[..., ::-1], cells),
        np.array([each.weight for each in study.criteria]),
    )
    tsv = transformed(near)
    ranking = ranked(
        study.items,
        near,
        closeness=near,
        tsv=tsv,
        priority=band_names(tsv, study.settings["thresholds"], list(_PRIORITIES)),
        cost=[each["cost"] for each in study.items],
    )
    _advise(study, ranking)
    table, warnings = by_criterion(study, cells[..., 1])
    return Result({"ranking": ranking, "pooled": table}, warnings)


def _second_stage(study: Study, found: Tables) -> dict[str, Any]:
    passing = {row["id"] for row in found["ranking"] if row["advice"] == "second-stage"}
    if not passing:
        return {}
    return {
        "items": [each for each in study.items if each["id"] in passing],
        "criteria": as_entries(_OWN, presets.EVIDENCE),
        "settings": {**study.settings, "stage": "second"},
    }


METHOD = Method(
    id="topsis",
    title=_("Fuzzy TOPSIS"),
    question=_("Which to choose, or to review first?"),
    source="Jamshidi (2017), section 7.2",
    answer=_("%(name)s comes first, with %(tsv).0f out of 100."),
    score=Score("tsv", 100),
    criteria=presets.GUIDELINES,
    own_criteria=_OWN,
    item_fields=(
        Number(
            id="cost",
            label=_("Cost"),
            help=_("Of acting on it. The second stage sets it against the budget."),
        ),
    ),
    settings=(
        Choice(id="stage", label=_("Stage"), options=_STAGES, default="auto"),
        Number(id="budget", label=_("Budget for the second stage")),
        Thresholds(
            id="thresholds",
            label=_("Where each priority starts"),
            labels={name: _PRIORITIES[name] for name in ("medium", "high")},
            default={"medium": 40, "high": 70},
        ),
    ),
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                Column("rank", _("Rank")),
                Column("name", _("Item")),
                Column("closeness", _("Closeness to the ideal"), 3),
                Column("tsv", _("Score out of 100"), 0),
                Column("priority", _("Priority"), words=_PRIORITIES),
                Column("cost", _("Cost"), 0),
                Column("advice", _("Advice"), words=_ADVICE),
            ),
        ),
        Table("pooled", _("The panel’s ratings"), (Column("name", _("Item")),), by_criterion=True),
    ),
    charts=(
        Chart(
            "bars",
            _("The highest scores"),
            "ranking",
            {"x": "tsv", "y": "name", "colour": "priority"},
        ),
        Chart("heat", _("The panel’s ratings"), "pooled", {}),
    ),
    sequel=Sequel(_("Take the high priorities to the second stage"), "topsis", _second_stage),
    compute=compute,
)

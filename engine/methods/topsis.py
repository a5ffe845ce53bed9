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
from engine.parameters import Amounts, Choice, Number, Thresholds
from engine.prioritising import measured, presets
from engine.prioritising.closeness import closeness, score_out_of_100
from engine.prioritising.findings import choice_findings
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
_OWN_CRITERIA = OwnCriteria(
    {},
    {"": presets.SCALE},
    {
        _("Guidelines, first stage: the ten of Jamshidi (2017)"): presets.GUIDELINES,
        _("Guidelines, second stage: the eight on new evidence"): presets.EVIDENCE,
        _("Choosing a model to buy"): presets.PURCHASE,
    },
    has_directions=True,
    may_be_measured=True,
)


def _stage(study: Study) -> str:
    """Return the stage as set, or else that of the preset with most of the study's criteria."""
    if study.settings["stage"] != "auto":
        return study.settings["stage"]
    labels = {criterion.label for criterion in study.criteria}
    for stage, preset in (("first", presets.GUIDELINES), ("second", presets.EVIDENCE)):
        shared = labels & {criterion.label for criterion in preset}
        if 2 * len(shared) > len(labels):
            return stage
    return "only"


def _advise(study: Study, ranking: list[Row]) -> None:
    """Add `advice` to each row. The second stage spends the budget in the order of rank."""
    stage = _stage(study)
    money_left = study.settings["budget"]
    for row in ranking:
        if stage == "only" or not row["rank"]:
            row["advice"] = None
        elif stage == "first":
            row["advice"] = "second-stage" if row["priority"] == "high" else "next-round"
        elif row["priority"] == "low":
            row["advice"] = "endorse-or-archive"
        elif money_left is None:
            row["advice"] = "update" if row["priority"] == "high" else "defer"
        elif row["cost"] is None:
            row["advice"] = "needs-cost"
        elif round(money_left - row["cost"], 9) >= 0:
            row["advice"] = "update"
            money_left -= row["cost"]
        else:
            row["advice"] = "defer"


def compute(study: Study) -> Result:
    """Rank the items by their closeness to the ideal, and advise on each as the stage asks."""
    on_one_scale = measured.onto_the_scale(study)
    cells = on_one_scale.cells
    weights = np.array([criterion.weight for criterion in study.criteria])
    lower_is_better = np.array([criterion.lower_is_better for criterion in study.criteria])
    # Mirroring a triangle on the scale also swaps its l and u.
    oriented_cells = np.where(lower_is_better[:, None], 10 - cells[..., ::-1], cells)
    scores = closeness(oriented_cells, weights)
    tsv = score_out_of_100(scores)
    ranking = ranked(
        study.items,
        scores,
        closeness=scores,
        tsv=tsv,
        priority=band_names(tsv, study.settings["thresholds"], list(_PRIORITIES)),
        cost=[item["cost"] for item in study.items],
    )
    _advise(study, ranking)
    table, _warnings_by_code = by_criterion(study, cells[..., 1])
    tables = {"ranking": ranking, "amounts": on_one_scale.amounts, "pooled": table}
    return Result(tables, _unanswered(study, table) + on_one_scale.warnings)


def _unanswered(study: Study, pooled: list[Row]) -> list[str]:
    """Warn of each item that lacks an answer, by the criteria's names: "failures" would mislead."""
    warnings = []
    for row in pooled:
        lacking = [
            criterion.label
            for criterion in study.criteria
            if criterion.weight and row[criterion.id] is None
        ]
        if lacking:
            text = _("%(name)s has no rank. Still to be given: %(names)s.")
            warnings.append(text % {"name": row["name"], "names": "; ".join(lacking)})
    return warnings


def _second_stage(study: Study, result: Tables) -> dict[str, Any]:
    """Return the sections of the second stage's study, with the items that passed the first."""
    passing = {row["id"] for row in result["ranking"] if row["advice"] == "second-stage"}
    if not passing:
        return {}
    return {
        "items": [item | {"amounts": None} for item in study.items if item["id"] in passing],
        "criteria": as_entries(_OWN_CRITERIA, presets.EVIDENCE),
        "settings": {**study.settings, "stage": "second"},
    }


METHOD = Method(
    id="topsis",
    title=_("Fuzzy TOPSIS"),
    question=_("Which to choose, or to review first?"),
    source=_("Jamshidi (2017), section 7.2"),
    findings=choice_findings,
    score=Score("tsv", 100),
    criteria=presets.GUIDELINES,
    own_criteria=_OWN_CRITERIA,
    item_fields=(
        Number(
            id="cost",
            label=_("Cost of updating it"),
            help=_("Only for the second stage of a review, which sets it against the budget."),
        ),
        Amounts(id="amounts", label=_("Amounts")),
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
        measured.TABLE,
        Table("pooled", _("The panel’s ratings"), (Column("name", _("Item")),), by_criterion=True),
    ),
    charts=(
        Chart(
            "bars",
            _("The highest scores"),
            "ranking",
            {"x": "tsv", "y": "name", "colour": "priority"},
        ),
        Chart("heat", _("Each criterion, from 0 to 10"), "pooled", {}),
    ),
    sequel=Sequel(_("Take the high priorities to the second stage"), "topsis", _second_stage),
    check=measured.check,
    compute=compute,
)

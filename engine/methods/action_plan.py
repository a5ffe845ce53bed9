"""The best corrective actions within a budget. Abbasgholizadeh Rahimi et al. (2013)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.fmea import items
from engine.fmea.knapsack import best_selections
from engine.fuzzy import Bools, Floats
from engine.headlines import Amount, Sentence, naming
from engine.method import Chart, Column, Method, Result, Row, Score, Study, Table, Tables
from engine.parameters import Number, Series
from engine.ranks import rounded
from engine.text import gettext_noop as _

MAX_ACTIONS = 500
_MOST_MONEY = 10**14
_BUDGETS = {"budget": _("The budget"), "less": _("10% less"), "more": _("10% more")}
_BUDGET_SHARES = (1, 0.9, 1.1)
_COST_PARTS = (
    Number(
        id="hourly_cost",
        label=_("Staff cost an hour"),
        help=_("These four make the cost, if that is left empty."),
        high=_MOST_MONEY,
    ),
    Number(id="hours", label=_("Hours of work"), high=10**7, unit="hour"),
    Number(id="equipment_cost", label=_("Cost of equipment"), high=_MOST_MONEY),
    Number(id="other_cost", label=_("Other costs"), high=_MOST_MONEY),
)


def check(study: Study) -> None:
    """Refuse too many actions, and hours without an hourly cost or the other way round."""
    if len(study.items) > MAX_ACTIONS:
        raise InputError(("items",), _("at most %(most)s actions") % {"most": MAX_ACTIONS})
    for item in study.items:
        if item["cost"] is None and (item["hours"] is None) != (item["hourly_cost"] is None):
            raise InputError(("items", item["id"], "hours"), _("hours and hourly_cost go together"))


def _costs(study: Study) -> Floats:
    """Return each action's cost as given, or else built from its parts; NaN if it has neither."""
    given = items.field(study, "cost")
    parts = np.array([items.field(study, part.id) for part in _COST_PARTS])
    hourly, hours, equipment, other = np.nan_to_num(parts)
    built = np.where(np.isnan(parts).all(axis=0), np.nan, hourly * hours + equipment + other)
    return np.where(np.isnan(given), built, given)


def _slope(settings: Mapping[str, Any]) -> float:
    """Return the weight of savings against priority, from the policy scores if there are any."""
    scores = settings["policy_scores"]
    if not scores:
        return settings["slope"]
    # A mean of 10 would give 90°, whose tangent is infinite.
    mean_score = min(sum(scores) / len(scores), 9)
    return math.tan(math.radians(9 * mean_score))


def _select(
    study: Study, index: Floats, cost: Floats, profitability: Floats
) -> tuple[list[float | None], Bools]:
    """Return the amount of each of _BUDGETS, and what it buys as budget × action."""
    worthwhile = np.flatnonzero((rounded(profitability) > 0) & ~np.isnan(index)).tolist()
    # By code, so that a tie does not depend on the order of the rows.
    worthwhile.sort(key=lambda row: study.items[row]["id"])
    chosen = np.zeros((len(_BUDGETS), len(index)), dtype=bool)
    budget = study.settings["budget"]
    if budget is None:
        chosen[:, worthwhile] = True
        return [None] * len(_BUDGETS), chosen
    amounts = [share * budget for share in _BUDGET_SHARES]
    chosen[:, worthwhile] = best_selections(index[worthwhile], cost[worthwhile], amounts)
    return amounts, chosen


def compute(study: Study) -> Result:
    """Rank the actions by critical index, and select the best within the budget and at ±10%."""
    cost = _costs(study)
    rpi = items.field(study, "rpi")
    before = items.field(study, "loss_before")
    after = items.field(study, "loss_after")
    profitability = before - after - cost
    share = profitability / (np.nansum(np.abs(profitability)) or 1)
    slope = _slope(study.settings)
    # The square root in Eq. 12 would turn a loss into a gain, so the sign is kept.
    index = (slope * share + rpi) / math.hypot(1, slope)
    amounts, chosen = _select(study, index, cost, profitability)
    ranking = items.ranking(
        study,
        index,
        rpi=rpi,
        loss_before=before,
        loss_after=after,
        cost=cost,
        profitability=profitability,
        share=share,
        critical_index=index,
        selected=chosen[0],
        selected_with_less=chosen[1],
        selected_with_more=chosen[2],
    )
    budgets = [
        {
            "id": name,
            "name": name,
            "budget": amount,
            "actions": int(selected.sum()),
            "cost": float(cost[selected].sum()),
            "profitability": float(profitability[selected].sum()),
            "critical_index": float(index[selected].sum()),
            "slope": slope,
        }
        for name, amount, selected in zip(_BUDGETS, amounts, chosen, strict=True)
    ]
    needed = {"rpi": rpi, "cost": cost, "loss_before": before, "loss_after": after}
    warnings = items.incomplete_warnings(study, needed) + _top_risks_left_out(ranking, amounts[0])
    return Result({"budgets": budgets, "ranking": ranking}, warnings)


def _top_risks_left_out(ranking: list[Row], budget: float | None) -> list[str]:
    """Say why each action on the highest risk that is not selected was left out."""
    highest = max((row["rpi"] for row in ranking if row["rpi"] is not None), default=None)
    on_top_risk = [row for row in ranking if row["rpi"] is not None and row["rpi"] == highest]
    warnings = []
    for row in on_top_risk:
        if row["selected"]:
            continue
        if row["rank"] is None:
            why = _("it lacks a cost or a loss")
        elif rounded(row["profitability"]) <= 0:
            why = _("it saves no more than it costs")
        elif budget is not None and row["cost"] > budget:
            why = _("it costs more than the whole budget")
        else:
            why = _("other actions together gain more from the same money")
        text = _(
            "“%(name)s” treats the highest risk, but is left out: %(why_words)s. "
            "Decide on it separately."
        )
        warnings.append(text % {"name": row["name"], "why_words": why})
    return warnings


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the actions to take, what they cost and save, and what more money would add."""
    ranking = tables["ranking"]
    selected = [row for row in ranking if row["selected"]]
    if not selected:
        return [Sentence(_("No action both fits the budget and saves more than it costs."))]
    bought = tables["budgets"][0]
    money = {"cost": Amount(bought["cost"]), "saving": Amount(bought["profitability"])}
    left_out = [row for row in ranking if row["rank"] and not row["selected"]]
    return [
        Sentence(_("Start with “%(name)s”."), {"name": selected[0]["name"]}),
        *naming(_("Then go on to %(names)s."), selected[1:]),
        Sentence(_("That costs %(cost)s in all, and saves %(saving)s after that."), money),
        *naming(_("Left out: %(names)s."), left_out),
        *naming(
            _("A tenth more money would bring in %(names)s."),
            [row for row in left_out if row["selected_with_more"]],
        ),
    ]


_COST = Column("cost", _("Cost"), 0)
_PROFIT = Column("profitability", _("Saving after costs"), 0)
_INDEX = Column("critical_index", _("Critical index"), 3)
METHOD = Method(
    id="action-plan",
    title=_("Action plan"),
    question=_("Which fixes fit the budget?"),
    source="Abbasgholizadeh Rahimi et al. (2013)",
    findings=findings,
    score=Score("critical_index", 1),
    criteria=(),
    item_fields=(
        items.GROUP,
        Number(id="rpi", label=_("Priority of the risk"), help=_("0 to 1"), high=1),
        Number(id="loss_before", label=_("Loss without the action"), high=_MOST_MONEY),
        Number(id="loss_after", label=_("Loss with the action"), high=_MOST_MONEY),
        Number(id="cost", label=_("Cost of the action"), high=_MOST_MONEY),
        *_COST_PARTS,
        *items.ACTION_FIELDS,
    ),
    settings=(
        Number(
            id="budget",
            label=_("Budget"),
            help=_("Left empty, there is no limit."),
            high=_MOST_MONEY,
        ),
        Number(id="slope", label=_("Weight of savings against priority"), default=1, high=1000),
        Series(
            id="policy_scores",
            label=_("Or set that weight from four policy scores"),
            help=_("1 to 10; higher puts savings first."),
            labels=("1", "2", "3", "4"),
            low=1,
            high=10,
        ),
    ),
    tables=(
        Table(
            "budgets",
            _("What the money buys"),
            (
                Column("name", _("With"), words=_BUDGETS),
                Column("budget", _("Budget"), 1),
                Column("actions", _("Actions"), 0),
                _COST,
                _PROFIT,
                _INDEX,
                Column("slope", _("Weight of savings"), 2),
            ),
        ),
        Table(
            "ranking",
            _("Actions"),
            (
                *items.LEAD,
                Column("selected", _("Selected")),
                Column("rpi", _("Priority"), 3),
                Column("loss_before", _("Loss without it"), 0),
                Column("loss_after", _("Loss with it"), 0),
                _COST,
                _PROFIT,
                Column("share", _("Share of all savings"), 3),
                _INDEX,
                Column("selected_with_less", _("With 10% less")),
                Column("selected_with_more", _("With 10% more")),
            ),
        ),
    ),
    charts=(
        Chart(
            "bars",
            _("The most critical actions"),
            "ranking",
            {"x": "critical_index", "y": "name", "colour": "selected"},
        ),
        Chart(
            "points",
            _("Priority against savings"),
            "ranking",
            {"x": "profitability", "y": "rpi", "colour": "selected"},
        ),
        Chart(
            "before-after",
            _("The loss before and after each action"),
            "ranking",
            {"x": "loss_before", "x2": "loss_after", "y": "name"},
        ),
    ),
    check=check,
    compute=compute,
)

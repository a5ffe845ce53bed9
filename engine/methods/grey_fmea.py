"""FMEA by grey relational grades, with ratings turned into money.

Abbasgholizadeh Rahimi et al. (2013); Jamshidi (2017), chapter 5.
"""

import numpy as np

from engine.errors import InputError, unknown
from engine.fmea import items, presets
from engine.fuzzy import Floats, centroid, pool
from engine.method import (
    Chart,
    Column,
    Method,
    OwnCriteria,
    Result,
    Score,
    Study,
    Table,
)
from engine.parameters import Choice, Curves, Weights
from engine.text import gettext_noop as _

_STEPS = np.arange(1, 11)
_LOG_CHANCE = np.log10(
    [1e-5, 1e-4, 1 / 2000, 1 / 1000, 1 / 500, 1 / 200, 1 / 100, 1 / 50, 1 / 20, 1 / 10]
)


def _in_money(study: Study, answers: Floats) -> tuple[Floats, Floats]:
    """The answers with S and D on each expert's curves, and the utility of each."""
    costs, answers = study.settings["costs"], answers.copy()
    for expert in costs.keys() - set(study.experts):
        raise unknown(("settings", "costs"), "expert", expert, study.experts)
    is_occurrence = np.array([each.factor == "O" for each in study.criteria])
    for row, expert in enumerate(study.experts):
        for column, criterion in enumerate(study.criteria):
            given = answers[row, :, column]
            if is_occurrence[column] or np.isnan(given).all() or not study.weights[row]:
                continue
            if criterion.factor not in costs.get(expert, {}):
                raise InputError(
                    ("settings", "costs", expert), f"needs a curve for {criterion.factor}"
                )
            for off in np.flatnonzero((given < 1) | (given > 10)).tolist():
                place = ("ratings", expert, study.items[off]["id"], criterion.id)
                raise InputError(
                    place, f"with cost curves it must be from 1 to 10, not {given[off]:g}"
                )
            answers[row, :, column] = np.interp(given, _STEPS, costs[expert][criterion.factor])
    return answers, np.where(is_occurrence, -1 / np.interp(answers, _STEPS, _LOG_CHANCE), answers)


def _pooled(study: Study) -> Floats:
    answers = utility = centroid(study.ratings)
    if study.settings["costs"]:
        answers, utility = _in_money(study, answers)
    if study.settings["pooling"] == "mean":
        return pool(answers, study.weights)
    total = pool(utility, study.weights)
    return pool(utility * answers, study.weights) / np.where(total > 0, total, 1)


def compute(study: Study) -> Result:
    cells = _pooled(study)
    pooled, warnings = items.by_criterion(study, cells)
    complete = ~np.isnan(cells[:, items.counted(study.criteria)]).any(axis=1)
    coefficients = np.full_like(cells, np.nan)
    for factor, name in items.FACTOR_NAMES.items() if complete.any() else ():
        block = np.ix_(np.flatnonzero(complete), np.array(items.counted(study.criteria, factor)))
        low, width = cells[block].min(), np.ptp(cells[block])
        if is_flat := width <= 1e-9 * max(low, 1):
            warnings.append(f"Every {name} rating is the same, so {name} separates nothing.")
        coefficients[block] = 1 if is_flat else 0.5 / (1.5 - (cells[block] - low) / width)
    grades = {
        name: items.factor_mean(study.criteria, coefficients, factor)
        for factor, name in items.FACTOR_NAMES.items()
    }
    weights = np.array([study.settings["factor_weights"][name] for name in grades])
    rpi = np.cbrt(weights @ np.array(list(grades.values())) / weights.sum())
    tables = {
        "ranking": items.ranking(study, rpi, **grades, rpi=rpi),
        "pooled": pooled,
        "coefficients": items.by_criterion(study, coefficients)[0],
    }
    return Result(tables, warnings)


_NAME = (Column("name", _("Item")),)
_FACTORS = {name: items.FACTORS[factor] for factor, name in items.FACTOR_NAMES.items()}
METHOD = Method(
    id="grey-fmea",
    title=_("Grey FMEA with costs"),
    question=_("Which failures of a service cost us most?"),
    source="Abbasgholizadeh Rahimi et al. (2013); Jamshidi (2017), chapter 5",
    answer=_("%(name)s comes first, with a priority of %(rpi).3f."),
    score=Score("rpi", 1),
    criteria=presets.EIGHT,
    own_criteria=OwnCriteria(
        items.FACTORS,
        presets.GREY_SCALES,
        {
            _("The eight of Jamshidi (2017)"): presets.EIGHT,
            _("The nineteen of Abbasgholizadeh Rahimi et al. (2013)"): presets.NINETEEN,
        },
    ),
    item_fields=(items.GROUP, *items.ACTION_FIELDS),
    settings=(
        Choice(
            id="pooling",
            label=_("Pool the experts by"),
            default="mean",
            options={
                "mean": _("Their weighted mean"),
                "self-weighted": _("A mean that favours high ratings, as published"),
            },
        ),
        Weights(
            id="factor_weights",
            label=_("Weights of the factors"),
            labels=_FACTORS,
            default={"occurrence": 0.1652, "severity": 0.3538, "detection": 0.4809},
        ),
        Curves(
            id="costs",
            label=_("What each rating costs"),
            help=_("Fill in every expert’s curves, or none."),
            factors={each: items.FACTORS[each] for each in "SD"},
            steps=len(_STEPS),
        ),
    ),
    tables=(
        Table(
            "ranking",
            _("Ranking"),
            (
                *items.LEAD,
                *(Column(name, label, 3) for name, label in _FACTORS.items()),
                Column("rpi", _("Priority"), 3),
            ),
        ),
        Table("pooled", _("The panel’s ratings"), _NAME, by_criterion=True),
        Table("coefficients", _("Grey coefficients"), _NAME, by_criterion=True),
    ),
    charts=(
        Chart("bars", _("The highest risks"), "ranking", {"x": "rpi", "y": "name"}),
        Chart(
            "points", _("Severity and occurrence"), "ranking", {"x": "severity", "y": "occurrence"}
        ),
    ),
    compute=compute,
)

"""FMEA by grey relational grades, with ratings turned into money.

Abbasgholizadeh Rahimi et al. (2013); Jamshidi (2017), chapter 5.
"""

import numpy as np

from engine.errors import InputError, unknown
from engine.fmea import items, marks, presets
from engine.fmea.advice import action_and_runner_up
from engine.fuzzy import Floats, centroid, pool
from engine.method import (
    Chart,
    Column,
    Method,
    OwnCriteria,
    Result,
    Row,
    Score,
    Study,
    Table,
)
from engine.parameters import Choice, Curves, Weights
from engine.text import gettext_noop as _

_STEPS = np.arange(1, 11)
# The chance of failure that each occurrence rating, 1 to 10, stands for.
_LOG_CHANCE = np.log10(
    [1e-5, 1e-4, 1 / 2000, 1 / 1000, 1 / 500, 1 / 200, 1 / 100, 1 / 50, 1 / 20, 1 / 10]
)
_ALL_THE_SAME = {
    "O": _("Every occurrence rating is the same, so occurrence separates nothing."),
    "S": _("Every severity rating is the same, so severity separates nothing."),
    "D": _("Every detection rating is the same, so detection separates nothing."),
}


def _in_money(study: Study, answers: Floats) -> tuple[Floats, Floats]:
    """Return the answers with S and D turned into money by each expert's curves, and their utility.

    All three are expert × item × criterion. The utility of money is the amount, and that of an
    occurrence is -1 / log₁₀ of its chance.
    """
    costs = study.settings["costs"]
    answers = answers.copy()
    for expert in costs.keys() - set(study.experts):
        raise unknown(("settings", "costs"), "expert", expert, study.experts)
    is_occurrence = np.array([criterion.factor == "O" for criterion in study.criteria])
    for row, expert in enumerate(study.experts):
        for column, criterion in enumerate(study.criteria):
            given = answers[row, :, column]
            if is_occurrence[column] or np.isnan(given).all() or not study.weights[row]:
                continue
            if criterion.factor not in costs.get(expert, {}):
                raise InputError(
                    ("settings", "costs", expert),
                    _("needs a curve for %(key)s") % {"key": criterion.factor},
                )
            off_scale = np.flatnonzero((given < 1) | (given > 10))
            if len(off_scale):
                first = off_scale[0]
                place = ("ratings", expert, study.items[first]["id"], criterion.id)
                raise InputError(
                    place,
                    _("with cost curves it must be from 1 to 10, not %(value)s")
                    % {"value": f"{given[first]:g}"},
                )
            answers[row, :, column] = np.interp(given, _STEPS, costs[expert][criterion.factor])
    occurrence_utility = -1 / np.interp(answers, _STEPS, _LOG_CHANCE)
    return answers, np.where(is_occurrence, occurrence_utility, answers)


def _pooled(study: Study) -> Floats:
    """Return the panel's item × criterion values. Self-weighting weighs each by its utility too."""
    answers = centroid(study.ratings)
    utility = answers
    if study.settings["costs"]:
        answers, utility = _in_money(study, answers)
    if study.settings["pooling"] == "mean":
        return pool(answers, study.weights)
    total = pool(utility, study.weights)
    return pool(utility * answers, study.weights) / np.where(total > 0, total, 1)


def _coefficients(study: Study, cells: Floats) -> tuple[Floats, list[str]]:
    """Return the item × criterion grey coefficients, and a warning for each flat factor.

    Only fully rated items get coefficients, or bear on those of the others.
    """
    coefficients = np.full_like(cells, np.nan)
    is_complete = ~np.isnan(cells[:, items.weighted_positions(study.criteria)]).any(axis=1)
    if not is_complete.any():
        return coefficients, []
    warnings = []
    for factor in items.FACTORS:
        # The papers' equation scales each column, but their numbers scale a factor's whole block.
        block = np.ix_(
            np.flatnonzero(is_complete), np.array(items.weighted_positions(study.criteria, factor))
        )
        low = cells[block].min()
        width = np.ptp(cells[block])
        # The tolerance is relative, since the cells may be large amounts of money.
        if width <= 1e-9 * max(low, 1):
            warnings.append(_ALL_THE_SAME[factor])
            coefficients[block] = 1
        else:
            scaled = (cells[block] - low) / width
            coefficients[block] = 0.5 / (1.5 - scaled)
    return coefficients, warnings


def _curve_rows(study: Study) -> list[Row]:
    """Return what each rating of severity and detection costs, by each expert's curves."""
    return [
        {
            "id": f"{expert}/{step}",
            "name": expert,
            "rating": step,
            **{factor: curves[factor][step - 1] if factor in curves else None for factor in "SD"},
        }
        for expert, curves in sorted((study.settings["costs"] or {}).items())
        for step in _STEPS.tolist()
    ]


def compute(study: Study) -> Result:
    """Rank the items by the cube root of the weighted mean of their three grey grades."""
    cells = _pooled(study)
    pooled, gap_warnings = items.by_criterion(study, cells)
    coefficients, flat_warnings = _coefficients(study, cells)
    coefficient_rows, _same_gaps = items.by_criterion(study, coefficients)
    grades = {
        name: items.factor_mean(study.criteria, coefficients, factor)
        for factor, name in items.FACTOR_NAMES.items()
    }
    weights = np.array([study.settings["factor_weights"][name] for name in grades])
    rpi = np.cbrt(weights @ np.array(list(grades.values())) / weights.sum())
    own_factors = marks.own_factors(study)
    # By the mean: among up to eleven criteria of severity, nearly every item tops one.
    severe = marks.in_top_fifth(own_factors["S"], presets.GREY_SCALES["S"])
    apart = [
        marks.half_the_scale_apart(own, presets.GREY_SCALES[factor])
        for factor, own in own_factors.items()
    ]
    disputed = np.any(apart, axis=0)
    tables = {
        "ranking": items.ranking(study, rpi, **grades, rpi=rpi, severe=severe, disputed=disputed),
        "pooled": pooled,
        "coefficients": coefficient_rows,
        "curves": _curve_rows(study),
    }
    return Result(tables, gap_warnings + flat_warnings)


_NAME = (Column("name", _("Item")),)
_FACTORS = {name: items.FACTORS[factor] for factor, name in items.FACTOR_NAMES.items()}
METHOD = Method(
    id="grey-fmea",
    title=_("Grey FMEA with costs"),
    question=_("Which failures of a service cost us most?"),
    source=_("Abbasgholizadeh Rahimi et al. (2013); Jamshidi (2017), chapter 5"),
    answer=_("Deal with “%(name)s” first. Its priority is %(rpi).3f out of 1."),
    findings=action_and_runner_up("rpi", 3),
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
            factors={factor: items.FACTORS[factor] for factor in ("S", "D")},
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
                *marks.COLUMNS,
            ),
        ),
        Table("pooled", _("The panel’s ratings"), _NAME, by_criterion=True),
        Table("coefficients", _("Grey coefficients"), _NAME, by_criterion=True),
        Table(
            "curves",
            _("Cost curves"),
            (
                Column("name", _("Expert")),
                Column("rating", _("Rating"), 0),
                Column("S", _("Cost of that severity"), 0),
                Column("D", _("Cost of detecting it"), 0),
            ),
        ),
    ),
    charts=(
        Chart("bars", _("The highest risks"), "ranking", {"x": "rpi", "y": "name"}),
        Chart(
            "points", _("Severity and occurrence"), "ranking", {"x": "severity", "y": "occurrence"}
        ),
        Chart("curves", _("What a severity costs, by expert"), "curves", {"x": "rating", "y": "S"}),
        Chart("curves", _("What detection costs, by expert"), "curves", {"x": "rating", "y": "D"}),
    ),
    compute=compute,
)

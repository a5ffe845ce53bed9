"""A study's map: its arcs, what it learns, where it rests and what scenarios do to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from engine.fuzzy import Floats, double_mid, pool
from engine.maps.dynamics import Dynamics, Trajectory
from engine.maps.influence import influence, reach
from engine.maps.learning import Learned, LearningProblem, LearningSettings
from engine.method import Row, Study, labels, rows
from engine.ranks import rounded
from engine.references import levels_of
from engine.text import gettext_noop as _

_STEPS_SHOWN = 40
_GENERATIONS_SHOWN = 50
UNDISTURBED = _("The undisturbed map")


def arcs_of(answers: Floats, weights: Floats) -> Floats:
    """Pool expert × from × to × (l, m, u) answers into from × to arcs, -1 to 1.

    Silence is an abstention, and an arc that nobody drew is 0.
    """
    # Rounded, since opposite answers that cancel must leave no arc for learning to strengthen.
    return np.nan_to_num(double_mid(pool(answers, weights)) / 10).round(14)


def dynamics_of(study: Study, start: Floats) -> Dynamics:
    """Return the dynamics that the study's settings give. An unknown start counts as 0."""
    return Dynamics(np.nan_to_num(start), study.settings["steepness"], study.settings["anchor"])


def arc_rows(ids: Sequence[str], **strengths: Floats) -> list[Row]:
    """Return a row for each arc whose `weight` is not 0, with a column for each from × to array."""
    sources, targets = np.nonzero(strengths["weight"])
    from_ids = [ids[source] for source in sources.tolist()]
    to_ids = [ids[target] for target in targets.tolist()]
    keys = [f"{first} → {second}" for first, second in zip(from_ids, to_ids, strict=True)]
    columns: dict[str, object] = {"id": keys, "from": from_ids, "to": to_ids}
    for name, arcs in strengths.items():
        columns[name] = arcs[sources, targets]
    return rows(**columns)


def convergence_warnings(name: str, course: Trajectory) -> list[str]:
    """Return one warning if the named run did not come to rest, else none."""
    if course.outcome == "settled":
        return []
    if course.period:
        text = _(
            "%(name)s goes round in a cycle of %(steps)s steps, so it has no steady state. "
            "A lower steepness or a higher anchor calms it."
        )
    else:
        text = _(
            "%(name)s does not come to rest, so it has no steady state. "
            "A lower steepness or a higher anchor calms it."
        )
    return [text % {"name": name, "steps": course.period}]


@dataclass(frozen=True)
class MapResult:
    """A map after learning and running: its arcs, its undisturbed steady state and its tables."""

    dynamics: Dynamics
    arcs: Floats
    steady: Floats
    tables: dict[str, list[Row]]
    warnings: list[str]


def run_map(
    study: Study,
    concepts: Sequence[Row],
    start: Floats,
    scenarios: Mapping[tuple[str, str], Iterable[str]],
    scores: Floats | None = None,
) -> MapResult:
    """Learn the study's map if it has ranges, then run it undisturbed and in each scenario.

    `scenarios` maps each one's (id, name) to the concepts that it holds: a level by id, or a
    list of the ids to hold at 1. `scores` weigh the concepts in a reach; by default, `start` does.
    """
    ids = [concept["id"] for concept in concepts]
    dynamics = dynamics_of(study, start)
    arcs, tables, warnings = _learn(study, concepts, dynamics)
    base = dynamics.run(arcs)
    held = {key: levels_of(members) for key, members in scenarios.items()}
    courses = {key: _run_holding(dynamics, arcs, ids, levels) for key, levels in held.items()}
    influences = influence(arcs, ids)
    # The reshape keeps a column for each concept when there is no scenario.
    effects = np.reshape(
        [course.steady - base.steady for course in courses.values()], (-1, len(ids))
    )
    all_courses = {("", UNDISTURBED): base, **courses}
    shown = base.states[: _STEPS_SHOWN + 1]
    tables["effects"] = rows(
        id=[key for key, _name in courses],
        name=[name for _key, name in courses],
        **dict(zip(ids, effects.T, strict=True)),
    )
    tables["concepts"] = rows(
        **labels(concepts),
        group=[concept["group"] for concept in concepts],
        start=dynamics.start,
        steady=base.steady,
        reach=reach(influences, start if scores is None else scores),
    )
    tables["influence"] = rows(**labels(concepts), **dict(zip(ids, influences.T, strict=True)))
    tables["held"] = [
        {"id": f"{key}/{concept}", "scenario": key, "concept": concept, "level": level}
        for (key, _name), levels in held.items()
        for concept, level in sorted(levels.items())
    ]
    tables["outcomes"] = [
        {
            "id": key,
            "name": name,
            "outcome": course.outcome,
            "steps": len(course.states) - 1,
            "period": course.period,
        }
        for (key, name), course in all_courses.items()
    ]
    tables["course"] = rows(
        id=[str(step) for step in range(len(shown))],
        step=range(len(shown)),
        **dict(zip(ids, shown.T, strict=True)),
    )
    for (_key, name), course in all_courses.items():
        warnings += convergence_warnings(name, course)
    if not arcs.any():
        warnings.append(_("The map has no arcs yet, so nothing acts on anything else."))
    return MapResult(dynamics, arcs, base.steady, tables, warnings)


def _run_holding(
    dynamics: Dynamics, arcs: Floats, ids: Sequence[str], levels: Mapping[str, float]
) -> Trajectory:
    held_at = np.array([levels.get(key, 0) for key in ids], dtype=float)
    return dynamics.run(arcs, np.isin(ids, list(levels)), held_at)


def _learn(
    study: Study, concepts: Sequence[Row], dynamics: Dynamics
) -> tuple[Floats, dict[str, list[Row]], list[str]]:
    """Return the arcs to use, the tables about learning, and its warnings."""
    ids = [concept["id"] for concept in concepts]
    given = arcs_of(study.pairs["arcs"], study.weights)
    ranges = study.settings["ranges"]
    if not ranges:
        blank = np.full_like(given, np.nan)
        table = arc_rows(ids, weight=given, hebbian=blank, learned=blank)
        return given, {"targets": [], "arcs": table, "learning": []}, []

    low, high = np.array([ranges.get(key, (0, 1)) for key in ids], dtype=float).T
    # Chasing a range that is out of reach would only drive arcs to their limits.
    least, most = dynamics.bounds(given)
    possible = (high >= least) & (low <= most)
    lesson = LearningProblem(
        dynamics, given, np.where(possible, low, 0), np.where(possible, high, 1)
    )
    learned = _learn_in_order_of_ids(study, lesson, ids)

    after = dynamics.run(learned.arcs).steady
    reached = (rounded(after - low) >= 0) & (rounded(high - after) >= 0)
    targets = rows(
        **labels(concepts),
        low=low,
        high=high,
        before=dynamics.run(given).steady,
        after=after,
        reached=reached,
    )
    warnings = [
        _unreached_warning(row, least[position], most[position])
        for position, row in enumerate(targets)
        if row["id"] in ranges and not row["reached"]
    ]
    if (learned.arcs != given).any():
        warnings.append(
            _("This result uses the learnt arcs. The table of arcs sets them beside the panel’s.")
        )
    tables = {
        "targets": [row for row in targets if row["id"] in ranges],
        "arcs": arc_rows(ids, weight=given, hebbian=learned.hebbian, learned=learned.arcs),
        "learning": _learning_rows(learned.misses),
    }
    return learned.arcs, tables, warnings


def _learn_in_order_of_ids(study: Study, lesson: LearningProblem, ids: list[str]) -> Learned:
    """Learn with the concepts sorted, so that the order of the rows changes no random draw."""
    recipe = LearningSettings(
        **{field.name: study.settings[field.name] for field in fields(LearningSettings)}
    )
    order = np.argsort(ids)
    sorted_lesson = LearningProblem(
        dynamics_of(study, lesson.dynamics.start[order]),
        lesson.arcs[np.ix_(order, order)],
        lesson.low[order],
        lesson.high[order],
    )
    learned = sorted_lesson.learn(recipe, study.progress)
    inverse = np.argsort(order)
    as_given = np.ix_(inverse, inverse)
    return Learned(learned.hebbian[as_given], learned.arcs[as_given], learned.misses)


def _learning_rows(misses: list[float]) -> list[Row]:
    """Return the miss at evenly spaced generations, from the first to the last."""
    generations = np.unique(np.linspace(0, len(misses) - 1, _GENERATIONS_SHOWN + 1).astype(int))
    shown = np.array(misses)[generations]
    return rows(
        id=[str(generation) for generation in generations],
        generation=generations,
        # A map that does not rest misses by infinity, which JSON cannot hold.
        miss=np.where(np.isinf(shown), np.nan, shown),
    )


def _unreached_warning(row: Row, least: float, most: float) -> str:
    wanted = {"name": row["name"], "low": f"{row['low']:g}", "high": f"{row['high']:g}"}
    if row["high"] < least or row["low"] > most:
        text = _(
            "%(name)s: the range %(low)s to %(high)s cannot be reached, and is left out. "
            "Whatever the strengths of these arcs, it rests between %(least)s and %(most)s."
        )
        return text % {**wanted, "least": f"{least:.3f}", "most": f"{most:.3f}"}
    text = _(
        "%(name)s: the range %(low)s to %(high)s was not reached. "
        "It may conflict with another range, or need more generations."
    )
    return text % wanted

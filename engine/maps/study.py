"""A study's map: its arcs, what it learns, where it rests and what scenarios do to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from engine.fuzzy import Floats, double_mid, pool
from engine.maps.dynamics import Course, Dynamics
from engine.maps.learning import Lesson, Recipe
from engine.method import Row, Study, labels, rows
from engine.ranks import rounded

_STEPS_SHOWN, _GENERATIONS_SHOWN = 40, 50


def arcs_of(answers: Floats, weights: Floats) -> Floats:
    """From × to. Silence is an abstention, and an arc that nobody drew is absent."""
    # Rounded, since opposite answers that cancel must leave no arc for learning to strengthen.
    return np.nan_to_num(double_mid(pool(answers, weights)) / 10).round(14)


def dynamics_of(study: Study, start: Floats) -> Dynamics:
    return Dynamics(np.nan_to_num(start), study.settings["steepness"], study.settings["anchor"])


def arc_rows(ids: Sequence[str], **strengths: Floats) -> list[Row]:
    starts, ends = (each.tolist() for each in np.nonzero(strengths["weight"]))
    named = {"from": [ids[each] for each in starts], "to": [ids[each] for each in ends]}
    keys = [f"{first} → {second}" for first, second in zip(*named.values(), strict=True)]
    return rows(id=keys, **named, **{name: each[starts, ends] for name, each in strengths.items()})


def unsettled(name: str, course: Course) -> list[str]:
    if course.outcome == "settled":
        return []
    how = (
        f"goes round in a cycle of {course.period} steps"
        if course.period
        else "does not come to rest"
    )
    return [
        f"{name} {how}, so it has no steady state. A lower steepness or a higher anchor calms it."
    ]


@dataclass(frozen=True)
class Explored:
    dynamics: Dynamics
    arcs: Floats
    steady: Floats
    tables: dict[str, list[Row]]
    warnings: list[str]


def explore(
    study: Study,
    concepts: Sequence[Row],
    start: Floats,
    scenarios: Mapping[tuple[str, str], Sequence[str]],
) -> Explored:
    """`scenarios` has the concepts that each holds, by its id and name."""
    ids, dynamics = [each["id"] for each in concepts], dynamics_of(study, start)
    arcs, tables, warnings = _learn(study, concepts, dynamics)
    base = dynamics.run(arcs)
    courses = {key: dynamics.run(arcs, np.isin(ids, held)) for key, held in scenarios.items()}
    effects = np.reshape([each.steady - base.steady for each in courses.values()], (-1, len(ids)))
    every = {("", "The undisturbed map"): base, **courses}
    shown = base.states[: _STEPS_SHOWN + 1]
    tables |= {
        "effects": rows(
            id=[key for key, _name in courses],
            name=[name for _key, name in courses],
            **dict(zip(ids, effects.T, strict=True)),
        ),
        "concepts": rows(
            **labels(concepts),
            group=[each["group"] for each in concepts],
            start=dynamics.start,
            steady=base.steady,
        ),
        "outcomes": [
            {
                "id": key,
                "name": name,
                "outcome": each.outcome,
                "steps": len(each.states) - 1,
                "period": each.period,
            }
            for (key, name), each in every.items()
        ],
        "course": rows(
            id=list(map(str, range(len(shown)))),
            step=range(len(shown)),
            **dict(zip(ids, shown.T, strict=True)),
        ),
    }
    warnings += [line for (_key, name), each in every.items() for line in unsettled(name, each)]
    if not arcs.any():
        warnings.append("The map has no arcs yet, so nothing acts on anything else.")
    return Explored(dynamics, arcs, base.steady, tables, warnings)


def _learn(
    study: Study, concepts: Sequence[Row], dynamics: Dynamics
) -> tuple[Floats, dict[str, list[Row]], list[str]]:
    ids, given = [each["id"] for each in concepts], arcs_of(study.pairs["arcs"], study.weights)
    if not (ranges := study.settings["ranges"]):
        table = arc_rows(ids, weight=given, hebbian=given * np.nan, learned=given * np.nan)
        return given, {"targets": [], "arcs": table, "learning": []}, []
    low, high = np.array([ranges.get(each, (0, 1)) for each in ids], dtype=float).T
    recipe = Recipe(**{each.name: study.settings[each.name] for each in fields(Recipe)})
    # In the order of the ids, so that the order of the rows does not change the random draws.
    order = np.argsort(ids)
    there, back = np.ix_(order, order), np.ix_(*[np.argsort(order)] * 2)
    # Chasing a range that is out of reach would only drive arcs to their limits.
    least, most = dynamics.bounds(given)
    possible = (high >= least) & (low <= most)
    aims = np.where(possible, low, 0)[order], np.where(possible, high, 1)[order]
    lesson = Lesson(dynamics_of(study, dynamics.start[order]), given[there], *aims)
    learned = lesson.learn(recipe, study.progress)
    arcs = learned.arcs[back]
    after = dynamics.run(arcs).steady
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
        _unreached(row, *ends)
        for row, *ends in zip(targets, least, most, strict=True)
        if row["id"] in ranges and not row["reached"]
    ]
    if (arcs != given).any():
        warnings.append(
            "This result uses the learnt arcs. The table of arcs sets them beside the panel’s."
        )
    steps = np.unique(np.linspace(0, len(learned.misses) - 1, _GENERATIONS_SHOWN + 1).astype(int))
    misses = np.array(learned.misses)[steps]
    tables = {
        "targets": [row for row in targets if row["id"] in ranges],
        "arcs": arc_rows(ids, weight=given, hebbian=learned.hebbian[back], learned=arcs),
        "learning": rows(
            id=list(map(str, steps)),
            generation=steps,
            miss=np.where(np.isinf(misses), np.nan, misses),
        ),
    }
    return arcs, tables, warnings


def _unreached(row: Row, least: float, most: float) -> str:
    wanted = f"{row['name']}: the range {row['low']:g} to {row['high']:g}"
    if row["high"] < least or row["low"] > most:
        return (
            f"{wanted} cannot be reached, and is left out. Whatever the strengths of these arcs, "
            f"it rests between {least:.3f} and {most:.3f}."
        )
    return (
        f"{wanted} was not reached. It may conflict with another range, or need more generations."
    )

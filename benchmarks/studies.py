"""Fuzzy TOPSIS and fuzzy BWM beside pyDecision's, and learning a map of 22 concepts.

Run it in an environment of its own, since pyDecision is no dependency of RiskWeb:

    python -m venv /tmp/peers && /tmp/peers/bin/pip install pyDecision
    /tmp/peers/bin/python -m benchmarks.studies
"""

import contextlib
import io
import timeit
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
from pyDecision.algorithm import fuzzy_bw_method, fuzzy_topsis_method

from engine.fuzzy import FIVE_TERMS
from engine.maps.dynamics import Dynamics
from engine.maps.learning import Lesson, Recipe
from engine.prioritising.closeness import closeness, pooled, transformed
from engine.ranks import rank
from engine.weighting.best_worst import Comparisons, solve


def seconds(work: Callable[[], object], repeat: int) -> float:
    with contextlib.redirect_stdout(io.StringIO()):
        return float(np.median(timeit.repeat(work, number=1, repeat=repeat)))


def report(name: str, ours: float, theirs: float) -> None:
    peer = f"pyDecision {version('pyDecision')} {theirs:.2f} s"
    print(f"{name}: RiskWeb {1000 * ours:.1f} ms, {peer}, {theirs / ours:.0f} times faster")


def topsis() -> None:
    random = np.random.default_rng(1)
    cells = np.array(list(FIVE_TERMS.values()), dtype=float)[random.integers(5, size=(10_000, 10))]
    weights = random.uniform(0.5, 1, 10)
    rows = [list(map(tuple, row)) for row in cells.tolist()]
    fuzzy_weights = [[(each,) * 3 for each in weights.tolist()]]
    report(
        "TOPSIS, 10,000 × 10",
        seconds(lambda: rank(transformed(closeness(pooled(cells[None], np.ones(1)), weights))), 9),
        seconds(
            lambda: fuzzy_topsis_method(
                rows, fuzzy_weights, ["max"] * 10, graph=False, verbose=False
            ),
            5,
        ),
    )


def best_worst() -> None:
    ei, wi, fi, vi, ai = (1, 1, 1), (2 / 3, 1, 1.5), (1.5, 2, 2.5), (2.5, 3, 3.5), (3.5, 4, 4.5)
    given = Comparisons(
        5,
        np.array([0, 0, 0, 0, 2, 3, 4]),
        np.array([1, 2, 3, 4, 1, 1, 1]),
        np.array([ai, wi, fi, vi, fi, fi, wi]),
    )
    report(
        "BWM, five criteria",
        seconds(lambda: solve(given), 9),
        seconds(
            lambda: fuzzy_bw_method([ei, ai, wi, fi, vi], [ai, ei, fi, fi, wi], verbose=False), 1
        ),
    )


def learning() -> None:
    """The ranges are out of reach, so that every generation runs."""
    random = np.random.default_rng(1)
    arcs = random.choice([-1, 0, 1], (22, 22), p=[0.1, 0.5, 0.4]) * (1 - np.eye(22))
    arcs *= random.uniform(0.1, 1, (22, 22))
    high = np.where(np.arange(22) < 5, 0.0, 1.0)
    lesson = Lesson(Dynamics(random.uniform(0.1, 1, 22), 1, 0.5), arcs, np.zeros(22), high)
    generations = len(lesson.learn(Recipe()).misses) - 1
    taken = seconds(lambda: lesson.learn(Recipe()), 3)
    print(
        f"Learning 22 concepts and {np.count_nonzero(arcs)} arcs, 50 × {generations}: {taken:.2f} s"
    )


if __name__ == "__main__":
    topsis()
    learning()
    best_worst()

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
from engine.maps.learning import LearningProblem, LearningSettings
from engine.prioritising.closeness import closeness, pooled, score_out_of_100
from engine.ranks import rank
from engine.weighting.best_worst import Comparisons, solve


def seconds(work: Callable[[], object], repeat: int) -> float:
    """Return the median time of `repeat` calls of `work`, hiding what it prints."""
    with contextlib.redirect_stdout(io.StringIO()):
        return float(np.median(timeit.repeat(work, number=1, repeat=repeat)))


def report(name: str, ours: float, theirs: float) -> None:
    """Print RiskWeb's time beside pyDecision's, both given in seconds."""
    peer = f"pyDecision {version('pyDecision')} {theirs:.2f} s"
    print(f"{name}: RiskWeb {1000 * ours:.1f} ms, {peer}, {theirs / ours:.0f} times faster")


def topsis() -> None:
    """Time fuzzy TOPSIS on 10,000 items and 10 criteria."""
    random = np.random.default_rng(1)
    triangles = np.array(list(FIVE_TERMS.values()), dtype=float)
    cells = triangles[random.integers(5, size=(10_000, 10))]
    weights = random.uniform(0.5, 1, 10)
    rows = [list(map(tuple, row)) for row in cells.tolist()]
    fuzzy_weights = [[(weight, weight, weight) for weight in weights.tolist()]]

    def ours() -> object:
        one_expert = pooled(cells[None], np.ones(1))
        return rank(score_out_of_100(closeness(one_expert, weights)))

    def theirs() -> object:
        return fuzzy_topsis_method(rows, fuzzy_weights, ["max"] * 10, graph=False, verbose=False)

    report("TOPSIS, 10,000 × 10", seconds(ours, repeat=9), seconds(theirs, repeat=5))


def best_worst() -> None:
    """Time the fuzzy best-worst method on five criteria, the first best and the second worst."""
    # How much more important one criterion is than another.
    equally = (1, 1, 1)
    weakly = (2 / 3, 1, 1.5)
    fairly = (1.5, 2, 2.5)
    very = (2.5, 3, 3.5)
    absolutely = (3.5, 4, 4.5)
    comparisons = Comparisons(
        5,
        np.array([0, 0, 0, 0, 2, 3, 4]),
        np.array([1, 2, 3, 4, 1, 1, 1]),
        np.array([absolutely, weakly, fairly, very, fairly, fairly, weakly]),
    )

    def ours() -> object:
        return solve(comparisons)

    def theirs() -> object:
        best_over_others = [equally, absolutely, weakly, fairly, very]
        others_over_worst = [absolutely, equally, fairly, fairly, weakly]
        return fuzzy_bw_method(best_over_others, others_over_worst, verbose=False)

    report("BWM, five criteria", seconds(ours, repeat=9), seconds(theirs, repeat=1))


def learning() -> None:
    """Time the learning of a map of 22 concepts."""
    random = np.random.default_rng(1)
    arcs = random.choice([-1, 0, 1], (22, 22), p=[0.1, 0.5, 0.4]) * (1 - np.eye(22))
    arcs *= random.uniform(0.1, 1, (22, 22))
    # The ranges of the first five concepts are out of reach, so that every generation runs.
    low = np.zeros(22)
    high = np.where(np.arange(22) < 5, 0.0, 1.0)
    dynamics = Dynamics(random.uniform(0.1, 1, 22), 1, 0.5)
    lesson = LearningProblem(dynamics, arcs, low, high)
    generations = len(lesson.learn(LearningSettings()).misses) - 1
    taken = seconds(lambda: lesson.learn(LearningSettings()), repeat=3)
    print(
        f"Learning 22 concepts and {np.count_nonzero(arcs)} arcs, 50 × {generations}: {taken:.2f} s"
    )


if __name__ == "__main__":
    topsis()
    learning()
    best_worst()

"""How alike two names look: by the runs of letters that they share, a rare run counting more."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix

from devices.name_rules.terms import NUMBER, generic_terms, terms_of
from engine.fuzzy import Floats

_RUN_LENGTHS = (3, 4)


def _runs(name: str) -> set[str]:
    """Return the name's terms and their runs of letters. A space marks the edge of a term."""
    runs = set()
    for term in set(terms_of(name[:200])) - generic_terms() - {NUMBER}:
        padded = f" {term} "
        runs.add(padded)
        for length in _RUN_LENGTHS:
            runs.update(padded[start : start + length] for start in range(len(padded) - length + 1))
    return runs


class Likeness:
    """Compares a name with many known ones at once."""

    def __init__(self, known: Sequence[tuple[str, int]]) -> None:
        """Index names, each with the id of what it means. A run is rare if few meanings have it."""
        runs_of_names = [_runs(name) for name, _meaning in known]
        by_meaning: dict[int, set[str]] = defaultdict(set)
        for runs, (_name, meaning) in zip(runs_of_names, known, strict=True):
            by_meaning[meaning] |= runs
        uses = Counter(run for runs in by_meaning.values() for run in runs)
        self._positions = {run: position for position, run in enumerate(uses)}
        self._weights = np.log(1 + len(by_meaning) / np.array(list(uses.values()), dtype=float))
        # A run that no known name has says little: it is mostly part of a make or a model.
        self._unknown_weight = math.log(2 + len(by_meaning)) / 2

        names = np.repeat(np.arange(len(known)), [len(runs) for runs in runs_of_names])
        positions = np.array([self._positions[run] for runs in runs_of_names for run in runs], int)
        weights = self._weights[positions]
        lengths = np.sqrt(np.bincount(names, weights**2, len(known)))
        self._by_run = csr_matrix(
            (weights / lengths[names], (positions, names)), shape=(len(uses), len(known))
        )

    def to_each(self, name: str) -> Floats:
        """Return the name's likeness to each known one, from 0 to 1: the cosine of their runs."""
        runs = _runs(name)
        positions = sorted(self._positions[run] for run in runs if run in self._positions)
        if not positions:
            return np.zeros(self._by_run.shape[1])
        weights = self._weights[positions]
        unknown = len(runs) - len(positions)
        length = math.sqrt(weights @ weights + unknown * self._unknown_weight**2)
        return self._by_run[positions].T @ weights / length


@lru_cache(maxsize=2)
def likeness_among(known: tuple[tuple[str, int], ...]) -> Likeness:
    """Return the index of these names. It is kept, since they seldom change."""
    return Likeness(known)

"""What a run says of each unit, as far as its upkeep goes."""

from collections import defaultdict
from statistics import median
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrik

from assessments.models import Run
from assessments.results.selectors import APPROVABLE
from maintenance.fleet.guards import Guards, guards_in
from maintenance.routines.lookup import Work

WATCHED_STRATEGIES = ("condition-based", "predictive")
ASSUMED_WATCH_REPAIRS = 3
# A unit that fails as often as its type's others reaches its limit in one year out of forty.
_USUAL_SHARE = 0.975
_COLUMNS = (
    "device", "device_type", "profile", "strategy", "guard", "guard_list", "basis", "rpi", "ti",
    "rank", "packed_facts",
)  # fmt: skip


class Score(NamedTuple):
    """One unit's result. `priority` and `rank` are None if it is not assessed."""

    type_id: int | None
    profile_id: int
    strategy: str
    guards: Guards
    covered: bool
    priority: float | None
    rank: int | None


class Scores:
    """Some runs' results by device, and each type's limit for repairs."""

    def __init__(self, *runs: Run) -> None:
        """Where several runs have a device, the last one counts."""
        self.runs = runs
        self.of: dict[int, Score] = {}
        self._watch_limits: dict[int | None, int] = {}
        for run in runs:
            self._read(run)

    def _read(self, run: Run) -> None:
        types = []
        packed = []
        rows = run.results.order_by().values_list(*_COLUMNS).iterator(5000)
        for pk, type_id, profile, strategy, guard, guards, basis, rpi, ti, rank, facts in rows:
            priority = None if rpi is None or ti is None else rpi * ti
            covered = basis in APPROVABLE
            found = guards_in(guards or guard)
            self.of[pk] = Score(type_id, profile, strategy, found, covered, priority, rank)
            types.append(type_id)
            packed.append(facts)
        if packed:
            table = np.frombuffer(b"".join(packed), "<f8").reshape(len(packed), -1)
            rates = table[:, run.packing.facts.index("failure_rate")]
            self._set_watch_limits(types, rates.tolist())

    def _set_watch_limits(self, types: list[int | None], rates_a_year: list[float]) -> None:
        by_type = defaultdict(list)
        for type_id, rate in zip(types, rates_a_year, strict=True):
            if rate > 0:
                by_type[type_id].append(rate)
        # This is the Poisson quantile. `scipy.stats` would add 20 MB to every process.
        usual = np.ceil(pdtrik(_USUAL_SHARE, [median(rates) for rates in by_type.values()]))
        limits = np.maximum(usual + 1, 2).astype(int).tolist()
        self._watch_limits |= dict(zip(by_type, limits, strict=True))

    def watch_repairs(self, score: Score | None, work: Work) -> int | None:
        """Return how many repairs in 12 months call for an inspection, if the unit is watched."""
        if score is None or score.strategy not in WATCHED_STRATEGIES:
            return None
        return work.watch_repairs or self._watch_limits.get(score.type_id, ASSUMED_WATCH_REPAIRS)

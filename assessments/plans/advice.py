"""What to advise of each unit on the day of its run. Only a candidate is to be replaced."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from assessments.models import Run
from assessments.models.facts import unpacked_facts
from assessments.plans.units import RESULT_COLUMNS, planning_units
from engine.planning.plan import REASONS, reasons_of
from riskweb.accounts.scope import Scope
from riskweb.jobs.prepared import prepared

ADVICE = {
    "now": _("Replace now"),
    "due": _("Due for replacement"),
    "consider": _("Consider replacing"),
    "keep": _("Keep"),
    "unknown": _("Age unknown"),
}


class Advice(NamedTuple):
    code: str
    reason: str
    """A key of the engine's REASONS, or "" for a unit that is no candidate."""

    @property
    def label(self) -> str:
        return str(ADVICE[self.code])

    @property
    def why(self) -> str:
        return gettext(REASONS[self.reason]) if self.reason else ""


def advice_on(run: Run, results: Sequence[Any]) -> list[Advice]:
    """Return the advice on each of these results, which need only the `RESULT_COLUMNS`."""
    layout = run.packing
    records = [unpacked_facts(result.packed_facts, result.labels, layout) for result in results]
    units = planning_units(results, records, run.as_of)
    reason, urgent = (table[:, 0] for table in reasons_of(units, years=1))
    conditions = {
        "now": urgent,
        "consider": reason == "risk",
        "due": reason != "",
        "unknown": np.isnan(units.age),
    }
    codes = np.select(list(conditions.values()), list(conditions), "keep")
    return list(map(Advice, codes.tolist(), reason.tolist()))


def devices_by_advice(run: Run, scope: Scope) -> dict[str, list[int]]:
    """Return the ids of the run's devices within the scope, by the key of their advice."""

    def compute() -> dict[str, list[int]]:
        results = list(scope.narrow(run.results.all()).values_list(*RESULT_COLUMNS, named=True))
        found = defaultdict(list)
        for result, advice in zip(results, advice_on(run, results), strict=True):
            found[advice.code].append(result.device_id)
        return {code: found[code] for code in ADVICE}

    return prepared(("advice", run.pk, run.job.created_at, scope), compute)

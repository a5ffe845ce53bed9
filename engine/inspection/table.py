"""The table `intervals`: what a choice means for each group."""

import numpy as np

from engine.fuzzy import Floats
from engine.inspection.choosing import decisions
from engine.inspection.groups import Groups
from engine.inspection.limits import (
    INJURIOUS_FROM,
    Limits,
    clean_inspections_needed,
    ruled_out,
    tolerance,
)
from engine.method import Row, rows
from engine.ranks import reaches


def interval_rows(groups: Groups, limits: Limits, months: Floats, before: Floats) -> list[Row]:
    """Return a row for each group whose interval goes from `before` to `months`."""
    chosen = months[:, None]
    could_injure = reaches(groups.harm, INJURIOUS_FROM)
    is_held = groups.fixed | np.isfinite(groups.part_months)
    return rows(
        current_months=before,
        months=months,
        longest_months=limits.longest_months,
        decision=decisions(months, before),
        down_share=groups.down_share(chosen)[:, 0],
        tolerance=tolerance(groups.harm),
        risk=groups.risk(chosen)[:, 0],
        hours_a_year=groups.hours_a_year(chosen)[:, 0],
        investigate=ruled_out(groups, chosen)[:, 0],
        rule=limits.rule,
        awaits_clearing=groups.may_run_to_failure & could_injure & ~is_held,
        clean_needed=clean_inspections_needed(groups, limits),
    )

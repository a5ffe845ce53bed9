"""The exact 0/1 knapsack, by Nemhauser and Ullmann's list of undominated selections.

It takes costs that are no whole numbers, answers several budgets at once and, unlike HiGHS,
prints nothing into a command's output.
"""

from collections.abc import Sequence

import numpy as np

from engine.errors import InputError
from engine.fuzzy import Bools, Floats
from engine.ranks import rounded

_MOST_SELECTIONS = 10_000_000


def best_selections(value: Floats, cost: Floats, budgets: Sequence[float]) -> list[Bools]:
    """For each budget, the most valuable selection within it; of equals, the cheapest."""
    limits = rounded(np.array(budgets))
    spent, gained, steps = np.zeros(1), np.zeros(1), []
    for each_value, each_cost in zip(value.tolist(), cost.tolist(), strict=True):
        before = len(spent)
        spent, gained = np.append(spent, spent + each_cost), np.append(gained, gained + each_value)
        order = np.lexsort([-gained, rounded(spent)])
        order = order[rounded(spent[order]) <= limits.max()]
        best = np.maximum.accumulate(np.round(gained[order], 12))
        kept = order[np.append(True, best[1:] > best[:-1])]
        spent, gained = spent[kept], gained[kept]
        steps.append((kept.astype(np.int32), before))
        if sum(count for _kept, count in steps) > _MOST_SELECTIONS:
            raise InputError(
                ("items",), "too many selections are close to the best; round the costs"
            )
    selections = []
    for position in (np.searchsorted(rounded(spent), limits, "right") - 1).tolist():
        chosen = []
        for kept_then, before in reversed(steps):
            taken, position = divmod(int(kept_then[position]), before)
            chosen.append(taken)
        selections.append(np.array(chosen[::-1], dtype=bool))
    return selections

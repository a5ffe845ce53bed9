"""The exact 0/1 knapsack, by Nemhauser and Ullmann's list of undominated selections.

It takes costs that are no whole numbers, answers several budgets at once and, unlike HiGHS,
prints nothing into a command's output.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.fuzzy import Bools, Floats
from engine.ranks import rounded
from engine.text import gettext_noop as _

# The list can double with each item, and every step is kept in memory for tracing back.
_MOST_SELECTIONS = 10_000_000


class _Step(NamedTuple):
    """The selections that survived one item.

    The candidates were the `count_before` earlier selections, and then the same with the item
    added. `kept` indexes those candidates.
    """

    kept: NDArray[np.int32]
    count_before: int


def best_selections(value: Floats, cost: Floats, budgets: Sequence[float]) -> list[Bools]:
    """Return, for each budget, the most valuable selection within it; of equals, the cheapest."""
    limits = rounded(np.array(budgets))
    # The cost and the value of each selection, both rising. At first there is only the empty one.
    spent = np.zeros(1)
    gained = np.zeros(1)
    steps = []
    for item_value, item_cost in zip(value.tolist(), cost.tolist(), strict=True):
        count_before = len(spent)
        spent = np.append(spent, spent + item_cost)
        gained = np.append(gained, gained + item_value)
        order = np.lexsort([-gained, rounded(spent)])
        order = order[rounded(spent[order]) <= limits.max()]
        # A selection stays only if it gains more than every cheaper one, rounding error aside.
        best_so_far = np.maximum.accumulate(np.round(gained[order], 12))
        kept = order[np.append(True, best_so_far[1:] > best_so_far[:-1])]
        spent = spent[kept]
        gained = gained[kept]
        steps.append(_Step(kept.astype(np.int32), count_before))
        if sum(step.count_before for step in steps) > _MOST_SELECTIONS:
            raise InputError(
                ("items",), _("too many selections are close to the best; round the costs")
            )
    dearest_affordable = np.searchsorted(rounded(spent), limits, "right") - 1
    return [_trace_back(steps, position) for position in dearest_affordable.tolist()]


def _trace_back(steps: list[_Step], position: int) -> Bools:
    """Return which items are in the selection at this position of the final list."""
    chosen = []
    for step in reversed(steps):
        taken, position = divmod(int(step.kept[position]), step.count_before)
        chosen.append(taken)
    return np.array(chosen[::-1], dtype=bool)

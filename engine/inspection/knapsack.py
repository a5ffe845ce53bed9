"""The multiple-choice knapsack: one option for each group, at the least cost within a capacity.

The linear relaxation gives a bound and a good selection. Only options that could still beat that
selection are then searched, which is exact unless there are very many of them.
"""

from typing import NamedTuple

import numpy as np

from engine.fuzzy import Bools, Floats, Ints

# Past either of these the search keeps the most promising part, and is no longer exact.
_MOST_OPEN_GROUPS = 400
_MOST_STATES = 4_000
_MOST_STATES_IN_ALL = 400_000
_NOISE = 1e-11


class Selection(NamedTuple):
    """The chosen column of each group."""

    columns: Ints
    gap: float
    """By what share the cost may lie above the best possible; 0 if it is the best."""


class Ladder(NamedTuple):
    """The options on each group's lower convex hull, as moves from its lightest option.

    The moves are in the order of the cost that they save for their weight, the best first.
    """

    start: Ints
    group: Ints
    column: Ints
    weight: Floats
    saving: Floats


def ladder(cost: Floats, weight: Floats, allowed: Bools) -> Ladder:
    """Return the moves by which weight buys a lower cost. The arguments are group × option."""
    rows = np.arange(len(cost))
    lightest = np.where(allowed, weight, np.inf).min(axis=1, keepdims=True)
    start = np.where(allowed & (weight == lightest), cost, np.inf).argmin(axis=1)
    at = start
    last_rate = np.full(len(cost), np.inf)
    moves = []
    for _move in range(cost.shape[1]):
        added = weight - weight[rows, at][:, None]
        saved = cost[rows, at][:, None] - cost
        is_move = allowed & (added > 0) & (saved > 0)
        rates = np.divide(saved, added, out=np.zeros_like(saved), where=is_move)
        best = rates.argmax(axis=1)
        can = is_move.any(axis=1)
        # Rounding must not put a group's later move before its earlier one.
        last_rate = np.minimum(last_rate, rates[rows, best])
        parts = (rows, best, added[rows, best], saved[rows, best], last_rate)
        moves.append([part[can] for part in parts])
        if not can.any():
            break
        at = np.where(can, best, at)
    *parts_of_all, rate = (np.concatenate(part) for part in zip(*moves, strict=True))
    order = np.argsort(-rate, kind="stable")
    return Ladder(start, *(part[order] for part in parts_of_all))


def cheapest_within(
    cost: Floats, weight: Floats, allowed: Bools, capacity: float
) -> Selection | None:
    """Return the cheapest selection that fits, and of equals the lightest; None if none fits."""
    moves = ladder(cost, weight, allowed)
    capacity += _NOISE * max(capacity, 1)
    room = capacity - total(weight, moves.start)
    if room < 0:
        return None
    greedy = _greedy(moves, room)
    fitting = int(np.searchsorted(np.cumsum(moves.weight), room, "right"))
    if fitting == len(moves.weight):
        return Selection(greedy, 0)

    # At this price of weight, no selection that fits costs less than `bound`.
    price = moves.saving[fitting] / moves.weight[fitting]
    priced = np.where(allowed, cost + price * weight, np.inf)
    bound = priced.min(axis=1).sum() - price * capacity
    excess = priced - priced.min(axis=1, keepdims=True)
    slack = total(cost, greedy) * (1 + _NOISE) - bound + _NOISE * price * capacity
    columns, is_exact = _search(cost, weight, excess, slack, capacity, greedy)
    reached = total(cost, columns)
    return Selection(columns, 0 if is_exact or reached <= 0 else max(1 - bound / reached, 0))


def total(values: Floats, columns: Ints) -> float:
    """Return the sum of each row's value in its chosen column."""
    return float(values[np.arange(len(columns)), columns].sum())


def _greedy(moves: Ladder, room: float) -> Ints:
    """Return the selection that makes each move that still fits."""
    columns = moves.start.copy()
    stuck = set()
    for group, column, weight in zip(
        moves.group.tolist(), moves.column.tolist(), moves.weight.tolist(), strict=True
    ):
        if group in stuck or weight > room:
            stuck.add(group)
        else:
            columns[group] = column
            room -= weight
    return columns


def _search(
    cost: Floats, weight: Floats, excess: Floats, slack: float, capacity: float, known: Ints
) -> tuple[Ints, bool]:
    """Return the best selection whose excess over the bound is within `slack`, and if it is sure.

    `known` fits, and is returned where the search finds nothing better.
    """
    second_best = np.sort(excess, axis=1)[:, 1]
    in_question = np.flatnonzero(second_best <= slack)
    is_exact = len(in_question) <= _MOST_OPEN_GROUPS
    closest = np.argsort(second_best[in_question], kind="stable")[:_MOST_OPEN_GROUPS]
    open_groups = in_question[closest][::-1]
    settled = np.setdiff1d(np.arange(len(cost)), open_groups)
    lightest = np.where(excess <= slack, weight, np.inf).min(axis=1)[open_groups]
    still_to_come = lightest.sum() - np.cumsum(lightest)
    most_states = max(_MOST_STATES, _MOST_STATES_IN_ALL // max(len(open_groups), 1))

    # A state is a row of weight, cost and excess, for one way to choose in the groups so far.
    by_option = np.stack([weight, cost, excess], axis=-1)
    states = by_option[settled, known[settled]].sum(axis=0, keepdims=True)
    trail = []
    for group, least_to_come in zip(open_groups, still_to_come, strict=True):
        options = np.flatnonzero(excess[group] <= slack)
        states = (states[:, None] + by_option[group, options]).reshape(-1, 3)
        may_win = (states[:, 0] + least_to_come <= capacity) & (states[:, 2] <= slack)
        kept = _undominated(states, np.flatnonzero(may_win))
        if len(kept) > most_states:
            is_exact = False
            kept = kept[np.sort(np.argsort(states[kept, 2], kind="stable")[:most_states])]
        if not len(kept):
            return known, False
        states = states[kept]
        trail.append((group, options, kept))

    columns = known.copy()
    position = len(states) - 1
    for group, options, kept in reversed(trail):
        position, option = divmod(int(kept[position]), len(options))
        columns[group] = options[option]
    is_worse = total(cost, columns) > total(cost, known) * (1 + _NOISE)
    return (known if is_worse else columns), is_exact


def _undominated(states: Floats, rows: Ints) -> Ints:
    """Return those of the rows that cost less than every lighter one, the lightest first."""
    rows = rows[np.lexsort([states[rows, 1], states[rows, 0]])]
    cheapest_before = np.append(np.inf, np.minimum.accumulate(states[rows, 1]))[:-1]
    return rows[states[rows, 1] < cheapest_before * (1 - _NOISE)]

"""Letting a map run until it rests."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine.fuzzy import Bools, Floats

AT_REST = 1e-9
MOST_STEPS = 5000
_LONGEST_CYCLE = 200


class Course(NamedTuple):
    states: Floats
    """Step × concept, from the start."""
    outcome: str
    """`settled`, `cycle` or `no-convergence`."""
    period: int | None = None

    @property
    def steady(self) -> Floats:
        """NaN where there is none."""
        return self.states[-1] if self.outcome == "settled" else self.states[-1] * np.nan


@dataclass(frozen=True)
class Dynamics:
    """A ← (1 − anchor) × σ(steepness × (A + A·W)) + anchor × start, with W[from, to]."""

    start: Floats
    steepness: float
    anchor: float

    def response(self, drive: Floats) -> Floats:
        return np.asarray(
            (1 - self.anchor) * expit(self.steepness * drive) + self.anchor * self.start
        )

    def step(self, state: Floats, arcs: Floats) -> Floats:
        """Of one map, or of a stack of them with a state each."""
        return self.response(state + (state[..., None, :] @ arcs)[..., 0, :])

    def run(self, arcs: Floats, held: Bools | bool = False) -> Course:
        """With the `held` concepts kept at 1."""
        states = [np.where(held, 1, self.start)]
        for _step in range(MOST_STEPS):
            states.append(np.where(held, 1, self.step(states[-1], arcs)))
            if np.abs(states[-1] - states[-2]).max() < AT_REST:
                return Course(np.array(states), "settled")
        course = np.array(states)
        returns = np.abs(course[-2 : -_LONGEST_CYCLE - 2 : -1] - course[-1]).max(axis=1) < AT_REST
        if returns.any():
            return Course(course, "cycle", int(returns.argmax()) + 1)
        return Course(course, "no-convergence")

    def steady_states(self, stack: Floats, most_steps: int) -> Floats:
        """Map × concept; NaN for a map that has not come to rest by then."""
        state = np.broadcast_to(self.start, stack.shape[:2])
        for _round in range(most_steps // 4):
            for _step in range(4):
                before, state = state, self.step(state, stack)
            if (rests := np.abs(state - before).max(axis=1) < AT_REST).all():
                break
        return np.where(rests[:, None], state, np.nan)

    def bounds(self, arcs: Floats) -> tuple[Floats, Floats]:
        """What no steady state leaves, whatever the strengths of arcs with these signs."""
        low, high = np.zeros(len(arcs)), np.ones(len(arcs))
        for _step in range(100):
            low, high = (
                self.response(low - high @ (arcs < 0)),
                self.response(high + high @ (arcs > 0)),
            )
        return low, high

"""Letting a map run until it rests."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine.fuzzy import Bools, Floats

AT_REST = 1e-9
MOST_STEPS = 5000
_LONGEST_CYCLE = 200


class Trajectory(NamedTuple):
    """The states that a map went through, and how the run ended."""

    states: Floats
    """Step × concept, from the start."""
    outcome: str
    """`settled`, `cycle` or `no-convergence`."""
    period: int | None = None

    @property
    def steady(self) -> Floats:
        """Return the state at rest, or NaN throughout if the map did not settle."""
        last = self.states[-1]
        return last if self.outcome == "settled" else np.full_like(last, np.nan)


@dataclass(frozen=True)
class Dynamics:
    """The rule that takes a map from one state A to the next.

    A ← (1 − anchor) × σ(steepness × (A + A·W)) + anchor × start, with W[from, to].
    """

    start: Floats
    steepness: float
    anchor: float

    def response(self, drive: Floats) -> Floats:
        """Return the next state, given A + A·W as `drive`."""
        return np.asarray(
            (1 - self.anchor) * expit(self.steepness * drive) + self.anchor * self.start
        )

    def step(self, state: Floats, arcs: Floats) -> Floats:
        """Return the next state of one map, or of a stack of maps with a state each."""
        received = (state[..., None, :] @ arcs)[..., 0, :]
        return self.response(state + received)

    def run(
        self, arcs: Floats, held: Bools | bool = False, levels: Floats | float = 1
    ) -> Trajectory:
        """Run the map until it rests or MOST_STEPS pass, keeping `held` at their `levels`."""
        states = [np.where(held, levels, self.start)]
        for _step in range(MOST_STEPS):
            states.append(np.where(held, levels, self.step(states[-1], arcs)))
            if np.abs(states[-1] - states[-2]).max() < AT_REST:
                return Trajectory(np.array(states), "settled")
        course = np.array(states)
        # The latest comes first, so that the first match gives the shortest period.
        earlier = course[:-1][::-1][:_LONGEST_CYCLE]
        matches_last = np.abs(earlier - course[-1]).max(axis=1) < AT_REST
        if matches_last.any():
            return Trajectory(course, "cycle", int(matches_last.argmax()) + 1)
        return Trajectory(course, "no-convergence")

    def steady_states(self, stack: Floats, most_steps: int) -> Floats:
        """Return the resting state of each map in a stack, as map × concept.

        A map that has not come to rest within `most_steps` gets NaN.
        """
        state = np.broadcast_to(self.start, stack.shape[:2])
        # Learning calls this thousands of times, so rest is only checked at every fourth step.
        for _round in range(most_steps // 4):
            for _step in range(4):
                before = state
                state = self.step(state, stack)
            rests = np.abs(state - before).max(axis=1) < AT_REST
            if rests.all():
                break
        return np.where(rests[:, None], state, np.nan)

    def bounds(self, arcs: Floats) -> tuple[Floats, Floats]:
        """Return the least and the most that each concept can rest at, for arcs of these signs."""
        low = np.zeros(len(arcs))
        high = np.ones(len(arcs))
        # At either extreme the arcs of one sign have full strength, and the others none. The
        # limits hold after every round and only tighten, so they need not converge.
        for _step in range(100):
            low = self.response(low - high @ (arcs < 0))
            high = self.response(high + high @ (arcs > 0))
        return low, high

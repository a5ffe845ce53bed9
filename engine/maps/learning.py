"""Adjusting a map's arcs until chosen concepts rest in desired ranges. Jamshidi (2017), 2.3.2."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.fuzzy import Floats
from engine.maps.dynamics import Dynamics
from engine.method import Progress
from engine.text import gettext_noop as _

# An arc's strength stays above 0, so that it neither vanishes nor changes sign.
_WEAKEST = 0.001
_HEBBIAN_STEPS = 100
_HEBBIAN_TOLERANCE = 0.005
_STEPS_TO_REST = 200
# The generations in which evolution must come a tenth closer, or start afresh.
_PATIENCE = 30


@dataclass(frozen=True)
class LearningSettings:
    """The parameters of Hebbian learning (the first two) and of differential evolution."""

    learning_rate: float = 0.04
    decay: float = 0.98
    population: int = 50
    mutation: float = 0.5
    crossover: float = 0.5
    generations: int = 1000
    seed: int = 1


class Learned(NamedTuple):
    """The from × to arcs after Hebbian learning, and the final ones after evolution."""

    hebbian: Floats
    arcs: Floats
    misses: list[float]
    """How far the best map is from the ranges in all: at the start, then after each generation."""


@dataclass(frozen=True)
class LearningProblem:
    """A map, and the ranges in which its concepts should come to rest.

    Only the strengths of the arcs are learnt, so absent arcs stay absent and signs stay. The
    methods pass a map around as its strengths: the absolute values of the arcs that are present.
    """

    dynamics: Dynamics
    arcs: Floats
    low: Floats
    high: Floats
    """By concept: 0 and 1 where no range is desired."""

    def learn(
        self, recipe: LearningSettings, progress: Progress = lambda share, step: None
    ) -> Learned:
        """Return the arcs after Hebbian learning and then differential evolution."""
        given = np.abs(self.arcs[self.arcs != 0])
        miss = self._miss(given)
        if miss == 0 or not len(given):
            return Learned(self.arcs, self.arcs, [miss])
        hebbian = self._hebbian(recipe)
        best, misses = self._evolve(given, np.abs(hebbian[self.arcs != 0]), recipe, progress)
        best = self._undo_needless_changes(best, given)
        [arcs] = self._maps(best[None])
        return Learned(hebbian, arcs, [miss, *misses])

    def _undo_needless_changes(self, best: Floats, given: Floats) -> Floats:
        """Give each arc the experts' strength back, if the map then misses by no more.

        Evolution also moves arcs that do not matter. The largest changes are tried first.
        """
        miss = self._miss(best)
        for arc in np.argsort(-np.abs(best - given), kind="stable"):
            trial = best.copy()
            trial[arc] = given[arc]
            if self._miss(trial) <= miss:
                best = trial
        return best

    def _maps(self, strengths: Floats) -> Floats:
        """Turn map × arc strengths into map × from × to signed arcs."""
        present = self.arcs != 0
        stack = np.zeros((len(strengths), *self.arcs.shape))
        stack[:, present] = strengths * np.sign(self.arcs[present])
        return stack

    def _distance(self, states: Floats) -> Floats:
        """Return how far each state lies outside the ranges, summed over the concepts.

        Eq. 7 is twice this, plus the widths of the ranges.
        """
        return np.asarray(np.abs(states - states.clip(self.low, self.high)).sum(axis=-1))

    def _misses(self, strengths: Floats) -> Floats:
        """Return each map's distance from the ranges at rest; infinite if it does not rest."""
        steady = self.dynamics.steady_states(self._maps(strengths), _STEPS_TO_REST)
        return np.nan_to_num(self._distance(steady), nan=np.inf)

    def _miss(self, strengths: Floats) -> float:
        return float(self._misses(strengths[None])[0])

    def _hebbian(self, recipe: LearningSettings) -> Floats:
        """Return the from × to arcs after nonlinear Hebbian learning."""
        signs = np.sign(self.arcs)
        arcs = self.arcs
        state = self.dynamics.start
        has_range = (self.low > 0) | (self.high < 1)
        for _step in range(_HEBBIAN_STEPS):
            # w_ji ← γ·w_ji + η·A_i·(A_j − |w_ji|·A_i). Eq. 3 prints one index throughout.
            change = recipe.learning_rate * state * (state[:, None] - np.abs(arcs) * state)
            arcs = recipe.decay * arcs + change
            arcs = signs * (signs * arcs).clip(_WEAKEST, 1)
            before = state
            state = self.dynamics.step(state, arcs)
            if np.abs(state - before)[has_range].max(initial=0) < _HEBBIAN_TOLERANCE:
                break
        return arcs

    def _evolve(
        self, given: Floats, hebbian: Floats, recipe: LearningSettings, progress: Progress
    ) -> tuple[Floats, list[float]]:
        """Return the best strengths by differential evolution, and each generation's least miss."""
        random = np.random.default_rng(recipe.seed)
        members = _population_around(hebbian, 0.2, recipe.population, random)
        misses = self._misses(members)
        # The experts' own map competes too, so learning never ends further from the ranges.
        members[-1] = given
        misses[-1] = self._miss(given)
        history: list[float] = []
        last_scattered = 0
        for generation in range(recipe.generations):
            if generation % 25 == 0:
                progress(generation / recipe.generations, _("Learning the map’s arcs"))
            if misses.min() == 0:
                break
            # A population that has drawn together cannot move on, so it is scattered again.
            if generation - last_scattered > _PATIENCE and history[-1] >= 0.9 * history[-_PATIENCE]:
                members = _population_around(members[misses.argmin()], 1, recipe.population, random)
                misses = self._misses(members)
                last_scattered = generation
            trials = _trials(members, members[misses.argmin()], recipe, random)
            trial_misses = self._misses(trials)
            accepted = trial_misses <= misses
            members[accepted] = trials[accepted]
            misses[accepted] = trial_misses[accepted]
            history.append(float(misses.min()))
        return members[misses.argmin()], history or [float(misses.min())]


def _population_around(
    centre: Floats, reach: float, size: int, random: np.random.Generator
) -> Floats:
    """Return member × arc strengths, from the centre itself out to `reach` away from it."""
    noise = np.linspace(0, reach, size)[:, None] * random.uniform(-1, 1, (size, len(centre)))
    return (centre + noise).clip(_WEAKEST, 1)


def _trials(
    members: Floats, best: Floats, recipe: LearningSettings, random: np.random.Generator
) -> Floats:
    """Return a challenger for each member, by mutation toward the best and then crossover."""
    size, arc_count = members.shape
    first = random.integers(size, size=size)
    # An offset of 1 to size - 1 makes the second member differ from the first.
    second = (first + random.integers(1, size, size=size)) % size
    mutants = members + recipe.mutation * (best - members + members[first] - members[second])
    crossed = random.random(members.shape) < recipe.crossover
    # At least one arc always comes from the mutant, whatever the rate of crossover.
    crossed[np.arange(size), random.integers(arc_count, size=size)] = True
    return np.where(crossed, mutants.clip(_WEAKEST, 1), members)

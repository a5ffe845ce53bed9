"""Adjusting a map's arcs until chosen concepts rest in desired ranges. Jamshidi (2017), 2.3.2."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.fuzzy import Floats
from engine.maps.dynamics import Dynamics
from engine.method import Progress
from engine.text import gettext_noop as _

_WEAKEST = 0.001
_HEBBIAN_STEPS, _HEBBIAN_TOLERANCE = 100, 0.005
_STEPS_TO_REST = 200
_PATIENCE = 30


@dataclass(frozen=True)
class Recipe:
    learning_rate: float = 0.04
    decay: float = 0.98
    population: int = 50
    mutation: float = 0.5
    crossover: float = 0.5
    generations: int = 1000
    seed: int = 1


class Learned(NamedTuple):
    hebbian: Floats
    arcs: Floats
    misses: list[float]
    """How far the best map is from the ranges in all: at the start, then after each generation."""


@dataclass(frozen=True)
class Lesson:
    """Only the strengths of the arcs are learnt, so absent arcs stay absent and signs stay."""

    dynamics: Dynamics
    arcs: Floats
    low: Floats
    high: Floats
    """By concept: 0 and 1 where no range is desired."""

    def learn(self, recipe: Recipe, progress: Progress = lambda share, step: None) -> Learned:
        given = np.abs(self.arcs[self.arcs != 0])
        [miss] = self._misses(given[None])
        if miss == 0 or not len(given):
            return Learned(self.arcs, self.arcs, [float(miss)])
        hebbian = self._hebbian(recipe)
        best, misses = self._evolve(given, np.abs(hebbian[self.arcs != 0]), recipe, progress)
        return Learned(
            hebbian, self._maps(self._restored(best, given)[None])[0], [float(miss), *misses]
        )

    def _restored(self, best: Floats, given: Floats) -> Floats:
        """Evolution also moves arcs that do not matter. Those get the experts' strength back."""
        [miss] = self._misses(best[None])
        for arc in np.argsort(-np.abs(best - given), kind="stable"):
            trial = np.where(np.arange(len(best)) == arc, given, best)
            if self._misses(trial[None])[0] <= miss:
                best = trial
        return best

    def _maps(self, strengths: Floats) -> Floats:
        present = self.arcs != 0
        stack = np.zeros((len(strengths), *self.arcs.shape))
        stack[:, present] = strengths * np.sign(self.arcs[present])
        return stack

    def _distance(self, states: Floats) -> Floats:
        """Eq. 7 is twice this, plus the widths of the ranges."""
        return np.asarray(np.abs(states - states.clip(self.low, self.high)).sum(axis=-1))

    def _misses(self, strengths: Floats) -> Floats:
        steady = self.dynamics.steady_states(self._maps(strengths), _STEPS_TO_REST)
        return np.nan_to_num(self._distance(steady), nan=np.inf)

    def _hebbian(self, recipe: Recipe) -> Floats:
        signs, arcs, state = np.sign(self.arcs), self.arcs, self.dynamics.start
        watched = (self.low > 0) | (self.high < 1)
        for _step in range(_HEBBIAN_STEPS):
            arcs = recipe.decay * arcs + recipe.learning_rate * state * (
                state[:, None] - np.abs(arcs) * state
            )
            arcs = signs * (signs * arcs).clip(_WEAKEST, 1)
            before, state = state, self.dynamics.step(state, arcs)
            if np.abs(state - before)[watched].max(initial=0) < _HEBBIAN_TOLERANCE:
                break
        return arcs

    def _evolve(
        self, given: Floats, hebbian: Floats, recipe: Recipe, progress: Progress
    ) -> tuple[Floats, list[float]]:
        random, size = np.random.default_rng(recipe.seed), recipe.population

        def around(centre: Floats, reach: float) -> tuple[Floats, Floats]:
            """A population whose first member is the centre itself."""
            noise = np.linspace(0, reach, size)[:, None] * random.uniform(-1, 1, (size, len(given)))
            members = (centre + noise).clip(_WEAKEST, 1)
            return members, self._misses(members)

        members, misses = around(hebbian, 0.2)
        # The experts' own map competes too, so learning never ends further from the ranges.
        members[-1], [misses[-1]] = given, self._misses(given[None])
        history: list[float] = []
        scattered = 0
        for generation in range(recipe.generations):
            if generation % 25 == 0:
                progress(generation / recipe.generations, _("Learning the map’s arcs"))
            if misses.min() == 0:
                break
            # A population that has drawn together cannot move on, so it is scattered again.
            if generation - scattered > _PATIENCE and history[-1] >= 0.9 * history[-_PATIENCE]:
                (members, misses), scattered = around(members[misses.argmin()], 1), generation
            first = random.integers(size, size=size)
            second = (first + random.integers(1, size, size=size)) % size
            mutants = members + recipe.mutation * (
                members[misses.argmin()] - members + members[first] - members[second]
            )
            crossed = random.random(members.shape) < recipe.crossover
            crossed[np.arange(size), random.integers(len(given), size=size)] = True
            trials = np.where(crossed, mutants.clip(_WEAKEST, 1), members)
            accepted = (tried := self._misses(trials)) <= misses
            members[accepted], misses[accepted] = trials[accepted], tried[accepted]
            history.append(float(misses.min()))
        return members[misses.argmin()], history or [float(misses.min())]

"""Where each searching stage gets its new candidates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hiveplan import Problem, Schedule, Search
from hiveplan.kernels import Floats2D, Ints2D
from hiveplan.parts import mode_scores, priority_scores, regrets
from hiveplan.protocols import Candidates, ModeRule, PriorityRule

# In a larger project, lists in which many overtake a predecessor need too much unscheduling.
_MOST_THAT_OVERTAKE = 300


@dataclass
class RuleSampler:
    """A random mode rule, the repair, then a random priority rule. Ties fall at random.

    With `noise`, a rule only makes its favourites more likely: this is biased random sampling.
    The very first candidates still follow one priority rule each, exactly.
    """

    mode_rules: Sequence[ModeRule]
    priority_rules: Sequence[PriorityRule]
    noise: float = 0.0
    mode_noise: float | None = None

    def __call__(self, search: Search, count: int, guided: bool) -> Candidates:
        is_first = search.evaluations == 0
        modes = search.repair(self._modes(search, count, self.mode_rules if guided else ()))
        keys = self._keys(search, modes, self.priority_rules if guided else (), is_first)
        if search.problem.size > _MOST_THAT_OVERTAKE:
            _keep_behind_predecessors(search.problem, keys)
        return search.problem.orders_from_keys(keys), modes

    def _modes(self, search: Search, count: int, rules: Sequence[ModeRule]) -> Ints2D:
        problem, rng = search.problem, search.rng
        noise = self.noise if self.mode_noise is None else self.mode_noise
        lacking = ~problem.compact.usable_modes
        in_full = np.argsort(~problem.usable_modes, axis=1, kind="stable")[:, : lacking.shape[1]]
        draws = rng.random((count, *lacking.shape)) + lacking
        picks = rng.integers(max(1, len(rules)), size=count)
        for pick in np.unique(picks) if rules else ():
            scores = np.take_along_axis(mode_scores(search, rules[pick]), in_full, axis=1)
            scores[lacking] = np.inf
            if noise:
                behind = regrets(np.where(lacking, scores[:, :1], scores)) / noise
                draws[picks == pick] += np.where(lacking, np.inf, behind)
            else:
                draws[picks == pick] += scores > scores.min(axis=1, keepdims=True)
        return problem.renumbering.to_full(draws.argmin(axis=2))

    def _keys(
        self, search: Search, modes: Ints2D, rules: Sequence[PriorityRule], is_first: bool
    ) -> Floats2D:
        keys = search.rng.random(modes.shape)
        picks = search.rng.integers(max(1, len(rules)), size=len(modes))
        if self.noise and is_first:
            exact = min(len(rules), len(modes))
            picks[:exact], keys[:exact] = np.arange(exact), keys[:exact] * 1e-9
        for pick in np.unique(picks) if rules else ():
            rows = picks == pick
            if search.running:
                scores = priority_scores(search, rules[pick], modes[rows])
                if self.noise:
                    keys[rows] += regrets(scores) / self.noise
                else:
                    keys[rows] = np.lexsort((keys[rows], scores)).argsort(axis=1)
        return keys


@dataclass
class NeighbourSampler:
    """Short random walks from known schedules that never leave the time-frame."""

    known: Sequence[Schedule]
    steps: int

    def __call__(self, search: Search, count: int, guided: bool) -> Candidates:
        origins = [self.known[pick] for pick in search.rng.integers(len(self.known), size=count)]
        shape = count, search.problem.size
        orders = search.problem.orders_from_keys(
            np.reshape([each.starts for each in origins], shape)
        )
        genes = search.encode(
            orders, np.reshape([each.modes for each in origins], shape).astype(np.int64)
        )
        for _ in range(self.steps):
            moved = search.evaluate(search.vary(genes))
            genes[moved.feasible] = moved.genes[moved.feasible]
        return search.express(genes)


def _keep_behind_predecessors(problem: Problem, keys: Floats2D) -> None:
    """Also where a link, such as one between finishes, lets its successor start first."""
    if all(arc.maximum for arc in problem.arcs[problem.network.forward_count :]):
        return
    for activity in problem.network.topological_order.tolist():
        if successors := list(problem.successors[activity]):
            later = np.nextafter(keys[:, [activity]], np.inf)
            keys[:, successors] = np.maximum(keys[:, successors], later)


def name_of(component: Any) -> str:
    return str(getattr(component, "__name__", type(component).__name__))

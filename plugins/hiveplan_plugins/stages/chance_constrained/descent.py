"""The improver of a search by simulation, which moves the activities that cause the trouble."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from hiveplan import Population, Search, sound_for
from hiveplan.kernels import Floats, Floats2D, Ints
from hiveplan.protocols import Step
from hiveplan.simulation import SOURCE, TARGET
from hiveplan_plugins.stages.chance_constrained.trials import Trials

_BATCH = 12
# The share of the cost by which a neighbour may be worse, at first, and still be taken.
_HOTTEST = 0.004


@sound_for(any_objective=True, capacity_changes=True, calendars=True)
def troubleshoot(search: Search) -> Step | None:
    """Reorders activities that have little slack or lie within a lag that breaks."""
    return _Chain(search) if search.problem.size > 2 else None


class _Chain:
    def __init__(self, search: Search) -> None:
        self._search, self._cost, self._best = search, math.inf, math.inf
        self._several_modes = np.flatnonzero(search.problem.mode_counts > 1)

    def __call__(self, offered: Population, effort: int) -> None:
        search = self._search
        if search.best is None or effort < 1:
            return
        if search.best_cost < self._best:
            self._move_to(np.array(search.best.modes), np.array(search.best.starts))
            self._cost = search.best_cost
        count = min(effort, _BATCH)
        modes = np.tile(self._modes, (count, 1))
        keys = self._moved_keys(count)
        # A third of the neighbours come from the recipe's operators, which also change modes.
        varied = count // 3 * (2 if len(self._several_modes) else 1)
        keys[:varied] = self._starts
        genes = search.encode(search.problem.orders_from_keys(keys), modes)
        if varied:
            genes[:varied] = search.vary(genes[:varied], search.rng.integers(1, 3, varied))
        found = search.evaluate(genes)
        costs = np.where(found.costs == self._cost, np.inf, found.costs)
        row, heat = int(costs.argmin()), _HOTTEST * (1 - search.progress)
        if costs[row] < self._cost * (1 + heat * search.rng.exponential()):
            self._move_to(found.modes[row], found.starts[row])
            self._cost = float(costs[row])
        self._best = search.best_cost

    def _move_to(self, modes: Ints, starts: Ints) -> None:
        problem = self._search.problem
        self._modes, self._starts = modes, starts
        self._lengths = problem.chosen(problem.network.durations, modes)
        blame = self._blame()
        self._blame_so_far = blame.cumsum() / blame.sum()

    def _blame(self) -> Floats:
        search, starts = self._search, self._starts
        slack = search.problem.slack([self._modes], [starts])[0]
        blame = 1 / (1 + slack / max(1, self._lengths.mean())) ** 2
        execution, runs = cast(Trials, search.objective).run(self._modes, starts)
        if runs.breaks.any():
            edges, breaks = execution.checked[runs.breaks > 0], runs.breaks[runs.breaks > 0]
            opens, closes = starts[edges[:, TARGET], None], starts[edges[:, SOURCE], None]
            risk = breaks @ ((starts + self._lengths >= opens) & (starts <= closes))
            blame = blame / blame.sum() + 2 * risk / max(1, risk.sum())
        blame[[0, -1]] = 0
        return blame

    def _moved_keys(self, count: int) -> Floats2D:
        """Each row moves one activity in time, or that and its neighbours, or its whole cycle."""
        rng, starts = self._search.rng, self._starts
        cycles = self._search.problem.cycle_structures
        picks = self._blame_so_far.searchsorted(rng.random(count))[:, None]
        reach = (1 + self._lengths.mean()) * rng.uniform(0.5, 2.5, (count, 1))
        shifts, kinds = reach * rng.choice([-1, 1], (count, 1)), rng.random((count, 1))
        alone = shifts * (np.arange(len(starts)) == picks)
        near = np.abs(starts - starts[picks]) <= reach
        shaken = near * reach * rng.uniform(-0.7, 0.7, near.shape)
        together = 2 * shifts * (cycles == cycles[picks])
        return starts + np.where(kinds < 0.45, alone, np.where(kinds < 0.85, shaken, together))

"""Annealing for an objective that can only be called: it judges a batch of neighbours at a time."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import INFEASIBLE, Population, Search, limits
from hiveplan.kernels import Floats, Ints, ints, time_step
from hiveplan.sgs import decode_serially, new_directions
from hiveplan_plugins.improvers.moves import new_moves
from hiveplan_plugins.improvers.start_annealing.release_times import (
    Candidates,
    Strides,
    find_neighbours,
)
from hiveplan_plugins.improvers.turns import TURN, offered_modes

_LARGEST_BATCH = 48
# Temperatures, as shares of a small rise in cost.
_HOTTEST, _COLDEST = 1.0, 0.05
# Turns with no neighbour, after which it starts again from what it is offered.
_PATIENCE = 8
# The evaluations of one cooling, by the cube of the activities' number. Then it starts afresh.
_COOLING = 2
_SHORTEST_COOLING = 300
# Strides keep to the step that the plan and its best schedules share, until this late in a cooling.
_POLISHING_FROM = 0.85


class BatchSearch:
    def __init__(self, search: Search) -> None:
        problem = search.problem
        self._search, self._direction = search, problem.derived(new_directions)[0]
        self._moves = new_moves(problem, search.rng)
        self._current = Candidates(*ints(4, 1, problem.size))
        self._batch = Candidates(*ints(4, _LARGEST_BATCH + 1, problem.size))
        self._cost = self._best_seen = math.inf
        self._small_rise, self._barren = 0.0, 0
        self._cooling = max(_SHORTEST_COOLING, _COOLING * problem.size**3)
        self._tried, self._began = 0, search.progress
        self._step, self._strides = time_step(problem), Strides()

    def step(self, offered: Population, effort: int) -> float:
        search = self._search
        if effort == 0:
            return 0
        if search.best is not None and search.front is None and search.best_cost < self._best_seen:
            self._adopt(np.array(search.best.modes), np.array(search.best.starts), search.best_cost)
        elif self._should_leave_for(offered):
            self._adopt(offered_modes(search, offered), offered.starts[0], offered.costs[0])
        elif self._tried >= self._cooling:
            self._start_afresh()
            return 1.0
        if self._cost == math.inf:
            return 0.05
        # A small budget is better spent on many small batches.
        count = min(_LARGEST_BATCH, effort, 4 + effort // 8)
        rounds = min(effort // count, 1 + TURN // (4 * count * search.problem.size), 8)
        found = sum(self._advance(count) for _ in range(rounds))
        self._best_seen = search.best_cost
        self._barren = 0 if found else self._barren + 1
        return 1.0 if found else 0.05

    def _should_leave_for(self, offered: Population) -> bool:
        """A front needs more than one chain, and a schedule is better than none."""
        cost, restless = (
            offered.costs[0],
            self._search.front is not None or self._barren > _PATIENCE,
        )
        decoded = cost < 2 * INFEASIBLE
        return decoded and ((restless and cost < INFEASIBLE) or cost < self._cost >= INFEASIBLE)

    def _start_afresh(self) -> None:
        """A constraint can part the schedules into islands, which no chain of moves leaves."""
        search = self._search
        fresh = search.evaluate(search.sample(1, guided=False))
        if fresh.costs[0] < 2 * INFEASIBLE:
            self._adopt(offered_modes(search, fresh), fresh.starts[0], fresh.costs[0])
        self._tried, self._began = 0, search.progress

    def _adopt(self, modes: Ints, starts: Ints, cost: float) -> None:
        current, problem = self._current, self._search.problem
        current.orders[:], current.modes[:] = problem.orders_from_keys([starts]), modes
        # An activity is released at its start only if it would not get that anyway.
        earliest = decode_serially(problem, current.orders, current.modes, retries=0)
        current.starts[:], current.releases[:] = starts, np.where(starts > earliest, starts, 0)
        self._cost, self._barren = float(cost), 0

    def _advance(self, count: int) -> int:
        """Judge up to `count` neighbours and perhaps move to one. Returns how many there were."""
        search, batch = self._search, self._batch
        deadline = limits.HORIZON if search.deadline is None else search.deadline
        reach = min(deadline, 8 * max(search.problem.project.horizon, self._current.starts.max()))
        strides = self._strides
        strides.step = 1 if self._phase > _POLISHING_FROM else self._step
        strides.longest = reach // strides.step
        found = find_neighbours(
            self._direction, self._moves, self._current, batch, count, deadline, strides
        )
        self._tried += count
        search.charge(screened=(count - found) // 4 or found == 0)
        if found:
            before = search.best_cost
            self._choose(search.judge(batch.modes[:found], batch.starts[:found]))
            if search.best and search.best_cost < before:
                self._step = math.gcd(self._step, *search.best.starts)
        return found

    @property
    def _phase(self) -> float:
        """How far the cooling has come, from 0 to 1."""
        of_the_rest = (self._search.progress - self._began) / max(1e-9, 1 - self._began)
        return min(1.0, max(self._tried / self._cooling, of_the_rest))

    def _choose(self, costs: Floats) -> None:
        """The heat-bath rule: each, and the current one, by `exp(-cost / temperature)`."""
        rng, rises = self._search.rng, costs - self._cost
        alike = (costs < INFEASIBLE) == (self._cost < INFEASIBLE)
        if len(uphill := rises[alike & (rises > 0)]):
            weight = 0.05 if self._small_rise else 1.0
            self._small_rise += weight * (uphill.min() - self._small_rise)
        temperature = self._small_rise * _HOTTEST * (_COLDEST / _HOTTEST) ** self._phase + 1e-12
        # A wait that gains nothing counts as a small rise, or waits would pile up on a plateau.
        waits = np.sign(self._batch.starts[: len(costs)].sum(axis=1) - self._current.starts.sum())
        rises = np.where(rises == 0, 2 * temperature * waits, rises)
        energies = rises - temperature * rng.gumbel(size=len(costs))
        row = energies.argmin()
        if rises[row] <= temperature * rng.standard_exponential():
            for own, theirs in zip(self._current, self._batch, strict=True):
                own[0] = theirs[row]
            self._cost = float(costs[row])

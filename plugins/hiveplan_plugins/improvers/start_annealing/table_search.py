"""The search for objectives that offer their form: one cooling after another."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import INFEASIBLE, PluginError, Population, Search
from hiveplan.kernels import Ints, time_step
from hiveplan.protocols import Step
from hiveplan.traits import ObjectiveTraits
from hiveplan_plugins.improvers.coarse import coarse
from hiveplan_plugins.improvers.start_annealing.cooling import Cooling, CoolingPlan, Found
from hiveplan_plugins.improvers.start_annealing.tables import (
    Tables,
    affordable,
    least_cost,
    tabulate,
    turns_within_steps,
    wants_later,
)

_DONORS = 12
# A cooling's moves, for each pair of activities. Modes gain more from fresh starts than from time.
_MOVES, _MOVES_WITH_MODES, _MOVES_FOR_FRONT = 250, 120, 40
# No blend favours a point in a hollow of the front, so this share of coolings looks around instead.
_NEIGHBOURS_OF_FRONT = 0.5


class TableSearch:
    """It hands its turns to `fallback` if the tables would be too large, or leave something out."""

    def __init__(self, search: Search, fallback: Step) -> None:
        self._search, self._fallback = search, fallback
        self._step, self._coarse = 1, search.compact
        self._tables: list[Tables] | None = None
        self._cooling: Cooling | None = None
        self._best_when_begun = math.inf

    def step(self, offered: Population, effort: int) -> float | None:
        search = self._search
        if search.best is None or effort == 0:
            return 0.05 * (effort > 0)
        if self._tables is None:
            self._tabulate(max(search.best.starts))
        if self._tables and (self._cooling is None or self._cooling.ended):
            plan = self._plan_for_front() if search.front else self._plan_for_best()
            if plan.starts.max() < plan.tables.by_start.shape[2]:
                self._cooling = Cooling(self._coarse, plan)
            else:
                self._tabulate(int(plan.starts.max()) * self._step)
            if search.front and search.rng.random() < _NEIGHBOURS_OF_FRONT:
                self._fallback(offered, effort)
            return 1.0
        if not self._tables or self._cooling is None:
            return self._fallback(offered, effort)
        if found := self._cooling.advance(effort):
            self._hand_in(found)
        return 1.0

    def _tabulate(self, last_start: int) -> None:
        """In the longest periods that hide no best start."""
        search, problem = self._search, self._search.problem
        for step in _divisors(math.gcd(time_step(problem), search.deadline or 0)):
            self._step, self._tables = step, self._in_steps(last_start // step, step)
            if not self._tables:
                return
            times = step * np.arange(self._tables[0].by_start.shape[2])
            each_turns = (turns_within_steps(e, problem, times, step) for e in search.objectives)
            if step == 1 or not any(each_turns):
                break
        self._coarse = coarse(search, self._step)
        if search.front is None:
            search.prove_cost(least_cost(search.objective, problem, search.deadline))

    def _in_steps(self, last_start: int, step: int) -> list[Tables]:
        """Up to the deadline, or else for as long as waiting pays."""
        search, problem = self._search, self._search.problem
        wanted = (problem.project.horizon if search.deadline is None else search.deadline) // step
        cut_short = not affordable(problem, wanted, step)
        count = 2 + max(last_start, min(wanted, 2 * last_start) if cut_short else wanted)
        while affordable(problem, count, step):
            times = step * np.arange(count)
            tables = [tabulate(each, problem, times, step) for each in search.objectives]
            if count * step > (search.deadline or math.inf) or not any(map(wants_later, tables)):
                return tables
            count *= 2
        return []

    def _plan_for_best(self) -> CoolingPlan:
        search, problem, best = self._search, self._coarse.problem, self._coarse.best
        assert self._tables and best
        modes, starts = np.array(best.modes), np.array(best.starts)
        if search.best_cost == self._best_when_begun:
            modes, starts = self._grafted(modes) or (modes, starts)
        self._best_when_begun = search.best_cost
        moves = (_MOVES_WITH_MODES if problem.mode_counts.max() > 1 else _MOVES) * problem.size**2
        return CoolingPlan(
            self._tables[0], modes, starts, self._latest_end, moves, search.best_cost
        )

    def _grafted(self, modes: Ints) -> tuple[Ints, Ints] | None:
        """These modes with some cycle structures' taken from a new sample, and the earliest starts.

        Maximum lags can wall off choices of modes that no small move gets to.
        """
        search, problem = self._coarse, self._coarse.problem
        labels = problem.cycle_structures
        walled = (np.bincount(labels)[labels] > 1) & (problem.mode_counts > 1)
        if not walled.any():
            return None
        donors = search.express(search.sample(_DONORS, guided=False))[1].repeat(4, axis=0)
        taken = walled & (search.rng.random(donors.shape) < 0.5)[:, labels]
        mixed = np.where(taken, donors, modes)
        heads, _, conflicts = problem.longest_paths(mixed)
        viable = (conflicts == 0) & (heads.max(axis=1) <= self._latest_end)
        rows = np.flatnonzero(viable & (mixed != modes).any(axis=1))
        return (mixed[rows[0]], heads[rows[0]]) if len(rows) else None

    def _plan_for_front(self) -> CoolingPlan:
        """From a point of the front, for a random blend of the objectives.

        A blend finds only the front's convex hull, so most coolings instead bound the makespan.
        """
        search, rng, front = self._search, self._search.rng, self._search.front
        assert self._tables and front
        point = rng.integers(len(front))
        spans = np.maximum(np.ptp(front.values, axis=0), 0.05 * np.abs(front.values[point]))
        weights = (rng.dirichlet(np.full(len(spans), 0.5)) + 1e-3) / np.where(spans > 0, spans, 1)
        modes = search.problem.renumbering.to_compact(front.modes[point])
        starts, latest_end = front.starts[point] // self._step, self._latest_end
        if rng.random() < 0.7:
            latest_end = min(latest_end, max(0, int(starts[-1] + rng.integers(-1, 3))))
            weights[[ObjectiveTraits.of(each).is_makespan for each in search.objectives]] *= 0.01
        parts = zip(*self._tables, strict=True)
        blend = Tables(*(np.tensordot(weights, np.array(each), 1) for each in parts))
        moves = _MOVES_FOR_FRONT * search.problem.size * min(search.problem.size, 50)
        return CoolingPlan(blend, modes, starts, latest_end, moves, math.inf)

    @property
    def _latest_end(self) -> int:
        assert self._tables
        last, deadline = self._tables[0].by_start.shape[2] - 1, self._coarse.deadline
        return last if deadline is None else min(last, deadline)

    def _hand_in(self, found: Found) -> None:
        search = self._search
        cost = self._coarse.submit(found.modes, found.starts)
        if cost >= INFEASIBLE:
            # The objective rejects what its form allows, so only calling it can tell.
            self._tables = []
        elif not search.front and not math.isclose(cost, found.cost, rel_tol=1e-6, abs_tol=1e-6):
            name = getattr(search.objective, "__name__", type(search.objective).__name__)
            raise PluginError(
                f"objective '{name}' gives a schedule the cost {cost:.10g}, but its form gives "
                f"{found.cost:.10g}. The two must agree"
            )


def _divisors(number: int) -> list[int]:
    """The largest first."""
    small = [each for each in range(1, math.isqrt(number) + 1) if number % each == 0]
    return sorted({*small, *(number // each for each in small)}, reverse=True)

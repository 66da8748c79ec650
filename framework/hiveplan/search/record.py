"""The best schedule of a search, what is proven about it, and how it came about."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hiveplan.errors import Infeasible, PluginError
from hiveplan.jit.arrays import Ints2D
from hiveplan.model.clock import Clock
from hiveplan.model.schedule import Schedule, faults_before_deadline
from hiveplan.model.stage_result import TracePoint
from hiveplan.search.budget import Budget
from hiveplan.search.evaluator import Verdict
from hiveplan.search.front import Front
from hiveplan.search.goal import Goal
from hiveplan.search.population import INFEASIBLE
from hiveplan.search.screening import within_capacities


class Best(NamedTuple):
    cost: float
    schedule: Schedule


class Record:
    """In a search for a front, the best is the best on the first objective.

    A search for the shortest makespan may hold a best that is still `late` for the deadline.
    Where activities `may_wait`, of two schedules with one cost the one that waits less is kept.
    """

    def __init__(
        self,
        goal: Goal,
        budget: Budget,
        sign: float,
        announce: Callable[[TracePoint], None],
        may_wait: bool,
    ) -> None:
        self.best: Best | None = None
        self.lower_bound = 0
        self.least_cost = -math.inf
        self.trace: list[TracePoint] = []
        objectives = 1 + len(goal.other_objectives)
        self.front = Front(objectives, goal.problem.size) if objectives > 1 else None
        self.front_genes: dict[tuple[float, ...], Any] = {}  # by a point's costs
        self._goal, self._budget, self._sign, self._announce = goal, budget, sign, announce
        self._project, self._may_wait = goal.problem.project, may_wait
        self._is_steady = not (self._project.change_times or self._project.has_calendars)
        self._last_gain = 0, 0.0
        budget.borrowing = True

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def late(self) -> bool:
        deadline = self._project.deadline
        return (
            self.best is not None
            and deadline is not None
            and self.best.schedule.makespan > deadline
        )

    @property
    def on_target(self) -> bool:
        target = self._goal.target
        return target is not None and self.cost <= self._sign * target and not self.late

    @property
    def stop_reason(self) -> str | None:
        """Why the goal wants no more, if it does."""
        goal, (evaluations, seconds) = self._goal, self._last_gain
        if self.best is None or self.late:
            return None
        if self.on_target:
            return f"it reached the target of {goal.target:.10g}"
        if goal.patience is not None and self._budget.spent - evaluations >= goal.patience:
            return f"{goal.patience:,} evaluations brought no improvement"
        if goal.patience_seconds and self._budget.elapsed - seconds >= goal.patience_seconds:
            return f"{goal.patience_seconds:g} seconds brought no improvement"
        return None

    def consider(self, verdict: Verdict, modes: Ints2D, origin: str) -> None:
        """Keep the best of a batch that has just been charged, if it passes the check."""
        costs, starts = verdict.costs, verdict.starts
        if self.front is not None and len(rows := self.front.newcomers(verdict.values)):
            for each in rows:
                schedule = self._checked(verdict, modes, each, origin)
                if schedule.genes is not None:
                    self.front_genes[(*verdict.values[each].tolist(),)] = schedule.genes
            self.front.add(verdict.values[rows], modes[rows], starts[rows])
            self._last_gain = self._budget.spent, self._budget.elapsed
        if (row := self._leader(verdict)) is None:
            return
        best = Best(float(costs[row]), self._checked(verdict, modes, row, origin))
        if best.cost == self.cost:
            self.best = best
            return
        self.adopt(best, max(0, self._budget.spent - (len(costs) - 1 - row)))
        self._announce(self.trace[-1])

    def contenders(self, verdict: Verdict) -> list[int]:
        """The rows that `consider` would keep."""
        rows = [] if self.front is None else self.front.newcomers(verdict.values).tolist()
        return rows if (row := self._leader(verdict)) is None or row in rows else [*rows, row]

    def _leader(self, verdict: Verdict) -> int | None:
        costs, starts = verdict.costs, verdict.starts
        row, best = int(costs.argmin()), self.best
        if self._may_wait and costs[row] <= self.cost:
            tied = np.flatnonzero(costs == costs[row])
            row = int(tied[starts[tied].sum(axis=1).argmin()])
            if best and costs[row] == best.cost and starts[row].sum() < sum(best.schedule.starts):
                return row
        return row if costs[row] < min(self.cost, INFEASIBLE) else None

    def adopt(self, best: Best, spent: int) -> None:
        """Take a better schedule that has passed the check, as found after so many evaluations."""
        self.best = best
        self._budget.borrowing = self.late
        self._check_bound()
        self._last_gain = self._budget.spent, self._budget.elapsed
        value = self._sign * best.cost + 0.0
        self.trace.append(TracePoint(spent, self._budget.elapsed, value, best.schedule.makespan))

    def raise_bound(self, makespan: int) -> None:
        self.lower_bound = max(self.lower_bound, int(makespan))
        self._check_bound()
        deadline = self._project.deadline
        if deadline is not None and self.lower_bound > deadline:
            late = Clock(self._project.calendar).span(self.lower_bound - deadline)
            raise Infeasible(f"every schedule misses the deadline by at least {late}")

    def _checked(self, verdict: Verdict, batch: Ints2D, row: int, origin: str) -> Schedule:
        modes, starts = batch[row], verdict.starts[row]
        genes = None if verdict.genes is None else verdict.genes[[row]].tolist()[0]
        schedule = Schedule(tuple(modes.tolist()), tuple(starts.tolist()), genes=genes)
        # The evaluator has seen to all but the capacities, and each stage ends with the full check.
        passes = self._is_steady and within_capacities(self._goal.problem.network, modes, starts)
        if faults := [] if passes else faults_before_deadline(self._project, schedule):
            raise PluginError(f"{origin} gave an infeasible schedule: {faults[0]}")
        return schedule

    def _check_bound(self) -> None:
        if self.best is not None and self.best.schedule.makespan < self.lower_bound:
            raise PluginError(
                f"a plugin claimed the lower bound {self.lower_bound}, "
                f"but there is a schedule of makespan {self.best.schedule.makespan}"
            )

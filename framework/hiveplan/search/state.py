"""What a search has spent, found and proven, and what its stage asks of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from hiveplan.errors import PluginError
from hiveplan.model.schedule import Schedule
from hiveplan.model.stage_result import TracePoint
from hiveplan.protocols import Constraint, ModeRule, Objective, PriorityRule, SearchSetup
from hiveplan.search.budget import Budget
from hiveplan.search.features import features_of, setting
from hiveplan.search.front import Front
from hiveplan.search.goal import Goal
from hiveplan.search.measures import sign_of
from hiveplan.search.meter import Meter
from hiveplan.search.record import Record
from hiveplan.search.series import Series

if TYPE_CHECKING:
    from hiveplan.sgs.staffer import Staffer


class SearchState:
    """The part of `Search` that sees no candidates."""

    def __init__(
        self,
        goal: Goal,
        setup: SearchSetup,
        budget: Budget,
        rng: np.random.Generator,
        announce: Callable[[TracePoint], None],
        constraints: Sequence[Constraint],
    ) -> None:
        self.problem, self.rng = goal.problem, rng
        self._goal, self._setup, self._budget = goal, setup, budget
        self._constraints = tuple(constraints)
        self._features = features_of(goal.problem, setup, constraints, bool(goal.other_objectives))
        self._meter, self._series = Meter(budget), Series()
        may_wait = goal.deadline is None and (self._features.any_objective or bool(constraints))
        self._record = Record(goal, budget, sign_of(setup.objective), announce, may_wait)
        self._record.raise_bound(goal.lower_bound)

    @property
    def running(self) -> bool:
        """False once the budget is spent, or the best schedule is optimal or good enough."""
        self._meter.note_call()
        return not self._ended

    @property
    def progress(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        self._meter.note_call()
        return self._budget.progress

    @property
    def evaluations(self) -> int:
        self._meter.note_call()
        return self._budget.spent

    @property
    def evaluations_left(self) -> int:
        self._meter.note_call()
        return self._budget.evaluations_left

    @property
    def schedules_left(self) -> float:
        """Infinite without a budget of generated schedules."""
        budget = self._budget
        return math.inf if budget.placements is None else budget.placements_left / budget.size

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        return self._budget.seconds_left

    @property
    def best(self) -> Schedule | None:
        return None if self._record.best is None else self._record.best.schedule

    @property
    def best_cost(self) -> float:
        """Infinite until there is a schedule."""
        return self._record.cost

    @property
    def lower_bound(self) -> int:
        return self._record.lower_bound

    @property
    def deadline(self) -> int | None:
        """The latest end that is feasible: the stage's, or else the project's.

        A search for the shortest makespan leaves the project's out, since it gains nothing by it.
        """
        own, project = self._goal.deadline, self.problem.project.deadline
        if own is None:
            return project if self._features.any_objective else None
        return own if project is None else min(own, project)

    @property
    def end_buffer(self) -> bool:
        """Whether schedules are measured with the project's end moved to the deadline."""
        return self._goal.end_buffer

    @property
    def objective(self) -> Objective:
        return self._setup.objective

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """More than one in a search for a front."""
        return self._setup.objective, *self._goal.other_objectives

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self._constraints

    @property
    def priority_rules(self) -> tuple[PriorityRule, ...]:
        """The stage's, which `hiveplan.parts.priorities` applies."""
        return tuple(setting(self._setup, "priority_rules") or ())

    @property
    def mode_rules(self) -> tuple[ModeRule, ...]:
        return tuple(setting(self._setup, "mode_rules") or ())

    @property
    def front(self) -> Front | None:
        """The `values`, `modes` and `starts` of the front so far, if the search is for one."""
        return self._record.front

    @property
    def staffing(self) -> Staffer | None:
        """Who does what, and the way to steer it. None unless activities need skills."""
        return self._goal.staffing

    def charge(self, *, screened: int = 0, decoded: int = 0, placements: int | None = None) -> None:
        """Count candidates that a component has judged by itself, and the starts it assigned.

        Unless `placements` says otherwise, each decoded candidate was one whole schedule.
        """
        placed = decoded * self.problem.size if placements is None else placements
        if min(screened, decoded, placed) < 0 or screened + decoded > self._budget.evaluations_left:
            raise PluginError(
                f"{self._meter.spender} charged {screened + decoded} evaluations with "
                f"{self._budget.evaluations_left} left. Stay within search.evaluations_left."
            )
        self._meter.spend(int(screened), int(decoded), int(placed))

    def keep_alive(self) -> None:
        """Say that work goes on with nothing to charge yet, so that it is not taken for a hang."""
        self._meter.keep_alive()

    def prove(self, lower_bound: int) -> None:
        """Report that no schedule has a makespan under `lower_bound`."""
        self._record.raise_bound(lower_bound)

    def prove_cost(self, least: float) -> None:
        """Report that no schedule has a cost under `least`."""
        self._record.least_cost = max(self._record.least_cost, float(least))

    def record(self, name: str, value: float) -> None:
        """Add a point to a named series, which results and studies keep, and reports plot."""
        self._series.add(name, self._budget.spent, value)

    @property
    def _optimal(self) -> bool:
        record = self._record
        if record.best is None or record.front is not None:
            return False
        if not self._features.any_objective:
            return record.best.cost == record.best.schedule.makespan == record.lower_bound
        # Sums may differ by their rounding, but never by a whole unit.
        return record.best.cost <= record.least_cost + min(1e-12 * abs(record.best.cost), 0.5)

    @property
    def _ended(self) -> bool:
        return self._budget.exhausted or self._optimal or self._record.stop_reason is not None

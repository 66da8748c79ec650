"""What a stage is given, and what it gives back."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import Choice, label
from hiveplan.components.registry import Registry
from hiveplan.components.soundness import Features, unsoundness
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Ints2D
from hiveplan.model.clock import Clock
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule, check
from hiveplan.model.stage_result import FrontPoint, StageResult, TracePoint
from hiveplan.pipeline.interrupts import Abandoned
from hiveplan.protocols import Constraint, Objective, Preprocessor, SearchSetup
from hiveplan.recipes.uncertainty import Uncertainty, uncertainty_of
from hiveplan.search.budget import Budget
from hiveplan.search.context import Search
from hiveplan.search.features import features_of
from hiveplan.search.front import Front
from hiveplan.search.goal import Goal
from hiveplan.search.jobs import own_copy, run_side_by_side
from hiveplan.search.measures import broken_constraints, sign_of
from hiveplan.search.record import Record
from hiveplan.simulation.run import simulator_for
from hiveplan.simulation.simulator import Simulator

if TYPE_CHECKING:
    from hiveplan.sgs.staffer import Staffer

Named = TypeVar("Named")


@dataclass(frozen=True)
class Outcome:
    """A stage's schedule, with the file's mode indices. `details` must fit in JSON."""

    schedule: Schedule
    objective: float | None = None
    time_frame: tuple[int, int] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[TracePoint, ...] = ()
    front: tuple[FrontPoint, ...] = ()
    promise: Promise | None = None


@dataclass
class StageRun:
    """One stage's view of the run. A stage may raise `lower_bound` to what it has proven.

    Its schedule must keep the `constraints`, which `search` sees to. `starts` are the schedules
    that the user gave to start from; they need not be feasible any more.
    """

    problem: Problem
    earlier: tuple[StageResult, ...]
    time_frame: tuple[int, int] | None
    lower_bound: int
    rng: np.random.Generator
    budget: Budget
    jobs: int = 1
    announce: Callable[[TracePoint], None] = lambda point: None
    constraints: tuple[Constraint, ...] = ()
    starts: tuple[Schedule, ...] = ()
    # Whether a search for something else than the makespan proved its schedule the best.
    _optimal: bool | None = field(default=None, init=False, repr=False)
    _asides: list[tuple[str, str, str]] = field(default_factory=list, init=False, repr=False)
    _notes: list[str] = field(default_factory=list, init=False, repr=False)
    _abandonable: bool = field(default=False, init=False, repr=False)
    # The genes that the earlier stages chose, and those of this stage's latest search.
    _earlier_genes: Any = field(default=None, init=False, repr=False)
    _genes: Any = field(default=None, init=False, repr=False)
    _diagnose: bool = field(default=False, init=False, repr=False)
    # The series and the operators' counts of the stage's own search.
    _course: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    _on_the_side: bool = field(default=False, init=False, repr=False)
    _stages: tuple[Choice, ...] = field(default=(), init=False, repr=False)
    _uncertainty: Uncertainty | None = field(default=None, init=False, repr=False)
    _staffer: Staffer | None = field(default=None, init=False, repr=False)

    def stage(self, number: int) -> Any:
        """One of the recipe's stages, counted from 0 and ready to call, or None."""
        return self._stages[number].build() if number < len(self._stages) else None

    def simulator(self) -> Simulator:
        """A simulator with the recipe's distribution, estimator and correlation."""
        return simulator_for(self.problem, self._uncertainty or uncertainty_of((), Registry()))

    @contextlib.contextmanager
    def part(
        self,
        share: float,
        *,
        problem: Problem | None = None,
        starts: tuple[Schedule, ...] = (),
        price: int = 1,
        reserve: float = 0.0,
    ) -> Iterator[StageRun]:
        """A run on a share of what is left, after `reserve` seconds are set aside.

        Each of its evaluations counts as `price`. With a `problem` of its own it is a search on
        the side: it has its own `starts`, and nothing that it proves or notes reaches the result.
        """
        part = copy.copy(self)
        part.budget = self.budget.allowance(share, price, reserve)
        if problem is not None:
            part.problem, part.starts, part.lower_bound, part.time_frame = problem, starts, 0, None
            part._on_the_side = True
            part._staffer = self._staffer if problem is self.problem else None
            part.earlier, part.announce, part._asides, part._notes = (), lambda point: None, [], []
        try:
            yield part
        finally:
            if price > 1:
                self.budget.spend("simulation", 0, (price - 1) * part.budget.spent)

    @contextlib.contextmanager
    def abandonable(self) -> Iterator[None]:
        """For slow work with nothing to save: Ctrl-C ends the stage at once, with no outcome."""
        outer, self._abandonable = self._abandonable, True
        try:
            yield
        except SystemError:
            # Numba reports an exception that is raised in one of its callbacks as this.
            if self.budget.stopped:
                raise Abandoned from None
            raise
        finally:
            self._abandonable = outer

    def sound(self, kind: str, components: Iterable[Named], features: Features) -> list[Named]:
        """The preprocessors or bounds that are sound here. The result lists the others."""
        kept = []
        for component in components:
            if reason := unsoundness(component, kind, features) or self._blind(component, kind):
                self._asides.append((kind, label(component), reason))
            else:
                kept.append(component)
        return kept

    def _blind(self, component: object, kind: str) -> str | None:
        """A mode that looks no better in the relaxation may be the one that has a team."""
        choice = self._staffer and kind == "preprocessor" and self.problem.mode_counts.max() > 1
        blind = choice and unsoundness(component, kind, Features(constraints=True))
        return "cannot tell which modes can be staffed" if blind else None

    def features(self, setup: SearchSetup, *, several_objectives: bool = False) -> Features:
        """How a search with these components differs from a plain one for the makespan."""
        return features_of(self.problem, setup, self.constraints, several_objectives)

    def preprocess(self, problem: Problem, preprocessor: Preprocessor) -> Problem:
        """The preprocessor's problem, in which the modes have the numbers that they had."""
        reduced = preprocessor(problem)
        if not isinstance(reduced, Problem):
            raise PluginError(f"preprocessor '{label(preprocessor)}' must return a Problem")
        return reduced._numbered_as(problem)

    def faults(self, schedule: Schedule) -> list[str]:
        """What is wrong with a schedule, the recipe's constraints and the skills included."""
        faults = self._faults_before_staffing(schedule)
        if not faults and self._staffer and not self._staffer.staffed(schedule):
            return ["no teams were found for its times"]
        return faults

    def _faults_before_staffing(self, schedule: Schedule) -> list[str]:
        if faults := check(self.problem.project, schedule):
            return faults
        return broken_constraints(self.constraints, self.problem, self._with_genes(schedule))

    def _with_genes(self, schedule: Schedule) -> Schedule:
        genes = schedule.genes or self._genes or self._earlier_genes
        return schedule if genes is schedule.genes else replace(schedule, genes=genes)

    def note(self, sentence: str) -> None:
        """Tell the user something, whether or not the stage finds a schedule."""
        self._notes.append(sentence)

    def search(self, goal: Goal, setup: SearchSetup) -> Outcome | None:
        """Run the optimiser on the stage's budget, once for each job, and return the best."""
        goal = replace(
            goal, genes=self._earlier_genes, staffing=self._staffer, diagnose=self._diagnose
        )
        parts = setup, goal.other_objectives, self._constraints_on(goal.problem)
        budgets, rngs = self.budget.divide(self.jobs), self.rng.spawn(self.jobs)
        searches = []
        for job in range(self.jobs):
            own_setup, others, constraints = own_copy(parts) if job else parts
            own_goal = replace(goal, other_objectives=others)
            searches.append(
                Search(own_goal, own_setup, budgets[job], rngs[job], self.announce, constraints)
            )
        records = run_side_by_side(searches, self.budget) if self.jobs > 1 else [searches[0]._run()]
        if not any(each.best for each in records) and self._owes_a_schedule(goal):
            records = [*records, self._one_pass(goal, setup)]
        if not self._on_the_side:
            lineage = searches[0]._lineage
            self._course.update(series=searches[0]._series.points())
            self._course.update(operators=lineage.counts if lineage else {})
        self._asides += [("improver", *each) for each in searches[0]._improving.asides.items()]
        if goal.deadline is None:
            self.lower_bound = max(self.lower_bound, *(each.lower_bound for each in records))
        if searches[0]._features.any_objective:
            self._optimal = goal.deadline is None and any(each._optimal for each in searches)
        return self._outcome(goal, searches[0].objectives, records)

    def _owes_a_schedule(self, goal: Goal) -> bool:
        """Whether the time ran out on a project that one pass of the decoder would schedule."""
        network, budget = goal.problem.network, self.budget
        hard = len(network.budgets) or goal.problem.has_time_windows
        if hard or goal.problem.project.deadline is not None or self.earlier or self._on_the_side:
            return False
        counts_left = budget.evaluations_left > 0 and budget.placements_left >= budget.size
        return budget.seconds_left == 0 and counts_left and not budget.stopped

    def _one_pass(self, goal: Goal, setup: SearchSetup) -> Record:
        once = copy.copy(setup)
        once.optimiser, once.improvers = _judge_one_sample, ()
        constraints, budget = self._constraints_on(goal.problem), self.budget.overtime()
        return Search(goal, once, budget, self.rng, self.announce, constraints)._run()

    def _constraints_on(self, problem: Problem) -> tuple[Constraint, ...]:
        """They see the file's modes even where a stage searches a problem with fewer."""
        if problem._original_modes == self.problem._original_modes:
            return self.constraints
        return tuple(_Translated(each, self.problem) for each in self.constraints)

    def _outcome(
        self, goal: Goal, objectives: Sequence[Objective], records: Sequence[Record]
    ) -> Outcome | None:
        problem, winner = goal.problem, min(records, key=lambda each: each.cost)
        if winner.best is None:
            return None
        if winner.late:
            project, makespan = problem.project, winner.best.schedule.makespan
            late = Clock(project.calendar).span(makespan - (project.deadline or 0))
            self.note(f"The shortest schedule found misses the deadline by {late}.")
            return None
        if reason := winner.stop_reason:
            self.note(f"A search stopped early: {reason}.")
        front = _joined_front(problem, objectives, records)
        if front:
            return Outcome(
                front[0].schedule, front[0].values[0], trace=tuple(winner.trace), front=front
            )
        best = winner.best.schedule
        self._genes = best.genes
        schedule = replace(problem.original_schedule(best.modes, best.starts), genes=best.genes)
        return Outcome(schedule, winner.trace[-1].objective, trace=tuple(winner.trace))


def checked_outcome(stage: str, outcome: object, run: StageRun) -> Outcome:
    if not isinstance(outcome, Outcome):
        raise PluginError(f"stage '{stage}' must return a hiveplan.Outcome or None")
    if faults := run._faults_before_staffing(outcome.schedule):
        raise PluginError(f"stage '{stage}' gave an infeasible schedule: {faults[0]}")
    return outcome


def _judge_one_sample(search: Search) -> None:
    search.evaluate(search.sample(1))


@dataclass
class _Translated:
    constraint: Constraint
    original: Problem

    def __post_init__(self) -> None:
        self.__name__, self.__wrapped__ = label(self.constraint), self.constraint

    def __call__(
        self, problem: Problem, modes: Ints2D, starts: Ints2D, *more: Any, **named: Any
    ) -> ArrayLike:
        rows = [problem.original_schedule(row, ()).modes for row in modes]
        return self.constraint(self.original, np.array(rows), starts, *more, **named)


def _joined_front(
    problem: Problem, objectives: Sequence[Objective], records: Sequence[Record]
) -> tuple[FrontPoint, ...]:
    front = Front(len(objectives), problem.size)
    for own in (each.front for each in records if each.front is not None):
        rows = front.newcomers(own.values)
        front.add(own.values[rows], own.modes[rows], own.starts[rows])
    signed = front.values * [sign_of(each) for each in objectives] + 0.0
    genes = {costs: row for each in records for costs, row in each.front_genes.items()}
    schedules = map(problem.original_schedule, front.modes, front.starts)
    return tuple(
        FrontPoint(tuple(values), replace(schedule, genes=genes.get(tuple(costs))))
        for values, costs, schedule in zip(signed.tolist(), front.values, schedules, strict=True)
    )

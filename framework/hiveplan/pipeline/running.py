"""Runs a recipe's stages on a project."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import Choice
from hiveplan.components.soundness import Aside
from hiveplan.errors import Infeasible, InputError, PluginError
from hiveplan.jit.pauses import giving_up_when
from hiveplan.model.deadlines import with_deadlines_moved
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule, check
from hiveplan.model.stage_result import FrontPoint, StageResult
from hiveplan.pipeline.compiling import compiling_for
from hiveplan.pipeline.conflicts import explained
from hiveplan.pipeline.interrupts import Abandoned, stopping_on_interrupt
from hiveplan.pipeline.kept_links import KeptLinks, covered, linked
from hiveplan.pipeline.lateness import least_late
from hiveplan.pipeline.measuring import objective_names, robustness_measure, robustness_of
from hiveplan.pipeline.restating import KeptTeams, Restatement
from hiveplan.pipeline.result import Result, Status
from hiveplan.pipeline.stage_run import Outcome, StageRun, checked_outcome
from hiveplan.pipeline.starting import Start, earlier_plan
from hiveplan.protocols import Constraint
from hiveplan.recipes.counting import only_retimes, uncountable
from hiveplan.recipes.provenance import plugins_of
from hiveplan.recipes.recipe import Recipe, load_recipe
from hiveplan.recipes.uncertainty import uncertainty_of
from hiveplan.replanning.earlier import Earlier
from hiveplan.replanning.keeping import Keeping
from hiveplan.replanning.reasons import with_reasons
from hiveplan.search.budget import Budget
from hiveplan.search.measures import broken_constraints

_MOST_JOBS = 1024
# The budget for finding out which date is missed, where there is no schedule.
_TO_EXPLAIN: dict[str, Any] = {"evaluations": 3000, "time_limit": 2}


def run_recipe(
    project: Project,
    recipe: Recipe,
    seed: int = 0,
    jobs: int = 1,
    after: Result | None = None,
    start_from: Start | None = None,
    starts: Sequence[Schedule] = (),
) -> Result:
    """The search begins at `starts` too. Unlike `start_from`, they are no plan to keep near."""
    if not isinstance(project, Project):
        raise InputError("expected a Project, such as hiveplan.read(path) returns")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    if not isinstance(jobs, numbers.Integral) or not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"jobs must be a whole number from 1 to {_MOST_JOBS}, not {jobs!r}")
    earlier = None if start_from is None else earlier_plan(project, start_from)

    def run(project: Project, recipe: Recipe, known: Sequence[Schedule], keep: bool) -> Result:
        with contextlib.ExitStack() as loan:
            constraints = tuple(each.build(loan) for each in recipe.constraints)
            loan.enter_context(compiling_for(recipe, int(jobs)))
            kept = earlier if keep else None
            pipeline = _Pipeline(project, recipe, int(seed), int(jobs), constraints, kept)
            pipeline.starts += (*known, *starts)
            if after is not None and keep:
                pipeline.adopt(after)
            with stopping_on_interrupt(pipeline.budget, pipeline.may_abandon):
                return pipeline.run()

    if after is not None:
        project = with_deadlines_moved(project, after.project.record.deadlines_moved)
    result = run(project, recipe, (), True)
    if result.schedule is None and not result.interrupted:
        result = least_late(result, recipe, run)
    if result.schedule is None:
        return result if result.interrupted else explained(result, _shortest)
    if earlier is None:
        return result
    baseline, moves = earlier.baseline(), earlier.moves(result.schedule)
    moves = with_reasons(result.project, result.schedule, baseline, moves)
    return replace(result, moved=moves, baseline=baseline)


def _shortest(project: Project) -> Result:
    return _Pipeline(project, load_recipe("makespan", **_TO_EXPLAIN), 0, 1, (), None).run()


class _Pipeline:
    def __init__(
        self,
        project: Project,
        recipe: Recipe,
        seed: int,
        jobs: int,
        constraints: tuple[Constraint, ...],
        earlier: Earlier | None,
    ) -> None:
        recipe = recipe.for_project(project)
        self.budget = _budget(recipe, len(project.activities))
        self.placed: int | None = 0
        self.project, self.size = project, len(project.activities)
        self._plain = None if project.skills else Restatement(Problem(project))
        self._bounds_hold = True
        self.recipe, self.seed, self.jobs = recipe, seed, jobs
        self.constraints, self.earlier = constraints, earlier
        self.starts = earlier.schedules if earlier else ()
        self.choices = tuple(each.choice for each in recipe.stages)
        self.measure = robustness_measure(recipe.registry, self.choices)
        self.uncertainty = uncertainty_of(self.choices, recipe.registry, recipe.estimator)
        self.objectives = objective_names(recipe.stages[0].choice)
        self.front: tuple[FrontPoint, ...] = ()
        self.asides: list[Aside] = []
        self.notes: list[str] = []
        self.optimal: bool | None = False if self.objectives else None
        self.stages: list[StageResult] = []
        self.time_frame: tuple[int, int] | None = None
        self.lower_bound = 0
        self._current: StageRun | None = None

    def may_abandon(self) -> bool:
        return self._current is not None and self._current._abandonable

    def _past_waiting(self) -> bool:
        """After Ctrl-C, only the first schedule is worth a wait for the compiler."""
        return self.budget.stopped and (bool(self.stages) or self.may_abandon())

    def adopt(self, result: Result) -> None:
        names = [stage.choice.name for stage in self.recipe.stages]
        if result.project.digest != self.project.digest:
            raise InputError("the earlier result was made for another project")
        if [stage.name for stage in result.stages] != names[: len(result.stages)]:
            raise InputError(f"the earlier result's stages are not the first of {', '.join(names)}")
        for stage in result.stages:
            faults = check(self.project, stage.schedule)
            if faults := faults or broken_constraints(
                self.constraints, self._problem_of(stage.schedule), stage.schedule
            ):
                raise InputError(f"the earlier result's stage '{stage.name}': {faults[0]}")
        # Later stages keep a promise only if their own recipe asks for one.
        self.stages = [
            stage if choice.values.get("confidence", True) else replace(stage, promise=None)
            for stage, choice in zip(result.stages, self.choices, strict=False)
        ]
        self.stages = list(map(self._with_links, self.stages))
        self.time_frame, self.lower_bound = result.time_frame, result.lower_bound or 0

    def run(self) -> Result:
        try:
            for number in range(len(self.stages), len(self.recipe.stages)):
                if not self._run_stage(number):
                    break
        except Abandoned:
            pass
        except Infeasible as proof:
            if self.stages:
                raise PluginError(
                    f"a plugin called a scheduled project infeasible: {proof}"
                ) from None
            if self._bounds_hold:
                return self._result("infeasible", str(proof))
        if not self.stages:
            when = "before the interruption" if self.budget.stopped else "within the budget"
            return self._result("unknown", f"no schedule was found {when}")
        if self.optimal is None:
            self.optimal = self.stages[0].makespan == self.lower_bound
        return self._result("optimal" if self.optimal else "feasible")

    def _run_stage(self, number: int) -> bool:
        stage, events = self.recipe.stages[number], self.recipe.registry.events
        name = stage.choice.name
        shares = sum(each.share for each in self.recipe.stages[number:])
        restated = self._restatement()
        run = self._current = StageRun(
            restated.problem,
            tuple(replace(each, schedule=restated.inward(each.schedule)) for each in self.stages),
            self.time_frame,
            self.lower_bound,
            np.random.default_rng([self.seed, number]),
            self.budget.portion(stage.share / shares if shares else 0.0),
            self.jobs,
            lambda point: events.hiveplan_new_best(stage=name, point=point),
            self.constraints,
            tuple(map(restated.inward, self.starts)),
        )
        run._stages, run._uncertainty = self.choices, self.uncertainty
        run._diagnose = self.recipe.diagnose
        run._staffer, self._bounds_hold = restated.staffer, restated.bounds_hold
        run._earlier_genes = self.stages[-1].schedule.genes if self.stages else None
        self.notes += restated.notes
        events.hiveplan_stage_started(name=name, budget=run.budget)
        result = None
        try:
            with contextlib.ExitStack() as loan, giving_up_when(self._past_waiting, Abandoned):
                outcome = stage.choice.build(loan)(run)
            if restated.bounds_hold:
                self.lower_bound = max(self.lower_bound, int(run.lower_bound))
            if outcome is not None:
                outcome = checked_outcome(name, outcome, run)
                outcome = restated.outcome(self._near_earlier_plan(number, outcome, run), run)
            if outcome is not None:
                result = self._accept(name, outcome, run, self._placed_by(stage.choice, run))
                if number == 0:
                    self.optimal = run._optimal
                    self.front = tuple(FrontPoint(v, self._linked(s)) for v, s in outcome.front)
        finally:
            placed = self._placed_by(stage.choice, run)
            self.placed = None if placed is None or self.placed is None else self.placed + placed
            self.asides += [Aside(name, *each) for each in dict.fromkeys(run._asides)]
            self.notes += run._notes
            events.hiveplan_stage_finished(name=name, result=result)
        return result is not None

    def _restatement(self) -> Restatement:
        restated = self._restatement_of_skills()
        if self.stages and self.stages[-1].schedule.links:
            return KeptLinks(restated, self.stages[-1].schedule)
        return restated

    def _restatement_of_skills(self) -> Restatement:
        if self._plain:
            return self._plain
        if self.stages:
            return KeptTeams(self.project, self.stages[-1].schedule)
        # Imported kernels are compiled before a run, and only plans with skills need these.
        from hiveplan.pipeline.relaxation import Relaxation

        return Relaxation(self.project, self.starts)

    def _problem_of(self, schedule: Schedule) -> Problem:
        return self._plain.problem if self._plain else Problem(schedule.staffed(self.project))

    def _linked(self, schedule: Schedule) -> Schedule:
        if schedule.links or not self.constraints:
            return schedule
        return linked(self.constraints, self._problem_of(schedule), schedule)

    def _with_links(self, stage: StageResult) -> StageResult:
        """What was measured without the constraints' links is measured again."""
        if stage.schedule.links or not (schedule := self._linked(stage.schedule)).links:
            return stage
        return replace(
            stage, schedule=schedule, robustness=self._robustness(schedule), promise=None
        )

    def _robustness(self, schedule: Schedule) -> float:
        problem = self._problem_of(schedule)
        if schedule.links:
            problem = Problem(schedule.carried_out(self.project))
        return robustness_of(self.measure, problem, schedule)

    def _near_earlier_plan(self, number: int, outcome: Outcome, run: StageRun) -> Outcome:
        """Where a stage seeks only an end, or an end with a chance, the starts are free."""
        project, last = self.project, number == len(self.choices) - 1
        if not (self.earlier and project.calendar):
            return outcome
        free = outcome.promise and last if number else True
        if self.objectives or not free or self.budget.stopped:
            return outcome
        if not number and not _is_plain_search(self.choices[0]):
            return outcome
        return Keeping(run, self.earlier, None if last else self.choices[number].name)(outcome)

    def _placed_by(self, stage: Choice, run: StageRun) -> int | None:
        if uncountable(stage) or not run.budget.all_placements_counted:
            return None
        return run.budget.placed + only_retimes(stage) * self.size

    def _in_schedules(self, placed: int | None) -> float | None:
        if placed is None:
            return None
        whole, rest = divmod(placed, self.size)
        return round(placed / self.size, 6) if rest else whole

    def _accept(
        self, name: str, outcome: Outcome, run: StageRun, placed: int | None
    ) -> StageResult:
        schedule, budget = run._with_genes(outcome.schedule), run.budget
        if schedule.makespan < self.lower_bound:
            raise PluginError(f"stage '{name}' beat the claimed lower bound {self.lower_bound}")
        if frame := outcome.time_frame or self.time_frame:
            self.time_frame = min(int(frame[0]), schedule.makespan), int(frame[1])
        result = StageResult(
            name,
            schedule,
            self._robustness(schedule),
            budget.spent,
            budget.elapsed,
            outcome.objective,
            budget.total_split(),
            outcome.details,
            outcome.trace,
            self._in_schedules(placed),
            promise=outcome.promise,
            **run._course,
        )
        self.stages.append(result if self.stages else self._with_links(result))
        return self.stages[-1]

    def _result(self, status: Status, reason: str | None = None) -> Result:
        last = self.stages[-1].schedule if self.stages and self.constraints else None
        kept = covered(self.constraints, self._problem_of(last), last) if last else ()
        return Result(
            self.project,
            status,
            tuple(self.stages),
            None if status == "infeasible" else self.lower_bound,
            self.time_frame,
            self.recipe.to_dict(),
            self.seed,
            self.jobs,
            reason,
            self.budget.stopped,
            objectives=self.objectives,
            front=self.front,
            stood_aside=tuple(self.asides),
            notes=tuple(self.notes),
            schedules=self._in_schedules(self.placed),
            plugins=plugins_of([*self.recipe.constraints, *self.choices]),
            constraints_covered=kept,
            _registry=self.recipe.registry,
            _uncertainty=self.uncertainty,
        )


def _budget(recipe: Recipe, size: int) -> Budget:
    """One schedule is set aside for each stage that makes its own without a search."""
    placements = None
    if recipe.schedules is not None:
        placements = size * (recipe.schedules - sum(only_retimes(e.choice) for e in recipe.stages))
    return Budget(recipe.evaluations, recipe.time_limit, placements=placements, size=size)


def _is_plain_search(stage: Choice) -> bool:
    """Another decoder than ours may stand for rules that only it knows."""
    decoder = stage.values.get("decoder")
    return isinstance(decoder, Choice) and decoder.component.built_in

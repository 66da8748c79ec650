"""Fitting an estimator to finished projects, and trying it on each that the fit has left out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiveplan.components.choices import Choice
from hiveplan.errors import InputError
from hiveplan.jit.arrays import Floats
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.calendar import Calendar
from hiveplan.model.estimates import periods_in_a_day
from hiveplan.model.links import links_of
from hiveplan.model.project import Project
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.solving import solve
from hiveplan.simulation.run import simulate
from hiveplan.simulation.scenario_file import read_durations
from hiveplan.traits import EstimatorTraits

ACTUAL_SUFFIX = ".actual.csv"
_EVALUATIONS, _SCENARIOS = 2000, 2000
# A planned duration need not be a whole number of the periods that the actual dates need.
_PARTS_OF_A_DAY = 480


class FinishedProject(NamedTuple):
    """The shortest schedule of the plan, and by activity its `planned` and `actual` durations.

    `recorded` marks the activities whose actual duration is known.
    """

    name: str
    result: Result
    planned: Floats
    actual: Floats
    recorded: np.ndarray

    @property
    def in_days(self) -> tuple[Floats, Floats]:
        """The planned and the actual durations that are known."""
        day = periods_in_a_day(self.result.project)
        return self.planned[self.recorded] / day, self.actual[self.recorded] / day


class Trial(NamedTuple):
    """As parts of the planned length: the real finish, and those foretold at 50, 80 and 90%."""

    name: str
    activities: int
    real: float
    fitted: tuple[float, ...]
    unfitted: tuple[float, ...]


def finished_project(
    path: Path, project: Project, plugins: Iterable[object] = ()
) -> FinishedProject:
    """From a file of actual durations beside the plan, or else from the plan's own actual dates."""
    beside = path.with_suffix(ACTUAL_SUFFIX), path.with_name(path.name + ACTUAL_SUFFIX)
    actuals = next((each for each in beside if each.is_file()), None)
    if actuals is None and not project.record.outturns:
        raise InputError(
            "no finished task's actual dates differ from its duration, so the file does not tell "
            f"what was planned. Give the plan as it was, with {beside[0].name} beside it",
            path,
        )
    plan = _with_single_durations(project) if actuals else _as_it_was_planned(project)
    result = solve(plan, "makespan", evaluations=_EVALUATIONS, plugins=plugins)
    if result.schedule is None:
        raise InputError(f"the plan has no schedule: {result.reason}", path)
    modes = result.schedule.chosen_modes(plan)
    planned = np.array([mode.duration for mode in modes], np.float64)
    recorded = np.array([mode.duration > 0 and mode.longest is None for mode in modes])
    if not recorded.any():
        raise InputError("the plan has no task that takes time", path)
    if actuals is None:
        pairs = (project.record.entry(each.name).outturn or (1, 1) for each in plan.activities)
        return FinishedProject(
            path.name, result, planned, planned * [b / a for a, b in pairs], recorded
        )
    actual, *more = read_durations(actuals, plan, result.schedule)
    if more:
        raise InputError("a finished project has one row of actual durations", actuals, 3)
    return FinishedProject(path.name, result, planned, actual, recorded)


def fitted(estimator: Choice, projects: Sequence[FinishedProject]) -> dict[str, Any]:
    """The estimator as a recipe would give it, with its parameters fitted to the projects."""
    if (fit := EstimatorTraits.of(estimator.build()).fitted) is None:
        raise InputError(f"the estimator '{estimator.name}' has no method 'fitted'")
    pairs = [each.in_days for each in projects]
    return {**estimator.to_dict(), **(fit(pairs) if pairs else {})}


def left_out(estimator: Choice, projects: Sequence[FinishedProject]) -> list[Trial]:
    """Each project is carried out as soon as possible, with drawn and with actual durations."""
    trials = []
    for number, (name, result, _, actual, recorded) in enumerate(projects):
        others = [*projects[:number], *projects[number + 1 :]]
        real = simulate(result, policy="asap", durations=actual).stages[0]
        foretold = (_foretold(result, e) for e in (fitted(estimator, others), estimator.to_dict()))
        trials.append(Trial(name, int(recorded.sum()), real.p50.value / real.makespan, *foretold))
    return trials


def _foretold(result: Result, estimator: Mapping[str, Any]) -> tuple[float, ...]:
    (stage,) = simulate(result, policy="asap", estimator=estimator, scenarios=_SCENARIOS).stages
    return tuple(each.value / stage.makespan for each in (stage.p50, stage.p80, stage.p90))


def _with_single_durations(project: Project) -> Project:
    activities = tuple(
        replace(each, modes=tuple(replace(m, shortest=None, longest=None) for m in each.modes))
        for each in project.activities
    )
    return replace(project, activities=activities, risks=(), deadline=None)


def _as_it_was_planned(project: Project) -> Project:
    """The tasks and their links alone. A task with no actual dates takes its planned time."""
    builder = ProjectBuilder(project.name, Calendar(periods_per_unit=_PARTS_OF_A_DAY))
    tasks, scale = project.activities[1:-1], _PARTS_OF_A_DAY / periods_in_a_day(project)
    for task in tasks:
        outturn, length = project.record.entry(task.name).outturn, scale * task.modes[0].duration
        builder.activity(
            task.name, math.ceil(scale * outturn[0]) if outturn else [round(length)] * 3
        )
    links = [
        (predecessor, task.name, kind, lag)
        for task in tasks
        for predecessor, kind, lag in project.record.entry(task.name).spent_links
    ]
    for link in links_of(project):
        if (
            not link.maximum
            and min(ends := (link.predecessor, link.successor)) > 0
            and max(ends) <= len(tasks)
        ):
            links.append(
                (tasks[ends[0] - 1].name, tasks[ends[1] - 1].name, link.kind, link.lags[0][0])
            )
    for first, second, kind, lag in links:
        builder.link(first, second, kind, lag=round(scale * lag))
    return builder.build()

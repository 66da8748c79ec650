"""What more of a resource would save.

A search has luck, so two of them differ even where the resource changes nothing. Each trial
therefore starts from the present plan, and that is searched again from all that the trials found.
A plan that fits fewer resources fits more, so it stands wherever a trial did worse.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hiveplan.errors import InputError
from hiveplan.model.capacities import with_capacities
from hiveplan.model.clock import Clock
from hiveplan.model.deadlines import soft_deadlines
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.running import run_recipe
from hiveplan.recipes.recipe import Recipe

_MOST_TO_ADD_UP = 100_000


class Plan(NamedTuple):
    """The worst `lateness` for a deadline, and the `finish` of the shortest schedule."""

    lateness: float
    finish: int


class Frame(NamedTuple):
    """The `end` of a time-frame, and by how much its chance falls short of the one asked for."""

    shortfall: float
    end: int


@dataclass(frozen=True)
class Trial:
    """`capacities` are those that differ from the file's. Without a schedule, `plan` is None."""

    capacities: Mapping[str, float]
    plan: Plan | None
    frame: Frame | None


@dataclass(frozen=True)
class WhatIf:
    """The project as it is, and the trials, with those that save most first."""

    project: Project = field(repr=False)
    present: Trial
    trials: tuple[Trial, ...]
    chance: float | None = None
    interrupted: bool = False


def what_if(
    project: Project,
    recipe: Recipe,
    capacities: Mapping[str, float] | None = None,
    seed: int = 0,
    jobs: int = 1,
) -> WhatIf:
    """Try the `capacities` together, or else one more unit of each renewable resource in turn."""
    changed = [with_capacities(project, each) for each in _to_try(project, capacities)]

    def run(tried: Project, earlier: Sequence[Result]) -> Result:
        starts: list[Schedule] = [each.stages[0].schedule for each in earlier if each.stages]
        return run_recipe(tried, recipe, seed, jobs, starts=tuple(dict.fromkeys(starts)))

    results = [first := run(project, [])]
    if first.objectives:
        raise InputError("what-if compares finishes, and this recipe seeks another objective")
    for tried in changed:
        if not results[-1].interrupted:
            results.append(run(tried, [first]) if _may_differ(project, tried) else first)
    again = results[-1:] if results[-1].interrupted else [run(project, results)]
    finished = [
        (tried, result)
        for tried, result in zip(changed, results[1:], strict=False)
        if not result.interrupted
    ]
    fewer = [result for tried, result in finished if _has_all_of(project, tried)]
    interrupted = again[0].interrupted
    known = [first, *([] if interrupted else again), *fewer]
    trials = [
        _best(tried, [result, *(known if _has_all_of(tried, project) else [])])
        for tried, result in finished
    ]
    trials.sort(key=lambda each: (each.plan is None, each.frame or (), each.plan or ()))
    promises = (stage.promise for result in results for stage in result.stages if stage.promise)
    chance = next((promise.asked for promise in promises), None)
    return WhatIf(project, _best(project, known), tuple(trials), chance, interrupted)


def _to_try(project: Project, given: Mapping[str, float] | None) -> list[Mapping[str, float]]:
    if given:
        return [given]
    renewable = [each for each in project.resources if each.capacity is not None]
    if not renewable:
        raise InputError(f"'{project.name}' has no resource with a capacity")
    return [{each.name: (each.capacity or 0) / each.scale + 1} for each in renewable]


def _has_all_of(project: Project, other: Project) -> bool:
    pairs = zip(project.resources, other.resources, strict=True)
    return all((mine.capacity or 0) >= (theirs.capacity or 0) for mine, theirs in pairs)


def _may_differ(project: Project, tried: Project) -> bool:
    """Not if every set of tasks that fits one capacity fits the other too."""
    for number, (old, new) in enumerate(zip(project.resources, tried.resources, strict=True)):
        if old == new:
            continue
        times = {time for each in (old, new) for time, _ in each.steps}
        gaps = {tuple(sorted((old.capacity_at(time), new.capacity_at(time)))) for time in times}
        if old.skills or (most := max(high for _, high in gaps)) > _MOST_TO_ADD_UP:
            return True
        loads = 1  # a bit for each load that some tasks add up to
        for activity in project.activities:
            more = (loads << min(mode.demands[number], most + 1) for mode in activity.modes)
            loads = functools.reduce(operator.or_, more, loads) & ((2 << most) - 1)
        if any(loads >> (low + 1) & ((1 << (high - low)) - 1) for low, high in gaps):
            return True
    return False


def _best(project: Project, results: Sequence[Result]) -> Trial:
    plans = [_plan(each) for each in results if each.stages]
    frames = [frame for each in results if (frame := _frame(each))]
    return Trial(project.record.capacities, min(plans, default=None), min(frames, default=None))


def _plan(result: Result) -> Plan:
    timeline = Timeline(result.project, result.stages[0].schedule)
    finishes = [*timeline.finishes[:-1], timeline.last_finish]
    clock, dues = Clock(result.project.calendar), soft_deadlines(result.project).items()
    late = (clock.late(due, finishes[each]) for each, due in dues if finishes[each] > due)
    return Plan(max([0, *late]), timeline.last_finish)


def _frame(result: Result) -> Frame | None:
    if result.time_frame is None:
        return None
    promise, end = result.stages[-1].promise, result.time_frame[1]
    if promise is None or promise.asked is None:
        return Frame(0.0, end)
    # A deadline cuts a frame short, which would hide what is saved.
    reached = promise.confidence if promise.needed is None else promise.unbroken
    return Frame(round(max(0.0, promise.asked - reached), 2), promise.needed or end)

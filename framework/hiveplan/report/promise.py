"""A result's promise in words: finished by when, with what chance, and on what assumption."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hiveplan.model.clock import Clock, long_text
from hiveplan.model.project import Project
from hiveplan.model.promise import Promise
from hiveplan.pipeline.result import Result
from hiveplan.recipes.uncertainty import stored_uncertainty
from hiveplan.simulation import Forecast

_MOST_LAGS, _MOST_NAMED = 5, 3


def lead(result: Result) -> list[str]:
    """The sentences that a result opens with: the finish, its chance and what that rests on."""
    if result.front or (promise := result.promise) is None:
        return []
    rests_on = assumption(stored_uncertainty(result.recipe), result.project)
    if uncovered := result.constraints_not_covered:
        rests_on += f", and if delays may break {_named(uncovered)}"
    said = _chances(result, promise, rests_on)
    return (
        [said[0], *caveat(uncovered), *said[1:]] if result.time_frame else said + caveat(uncovered)
    )


def caveat(uncovered: Sequence[str]) -> list[str]:
    said = f"The chance does not cover {_named(uncovered)}, which only the planned starts keep."
    return [said] * bool(uncovered)


def _named(constraints: Sequence[str]) -> str:
    names = ", ".join(f"'{name}'" for name in constraints)
    return f"the constraint{'s' * (len(constraints) > 1)} {names}"


def _chances(result: Result, promise: Promise, rests_on: str) -> list[str]:
    project, clock = result.project, Clock(result.project.calendar)
    dates = ", ".join(
        f"{p:.0%} {by(clock, end)}" for p, end in promise.percentiles if end is not None
    )
    if dates and (missing := [level for level, end in promise.percentiles if end is None]):
        dates += f", and no date has {missing[0]:.0%}"
    if result.time_frame is None:
        finish = by(clock, max(result.stages[-1].schedule.finishes(project)))
        delayed = [f"If {rests_on}, its chances are {dates}."] * bool(dates)
        return [f"The schedule finishes {finish}, with no allowance for delays.", *delayed]
    said = _frame(result, promise, rests_on)
    if not project.is_a_plan or (forecast := result.forecast) is None:
        return said
    said[1:1] = [f"The chances of finishing are {dates}."] * bool(dates)
    return [*said, *_doubtful_deadlines(project, forecast), *_drivers(result, forecast)]


def milestone_table(result: Result) -> list[list[str]]:
    """A heading and a row for each milestone and deadline, or nothing."""
    wanted = result.project.is_a_plan and result.time_frame
    if not wanted or result.forecast is None or not result.forecast.milestones:
        return []
    project, clock = result.project, Clock(result.project.calendar)

    def when(time: float | None, otherwise: str) -> str:
        return otherwise if time is None else long_text(clock.finish(time))

    return [["Milestone", "Planned", "Due", "Chance", "80% by"]] + [
        [
            "The project" if each.activity == len(project.activities) - 1 else each.name,
            when(each.planned, ""),
            when(each.due, ""),
            percent(each.chance),
            when(each.p80, "never"),
        ]
        for each in result.forecast.milestones
    ]


def _doubtful_deadlines(project: Project, forecast: Forecast) -> list[str]:
    """The project's own is left to the sentence about the frame."""
    clock, end = Clock(project.calendar), len(project.activities) - 1
    doubtful = [
        f"'{each.name}' is due {by(clock, each.due)}, which has a chance of {percent(each.chance)}."
        for each in sorted(forecast.milestones, key=lambda each: each.chance)
        if each.due is not None and each.chance < forecast.level and each.activity < end
    ]
    return doubtful[:_MOST_NAMED]


def _drivers(result: Result, forecast: Forecast) -> list[str]:
    project, clock = result.project, Clock(result.project.calendar)
    drivers = [e for e in forecast.tornado[:_MOST_NAMED] if clock.units(e.saving) >= 0.1]
    listed = ", ".join(
        f"{'the risk ' * (each.kind == 'risk')}'{each.name}' ({rounded_span(clock, each.saving)})"
        for each in drivers
    )
    said = [f"The date at {forecast.level:.0%} owes most to {listed}."] * bool(drivers)
    if from_history(stored_uncertainty(result.recipe), project):
        said.append(
            "To narrow these dates, give the few tasks that matter most three estimates: "
            "the shortest, the most probable and the longest duration."
        )
    return said


def rounded_span(clock: Clock, periods: float) -> str:
    return clock.span(round(clock.units(periods), 1) * clock.periods_per_unit)


def _frame(result: Result, promise: Promise, rests_on: str) -> list[str]:
    clock = Clock(result.project.calendar)
    manner = "the site keeps the rules below" if promise.rules else "nothing starts early"
    said = (
        f"the project is finished {by(clock, promise.end)} with a chance of "
        f"{stated_chance(promise)}, if {manner} and {rests_on}."
    )
    if promise.asked is None or not promise.falls_short:
        return [said[0].upper() + said[1:]]
    asked = f"{100 * promise.asked:g}%"
    opening = f"A chance of {asked} {'is' if promise.needed else 'was'} out of reach"
    if promise.needed is None:
        return [f"{opening}: {said}", *obstacles(result, promise)]
    which = "with that chance" if promise.unbroken >= promise.asked else "at all safely"
    late = f"It would be finished {which} only {by(clock, promise.needed)}, after the deadline."
    return [f"{opening} by the deadline: {said}", late, *obstacles(result, promise)]


def stated_chance(promise: Promise) -> str:
    # "At least 99%" would not show how it falls short of 99.9%.
    close = promise.falls_short and promise.confidence >= 0.99
    return f"{promise.confidence * 1000 // 1 / 10}%" if close else percent(promise.confidence)


def comparison(result: Result) -> list[str]:
    """The entropy frame, where a frame with a chance has taken its place."""
    clock = Clock(result.project.calendar)
    for stage in result.stages:
        match stage.details:
            case {"entropy_frame": [int(), int(end)], "entropy_confidence": float(chance)}:
                return [
                    f"Entropy buffers alone would finish {by(clock, end)} "
                    f"with a chance of {percent(chance)}."
                ]
    return []


def assumption(model: Mapping[str, Any], project: Project) -> str:
    correlation, estimator = model["correlation"], model["estimator"]
    together = f"have a correlation of {correlation:g}" if correlation else "are independent"
    said = f"follow the distribution '{model['distribution'].get('name')}' and {together}"
    risks = ", with the plan's risks" * bool(project.risks)
    if not from_history(model, project):
        return f"durations {said}{risks}"
    count = estimator["projects"]
    as_before = f"depart from the plan as on {count} finished project{'s' * (count != 1)}"
    if project.record.outturns:
        as_before += " and in the work done so far"
    modes = (mode for activity in project.activities for mode in activity.modes)
    if any(mode.shortest != mode.longest for mode in modes):
        return f"single durations {as_before}, while those with three estimates {said}{risks}"
    return f"durations {as_before}{risks}"


def from_history(model: Mapping[str, Any], project: Project) -> bool:
    """An estimator says so by the number of `projects` that it rests on."""
    modes = (mode for activity in project.activities for mode in activity.modes)
    return "projects" in model["estimator"] and any(m.duration and m.longest is None for m in modes)


def by(clock: Clock, period: float) -> str:
    whole = math.ceil(period)
    return f"by {long_text(clock.finish(whole))}" if clock.dated else f"within {clock.span(whole)}"


def rate(chance: float) -> str:
    """How often something did happen, which must not be rounded to never."""
    return "under 0.1%" if chance < 0.001 else f"{chance:.1%}"


def percent(chance: float) -> str:
    """Rounded down, and never certain, since it was measured on a sample."""
    whole = math.floor(100 * chance + 1e-9)
    if whole >= 99:
        return "at least 99%"
    return f"{whole}%" if whole else "under 1%"


def obstacles(result: Result, promise: Promise) -> list[str]:
    if promise.unbroken >= (promise.asked or 0) and promise.needed is not None:
        return []
    names = {number: each.name for number, each in enumerate(result.project.activities)}
    lags = [
        f"'{names.get(first, '?')}' to '{names.get(second, '?')}' (breaks in {rate(chance)})"
        if first
        else f"the latest date of '{names.get(second, '?')}' (missed in {rate(chance)})"
        for first, second, chance in promise.lags[:_MOST_LAGS]
    ]
    said = []
    if lags:
        more = " and others" * (len(promise.lags) > len(lags))
        said.append(f"The lags in the way: {', '.join(lags)}{more}.")
    if result.project.change_times and result.forecast and result.forecast.never:
        never = rate(result.forecast.never)
        steps = {each.name: each.steps for each in result.project.resources if each.steps}
        gone = [name for name, own in steps.items() if own[-1][1] < max(n for _, n in own)]
        lacking = " or ".join(gone[:_MOST_NAMED]) or "a resource"
        said.append(f"In {never} of runs it never finishes, as {lacking} has gone for good.")
    return said

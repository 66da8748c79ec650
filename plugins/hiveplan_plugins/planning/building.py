"""From what a planner's file says to a project in whole periods."""

from __future__ import annotations

import math
import statistics
from dataclasses import replace

from hiveplan import Calendar, InputError, Project, ProjectBuilder, limits
from hiveplan.reading import (
    Entry,
    Record,
    Section,
    SpentLink,
    in_periods_of,
    longest_period,
    unknown_name,
)
from hiveplan_plugins.planning.axis import settle_axis
from hiveplan_plugins.planning.dating import Dating, date_tasks
from hiveplan_plugins.planning.dating.format_1 import mark_elapsed
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import (
    Lag,
    Task,
    TaskLink,
    at,
    in_periods,
    in_units,
    within_limit,
)
from hiveplan_plugins.planning.plan import Plan, numbered
from hiveplan_plugins.planning.supplies import Supplies

_FIRST_CONFLICTS = 3


def build_project(plan: Plan, *, add_ends: bool = True) -> Project:
    for name in plan.repeated:
        plan.tasks[name].name = numbered(plan.tasks[name])
    if plan.in_format_1:
        mark_elapsed(plan)
    outline = Outline(list(plan.tasks.values()), plan.links, plan.warn)
    for task in outline.leaves:
        _check_modes(task)
    supplies = Supplies(plan.supplies, plan.warn)
    assumed = supplies.settle(outline.leaves)
    settle_axis(plan, outline)
    _hold_to_project_starts(plan, outline.leaves)
    soft = {
        task
        for task in outline.leaves
        if plan.soft_dues and task.due is not None and task.latest_finish is None
    }
    for task in soft:
        task.latest_finish = task.due
    outturns = {task: _outturn(plan, task) for task in outline.leaves}
    planned = {t: t.modes[t.begun_mode or 0].estimates for t in outline.leaves if t.started}
    dating = date_tasks(plan, outline)
    calendar = _scaled_calendar(plan, outline, dating)
    period = calendar.period_minutes
    builder = ProjectBuilder(
        plan.name,
        None if plan.unit == "period" else calendar,
        deadline=in_periods(period, plan.deadline),
        data=in_units(plan.data, calendar),
    )
    for name, each in plan.calendars.items():
        builder.calendar(name, each)
    scales = supplies.add_to(builder, outline.leaves, calendar)
    _add_projects(plan, builder, outline.leaves, period)
    for task in outline.leaves:
        earliest, latest = max(0, task.earliest_start) // period, task.latest_finish
        builder.activity(
            task.name,
            earliest_start=earliest,
            latest_finish=in_periods(period, latest),
            latest_start=in_periods(period, task.latest_start),
            id=task.id,
            data=in_units(task.data, calendar),
            calendar=task.calendar,
            ignores_resource_calendars=task.ignores_resource_calendars,
            project=task.project,
        )
        for mode in task.modes:
            uses = {name: int(amount * scales[name]) for name, amount in mode.uses.items()}
            duration = mode.estimates if len(mode.estimates) > 1 else mode.duration
            with at(mode.line):
                builder.mode(
                    task.name,
                    in_periods(period, duration),
                    uses,
                    name=mode.name,
                    data=in_units(mode.data, calendar),
                    calendars=mode.calendars,
                    needs={} if task.finished else mode.needs,
                )
    for link in outline.links:
        with at(link.line):
            _check_lags(link, period)
            ends = link.predecessor.name, link.successor.name
            lag, max_lag = in_periods(period, link.lag), in_periods(period, link.max_lag)
            builder.link(*ends, link.kind, lag=lag, max_lag=max_lag, calendar=link.calendar)
    _add_risks(plan, builder, set(outline.leaves), period)
    stated = dating.stated_finish
    record = Record(
        {
            task.name: replace(
                entry,
                outturn=pair and (pair[0] / period, pair[1] / period),
                estimates=tuple(
                    in_periods(period if plan.unit == "period" else 1, planned.get(task, []))
                ),
            )
            for task, pair in outturns.items()
            if (entry := _entry(task, outline, dating, period, soft=task in soft)) != Entry()
        },
        in_periods(period, plan.status),
        stated and stated._replace(periods=stated.periods / period, plain=stated.plain // period),
        due=in_periods(period, plan.deadline) if plan.soft_deadline else None,
        resolution=plan.resolution,
        assumed_capacities=assumed,
        dates_ignore_days_off=plan.dates_ignore_days_off,
    )
    # A flood of missed dates must not push the other kinds off the screen.
    first, others = dating.sentences[:_FIRST_CONFLICTS], dating.sentences[_FIRST_CONFLICTS:]
    warnings = (*first, *plan.warnings(), *others)
    project = builder.build(add_ends=add_ends)
    if plan.axis.own:
        project = _with_lasting_finishes(project, outline)
    if plan.soft_deadline:
        dues = {project.activities[each.end].name: each.deadline for each in project.projects}
        marked = {name: Entry(due=due, soft=True) for name, due in dues.items() if due is not None}
        record = replace(record, entries={**record.entries, **marked})
    return replace(project, warnings=warnings, record=record, weight=plan.weight)


def _with_lasting_finishes(project: Project, outline: Outline) -> Project:
    ends = (link.successor for link in outline.links if link.kind[1] == "F")
    names = {task.name for task in ends if task.finish_includes_time_off}
    marked = (replace(e, finish_includes_time_off=e.name in names) for e in project.activities)
    return replace(project, activities=tuple(marked)) if names else project


def _outturn(plan: Plan, task: Task) -> tuple[int, int] | None:
    """Its planned and its actual duration, before dating puts the one for the other."""
    mode, start, finish = task.modes[task.begun_mode or 0], task.actual_start, task.actual_finish
    if start is None or finish is None or finish < start or not mode.duration:
        return None
    return task.planned or mode.duration, plan.working_time(task, mode).between(start, finish)


def _hold_to_project_starts(plan: Plan, tasks: list[Task]) -> None:
    for task in tasks:
        if task.project and task.project not in plan.projects:
            cause = unknown_name("project", task.project, plan.projects)
            raise InputError(f"activity '{task.name}': {cause}", line=task.line)
        if task.project and not task.started:
            task.earliest_start = max(task.earliest_start, plan.projects[task.project].start)


def _add_projects(plan: Plan, builder: ProjectBuilder, tasks: list[Task], period: int) -> None:
    """The tasks keep their project's start already, as far as progress lets them."""
    used = {task.project for task in tasks}
    for name, project in plan.projects.items():
        if name not in used:
            plan.warn(name, "it has no task, and is left out", "project")
            continue
        with at(project.line):
            deadline = in_periods(period, project.deadline)
            builder.project(name, deadline=deadline, weight=project.weight)


def _scaled_calendar(plan: Plan, outline: Outline, dating: Dating) -> Calendar:
    """The calendar with the longest period of which every time in the plan is a multiple."""
    modes = [mode for task in outline.leaves for mode in task.modes]
    times = [plan.resolution, *(each for mode in modes for each in mode.estimates)]
    for task in outline.leaves:
        times += [max(0, task.earliest_start), task.latest_finish or 0, task.latest_start or 0]
        times += [task.actual_start or 0, *dating.levelled.get(task, ())]
    times += [plan.deadline or 0, plan.status or 0]
    times += [each.deadline or 0 for each in plan.projects.values()]
    times += [t for risk in plan.risks.values() for each in risk.delays.values() for t in each]
    for supply in plan.supplies.values():
        times += [time or 0 for change in supply.changes for time in change[:2]]
    for link in outline.links:
        times += [*_numbers(link.lag), *_numbers(link.max_lag)]
    unit = "day" if plan.unit == "period" else plan.unit
    if unit is None:
        day = plan.calendar.minutes_in("day")
        usual = statistics.median_high([m.duration for m in modes if m.duration] or [day])
        unit = "day" if usual >= day else "hour" if usual >= 60 else "minute"
    if plan.axis.own:
        times.append(longest_period(plan.axis, plan.calendars.values()))
    minutes = plan.calendar.minutes_in(unit)
    own = replace(plan.calendar, unit=unit, periods_per_unit=minutes // math.gcd(minutes, *times))
    return in_periods_of(plan.axis, own) if plan.axis.own else own


def _add_risks(plan: Plan, builder: ProjectBuilder, leaves: set[Task], period: int) -> None:
    """Finished work is past all risk."""
    for name, line, chance, delays in plan.risks.values():
        with at(line):
            for task in delays:
                if task.active and task not in leaves:
                    raise InputError(f"risk '{name}': '{task.name}' is a summary, not a task")
            if open_delays := {
                task.name: in_periods(period, each if len(each) > 1 else each[0])
                for task, each in delays.items()
                if task in leaves and not task.finished
            }:
                builder.risk(name, float(chance), open_delays)


def _entry(task: Task, outline: Outline, dating: Dating, period: int, *, soft: bool) -> Entry:
    levelled = dating.levelled.get(task)
    return Entry(
        tuple(Section(_unnumbered(each), each.id, each.wbs) for each in outline.above[task]),
        task.wbs,
        float(task.done),
        in_periods(period, task.actual_start),
        bool(task.morning),
        levelled and (levelled[0] // period, levelled[1] // period),
        tuple(
            SpentLink(link.predecessor.name, link.kind, round(link.least_lag / period))
            for link in dating.spent_links.get(task, ())
        ),
        tuple((name, float(amount)) for name, amount in dating.used.get(task, {}).items()),
        None if task.due is None or task.finished else task.due / period,
        task.fixed_start is not None and not task.started,
        soft=soft and task.latest_finish is not None,
    )


def _unnumbered(task: Task) -> str:
    return task.name.removesuffix(f" (#{task.id or task.wbs})")


def _check_modes(task: Task) -> None:
    if not task.modes:
        raise InputError(
            f"activity '{task.name}' has no duration. A milestone has 0", line=task.line
        )
    within_limit(len(task.modes), limits.MODES, f"modes of '{task.name}'", task.line)


def _check_lags(link: TaskLink, period: int) -> None:
    shape = [len(link.successor.modes)] * len(link.predecessor.modes)
    what = f"the lag from '{link.predecessor.name}' to '{link.successor.name}'"
    for lag in (link.lag, link.max_lag):
        if isinstance(lag, list) and list(map(len, lag)) != shape:
            raise InputError(f"{what} needs one value for each pair of modes")
        if any(abs(each) > limits.NUMBER * period for each in _numbers(lag)):
            raise InputError(f"{what} is past the limit of {limits.NUMBER:,}")


def _numbers(lag: Lag | None) -> list[int]:
    return [each for row in lag for each in row] if isinstance(lag, list) else [lag or 0]

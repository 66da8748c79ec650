"""The coarsest axis on which a plan is exact: its own calendar, whole days, or the clock."""

from __future__ import annotations

from typing import Any

from hiveplan import Calendar, InputError
from hiveplan.reading import ELAPSED, day_axis
from hiveplan_plugins.planning.calendars import ALWAYS
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import SupplyChange, Task, TaskLink
from hiveplan_plugins.planning.plan import Plan

_DAY = 24 * 60
_STARTS = (
    "earliest_start",
    "latest_start",
    "fixed_start",
    "stated_start",
    "actual_start",
    "resume",
)
_FINISHES = ("latest_finish", "stated_finish", "actual_finish", "due")


def settle_axis(plan: Plan, outline: Outline) -> None:
    """Restates the plan's times on that axis, and drops the calendars that make no difference."""
    worked = _worked(plan, outline.leaves)
    lagged = [link for link in outline.links if link.lag or link.max_lag is not None]
    used = worked | {link.calendar for link in lagged}
    others = {name for name in used if not plan.calendar_called(name).works_as(plan.calendar)}
    _keep_only(plan, outline, used if others else set())
    if not others:
        _restate(plan, outline, None)
        return
    before = plan.axis
    plan.count_clock_time()
    if before.own is None:
        _convert(plan, outline, before)
    for task in outline.leaves:
        times = [plan.working_time(task, mode) for mode in task.modes]
        if task.latest_start is not None:
            # A date stands for its midnight, at which the task may not yet work.
            task.latest_start = max(each.next_start(task.latest_start) for each in times)
    in_days = [link for link in lagged if _counts_whole_days(plan, link)]
    waits = _waits_of_whole_days(plan, outline)
    hourly = _worked(plan, [task for task in outline.leaves if task not in waits])
    hourly |= {link.calendar for link in set(lagged).difference(in_days)}
    days = day_axis(plan.calendar, map(plan.calendar_called, hourly))
    if days and plan.unit in (None, "day", "week"):
        for link in in_days:
            link.lag, link.calendar = link.least_lag // _DAY * days.minutes_in("day"), ELAPSED
        for task in waits:
            day, mode = days.minutes_in("day"), task.modes[0]
            mode.estimates, mode.calendars = [e // _DAY * day for e in mode.estimates], (ELAPSED,)
            task.remaining = task.remaining and task.remaining // _DAY * day
        _keep_only(plan, outline, hourly | {ELAPSED})
        _restate(plan, outline, days)


def _worked(plan: Plan, tasks: list[Task]) -> set[str]:
    """The calendars by which these tasks may work."""
    modes = [(task, mode) for task in tasks for mode in task.modes]
    own = (plan.calendars_of(task, m) if m.estimates[-1] else m.calendars for task, m in modes)
    needed = {skill for _, mode in modes for skill in mode.needs}
    skilled = (each.calendar for each in plan.supplies.values() if needed.intersection(each.skills))
    return set(skilled).union(*own)


def _waits_of_whole_days(plan: Plan, outline: Outline) -> set[Task]:
    """Tasks in elapsed time, such as curing, that run from the end of one day's work to another's.

    A planning program's file dates them to the minute, so there they stay on the clock.
    """
    tied = {e for k in outline.links if k.kind != "FS" for e in (k.predecessor, k.successor)}
    return {
        task
        for task in outline.leaves
        if not (plan.settles_conflicts or task in tied or len(task.modes) > 1)
        and (mode := task.modes[0]).duration
        and not (mode.uses or mode.needs or task.stated_start is not None)
        and not any(minutes % _DAY for minutes in (*mode.estimates, task.remaining or 0))
        and all(plan.calendar_called(n).works_as(ALWAYS) for n in plan.calendars_of(task, mode))
    }


def _counts_whole_days(plan: Plan, link: TaskLink) -> bool:
    """Whether it is elapsed time that ends at the time of day at which it began."""
    plain = isinstance(link.lag, int) and link.max_lag is None and link.kind != "SF"
    whole = plain and link.least_lag % _DAY == 0
    return whole and plan.calendar_called(link.calendar).works_as(ALWAYS)


def _keep_only(plan: Plan, outline: Outline, names: set[str]) -> None:
    plan.calendars = {name: each for name, each in plan.calendars.items() if name in names}
    for part in (*plan.supplies.values(), *outline.leaves, *outline.links):
        holder: Any = part
        holder.calendar = holder.calendar if holder.calendar in names else ""
    for mode in (mode for task in outline.leaves for mode in task.modes):
        mode.calendars = tuple(name for name in mode.calendars if name in names)


def _restate(plan: Plan, outline: Outline, axis: Calendar | None) -> None:
    before = plan.axis
    plan.count_on(axis)
    if before is not plan.axis:
        _convert(plan, outline, before)


def _convert(plan: Plan, outline: Outline, before: Calendar) -> None:
    def moved(time: Any, finish: bool = False) -> Any:
        try:
            return time and plan.axis.minutes_until(before.moment_at(time, finish=finish))
        except OverflowError:
            raise InputError("a time lies outside the years 1 to 9999") from None

    plan.deadline, plan.stated_finish = moved(plan.deadline, True), moved(plan.stated_finish, True)
    plan.status = moved(plan.status)
    for project in plan.projects.values():
        project.start, project.deadline = moved(project.start), moved(project.deadline, True)
    for supply in plan.supplies.values():
        changes = (SupplyChange(moved(a), moved(b, True), level) for a, b, level in supply.changes)
        supply.changes = [each for each in changes if each.start != each.end]
    for task in outline.leaves:
        for key in (*_STARTS, *_FINISHES):
            setattr(task, key, moved(getattr(task, key), key in _FINISHES))
    plan.move_data(outline.leaves, lambda minutes: moved(minutes, True))

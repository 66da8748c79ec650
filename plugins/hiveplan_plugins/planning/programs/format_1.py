"""A planning file as it was read for the results in format 1, so that those still open.

A plan then had one calendar. What lay on another took the time between its dates in the file,
and a resource's days off were changes of capacity.
"""

from __future__ import annotations

import copy
import functools
import itertools
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

from hiveplan import Calendar, Project
from hiveplan_plugins.planning.building import build_project
from hiveplan_plugins.planning.parts import SupplyChange, Task, Wait
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars, merged
from hiveplan_plugins.planning.programs.mapping import Mapping, project_from, within_the_years
from hiveplan_plugins.planning.programs.saved import (
    SavedCalendar,
    SavedDays,
    SavedFile,
    SavedLink,
    SavedTask,
    distinct_names,
)

# At first an elapsed day counted as one working day.
_CLOCK_HOURS_PER_WORKING_HOUR = 3
_MOST_DAYS, _FEW_BREAKS = 3653, 3

Runs = list[tuple[int, int]]


def on_one_calendar(saved: SavedFile) -> Project:
    if saved.projects:
        own = [row for row in saved.tasks if row.project == saved.projects[0].key]
        saved = replace(saved, tasks=own, projects=[], start=saved.projects[0].start)
    with within_the_years():
        time = FileCalendars(saved)
        mapping = Mapping(_flattened(saved, time))
        mapping.plan.in_format_1 = True
        pauses = _add_days_off(mapping, saved, time) if time.start else {}
        project = build_project(mapping.plan)
    period, entries = (project.calendar or Calendar()).period_minutes, dict(project.record.entries)
    for task, pause in pauses.items():
        entry = project.record.entry(task.name)
        start = entry.levelled[0] if entry.levelled else task.earliest_start // period
        levelled = start, (task.modes[0].duration + pause) // period
        entries[task.name] = replace(entry, levelled=levelled)
    earlier = functools.partial(_undated, saved)
    return replace(project, record=replace(project.record, entries=entries, formerly=earlier))


def _flattened(saved: SavedFile, time: FileCalendars) -> SavedFile:
    flat, main = copy.deepcopy(saved), _open_at_the_end(saved, time.main)
    days = [SavedDays(day, day, shifts) for day, shifts in main.exceptions.items()]
    flat.calendars = {"": SavedCalendar("", week=dict(enumerate(main.week)), exceptions=days)}
    flat.calendar, flat.lags_on, flat.out_of_sequence = "", "project", "ACTUAL_DATES"
    flat.resources = [replace(e, calendar="", role=False, roles=[]) for e in saved.resources]
    flat.assignments = [replace(e, work=None, remaining_units=None) for e in saved.assignments]
    rows = {row.key: row for row in saved.tasks}
    for row, new in zip(saved.tasks, flat.tasks, strict=True):
        new.calendar, new.activity_type, new.suspended_until = "", "", None
        # Only the links that MPXJ itself reads in a GanttProject file have no line.
        new.links = [k for k in new.links if k.line is None or not saved.dates_ignore_days_off]
        for link in new.links:
            if before := rows.get(link.predecessor):
                _flatten_lag(link, before, row, time, main)
        own = time.always if row.elapsed else time.of(row.calendar)
        if own is time.main or not (row.start and row.finish and row.duration):
            continue
        new.elapsed = False
        if not (row.percent or row.actual_start or row.actual_finish):
            new.duration = max(0, main.minutes_until(row.finish) - main.minutes_until(row.start))
        elif not (row.resume and (row.actual_start or row.resume) <= row.resume < row.finish):
            rest = (
                row.duration * (1 - row.percent / 100) if row.remaining is None else row.remaining
            )
            new.resume = own.moment_at(own.minutes_until(row.finish) - round(rest))
    return flat


def _open_at_the_end(saved: SavedFile, main: Calendar) -> Calendar:
    """The last task's last day was worked, whatever the calendar said."""
    work = (row for row in saved.tasks if row.active and not (row.spanning or row.section))
    last = max(reversed([*work]), key=lambda row: row.finish or datetime.min, default=None)
    if last is None or last.finish is None:
        return main
    day, minute = last.finish.date(), last.finish.hour * 60 + last.finish.minute
    shifts, milestone = main.shifts_on(day), last.start == last.finish
    if (shifts and (milestone or shifts[0][0] < minute)) or not (minute or milestone):
        return main
    shifts = shifts or max(main.week, key=main.week.count if all(main.week) else len)
    if not milestone and shifts[0][0] >= minute:
        shifts = merged([(max(0, minute - 60), minute), *shifts])
    return replace(main, special_days=(*main.special_days, (day, shifts)))


def _flatten_lag(
    link: SavedLink, before: SavedTask, row: SavedTask, time: FileCalendars, main: Calendar
) -> None:
    link.measure = "percent" if link.measure == "elapsed percent" else link.measure
    lag, key = time.lag_of(link, before, row)
    moment = before.start if link.kind[0] == "S" else before.finish
    if moment and (key is None or time.of(key) is not time.main):
        end = time.after_lag(moment, link, before, row)
        lag, key = main.minutes_until(end) - main.minutes_until(moment), ""
    link.lag, link.measure = lag, "elapsed" if key is None else "working"


def _add_days_off(mapping: Mapping, saved: SavedFile, time: FileCalendars) -> dict[Task, int]:
    """Returns by how much they lengthened tasks in the file."""
    plan, away, pauses = mapping.plan, dict[str, Runs](), dict[Task, int]()
    rows = {row.key: row for row in saved.tasks}
    stated = {task: round(rows[key].duration or 0) for key, task in mapping.tasks.items()}
    for resource, name in zip(
        saved.resources, distinct_names(saved.resources, "Resource"), strict=True
    ):
        own = time.found(resource.calendar)
        tasks = [task for task in stated if task.modes[0].uses.get(name)]
        if own and own is not time.main and tasks and resource.kind == "work":
            away[name] = _days_off(plan, own, tasks, stated)
            runs = ((_clock(plan, a), _clock(plan, b)) for a, b in away[name])
            plan.supplies[name].changes[:0] = [SupplyChange(*run, Fraction()) for run in runs]
    for key, task in mapping.tasks.items():
        row, mode, until = rows[key], task.modes[0], plan.calendar.minutes_until
        theirs = [away[name] for name in mode.uses if name in away]
        if task.started or not (theirs and row.start and row.finish and stated[task]):
            continue
        start, finish = until(row.start), until(row.finish)
        if row.links and not task.wait and _off(theirs, start - 1, start):
            task.wait = Wait("it waits for a resource's days off", for_resources=True)
        if not row.elapsed and time.of(row.calendar) is time.main:
            pause = max(0, min(finish - start - stated[task], _off(theirs, start, finish)))
            mode.estimates = [finish - start - pause]
            pauses |= {task: pause} if pause else {}
    return pauses


def _days_off(plan: Plan, own: Calendar, tasks: list[Task], durations: dict[Task, int]) -> Runs:
    calendar, worked = plan.calendar, plan.working_on([""]).worked
    first = min([0, *(worked(task.stated_start or 0) for task in tasks)])
    last = worked(max(plan.stated_finish or 0, plan.status or 0)) + sum(durations.values())
    day = calendar.moment_at(first).date()
    weeks = 52 + (last - first) // calendar.minutes_in("week")
    runs: Runs = []
    for each in (day + timedelta(days) for days in range(min(_MOST_DAYS, 7 * weeks))):
        if not own.shifts_on(each) and calendar.shifts_on(each):
            start, end = (calendar.minutes_until(each + timedelta(d)) for d in (0, 1))
            runs.append((runs.pop()[0] if runs and runs[-1][1] == start else start, end))
    gaps = [after[0] - before[1] for before, after in itertools.pairwise([(0, first), *runs])]
    too_often = len(runs) > _FEW_BREAKS and max(durations[task] for task in tasks) > max(gaps)
    return [] if too_often else runs


def _clock(plan: Plan, worked: int) -> int:
    return plan.working_on([""]).time_of(worked)


def _off(resources: list[Runs], start: int, end: int) -> int:
    return max(sum(max(0, min(end, b) - max(start, a)) for a, b in runs) for runs in resources)


def _undated(saved: SavedFile) -> Project:
    """Before that, a file's dates and progress did not count at all."""
    inactive = {task.key for task in saved.tasks if not task.active}
    tasks = [
        SavedTask(
            *(task.key, task.name, task.id, task.wbs, task.level),
            duration=_working(task.duration or 0, elapsed=task.elapsed),
            active=task.active,
            constraints=task.constraints,
            links=[_link(link) for link in task.links if link.predecessor not in inactive],
        )
        for task in saved.tasks
    ]
    resources = [replace(each, calendar="", availability=[]) for each in saved.resources]
    return project_from(
        replace(
            saved,
            tasks=tasks,
            resources=resources,
            status=None,
            finish=None,
            settles_conflicts=False,
        )
    )


def _link(link: SavedLink) -> SavedLink:
    if link.measure != "elapsed":
        return link
    return replace(link, lag=_working(link.lag, elapsed=True), measure="working")


def _working(minutes: float, *, elapsed: bool) -> float:
    return minutes / _CLOCK_HOURS_PER_WORKING_HOUR if elapsed else minutes

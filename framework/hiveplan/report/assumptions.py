"""What a schedule rests on, and the file's warnings cut down to a screen."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from hiveplan.model.calendar import WEEKDAYS, Calendar
from hiveplan.model.clock import Clock, long_text, number_text
from hiveplan.model.project import Project
from hiveplan.model.resource import Resource

_MOST_NAMES = 3
_MOST_RESOURCES = 6
_NAMED = re.compile(r"(\w+) '(.*?)': (.*)", re.DOTALL)


def assumptions(project: Project) -> Iterator[str]:
    clock, record = Clock(project.calendar, brief=True), project.record
    if project.own_calendar and clock.dated:
        said = f"Work starts on {long_text(clock.start(0))}. {_working_time(project.own_calendar)}"
        yield said + " Some work has a calendar of its own." * project.has_calendars
    if record.status is not None or any(
        e.actual_start is not None for e in record.entries.values()
    ):
        yield _progress(project, clock)
    if record.resources_ignored:
        yield "Resources are ignored: only links and dates limit this schedule."
    elif project.resources:
        shown = [_limits(each) for each in project.resources[:_MOST_RESOURCES]]
        more = len(project.resources) - len(shown)
        listed = "; ".join(shown) + (f"; and {more} more" if more else "")
        yield f"No resource is used beyond its limit: {listed}."
    if tried := [f"{name} {number_text(amount)}" for name, amount in record.capacities.items()]:
        yield f"This is a trial with other capacities than the file's: {', '.join(tried)}."


def in_brief(
    warnings: Sequence[str], most: int = 10, elsewhere: str = "--report or --json lists"
) -> list[str]:
    """The first few warnings, each with the first few of its names."""
    said = [_with_few_names(warning) for warning in warnings[:most]]
    if said != list(warnings):
        more = f"and {len(warnings) - most} more; " if len(warnings) > most else ""
        said.append(f"{more}{elsewhere} every warning in full")
    return said


def _with_few_names(warning: str) -> str:
    found = _NAMED.fullmatch(warning)
    if not found or len(names := found[2].split("', '")) <= _MOST_NAMES + 1:
        return warning
    shown = ", ".join(f"'{name}'" for name in names[:_MOST_NAMES])
    return f"{found[1]} {shown} and {len(names) - _MOST_NAMES} more: {found[3]}"


def _working_time(calendar: Calendar) -> str:
    days = [number for number, shifts in enumerate(calendar.week) if shifts]
    names = [WEEKDAYS[day] for day in days]
    in_a_row = len(days) > 2 and days[-1] - days[0] == len(days) - 1
    week = f"{names[0]} to {names[-1]}" if in_a_row else ", ".join(names)
    days_worked = f"The working week is {week}"
    if calendar.rota:
        days_worked = f"It goes on for {sum(map(bool, calendar.rota))} days in {len(calendar.rota)}"
    said = f"{days_worked}, at {number_text(calendar.minutes_in('day') / 60)} hours a day"
    if count := len(calendar.holidays):
        said += f", less {count} holiday{'s' * (count > 1)}"
    if count := len(calendar.special_days):
        said += f", and {count} day{'s' * (count > 1)} with other hours"
    return said + "."


def _progress(project: Project, clock: Clock) -> str:
    started = [each for each in project.record.entries.values() if each.actual_start is not None]
    finished, tasks = sum(each.done == 1 for each in started), len(project.activities) - 2
    said = f"Tasks finished: {finished} of {tasks}. In hand: {len(started) - finished}."
    if (status := project.record.status) is None:
        return f"{said} There is no status date, so late work is not moved up to today."
    when = long_text(clock.start(status)) if clock.dated else clock.span(status)
    return f"The status date is {when}, and no unfinished work lies before it. {said}"


def _limits(resource: Resource) -> str:
    limits = {"at a time": resource.capacity, "in all": resource.budget}
    said = [
        f"{number_text(amount / resource.scale)} {how}"
        for how, amount in limits.items()
        if amount is not None
    ]
    return f"{resource.name} {' and '.join(said)}{', changing by date' * bool(resource.changes)}"

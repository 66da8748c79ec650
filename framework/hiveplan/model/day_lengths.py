"""Amounts of work in the days of the calendar that a task or a link names."""

from __future__ import annotations

import functools
from dataclasses import replace

from hiveplan.model.calendar import Calendar
from hiveplan.model.clock import Clock
from hiveplan.model.project import Mode, Project
from hiveplan.model.working_time import ELAPSED


def clock_on(project: Project, calendar: str) -> Clock:
    own = project.own_calendar
    if own is None or not project.has_calendars or calendar == ELAPSED:
        return _clock(project.calendar)
    return _clock(_in_periods_of(own, project.calendars.get(calendar, own)))


def task_clock(project: Project, activity: int, mode: Mode) -> Clock:
    return clock_on(project, next(iter(mode.calendars), project.activities[activity].calendar))


def lag_text(project: Project, lag: int, calendar: str) -> str:
    """As in a task table, such as `2d`, or `2ed` for elapsed days."""
    clock = clock_on(project, calendar)
    elapsed = "e" * (project.has_calendars and calendar == ELAPSED)
    suffix = {"period": "", "minute": "min"}.get(clock.unit, clock.unit[0])
    return f"{clock.units(lag)}{elapsed}{suffix}"


_clock = functools.lru_cache(maxsize=32)(Clock)


@functools.lru_cache(maxsize=32)
def _in_periods_of(own: Calendar, named: Calendar) -> Calendar:
    parts, rest = divmod(named.minutes_in(own.unit), own.period_minutes)
    return own if rest else replace(named, start=own.start, unit=own.unit, periods_per_unit=parts)

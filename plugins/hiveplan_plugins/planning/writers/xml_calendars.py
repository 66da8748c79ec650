"""A project's calendars in Project XML, where a task names at most one."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element

from hiveplan import Calendar, Project, Resource
from hiveplan.reading import ELAPSED
from hiveplan_plugins.planning.calendars import ALWAYS
from hiveplan_plugins.planning.writers.xml_elements import add, fields

Shifts = tuple[tuple[int, int], ...]

_DAYS_BEYOND = 366


class XmlCalendars:
    """Writes each calendar when its UID is first asked for. The plan's own has the UID 1."""

    def __init__(
        self, parent: Element, project: Project, own: Calendar, last: date, warnings: list[str]
    ) -> None:
        self._parent, self._project, self._own, self._warnings = parent, project, own, warnings
        self._days = own.start_of(0).date() - timedelta(7), last + timedelta(_DAYS_BEYOND)
        self._uids: dict[frozenset[str], int] = {}
        self.uid([""])

    def calendar(self, names: Iterable[str]) -> Calendar:
        """The time that these have in common."""
        key = sorted(set(names) - {ELAPSED})
        if len(key) > 1:
            common = self._project.working_times.of(key).calendar
            return common or self._project.calendar or self._own
        return self._project.calendars.get(key[0], self._own) if key else ALWAYS

    def uid(self, names: Iterable[str]) -> int:
        if (key := frozenset(names) - {ELAPSED}) not in self._uids:
            self._uids[key] = len(self._parent) + 1
            name = " and ".join(each or "Standard" for each in sorted(key)) or "24 Hours"
            element = add(self._parent, "Calendar", UID=self._uids[key], Name=name)
            fields(element, IsBaseCalendar=1, BaseCalendarUID=-1)
            self._describe(element, self.calendar(key), name)
        return self._uids[key]

    def of_resource(self, resource: Resource) -> int:
        """Project gives each resource a calendar of its own, based on another."""
        base, uid = self.uid([resource.calendar]), len(self._parent) + 1
        element = add(self._parent, "Calendar", UID=uid, Name=resource.name)
        fields(element, IsBaseCalendar=0, BaseCalendarUID=base)
        return uid

    def _describe(self, element: Element, calendar: Calendar, name: str) -> None:
        week, odd = calendar.cycle, calendar.exceptions
        if len(week) != 7:
            first, last = self._days
            week = (max(filter(None, week), key=week.count),) * 7
            days = (first + timedelta(number) for number in range((last - first).days + 1))
            odd = {
                day: calendar.shifts_on(day) for day in days if calendar.shifts_on(day) != week[0]
            }
            self._warnings.append(f"Project has no rotas, so '{name}' is listed until {last}")
        week_days = add(element, "WeekDays")
        for kind in range(1, 8):
            shifts = week[(kind - 2) % 7]
            _add_hours(
                add(week_days, "WeekDay", DayType=kind, DayWorking=int(bool(shifts))), shifts
            )
        exceptions = add(element, "Exceptions")
        runs = itertools.groupby(enumerate(odd), lambda e: (e[1].toordinal() - e[0], odd[e[1]]))
        for (_, hours), run in runs:
            dates = [day for _, day in run]
            exception = add(exceptions, "Exception", EnteredByOccurrences=0)
            period = add(exception, "TimePeriod", FromDate=datetime.combine(dates[0], time()))
            fields(period, ToDate=datetime.combine(dates[-1], time(23, 59)))
            fields(exception, Occurrences=len(dates), Name="Special hours" if hours else "Holiday")
            fields(exception, Type=1, DayWorking=int(bool(hours)))
            _add_hours(exception, hours)


def _add_hours(day: Element, shifts: Shifts) -> None:
    if shifts:
        times = add(day, "WorkingTimes")
        for shift in shifts:
            begin, end = (time(each // 60 % 24, each % 60) for each in shift)
            add(times, "WorkingTime", FromTime=begin, ToTime=end)

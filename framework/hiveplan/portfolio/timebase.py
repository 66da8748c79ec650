"""One start, period and set of calendars for projects that each came with their own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from hiveplan.errors import InputError
from hiveplan.model.calendar import WHOLE_DAY, Calendar
from hiveplan.model.project import Project
from hiveplan.model.working_time import (
    ELAPSED,
    clock_axis,
    day_axis,
    in_periods_of,
    longest_period,
)


@dataclass(frozen=True)
class Conversion:
    """From one project's periods and calendar names to the portfolio's."""

    old: Calendar | None
    new: Calendar | None
    names: Mapping[str, str]

    def span(self, periods: int) -> int:
        """Working time."""
        if self.old is None or self.new is None:
            return periods
        return periods * self.old.period_minutes // self.new.period_minutes

    def time(self, period: int, *, finish: bool = False) -> int:
        """A `finish` on Friday evening stays there, though the portfolio works the weekend."""
        if self.old is None or self.new is None or self.new.start is None:
            return self.span(period)
        try:
            moment = self.old.moment_at(
                period * self.old.period_minutes, finish=finish and period > 0
            )
        except OverflowError:
            raise InputError("a time lies outside the years 1 to 9999") from None
        return self.new.minutes_until(moment) // self.new.period_minutes

    def calendar(self, name: str) -> str:
        return self.names.get(name, name)


class Timebase:
    """A project with no start begins with the first, and a benchmark's period is a working day.

    `calendar` and `calendars` are the portfolio's, and `conversions` has one for each project.
    """

    def __init__(self, projects: Sequence[Project]) -> None:
        self.calendar: Calendar | None = None
        self.calendars: dict[str, Calendar] = {}
        self.conversions = [Conversion(None, None, {})] * len(projects)
        if given := [each.calendar for each in projects if each.calendar]:
            self._settle(projects, given)

    def _settle(self, projects: Sequence[Project], given: list[Calendar]) -> None:
        start = min((each.start for each in given if each.start), key=_moment, default=None)
        own = replace(given[0].own or given[0], start=start)
        plain = replace(own, unit="day", periods_per_unit=1)
        olds = [each.calendar or plain for each in projects]
        olds = [each if each.start else replace(each, start=start) for each in olds]
        alike = all((each.own or each).works_as(own) for each in olds)
        names = [self._adopt(*pair, alike) for pair in zip(projects, olds, strict=True)]
        axis, steps = own, [own.minutes_in(own.unit), *(each.period_minutes for each in olds)]
        if self.calendars or any(each.own for each in olds):
            if start is None:
                raise InputError("projects with different calendars need a start date")
            in_days = own.unit in ("day", "week") and not any(map(_round_the_clock, olds))
            axis = (in_days and day_axis(own, self.calendars.values())) or clock_axis(own, start)
            steps.append(longest_period(axis, self.calendars.values()))
            for project, old, named in zip(projects, olds, names, strict=True):
                if old.own and old.week != axis.week:
                    named[ELAPSED] = self._named(f"{project.name}: all days", old, project)
        steps += [axis.minutes_until(old.moment_at(0)) for old in olds if start]
        own = replace(own, periods_per_unit=own.minutes_in(own.unit) // math.gcd(*steps))
        self.calendar = in_periods_of(axis, own) if axis.own else own
        self.conversions = [
            Conversion(old, self.calendar, named) for old, named in zip(olds, names, strict=True)
        ]

    def _adopt(self, project: Project, old: Calendar, alike: bool) -> dict[str, str]:
        """Take in a project's calendars, and return their new names."""
        names = {name: self._named(name, each, project) for name, each in project.calendars.items()}
        names[""] = "" if alike else self._named(project.name, old.own or old, project)
        if old.own is None:
            # With one calendar, periods pass only while it works.
            names[ELAPSED] = names[""]
        return names

    def _named(self, name: str, calendar: Calendar, project: Project) -> str:
        bare = replace(calendar, start=None, unit="day", periods_per_unit=1, own=None)
        while name == ELAPSED or not self.calendars.setdefault(name, bare).works_as(bare):
            name = f"{project.name}: {name}"
        return name


def _round_the_clock(calendar: Calendar) -> bool:
    return calendar.own is not None and calendar.week[0] == WHOLE_DAY


def _moment(start: date) -> datetime:
    return start if isinstance(start, datetime) else datetime.combine(start, time())

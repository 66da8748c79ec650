"""Periods in the planner's words: units, and dates where the project has a start."""

from __future__ import annotations

import contextlib
import functools
import math
from datetime import date, datetime, timedelta

from hiveplan.model.calendar import WEEKDAYS, Calendar
from hiveplan.model.working_time import WorkingTime

Moment = date | float
"""A date, a date with a time of day, or a number of units from the start."""

# Not strftime, whose names follow the locale.
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Clock:
    def __init__(self, calendar: Calendar | None, *, brief: bool = False) -> None:
        """If it is `brief`, a plan in days or weeks has dates with no time of day."""
        self.calendar = calendar
        self._dates_only = brief and calendar is not None and calendar.unit in ("day", "week")
        self.unit = calendar.unit if calendar else "period"
        self.periods_per_unit = calendar.periods_per_unit if calendar else 1
        self.dated = calendar is not None and calendar.start is not None
        self._moment = functools.cache(self._find)

    @functools.cached_property
    def own(self) -> Clock:
        """The clock for amounts of work. With several calendars, this one counts time off too."""
        return Clock(self.calendar.own) if self.calendar and self.calendar.own else self

    def worked(self, first: int, last: int) -> int:
        """The working time of the plan's calendar between two periods, for `own` to tell."""
        if self.calendar is None or self.calendar.own is None:
            return last - first
        time = WorkingTime(self.calendar.own, self.calendar, self.calendar.period_minutes)
        return time.between(first, last)

    def late(self, due: float, finish: int) -> float:
        """As `worked`, but a finish in the time off after `due` is late too."""
        whole = math.floor(due)
        return self.worked(whole, finish) - (due - whole) or finish - due

    def units(self, periods: float) -> float:
        units = round(periods / self.periods_per_unit, 4)
        return int(units) if units == int(units) else units

    def span(self, periods: float) -> str:
        """Such as `3 working days`, or with several calendars `3 calendar days`."""
        units, kind = number_text(self.units(periods)), "working " * self.dated
        if self.own is not self:
            kind = "calendar " if self.unit in ("day", "week") else ""
        return f"{units} {kind}{self.unit}{'s' * (units != '1')}"

    def start(self, period: int) -> Moment:
        return self._moment(period, False)

    def finish(self, period: float) -> Moment:
        """A finish inside a period falls on that period's date."""
        return self._moment(math.ceil(period - 1e-9), True) if self.dated else self.units(period)

    def interval(self, start: int, duration: int) -> tuple[Moment, Moment]:
        """An activity's start and finish. A milestone falls on the evening that it is reached."""
        finish = self.finish(start + duration)
        return (self.start(start) if duration else finish), finish

    def frame_text(self, first: int, last: int) -> str:
        """A time-frame, in dates if there are any."""
        spans = f"{number_text(self.units(first))} to {self.span(last)}"
        ends = self.finish(first), self.finish(last)
        if not isinstance(ends[1], date):
            return spans
        return f"{' to '.join(map(long_text, ends))} ({spans})"

    def _find(self, period: int, is_finish: bool) -> Moment:
        if self.calendar is not None and self.dated:
            with contextlib.suppress(OverflowError):
                found = (self.calendar.finish_of if is_finish else self.calendar.start_of)(period)
                if not (self.calendar.whole_days or self._dates_only):
                    return found
                # A shift that ends at midnight belongs to the day before.
                return (found - timedelta(minutes=is_finish and period > 0)).date()
        return self.units(period)


def number_text(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def short_text(moment: Moment, *, with_year: bool = False) -> str:
    """Such as `1 Mar`, `1 Mar 13:00` or `12`."""
    if not isinstance(moment, date):
        return number_text(moment)
    year = f" {moment.year}" if with_year else ""
    return f"{moment.day} {MONTHS[moment.month - 1]}{year}{_time_of_day(moment)}"


def long_text(moment: Moment) -> str:
    """Such as `Mon 1 Mar 2027`."""
    if not isinstance(moment, date):
        return number_text(moment)
    day = f"{WEEKDAYS[moment.weekday()][:3]} {moment.day} {MONTHS[moment.month - 1]}"
    return f"{day} {moment.year}{_time_of_day(moment)}"


def _time_of_day(moment: date) -> str:
    return f" {moment:%H:%M}" if isinstance(moment, datetime) else ""

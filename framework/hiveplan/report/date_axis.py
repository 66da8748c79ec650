"""A time axis of real days, weeks and months, on which time off takes its room."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from hiveplan.model.calendar import DAY, WEEKDAYS, Calendar
from hiveplan.model.clock import MONTHS
from hiveplan.report.svg import FAINT, FRAME, GRID, INK, LEFT, RIGHT, WIDTH, Canvas, TimeAxis

Span = tuple[float, float]

# Times of day are shown for so many days: of shifts, of a plan in hours, and of any other.
_DAYS_OF_SHIFTS, _DAYS_OF_HOURS, _DAYS_OF_OTHERS = 35, 10, 2
_MOST_DAYS_WITH_TIME_OFF = 4000
# In pixels: the least that shows, and the least between two labels.
_VISIBLE, _LABEL = 1.2, 30


@dataclass(frozen=True)
class DateAxis(TimeAxis):
    """A short plan in hours shows the time of day. In any other, a day's work fills its day.

    A position is a day's ordinal, with a fraction for the time in it.
    """

    def x(self, period: float, *, finish: bool = False) -> float:
        return self._x(self._position(min(max(period, 0), self.last), finish))

    def time_off(self, calendar: Calendar | None) -> list[Span]:
        """From left to right, where the calendar is off for long enough to show."""
        first, last = self._range
        if calendar is None or last - first > _MOST_DAYS_WITH_TIME_OFF:
            return []
        edges = [first]
        for day in range(int(first), int(last) + 1):
            shifts = calendar.shifts_on(date.fromordinal(day))
            whole = [(0, DAY)] if shifts and not self._by_the_hour else shifts
            edges += [day + edge / DAY for shift in whole for edge in shift]
        ends = [self._x(each) for each in (*edges, last)]
        return [(a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if b - a >= _VISIBLE]

    def draw(self, canvas: Canvas, top: float, bottom: float, *, finishes: bool = False) -> None:
        """The grid, with two lines of labels above `top`."""
        if self.frame and self.frame[0] <= self.last:
            left, right = (self.x(each, finish=True) for each in self.frame)
            canvas.box(left, top, right, bottom - top, FRAME)
        larger, smaller = self._ticks()
        for ticks, rise, colour, ink in ((smaller, 14, GRID, FAINT), (larger, 27, "#cbd2d9", INK)):
            placed = [(self._x(position), label) for position, label in ticks]
            for (x, label), (beyond, _) in itertools.pairwise([*placed, (WIDTH, "")]):
                if LEFT < x < RIGHT:
                    canvas.line(x, top - rise, x, bottom, colour)
                if x < RIGHT and x + 3 + 6.3 * len(label) <= beyond:
                    canvas.text(x + 3, top - rise + 10, label, fill=ink)

    @functools.cached_property
    def _calendar(self) -> Calendar:
        assert self.clock.calendar is not None
        return self.clock.calendar

    @functools.cached_property
    def _by_the_hour(self) -> bool:
        calendar = self._calendar
        most = _DAYS_OF_HOURS if calendar.unit in ("minute", "hour") else _DAYS_OF_OTHERS
        if any(shifts[-1][1] == DAY for shifts in calendar.kinds_of_day):
            most = _DAYS_OF_SHIFTS
        days = (calendar.finish_of(int(self.last)) - calendar.start_of(0)).days
        return not calendar.whole_days and days < most

    @functools.cached_property
    def _range(self) -> Span:
        return self._position(0, False), self._position(self.last, True)

    def _position(self, period: float, finish: bool) -> float:
        calendar, minutes = self._calendar, round(period * self._calendar.period_minutes)
        # The minute that ends at a finish lies in the day of its work.
        before = finish and minutes > 0
        moment = calendar.moment_at(minutes - before)
        if self._by_the_hour:
            return moment.toordinal() + (moment.hour * 60 + moment.minute + before) / DAY
        length = sum(end - begin for begin, end in calendar.shifts_on(moment.date()))
        return moment.toordinal() + (minutes - calendar.minutes_until(moment.date())) / length

    def _x(self, position: float) -> float:
        first, last = self._range
        return LEFT + (RIGHT - LEFT) * min(1.0, max(0.0, (position - first) / (last - first)))

    def _ticks(self) -> tuple[Iterable[tuple[float, str]], Iterable[tuple[float, str]]]:
        """The larger and the smaller divisions, each with a label to its right."""
        first, last = self._range
        width = (RIGHT - LEFT) / (last - first)
        if 31 * width < _LABEL:
            years = [date(year, 1, 1) for year in range(_day(first).year, _day(last).year + 1)]
            step = next(n for n in (1, 5, 10, 100, 1000) if 365 * n * width >= 1.2 * _LABEL)
            quarters = (y.replace(month=m) for y in years for m in (1, 4, 7, 10) if 4 * width > 1)
            years = [each for each in years if each.year % step == 0]
            return _labelled(years, "{year}"), _labelled(quarters, "Q{quarter}")
        days = [date.fromordinal(each) for each in range(int(first), int(last) + 1)]
        if self._by_the_hour and width >= 3 * _LABEL:
            return _labelled(days, "{weekday} {day} {month}"), _hours(days, width)
        months = [days[0], *(each for each in days[1:] if each.day == 1)]
        if 7 * width < 0.6 * _LABEL:
            years = [days[0], *(each for each in months[1:] if each.month == 1)]
            return _labelled(years, "{year}"), _labelled(months, "{month}")
        shown = days if width >= 0.6 * _LABEL else [e for e in days if e.weekday() == 0]
        form = "{weekday} {day}" if width >= 1.6 * _LABEL else "{day}"
        return _labelled(months, "{month} {year}"), _labelled(shown, form)


def _day(position: float) -> date:
    return date.fromordinal(int(position))


def _labelled(days: Iterable[date], form: str) -> Iterator[tuple[float, str]]:
    for day in days:
        names = {"weekday": WEEKDAYS[day.weekday()][:3], "month": MONTHS[day.month - 1]}
        numbers = {"day": day.day, "year": day.year, "quarter": (day.month + 2) // 3}
        yield day.toordinal(), form.format(**names, **numbers)


def _hours(days: list[date], width: float) -> Iterator[tuple[float, str]]:
    step = next(n for n in (15, 30, 60, 120, 180, 360, 720) if width * n / DAY >= 1.3 * _LABEL)
    for day, minute in itertools.product(days, range(0, DAY, step)):
        yield day.toordinal() + minute / DAY, f"{minute // 60:02}:{minute % 60:02}"

"""Several calendars on one time axis.

The axis has no day off, so that its periods count elapsed time. Where all calendars keep the same
hours, it has only those hours, and a period can be a whole day. Otherwise it runs round the clock.
"""

from __future__ import annotations

import functools
import hashlib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime

from hiveplan.errors import InputError, unknown_name
from hiveplan.model.calendar import WHOLE_DAY, Calendar, Shifts, common_time

ELAPSED = "elapsed time"
"""The name of the calendar that always works. The plan's own has the name ''."""

Span = tuple[int, int]

# Each guess at a day corrects the last one for the holidays on the way.
_GUESSES, _DAYS_REMEMBERED = 2, 4000


class WorkingTime:
    """When an activity works or a lag counts. With no calendar, that is all the time.

    Times count steps of `step` minutes on the axis, and are negative before its start. What would
    lie outside the years 1 to 9999 raises OverflowError.
    """

    def __init__(
        self, calendar: Calendar | None = None, axis: Calendar | None = None, step: int = 1
    ) -> None:
        self.calendar, self.axis, self.step = calendar, axis, step
        self._spans: dict[Shifts, list[Span]] = {}
        self._days: dict[int, tuple[int, list[Span]]] = {}
        if calendar is not None and axis is not None and axis.start is not None:
            self._first_day = axis.start.toordinal()
            self._midnight = axis.minutes_until(date.fromordinal(self._first_day)) // step
            self._day_length = axis.minutes_in("day") // step

    def worked(self, time: int) -> int:
        """The working time from the plan's start until then."""
        if self.calendar is None or self.axis is None:
            return time
        day, inside = divmod(time - self._midnight, self._day_length)
        worked, spans = self._day(day)
        for opens, closes in spans:
            if opens < inside:
                worked += min(closes, inside) - opens
        return worked

    def time_of(self, worked: int) -> int:
        """When work goes on once that much is done."""
        if self.calendar is None or self.axis is None:
            return worked
        day, days, work = 0, len(self.calendar.cycle), self._work_in_cycle
        for _ in range(_GUESSES):
            day += (worked - self._day(day)[0]) * days // work
        while self._day(day)[0] > worked:
            day -= 1
        while self._day(day + 1)[0] <= worked:
            day += 1
        before, spans = self._day(day)
        for opens, closes in spans:
            if worked - before < closes - opens:
                break
            before += closes - opens
        return self._midnight + day * self._day_length + opens + worked - before

    def _day(self, day: int) -> tuple[int, list[Span]]:
        """For a day counted from the start: the work before it, and its own working time."""
        if (found := self._days.get(day)) is None:
            assert self.calendar is not None
            if not 1 <= self._first_day + day <= date.max.toordinal():
                raise OverflowError("the date is out of range")
            when = date.fromordinal(self._first_day + day)
            before = self.calendar.minutes_until(when) // self.step
            found = before, self.spans_in_day(self.calendar.shifts_on(when))
            if len(self._days) < _DAYS_REMEMBERED:
                self._days[day] = found
        return found

    def between(self, first: int, last: int) -> int:
        return self.worked(last) - self.worked(first)

    def next_start(self, time: int) -> int:
        """The first working moment from `time` on."""
        return self.time_of(self.worked(time))

    def finish(self, start: int, work: int) -> int:
        """The earliest time by which `work` is done. That is also the end of a lag, of any sign."""
        return self.time_of(self.worked(start) + work - 1) + 1 if work else start

    def start(self, finish: int, work: int) -> int:
        """The latest start from which `work` is done by `finish`."""
        return self.time_of(self.worked(finish) - work) if work else finish

    def start_to_reach(self, finish: int, work: int) -> int:
        """The earliest start from which `work` ends no sooner than `finish`."""
        return self.time_of(self.worked(finish - 1) + 1 - work) if work else finish

    @functools.cached_property
    def cycle(self) -> int:
        """The time after which its hours recur."""
        if self.calendar is None or self.axis is None:
            return 1
        return len(self.calendar.cycle) * self.axis.minutes_in("day") // self.step

    @functools.cached_property
    def recurs_from(self) -> int:
        """The end of its last holiday or special day."""
        if self.calendar is None or self.axis is None or not self.calendar.exceptions:
            return 0
        last = self.axis.minutes_until(max(self.calendar.exceptions))
        return max(0, (last + self.axis.minutes_in("day")) // self.step)

    def longest_span(self, work: int) -> int:
        """No less than the time that `work` takes, from any time after `recurs_from`."""
        return -(-work // self._work_in_cycle) * self.cycle

    @functools.cached_property
    def _work_in_cycle(self) -> int:
        days = self.calendar.cycle if self.calendar else [[(0, self.step)]]
        return sum(end - begin for shifts in days for begin, end in shifts) // self.step

    @functools.cached_property
    def digest(self) -> str:
        """The same for the same hours from the same start."""
        if (each := self.calendar) is None:
            return ""
        hours = str(each.start), self.step, each.cycle, [*map(str, each.exceptions.items())]
        return hashlib.sha256(repr(hours).encode()).hexdigest()

    def stretches(self, first: int, last: int) -> Iterator[Span]:
        """The unbroken spans of working time between two times."""
        if self.calendar is None or self.axis is None or first >= last:
            yield from [(first, last)] * (first < last)
            return
        begin = end = first
        days = ((time - self._midnight) // self._day_length for time in (first, last - 1))
        for day in range(next(days), next(days) + 1):
            midnight = self._midnight + day * self._day_length
            for opens, closes in self._day(day)[1]:
                opens, closes = max(midnight + opens, first), min(midnight + closes, last)
                if opens >= closes:
                    continue
                if opens > end:
                    yield from [(begin, end)] * (begin < end)
                    begin = opens
                end = closes
        yield from [(begin, end)] * (begin < end)

    def spans_in_day(self, shifts: Shifts) -> list[Span]:
        """A day's working time, counted from its midnight."""
        if shifts not in self._spans:
            hours = self.axis.week[0] if self.axis else WHOLE_DAY
            edges = [
                sum(max(0, min(end, edge) - begin) for begin, end in hours) // self.step
                for edge in itertools.chain(*shifts)
            ]
            whole = [(0, edges[-1])] if shifts == hours else None
            self._spans[shifts] = whole or list(zip(edges[::2], edges[1::2], strict=True))
        return self._spans[shifts]


class WorkingTimes:
    """The working time that calendars have in common, by their names."""

    def __init__(self, axis: Calendar | None, named: Mapping[str, Calendar], step: int) -> None:
        self._axis, self._step = axis, step
        self._named = {"": axis.own, **named} if axis and axis.own else {}
        self._found: dict[frozenset[str], WorkingTime] = {frozenset(): WorkingTime()}
        self._alike: dict[str, WorkingTime] = {}

    def of(self, names: Iterable[str]) -> WorkingTime:
        key = frozenset(names if self._named else ()) - {ELAPSED}
        if key not in self._found:
            self._found[key] = self._common(sorted(key))
        return self._found[key]

    def _common(self, names: list[str]) -> WorkingTime:
        assert self._axis is not None
        for name in names:
            if name not in self._named:
                raise InputError(unknown_name("calendar", name, filter(None, self._named)))
        listed = " and ".join(f"'{name}'" if name else "the plan's own" for name in names)
        try:
            common = common_time([self._named[name] for name in names], self._axis.start)
        except InputError as error:
            raise InputError(f"the calendars {listed}: {error.cause}") from None
        if common is None:
            raise InputError(f"the calendars {listed} have no working time in common")
        if not common.exceptions and set(common.cycle) == {self._axis.week[0]}:
            return self._found[frozenset()]
        time = WorkingTime(common, self._axis, self._step)
        return self._alike.setdefault(time.digest, time)


def clock_axis(own: Calendar, start: date | None = None) -> Calendar:
    """The axis that runs round the clock. `start` may have a time of day at which `own` is off."""
    if own.start is None:
        raise InputError("several calendars need the project to have a start date")
    return Calendar(start or own.start, (WHOLE_DAY,) * 7, own=own)


def day_axis(own: Calendar, calendars: Iterable[Calendar]) -> Calendar | None:
    """The axis that has only the hours which all calendars keep, if there are such."""
    hours = own.kinds_of_day.union(*(each.kinds_of_day for each in calendars))
    return Calendar(own.start, (*hours,) * 7, own=own) if len(hours) == 1 else None


def longest_period(axis: Calendar, calendars: Iterable[Calendar]) -> int:
    """In minutes: no calendar opens or closes inside a period that divides this."""
    assert axis.own is not None
    days = axis.own.kinds_of_day.union(*(each.kinds_of_day for each in calendars))
    edges = [edge for shifts in days - {axis.week[0]} for shift in shifts for edge in shift]
    start = axis.start
    begun = -axis.minutes_until(start.date()) if isinstance(start, datetime) else 0
    return math.gcd(axis.minutes_in("day"), begun, *edges)


def in_periods_of(axis: Calendar, own: Calendar) -> Calendar:
    """The axis with the plan's calendar as its `own`, and with that one's unit and period."""
    parts = axis.minutes_in(own.unit) // own.period_minutes
    return replace(axis, unit=own.unit, periods_per_unit=parts, own=own)


def axis_for(own: Calendar, calendars: Iterable[Calendar]) -> Calendar:
    """The axis on which periods are as long as those of the plan's own calendar."""
    others = list(calendars)
    clock = clock_axis(own)
    axis = (own.unit in ("day", "week") and day_axis(own, others)) or clock
    if (longest := longest_period(axis, others)) % own.period_minutes:
        raise InputError(
            f"working hours begin or end inside a period of {own.period_minutes} minutes: "
            f"choose a unit and periods_per_unit whose period divides {longest} minutes"
        )
    return in_periods_of(axis, own)

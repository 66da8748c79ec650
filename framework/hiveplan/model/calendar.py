"""Working time: how periods map to a planner's units and dates."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from hiveplan import limits
from hiveplan.errors import InputError, unknown_name

Shifts = tuple[tuple[int, int], ...]
"""A day's working hours, as pairs of minutes after midnight. Past 1440 is the next morning."""

DAY = 24 * 60
OFFICE_DAY: Shifts = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))
WHOLE_DAY: Shifts = ((0, DAY),)
UNITS = ("minute", "hour", "day", "week")
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_LAST_DAY = date.max.toordinal()


@dataclass(frozen=True)
class Calendar:
    """Periods count working time from `start`. `week` holds the shifts from Monday to Sunday.

    `unit` is what the planner thinks in. It is cut into `periods_per_unit` periods where the plan
    has fractions of it. Without a `start` there are units but no dates. `special_days` have
    working hours of their own, such as a Saturday that is worked. A `rota` takes the week's place:
    its days recur from `rota_start`. A night shift belongs to the day on which it begins.

    A project with several calendars counts periods on one that has no day off, and keeps the
    plan's calendar as that one's `own`.
    """

    start: date | None = None
    week: tuple[Shifts, ...] = (OFFICE_DAY,) * 5 + ((),) * 2
    holidays: tuple[date, ...] = ()
    unit: str = "day"
    periods_per_unit: int = 1
    special_days: tuple[tuple[date, Shifts], ...] = ()
    rota: tuple[Shifts, ...] = ()
    rota_start: date | None = None
    own: Calendar | None = None

    def __post_init__(self) -> None:
        if len(self.week) != 7 or not any(self.week):
            raise InputError("a calendar needs seven days, at least one with working hours")
        if self.rota and not (any(self.rota) and self.rota_start):
            raise InputError("a rota needs a first day, and at least one day with working hours")
        for shifts in {*self.week, *self.rota, *(shifts for _, shifts in self.special_days)} - {()}:
            edges = [0, *itertools.chain(*shifts), shifts[0][0] + DAY]
            if edges != sorted(edges) or edges[1] >= DAY or any(a == b for a, b in shifts):
                raise InputError("working hours must be in order and lie within 24 hours")
        if self.unit not in UNITS:
            raise InputError(unknown_name("unit", self.unit, UNITS))
        if self.periods_per_unit < 1 or self.minutes_in(self.unit) % self.periods_per_unit:
            raise InputError("a period must be a whole number of minutes")
        object.__setattr__(self, "holidays", tuple(sorted(set(self.holidays))))
        object.__setattr__(self, "special_days", tuple(sorted(dict(self.special_days).items())))
        if isinstance(self.start, datetime) and not self._worked_that_day(self.start):
            object.__setattr__(self, "start", self.start.date())

    def minutes_in(self, unit: str) -> int:
        """Working minutes in a unit. A day is as long as most working days are."""
        return self._unit_minutes[unit]

    @property
    def period_minutes(self) -> int:
        return self.minutes_in(self.unit) // self.periods_per_unit

    @functools.cached_property
    def whole_days(self) -> bool:
        """Whether every period begins with a working day, so that times of day say nothing."""
        lengths = {_length(each) for each in self.kinds_of_day}
        even = len(lengths) == 1 and self.period_minutes % lengths.pop() == 0
        return even and not self._works_nights and not isinstance(self.start, datetime)

    @functools.cached_property
    def cycle(self) -> tuple[Shifts, ...]:
        """The hours that recur, from one midnight to the next, beginning on 1 January of year 1."""
        days = self._stated_cycle
        return tuple(_within_day(days[number - 1], days[number]) for number in range(len(days)))

    @functools.cached_property
    def exceptions(self) -> dict[date, Shifts]:
        """In order, the days whose hours from one midnight to the next are not the cycle's."""
        given = dict.fromkeys(self.holidays, ()) | dict(self.special_days)
        stated = {day.toordinal(): shifts for day, shifts in given.items()}
        touched = {*stated, *(day + 1 for day in stated if self._works_nights and day < _LAST_DAY)}
        found, usual = {}, self._stated_cycle
        for day in sorted(touched):
            shifts = _within_day(
                *(stated.get(n, usual[(n - 1) % len(usual)]) for n in (day - 1, day))
            )
            if shifts != self.cycle[(day - 1) % len(usual)]:
                found[date.fromordinal(day)] = shifts
        return found

    @functools.cached_property
    def kinds_of_day(self) -> frozenset[Shifts]:
        """The different hours that its working days have."""
        return frozenset({*self.cycle, *self.exceptions.values()} - {()})

    def works_as(self, other: Calendar) -> bool:
        return (self.cycle, self.exceptions) == (other.cycle, other.exceptions)

    def shifts_on(self, day: date) -> Shifts:
        """From one midnight to the next, with the end of the night before."""
        return self.exceptions.get(day, self.cycle[(day.toordinal() - 1) % len(self.cycle)])

    def moment_at(self, minutes: int, *, finish: bool = False) -> datetime:
        """When work begins, or ends, that many working minutes from the start."""
        return self._moment(self._origin + minutes - finish) + timedelta(minutes=finish)

    def minutes_until(self, moment: date) -> int:
        """Working minutes from the start to a moment. A date stands for its midnight."""
        return self._worked_by(moment) - self._origin

    def start_of(self, period: int) -> datetime:
        """When work that begins at `period` begins. Raises OverflowError past the year 9999."""
        return self.moment_at(period * self.period_minutes)

    def finish_of(self, period: int) -> datetime:
        """When work that ends at `period` ends: on Friday evening, not on Monday morning."""
        return self.moment_at(period * self.period_minutes, finish=period > 0)

    @functools.cached_property
    def _stated_cycle(self) -> tuple[Shifts, ...]:
        if not (self.rota and self.rota_start):
            # Day 1 of the proleptic calendar is a Monday.
            return self.week
        first = (1 - self.rota_start.toordinal()) % len(self.rota)
        return self.rota[first:] + self.rota[:first]

    @functools.cached_property
    def _works_nights(self) -> bool:
        days = (*self._stated_cycle, *(shifts for _, shifts in self.special_days))
        return any(shifts[-1][1] > DAY for shifts in days if shifts)

    @functools.cached_property
    def _unit_minutes(self) -> dict[str, int]:
        days = [_length(shifts) for shifts in self._stated_cycle if shifts]
        day = max(statistics.multimode(days))
        week = day * max(1, round(7 * len(days) / len(self.rota))) if self.rota else sum(days)
        return dict(zip(UNITS, (1, 60, day, week), strict=True))

    @functools.cached_property
    def _minutes_into_cycle(self) -> list[int]:
        return list(itertools.accumulate(map(_length, self.cycle), initial=0))

    @functools.cached_property
    def _exception_ordinals(self) -> list[int]:
        return [day.toordinal() for day in self.exceptions]

    @functools.cached_property
    def _minutes_off(self) -> list[int]:
        lost = (
            _length(self.cycle[(day.toordinal() - 1) % len(self.cycle)]) - _length(shifts)
            for day, shifts in self.exceptions.items()
        )
        return list(itertools.accumulate(lost, initial=0))

    @functools.cached_property
    def _range_of_minutes_off(self) -> tuple[int, int]:
        return min(self._minutes_off), max(self._minutes_off)

    @functools.cached_property
    def _origin(self) -> int:
        if self.start is None:
            raise InputError("a date needs the project to have a start date")
        return self._worked_by(self.start)

    def _worked_before(self, ordinal: int) -> int:
        cycles, day = divmod(ordinal - 1, len(self.cycle))
        off = self._minutes_off[bisect.bisect_left(self._exception_ordinals, ordinal)]
        return cycles * self._minutes_into_cycle[-1] + self._minutes_into_cycle[day] - off

    def _worked_that_day(self, moment: datetime) -> int:
        shifts = self.shifts_on(moment.date())
        minute = moment.hour * 60 + moment.minute
        return sum(max(0, min(end, minute) - begin) for begin, end in shifts)

    def _worked_by(self, moment: date) -> int:
        that_day = self._worked_that_day(moment) if isinstance(moment, datetime) else 0
        return self._worked_before(moment.toordinal()) + that_day

    def _moment(self, worked: int) -> datetime:
        """When the working minute with this number begins."""
        each, length = self._minutes_into_cycle[-1], len(self.cycle)
        first, last = ((worked + off) // each * length for off in self._range_of_minutes_off)
        days = range(min(max(1, first), _LAST_DAY), min(_LAST_DAY, last + length) + 1)
        ordinal = days.start - 1 + bisect.bisect_right(days, worked, key=self._worked_before)
        if not 1 <= ordinal < _LAST_DAY:
            raise OverflowError("the date is out of range")
        day, left = date.fromordinal(ordinal), worked - self._worked_before(ordinal)
        for begin, end in self.shifts_on(day):
            if left < end - begin:
                break
            left -= end - begin
        return datetime.combine(day, time()) + timedelta(minutes=begin + left)


def common_time(calendars: Sequence[Calendar], start: date | None) -> Calendar | None:
    """The calendar that works when all of these do, or None if no such hours recur."""
    length = math.lcm(*(len(each.cycle) for each in calendars))
    if length > limits.ROTA_DAYS:
        raise InputError(
            f"their rotas together recur less often than every {limits.ROTA_DAYS} days"
        )
    days = ([each.cycle[day % len(each.cycle)] for each in calendars] for day in range(length))
    rota = tuple(functools.reduce(_overlap, shifts) for shifts in days)
    special = tuple(
        (day, functools.reduce(_overlap, [each.shifts_on(day) for each in calendars]))
        for day in {day for each in calendars for day in each.exceptions}
    )
    return (
        Calendar(start, special_days=special, rota=rota, rota_start=date.min) if any(rota) else None
    )


@functools.lru_cache(maxsize=1024)
def _overlap(first: Shifts, second: Shifts) -> Shifts:
    pairs = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return tuple((begin, end) for begin, end in pairs if begin < end)


def _within_day(day_before: Shifts, shifts: Shifts) -> Shifts:
    if all(each[-1][1] <= DAY for each in (day_before, shifts) if each):
        return shifts
    pieces = [*((begin - DAY, end - DAY) for begin, end in day_before), *shifts]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(_overlap(tuple(pieces), WHOLE_DAY)):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return tuple(merged)


def _length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)

"""A calendar's stretches of unbroken working time, as arrays."""

from __future__ import annotations

import functools
from datetime import date

import numpy as np

from hiveplan.jit.arrays import Ints
from hiveplan.model.working_time import WorkingTime


class Stretches:
    """They are listed up to `end`, and the last `cycle` periods before that recur for ever.

    `before` holds the work done before each stretch, and at its end all that is done by `end`.
    """

    def __init__(self, time: WorkingTime, least_end: int) -> None:
        self.cycle = time.cycle
        self.end = max(least_end, time.recurs_from + time.cycle)
        self.opens, self.closes = _listed(time, self.end)
        self.before = np.concatenate(([0], np.cumsum(self.closes - self.opens)))
        self.cycle_work = time.between(self.end - self.cycle, self.end)
        self.longest_time = functools.cache(self._longest_time)

    def time_of(self, worked: Ints) -> Ints:
        laps = np.maximum(0, (worked - self.before[-1]) // self.cycle_work + 1)
        rest = worked - laps * self.cycle_work
        stretch = self.before.searchsorted(rest, "right") - 1
        return self.opens[stretch] + rest - self.before[stretch] + laps * self.cycle

    def _longest_time(self, work: int) -> int:
        """The most time that can hold only this much work. It begins as a stretch closes."""
        return int((self.time_of(self.before + work) - np.concatenate(([0], self.closes))).max())

    def longest_span(self, work: int) -> int:
        """The most time between the start and the finish of this much work."""
        return work if work < 2 else self.longest_time(work - 2) + 2

    def most_stretches(self, work: Ints) -> Ints:
        """No fewer than the stretches that each amount of work can touch."""
        count = len(self.opens)
        some = min(16, count)
        least = int((self.before[some:] - self.before[: count + 1 - some]).min())
        recurring = int((self.closes > self.end - self.cycle).sum())
        return np.minimum(
            work, some * (work // least + 1) + recurring * (work // self.cycle_work + 2) + 2
        )


def _listed(time: WorkingTime, end: int) -> tuple[Ints, Ints]:
    calendar, axis = time.calendar, time.axis
    if calendar is None or axis is None or axis.start is None:
        return np.array([0]), np.array([end])
    first, day = axis.start.toordinal(), axis.minutes_in("day") // time.step
    origin = axis.minutes_until(date.fromordinal(first)) // time.step
    count = (end - origin) // day + 1
    kinds = {shifts: number for number, shifts in enumerate([(), *calendar.kinds_of_day])}
    usual = np.array([kinds[shifts] for shifts in calendar.cycle])
    days = usual[(first - 1 + np.arange(count)) % len(usual)]
    for when, shifts in calendar.exceptions.items():
        if 0 <= when.toordinal() - first < count:
            days[when.toordinal() - first] = kinds[shifts]
    midnights = origin + day * np.arange(count)
    spans = np.concatenate(
        [
            midnights[days == kind, None] + np.array(span)
            for shifts, kind in kinds.items()
            for span in time.spans_in_day(shifts)
        ]
    ).clip(0, end)
    spans = spans[spans[:, 0] < spans[:, 1]]
    opens, closes = np.sort(spans[:, 0]), np.sort(spans[:, 1])
    apart = opens[1:] > closes[:-1]
    return opens[np.concatenate(([True], apart))], closes[np.concatenate((apart, [True]))]

"""A file's calendars, and the one on which the whole plan is counted."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime

from hiveplan import Calendar, limits
from hiveplan_plugins.planning.parts import at, within_limit
from hiveplan_plugins.planning.programs.saved import (
    SavedCalendar,
    SavedFile,
    SavedLink,
    SavedTask,
    Shifts,
)

_DAY = 24 * 60
# Exceptions are kept from a year before the file's first date to ten after its last.
_DAYS_BEFORE, _DAYS_AFTER = 366, 3653


class WorkingTime:
    """`main` is the calendar of most of the work that is still to do."""

    def __init__(self, saved: SavedFile) -> None:
        self._saved = saved
        starts = [each.actual_start or each.start for each in saved.tasks if each.active]
        self._start = saved.start or min(filter(None, starts), default=None)
        dates = [self._start, saved.status, *starts, *(each.finish for each in saved.tasks)]
        days = [each.toordinal() for each in dates if each] or [1, date.max.toordinal()]
        self._window = min(days) - _DAYS_BEFORE, max(days) + _DAYS_AFTER
        self._resolved = functools.cache(self._resolve)
        self._shared: dict[Calendar, Calendar] = {}
        work = [each for each in saved.tasks if each.duration and each.active and not each.section]
        work = [each for each in work if not each.actual_finish] or work
        counts = Counter({saved.calendar: 0.5})
        counts.update(e.calendar if self._resolved(e.calendar) else saved.calendar for e in work)
        self.usual = self.of(counts.most_common(1)[0][0])
        self.main = self.usual

    def of(self, key: str) -> Calendar:
        """The project's calendar stands in for one that is unknown or has no working time."""
        return self._resolved(key) or self._resolved(self._saved.calendar) or self._standard

    def of_task(self, row: SavedTask) -> Calendar:
        return self.main

    def after_lag(
        self, moment: datetime, link: SavedLink, before: SavedTask, row: SavedTask
    ) -> datetime:
        if link.measure != "working" or not link.lag or self.differs(row.calendar):
            return moment
        return self.main.moment_at(self.main.minutes_until(moment) + round(link.lag), finish=True)

    def differs(self, key: str) -> bool:
        return self.of(key) is not self.usual

    def own(self, key: str) -> Calendar | None:
        """A resource's calendar, if it is not the plan's."""
        found = self._resolved(key)
        return None if found is self.usual else found

    def open_for(self, moment: datetime, *, milestone: bool) -> bool:
        """Make room for work that ends on a day before the plan's calendar has worked on it."""
        day, minute = moment.date(), moment.hour * 60 + moment.minute
        shifts = self.main.shifts_on(day)
        if (shifts and (milestone or shifts[0][0] < minute)) or not (minute or milestone):
            return False
        shifts = shifts or max(
            self.main.week, key=self.main.week.count if all(self.main.week) else len
        )
        if not milestone and shifts[0][0] >= minute:
            shifts = merged([(max(0, minute - 60), minute), *shifts])
        self.main = replace(self.main, special_days=(*self.main.special_days, (day, shifts)))
        return True

    @functools.cached_property
    def _standard(self) -> Calendar:
        return self._one_of_a_kind(Calendar(self._start))

    def _one_of_a_kind(self, calendar: Calendar) -> Calendar:
        return self._shared.setdefault(calendar, calendar)

    def _resolve(self, key: str) -> Calendar | None:
        lineage = list(self._lineage(key))[::-1]
        week = dict(enumerate(Calendar().week))
        for calendar in lineage:
            week |= {day: merged(shifts) for day, shifts in calendar.week.items()}
        if not lineage or not any(week.values()):
            return None
        days: dict[date, Shifts] = {}
        seasons = [each for calendar in lineage for each in calendar.seasons]
        with at(lineage[-1].line, f"calendar '{lineage[-1].name}'"):
            for first, last, shifts in (*seasons, *(e for c in lineage for e in c.exceptions)):
                span = (
                    max(first.toordinal(), self._window[0]),
                    min(last.toordinal(), self._window[1]),
                )
                within_limit(max(len(days), span[1] - span[0]), 4 * limits.HOLIDAYS, "holidays")
                days |= dict.fromkeys(
                    map(date.fromordinal, range(span[0], span[1] + 1)), merged(shifts)
                )
            odd = {day: shifts for day, shifts in days.items() if shifts != week[day.weekday()]}
            found = Calendar(
                self._start,
                tuple(week[day] for day in range(7)),
                tuple(day for day, shifts in odd.items() if not shifts),
                special_days=tuple((day, shifts) for day, shifts in odd.items() if shifts),
            )
        return self._one_of_a_kind(found)

    def _lineage(self, key: str) -> Iterator[SavedCalendar]:
        """The calendar and those that it is based on."""
        seen: set[str] = set()
        while key in self._saved.calendars and key not in seen and len(seen) < limits.NESTING:
            seen.add(key)
            yield self._saved.calendars[key]
            key = self._saved.calendars[key].base


def merged(shifts: Iterable[tuple[int, int]]) -> Shifts:
    """In order and apart. A shift that passes midnight counts on the day on which it begins."""
    pieces = [
        piece
        for begin, end in shifts
        for piece in ([(begin, end)] if begin < end else [(begin, _DAY), (0, end)])
        if begin != end or begin == 0
    ]
    joined: list[tuple[int, int]] = []
    for begin, end in sorted((a, min(b, _DAY)) for a, b in pieces if a < min(b, _DAY)):
        if joined and begin <= joined[-1][1]:
            begin, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((begin, end))
    return tuple(joined)

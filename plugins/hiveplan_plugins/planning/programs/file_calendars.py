"""A file's calendars, and the one that is the plan's own."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime

from hiveplan import Calendar, limits
from hiveplan_plugins.planning.calendars import ALWAYS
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


class FileCalendars:
    """`main` is the calendar of most of the work that is still to do."""

    def __init__(self, saved: SavedFile) -> None:
        self._saved = saved
        starts = [each.actual_start or each.start for each in saved.tasks if each.active]
        self.start = saved.start or min(filter(None, starts), default=None)
        dates = [self.start, saved.status, *starts, *(each.finish for each in saved.tasks)]
        days = [each.toordinal() for each in dates if each] or [1, date.max.toordinal()]
        self._window = min(days) - _DAYS_BEFORE, max(days) + _DAYS_AFTER
        self.found = functools.cache(self._resolve)
        self._shared: dict[Calendar, Calendar] = {}
        work = [each for each in saved.tasks if each.duration and each.active and not each.section]
        work = [each for each in work if not each.actual_finish] or work
        counts = Counter({saved.calendar: 0.5})
        counts.update(e.calendar if self.found(e.calendar) else saved.calendar for e in work)
        self.main = self.of(counts.most_common(1)[0][0])
        self.always = replace(ALWAYS, start=self.start and self.start.date())

    def of(self, key: str) -> Calendar:
        """The project's calendar stands in for one that is unknown or has no working time."""
        return self.found(key) or self.found(self._saved.calendar) or self._standard

    def name_of(self, key: str) -> str:
        """That of the most basic calendar with the same working time."""
        key = key if self.found(key) else self._saved.calendar
        same = [e.name for k, e in self._lineage(key) if self.found(k) is self.found(key)]
        return " ".join(same[-1].split()) if same and same[-1].strip() else "Calendar"

    def lag_of(
        self, link: SavedLink, before: SavedTask, row: SavedTask
    ) -> tuple[float, str | None]:
        """In minutes, and the key of the calendar that counts them. None is the clock."""
        lag, lags_on = link.lag, self._saved.lags_on
        elapsed = link.measure.startswith("elapsed") or lags_on == "clock"
        if link.measure.endswith("percent"):
            lag, elapsed = lag * (before.duration or 0) / 100, elapsed or before.elapsed
        key = {"predecessor": before.calendar, "successor": row.calendar}.get(lags_on, "")
        return lag, None if elapsed else key

    def after_lag(
        self, moment: datetime, link: SavedLink, before: SavedTask, row: SavedTask
    ) -> datetime:
        lag, key = self.lag_of(link, before, row)
        counted = self.always if key is None else self.of(key)
        end = counted.minutes_until(moment) + round(lag)
        return counted.moment_at(end, finish=True) if round(lag) else moment

    @functools.cached_property
    def _standard(self) -> Calendar:
        return self._one_of_a_kind(Calendar(self.start))

    def _one_of_a_kind(self, calendar: Calendar) -> Calendar:
        return self._shared.setdefault(calendar, calendar)

    def _resolve(self, key: str) -> Calendar | None:
        lineage = [calendar for _, calendar in self._lineage(key)][::-1]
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
                self.start,
                tuple(week[day] for day in range(7)),
                tuple(day for day, shifts in odd.items() if not shifts),
                special_days=tuple((day, shifts) for day, shifts in odd.items() if shifts),
            )
        return self._one_of_a_kind(found)

    def _lineage(self, key: str) -> Iterator[tuple[str, SavedCalendar]]:
        """The calendar and those that it is based on."""
        seen: set[str] = set()
        while key in self._saved.calendars and key not in seen and len(seen) < limits.NESTING:
            seen.add(key)
            yield key, self._saved.calendars[key]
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

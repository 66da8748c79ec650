"""A scheduled task's dates to the minute, as planning programs store them."""

from __future__ import annotations

from datetime import datetime

from hiveplan import Calendar
from hiveplan.writing import Bar, Heading


def moments(calendar: Calendar, line: Bar | Heading) -> tuple[datetime, datetime]:
    start, finish = calendar.start_of(line.begin), calendar.finish_of(line.finish)
    if line.begin < line.finish:
        return start, finish
    return (start, start) if isinstance(line, Bar) and line.entry.morning else (finish, finish)

"""The calendars of a Project XML file, with recurring exceptions spelled out."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from hiveplan import Calendar, InputError, limits
from hiveplan_plugins.planning.programs.saved import SavedCalendar, SavedDays, Shifts
from hiveplan_plugins.planning.programs.xml_tree import Element

_YEARLY_BY_DATE, _YEARLY_BY_PLACE, _MONTHLY_BY_DATE, _MONTHLY_BY_PLACE, _WEEKLY = range(2, 7)
_EVERY_WEEKDAY = 8
# What "the first ... of the month" counts: any day, a weekday, a weekend day, then Sunday on.
_MONTH_ITEMS = [range(7), range(5), (5, 6), *([(day - 1) % 7] for day in range(7))]
_LAST = 4


def saved_calendar(element: Element, notes: list[tuple[str, str, str]]) -> SavedCalendar:
    name = element.text("Name", "Standard")
    calendar = SavedCalendar(name, element.text("BaseCalendarUID"), line=element.line)
    days = element.all("WeekDays", "WeekDay")
    for day in days:
        try:
            calendar.week |= _week([day])
        except InputError:
            calendar.week |= dict.fromkeys(_numbered([day]), Calendar().week[0])
            notes.append(("calendar", name, "hours that cannot be read count as 08:00 to 17:00"))
    # Day type 0 is an exception in the older layout.
    older = [day for day in days if day.text("DayType") == "0"]
    exceptions = element.all("Exceptions", "Exception") or older
    exceptions.sort(key=_rank)
    for parts, read, found in (
        (exceptions, _exception, calendar.exceptions),
        (element.all("WorkWeeks", "WorkWeek"), _work_week, calendar.seasons),
    ):
        for part in parts:
            try:
                found += itertools.islice(read(part), max(0, limits.HOLIDAYS - len(found)))
            except (InputError, ValueError, IndexError, OverflowError):
                notes.append(("calendar", name, "an exception that cannot be read is not used"))
    return calendar


def _rank(exception: Element) -> int:
    """Each overrides those before it: weekly, monthly, yearly, daily, and last single dates."""
    kind = exception.text("Type", "1")
    daily = kind in ("1", "7") and exception.text("Period", "1") not in ("0", "1")
    return 3 if daily else {"6": 0, "8": 0, "4": 1, "5": 1, "2": 2, "3": 2}.get(kind, 4)


def _week(days: list[Element]) -> dict[int, Shifts]:
    return {number: _shifts(day) for number, day in _numbered(days).items()}


def _numbered(days: list[Element]) -> dict[int, Element]:
    """Project counts from Sunday as 1."""
    kinds = ((day.text("DayType"), day) for day in days)
    return {(int(kind) - 2) % 7: day for kind, day in kinds if kind in tuple("1234567")}


def _period(element: Element) -> tuple[datetime, datetime]:
    period = next(iter(element.all("TimePeriod")), element)
    first, last = period.moment("FromDate"), period.moment("ToDate")
    if first is None or last is None or last.date() < first.date():
        raise InputError("an exception needs its dates")
    return first.replace(hour=0, minute=0), last


def _work_week(element: Element) -> Iterator[SavedDays]:
    first, last = _period(element)
    week = _week(element.all("WeekDays", "WeekDay") or element.all("WeekDay"))
    for days in range((last - first).days + 1 if week else 0):
        if (day := first.date() + timedelta(days)).weekday() in week:
            yield SavedDays(day, day, week[day.weekday()])


def _exception(element: Element) -> Iterator[SavedDays]:
    from dateutil import rrule

    (first, last), shifts = _period(element), _shifts(element)
    kind, every = int(element.number("Type", 1)), max(1, int(element.number("Period", 1)))
    plain = kind not in (*range(_YEARLY_BY_DATE, _WEEKLY + 1), _EVERY_WEEKDAY)
    if first.date() == last.date() or (plain and every == 1):
        yield SavedDays(first.date(), last.date(), shifts)
        return
    rule: dict[str, Any] = {"freq": rrule.DAILY, "interval": every}
    if kind == _EVERY_WEEKDAY:
        rule |= {"interval": 1, "byweekday": range(5)}
    elif kind == _WEEKLY:
        mask = int(element.number("DaysOfWeek"))
        weekdays = [(bit - 1) % 7 for bit in range(7) if mask >> bit & 1]
        rule |= {"freq": rrule.WEEKLY, "byweekday": weekdays or None, "wkst": rrule.SU}
    elif not plain:
        rule |= {"freq": rrule.MONTHLY, **_day_of_month(element, kind, first)}
        if kind in (_YEARLY_BY_DATE, _YEARLY_BY_PLACE):
            month = range(1, 13)[int(element.number("Month", first.month - 1))]
            rule |= {"interval": 1, "bymonth": month}
    for moment in rrule.rrule(dtstart=first, until=last, **rule):
        yield SavedDays(moment.date(), moment.date(), shifts)


def _day_of_month(element: Element, kind: int, first: datetime) -> dict[str, Any]:
    if kind in (_YEARLY_BY_DATE, _MONTHLY_BY_DATE):
        # A month that is too short has the exception on its last day.
        day = range(1, 32)[int(element.number("MonthDay", first.day)) - 1]
        return {"bymonthday": range(min(day, 28), day + 1), "bysetpos": -1}
    place = range(_LAST + 1)[int(element.number("MonthPosition"))]
    weekdays = _MONTH_ITEMS[int(element.number("MonthItem"))]
    return {"byweekday": weekdays, "bysetpos": -1 if place == _LAST else place + 1}


def _shifts(day: Element) -> Shifts:
    # MPXJ writes an empty list for a working day without hours, and does no work on it.
    if not day.flag("DayWorking") or any(not each.children for each in day.all("WorkingTimes")):
        return ()
    shifts = [
        (_minute(each, "FromTime"), _minute(each, "ToTime"))
        for each in day.all("WorkingTimes", "WorkingTime")
        if each.text("FromTime") or each.text("ToTime")
    ]
    return tuple(shifts) or Calendar().week[0]


def _minute(shift: Element, tag: str) -> int:
    if not (found := re.search(r"([0-9]{1,2}):([0-9]{2})", shift.text(tag))):
        raise InputError(f"{tag} is not a time such as 08:00:00", line=shift.line)
    return int(found[1]) * 60 + int(found[2])

"""The calendars of a Project XML file."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime

from hiveplan import Calendar, InputError, limits
from hiveplan_plugins.readers.plans.parts import at
from hiveplan_plugins.readers.plans.settings import add_holidays
from hiveplan_plugins.readers.plans.xml_tree import Element

_EVERY_DAY = ("1", "7")


class Calendars:
    def __init__(self, root: Element) -> None:
        self._by_uid = {each.text("UID"): each for each in root.all("Calendars", "Calendar")}
        self._own = self._lineage(root.text("CalendarUID", "1"))

    def project_calendar(
        self, start: datetime | None, warn: Callable[[str, str], None]
    ) -> Calendar:
        week = list(Calendar().week)
        holidays: list[date] = []
        for calendar in reversed(self._own):
            name = calendar.text("Name", "Standard")
            for day in calendar.all("WeekDays", "WeekDay"):
                # Project counts from Sunday as 1. Type 0 is an exception in the older layout.
                if (kind := day.number("DayType")) in range(1, 8):
                    week[(int(kind) - 2) % 7] = _shifts(day)
            exceptions = calendar.all("Exceptions", "Exception") or [
                day for day in calendar.all("WeekDays", "WeekDay") if day.text("DayType") == "0"
            ]
            for exception in exceptions:
                if cause := _add_exception(exception, holidays):
                    warn(name, cause)
            if calendar.all("WorkWeeks", "WorkWeek"):
                warn(name, "its special work weeks are not used")
        with at(self._own[0].line if self._own else None):
            return Calendar(start, tuple(week), tuple(holidays))

    def differs(self, uid: str) -> bool:
        """Whether a task's or resource's calendar says anything that the project's does not."""
        lineage = self._lineage(uid)
        return bool(lineage) and _rules(lineage) != _rules(self._own)

    def _lineage(self, uid: str) -> list[Element]:
        """The calendar and those that it is based on."""
        found: dict[str, Element] = {}
        while uid in self._by_uid and uid not in found and len(found) < limits.NESTING:
            found[uid] = self._by_uid[uid]
            uid = found[uid].text("BaseCalendarUID")
        return list(found.values())


def _add_exception(exception: Element, holidays: list[date]) -> str | None:
    """Add its days off, or say why it cannot be honoured."""
    period = next(iter(exception.all("TimePeriod")), exception)
    first, last = period.moment("FromDate"), period.moment("ToDate")
    if first is None or last is None:
        return "an exception without dates is not used"
    what = f"the exception '{exception.text('Name', str(first.date()))}'"
    if exception.flag("DayWorking"):
        return f"{what} adds or changes working time, which is not used"
    daily = exception.text("Type", "1") in _EVERY_DAY and exception.number("Period", 1) <= 1
    if not daily and first.date() != last.date():
        return f"{what} recurs, which is not used; list its days one by one"
    with at(exception.line):
        add_holidays(holidays, first, last)
    return None


def _shifts(day: Element) -> tuple[tuple[int, int], ...]:
    if not day.flag("DayWorking"):
        return ()
    shifts = [
        (_minute(each, "FromTime"), _minute(each, "ToTime") or 24 * 60)
        for each in day.all("WorkingTimes", "WorkingTime")
        if each.children
    ]
    return tuple(sorted(shifts)) or Calendar().week[0]


def _minute(shift: Element, tag: str) -> int:
    if not (found := re.match(r"([0-9]{1,2}):([0-9]{2})", shift.text(tag))):
        raise InputError(f"{tag} is not a time such as 08:00:00", line=shift.line)
    return int(found[1]) * 60 + int(found[2])


def _rules(lineage: list[Element]) -> list[object]:
    def content(element: Element) -> object:
        return element.tag, element.content.strip(), [content(each) for each in element.children]

    return [
        content(rule)
        for calendar in lineage
        for tag in ("WeekDays", "Exceptions", "WorkWeeks")
        for rules in calendar.all(tag)
        for rule in rules.children
    ]

"""Calendars that a table defines above its header, and those that its rows name."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime

from hiveplan import Calendar, InputError
from hiveplan.reading import Row
from hiveplan_plugins.planning.dates import day_of
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Supply, at
from hiveplan_plugins.planning.settings import (
    SHIFT,
    Setting,
    add_holidays,
    date_ranges,
    read_calendar,
    read_shifts,
    read_weekdays,
)
from hiveplan_plugins.planning.tables.headings import LINKS
from hiveplan_plugins.planning.tables.lists import named_amounts
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import plain, says

_RUN = re.compile(r"[0-9] ?(?:days? )?(?:on|off)\b", re.IGNORECASE)
# The weekday in `Fri, 26 March 2027` is part of the date, but not that in `Sat, 2027-03-26`.
_DAYS = re.compile(r"[;\n]|,(?! ?(?:[0-9]{1,2}\b|[0-9]{4}(?![-/.0-9])|[^\W\d_]+ [0-9]))")
_UNDEFINED = "no Calendar row defines it, so it is not used"


def add_calendars(table: Table) -> None:
    """Call it before any date becomes a time. Rows that name the same calendar add up."""
    notation, plan = table.notation, table.notation.plan
    plan.calendar = _with_special_days(plan.calendar, table.settings.of("special_days"), notation)
    rows: dict[str, list[Row]] = {}
    names = {plain(row.cell(1)) for row in table.settings.of("calendar")}
    for row in table.settings.of("calendar"):
        if not table.exported and plain(row.cell(2)) in names - {plain(row.cell(1))}:
            # `Calendar, Fitters, nights` gives a resource another row's calendar.
            table.settings.add_named("resource_calendar", row)
        else:
            rows.setdefault(row.cell(1) if table.exported else plain(row.cell(1)), []).append(row)
    for own in rows.values():
        name = own[0].cell(1)
        with at(own[0].line, f"calendar '{name}'"):
            plan.add_calendar(name, _defined(own, notation))
    cells = [row for entry in table.entries for row in entry.modes]
    named = table.settings.of("resource_calendar", "days_off") or any(
        row.has("calendar") or _is_elapsed(notation, row) for row in cells
    )
    if named and plan.calendar.start:
        plan.count_clock_time()


def calendars_named(table: Table, text: str, line: int) -> tuple[str, ...]:
    """By name, or in place, as `Mon-Sat` is. A table that defines none may name any."""
    plan = table.notation.plan
    if text not in plan.calendars and plan.calendar.start and names_hours(text):
        plan.add_calendar(text, _defined([Row(line, ("", "", text))], table.notation))
    names = [text] if text in plan.calendars else [each.name for each in named_amounts(text)]
    found = []
    for name in names:
        try:
            found += [plan.calendar_name(name)]
        except InputError:
            if says(name, "usual"):
                continue
            if table.settings.of("calendar"):
                raise
            table.warn(name, _UNDEFINED, "calendar")
    return tuple(found) if plan.calendar.start else ()


def add_days_off(table: Table, supply: Supply, rows: list[Row]) -> None:
    """Whole days go into a calendar of the resource's own. Hours off leave it no capacity."""
    notation, plan = table.notation, table.notation.plan
    weekdays: set[int] = set()
    holidays: list[date] = []
    for line, text in (
        (row.line, e) for row in rows for c in row.cells[2:] for e in _DAYS.split(c)
    ):
        with at(line, f"resource '{supply.name}'"):
            dated = re.search("[0-9]", text)
            weekdays |= set() if dated or table.in_format_1 else read_weekdays(text)
            for span in date_ranges([text] if dated else []):
                days = [notation.dates.parse(end) for end in span if notation.dates.readings(end)]
                if len(days) == len(span) and not (
                    table.in_format_1 or any(map(_has_a_time, days))
                ):
                    add_holidays(holidays, day_of(days[0]), day_of(days[-1]))
                elif change := notation.change(span[0], span[-1], "0", supply.name):
                    supply.changes.append(change)
    if weekdays and not plan.calendar.start:
        table.warn(supply.name, "the plan has no start, so weekdays off are not used", "resource")
    elif weekdays or holidays:
        name, usual = supply.name, plan.calendar_called(supply.calendar)
        while name in plan.calendars:
            name += " with days off"
        with at(rows[0].line, f"resource '{supply.name}'"):
            plan.add_calendar(name, _without(usual, weekdays, holidays))
        supply.calendar = name


def _without(calendar: Calendar, weekdays: set[int], holidays: list[date]) -> Calendar:
    first, rota = calendar.rota_start or date.min, calendar.rota * (7 if weekdays else 1)
    off = set(holidays)
    return replace(
        calendar,
        week=tuple(() if day in weekdays else each for day, each in enumerate(calendar.week)),
        rota=tuple(() if (first.weekday() + n) % 7 in weekdays else e for n, e in enumerate(rota)),
        holidays=(*calendar.holidays, *holidays),
        special_days=tuple(
            each
            for each in calendar.special_days
            if each[0] not in off and each[0].weekday() not in weekdays
        ),
    )


def _defined(rows: list[Row], notation: Notation) -> Calendar:
    """Each cell shows by its form what it sets."""
    settings: dict[str, Setting] = {}
    special = []
    for line, cell in ((row.line, cell) for row in rows for cell in row.cells[2:]):
        days = SHIFT.sub("", cell).strip()
        if _RUN.search(cell):
            key = "rota"
        elif plain(cell).startswith("from "):
            key, cell = "rota_start", cell[5:]
        elif not re.search("[0-9]", days):
            key = "working_days" if days == cell else "working_hours"
        elif days == cell:
            key = "holidays"
        else:
            special.append(Row(line, ("", cell)))
            continue
        settings.setdefault(key, Setting([], line)).values.append(cell)
    if (hours := settings.get("working_hours")) and "working_days" not in settings:
        named = [SHIFT.sub("", each).strip(" ,;") for each in hours.values]
        settings |= {"working_days": Setting(named, hours.line)} if all(named) else {}
    return _with_special_days(read_calendar(settings, notation), special, notation)


def _with_special_days(calendar: Calendar, rows: list[Row], notation: Notation) -> Calendar:
    days = []
    for row in rows:
        with at(row.line, "special day"):
            text = " ".join(row.cells[1:])
            day = notation.dates.parse(SHIFT.sub("", text).strip(" ,;"))
            days.append((day_of(day), read_shifts(text)))
    return replace(calendar, special_days=tuple(days)) if days else calendar


def _is_elapsed(notation: Notation, row: Entry) -> bool:
    """Whether its duration or a lag has a unit such as `ed`."""
    texts = (row[role] for role in ("duration", "lag", *LINKS) if not row[role].isdigit())
    return any(notation.marks_elapsed(text) for text in texts)


def names_hours(text: str) -> bool:
    try:
        return bool(read_weekdays(SHIFT.sub("", text)) or SHIFT.search(text))
    except InputError:
        return False


def _has_a_time(moment: date) -> bool:
    return isinstance(moment, datetime) and bool(moment.hour or moment.minute)

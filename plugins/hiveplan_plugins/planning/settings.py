"""A plan's name, unit and calendar, which documents and tables state in the same words."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from hiveplan import Calendar, InputError, limits
from hiveplan.reading import WEEKDAYS, unknown_name
from hiveplan_plugins.planning.dates import ORDERS, SPREADSHEET_EPOCH, Dates, weekday_of
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import at, within_limit
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.words import fold, meanings

SETTINGS = (
    *("name", "start", "working_days", "working_hours"),
    *("holidays", "unit", "resolution", "date_order", "rota", "rota_start"),
)
CALENDAR_SETTINGS = ("working_days", "working_hours", "holidays", "rota", "rota_start")
_UNITS = ("minute", "hour", "day", "week", "period")
SHIFT = re.compile(r"([0-9]{1,2}):([0-9]{2}) ?[-\u2013] ?([0-9]{1,2}):([0-9]{2})")
# The comma in "March 3, 2027" separates nothing.
_BETWEEN_DATES = re.compile(r"[;\n]|,(?! ?[0-9]{4}(?![-/.0-9]))")
_RUN = re.compile(r"([0-9]{1,4}) ?(?:days? )?(on|off)\b", re.IGNORECASE)
_DAY = 24 * 60
_RANGE = re.compile(r" to |\.\.| [-\u2013] ")


class Setting(NamedTuple):
    values: list[str]
    line: int | None


def begin_plan(
    name: str,
    settings: Mapping[str, Setting],
    decimal: str = ".",
    dates: Iterable[str] = (),
    epoch: date = SPREADSHEET_EPOCH,
) -> Notation:
    """An empty plan with these settings. `dates` are the file's others, to settle their order."""
    with _reading(settings, "name"):
        plan = Plan(_one(settings, "name") or name)
    with _reading(settings, "unit"):
        unit = _one(settings, "unit").lower()
        plan.unit = meanings("units").get(fold(unit), unit.removesuffix("s")) or None
        if plan.unit not in (None, *_UNITS):
            raise InputError(unknown_name("unit", unit, _UNITS))
        if plan.unit == "period" and _several(settings, "start"):
            raise InputError("periods have no dates, so give another unit or no start")
    ranges = list(date_ranges(_several(settings, "holidays")))
    with _reading(settings, "date_order"):
        if (order := _one(settings, "date_order").lower()) not in ("", *ORDERS):
            raise InputError(unknown_name("date order", order, ORDERS))
        samples = [*_several(settings, "start"), *(end for each in ranges for end in each), *dates]
        notation = Notation(plan, Dates(samples, order or None, epoch), decimal)
    with _reading(settings, "start"):
        plan.start = (
            notation.dates.parse(_one(settings, "start")) if _one(settings, "start") else None
        )
    plan.calendar = read_calendar(settings, notation)
    with _reading(settings, "resolution"):
        plan.resolution = notation.minutes(_one(settings, "resolution") or "0", plan.name)
    return notation


def read_calendar(settings: Mapping[str, Setting], notation: Notation) -> Calendar:
    """From the CALENDAR_SETTINGS. A named calendar has the same defaults as the plan's."""
    parse, start = notation.dates.parse, notation.plan.start or notation.plan.calendar.start
    with _reading(settings, "working_days"):
        days = read_weekdays(" ".join(_several(settings, "working_days"))) or set(range(5))
    with _reading(settings, "working_hours"):
        calendar = Calendar(start, _week(days, _several(settings, "working_hours")))
    with _reading(settings, "holidays"):
        holidays: list[date] = []
        for ends in date_ranges(_several(settings, "holidays")):
            add_holidays(holidays, parse(ends[0]), parse(ends[-1]))
    with _reading(settings, "rota_start"):
        first = parse(text) if (text := _one(settings, "rota_start")) else start
        if text and not _several(settings, "rota"):
            raise InputError("it needs a rota, such as 4 on, 4 off")
    with _reading(settings, "rota"):
        if runs := ", ".join(_several(settings, "rota")):
            if first is None or _several(settings, "working_days"):
                raise InputError("it takes the place of working days, and needs a start date")
            rota = _rota(runs, next(filter(None, calendar.week)))
            calendar = replace(calendar, rota=rota, rota_start=date.fromordinal(first.toordinal()))
    return replace(calendar, start=start, holidays=tuple(holidays))


def counting_on(notation: Notation, calendar: str) -> Notation:
    """The notation in which a day or a week is that of the calendar with this name."""
    if not calendar:
        return notation
    other, plan = copy.copy(notation), copy.copy(notation.plan)
    other.plan, plan.calendar = plan, plan.calendar_called(calendar)
    return other


def read_shifts(text: str) -> tuple[tuple[int, int], ...]:
    """Such as `08:00-12:00 13:00-17:00`, or `22:00-02:00 03:00-06:00` for a night."""
    if not (found := SHIFT.findall(text)):
        raise InputError(f"'{text}' is not a shift such as 08:00-12:00")
    return _one_day([(int(a) * 60 + int(b), int(c) * 60 + int(d)) for a, b, c, d in found])


def _one_day(shifts: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """What follows a shift that crosses midnight lies in the next morning."""
    placed: list[tuple[int, int]] = []
    for begin, end in shifts:
        later = _DAY * (bool(placed) and placed[-1][1] > _DAY and begin < placed[0][0])
        crosses = end < begin or end == begin == 0
        placed.append((begin + later, end + later + _DAY * crosses))
    return tuple(sorted(placed))


def _rota(text: str, usual: tuple[tuple[int, int], ...]) -> tuple[Any, ...]:
    """Such as `4 on, 4 off`, or `2 on 06:00-18:00, 2 on 18:00-06:00, 4 off`."""
    before, *parts = _RUN.split(text)
    days: list[Any] = []
    for count, state, hours in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        before += SHIFT.sub("", hours) if state.lower() == "on" else hours
        shifts = read_shifts(hours) if SHIFT.search(hours) else usual
        within_limit(len(days) + int(count), limits.ROTA_DAYS, "days in a rota")
        days += [shifts if state.lower() == "on" else ()] * int(count)
    if not days or before.strip(" ,;/"):
        raise InputError(f"'{text}' is not a rota such as 4 on, 4 off")
    return tuple(days)


def _one(settings: Mapping[str, Setting], key: str) -> str:
    if len(values := _several(settings, key)) > 1:
        raise InputError(f"expected one value, not {len(values)}")
    return values[0] if values else ""


def _several(settings: Mapping[str, Setting], key: str) -> list[str]:
    return settings[key].values if key in settings else []


def _reading(settings: Mapping[str, Setting], key: str) -> AbstractContextManager[None]:
    return at(settings[key].line if key in settings else None, key.replace("_", " "))


def add_holidays(holidays: list[date], first: date, last: date) -> None:
    days = range(first.toordinal(), last.toordinal() + 1)
    if not days:
        raise InputError(f"the range from {first} to {last} runs backwards")
    within_limit(len(holidays) + len(days), limits.HOLIDAYS, "holidays")
    holidays.extend(map(date.fromordinal, days))


def date_ranges(values: list[str]) -> Iterator[list[str]]:
    for value in values:
        for piece in map(str.strip, _BETWEEN_DATES.split(value)):
            if piece and weekday_of(piece) is None:
                yield _RANGE.split(piece, maxsplit=1)


def read_weekdays(text: str) -> set[int]:
    """Such as `Mon-Thu, Sat`. A range may wrap round, as `Sun-Thu` does."""
    days: set[int] = set()
    text = re.sub(r"(?i)\bweekends?\b", "Sat-Sun", re.sub(r"(?i)(?<=day)s\b", "", text))
    joined = re.sub(r" ?(?:[-\u2013]|\bto\b) ?", "-", " ".join(text.split()))
    for run in filter(None, re.split(r"[ ,;:]", joined)):
        ends = []
        for word in run.split("-", 1):
            if (day := weekday_of(word)) is None:
                raise InputError(unknown_name("day", word, WEEKDAYS))
            ends.append(day)
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def _week(days: set[int], values: list[str]) -> tuple[tuple[tuple[int, int], ...], ...]:
    """Shifts such as `08:00-12:00` hold for all working days, unless days stand before them."""
    hours: dict[int | None, list[tuple[int, int]]] = {}
    for value in values:
        shifts = read_shifts(value)
        named = read_weekdays(SHIFT.sub("", value))
        days = days | named
        for day in named or [None]:
            hours.setdefault(day, []).extend(shifts)
    usual = hours.get(None, list(Calendar().week[0]))
    return tuple(_one_day(hours.get(day, usual)) if day in days else () for day in range(7))

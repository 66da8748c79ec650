"""A plan's name, unit and calendar, which documents and tables state in the same words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from hiveplan import Calendar, InputError, limits
from hiveplan.reading import WEEKDAYS, unknown_name
from hiveplan_plugins.planning.dates import ORDERS, SPREADSHEET_EPOCH, Dates, weekday_of
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import at, within_limit
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.words import fold, meanings

SETTINGS = (
    *("name", "start", "working_days", "working_hours"),
    *("holidays", "unit", "resolution", "date_order"),
)
_UNITS = ("minute", "hour", "day", "week", "period")
_SHIFT = re.compile(r"([0-9]{1,2}):([0-9]{2}) ?[-\u2013] ?([0-9]{1,2}):([0-9]{2})")
# The comma in "March 3, 2027" separates nothing.
_BETWEEN_DATES = re.compile(r"[;\n]|,(?! ?[0-9]{4}(?![-/.0-9]))")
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

    def one(key: str) -> str:
        values = settings[key].values if key in settings else []
        if len(values) > 1:
            raise InputError(f"expected one value, not {len(values)}")
        return values[0] if values else ""

    def reading(key: str) -> AbstractContextManager[None]:
        return at(settings[key].line if key in settings else None, key.replace("_", " "))

    def several(key: str) -> list[str]:
        return settings[key].values if key in settings else []

    with reading("name"):
        plan = Plan(one("name") or name)
    with reading("unit"):
        unit = one("unit").lower()
        plan.unit = meanings("units").get(fold(unit), unit.removesuffix("s")) or None
        if plan.unit not in (None, *_UNITS):
            raise InputError(unknown_name("unit", unit, _UNITS))
        if plan.unit == "period" and several("start"):
            raise InputError("periods have no dates, so give another unit or no start")
    ranges = list(date_ranges(several("holidays")))
    with reading("date_order"):
        if (order := one("date_order").lower()) not in ("", *ORDERS):
            raise InputError(unknown_name("date order", order, ORDERS))
        samples = [*several("start"), *(end for each in ranges for end in each), *dates]
        notation = Notation(plan, Dates(samples, order or None, epoch), decimal)
    with reading("working_days"):
        days = _weekdays(" ".join(several("working_days"))) or set(range(5))
    with reading("working_hours"):
        plan.calendar = Calendar(week=_week(days, several("working_hours")))
    with reading("holidays"):
        holidays: list[date] = []
        for ends in ranges:
            add_holidays(holidays, notation.dates.parse(ends[0]), notation.dates.parse(ends[-1]))
    with reading("start"):
        start = notation.dates.parse(one("start")) if one("start") else None
        plan.calendar = replace(plan.calendar, start=start, holidays=tuple(holidays))
    with reading("resolution"):
        plan.resolution = notation.minutes(one("resolution") or "0", plan.name)
    return notation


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


def _weekdays(text: str) -> set[int]:
    """Such as `Mon-Thu, Sat`. A range may wrap round, as `Sun-Thu` does."""
    days: set[int] = set()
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
        shifts = [
            (int(a) * 60 + int(b), int(c) * 60 + int(d)) for a, b, c, d in _SHIFT.findall(value)
        ]
        if not shifts:
            raise InputError(f"'{value}' is not a shift such as 08:00-12:00")
        named = _weekdays(_SHIFT.sub("", value))
        days = days | named
        for day in named or [None]:
            hours.setdefault(day, []).extend(shifts)
    usual = hours.get(None, Calendar().week[0])
    return tuple(tuple(sorted(hours.get(day, usual))) if day in days else () for day in range(7))

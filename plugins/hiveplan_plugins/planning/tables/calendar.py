"""What a table's dates show without saying it: their order, the working week, the unit."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, time
from typing import NamedTuple

from hiveplan import Calendar, InputError
from hiveplan_plugins.planning.dates import Dates
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.tables.entries import Entry
from hiveplan_plugins.planning.words import ENGLISH

_WEEKS = {
    "Mon-Fri": range(5),
    "Mon-Sun": range(7),
    "Mon-Sat": range(6),
    "Sun-Thu": (6, 0, 1, 2, 3),
}
_NOT_DAY_FIRST = (ENGLISH, "zh", "ja", "ko")
_ROWS_WEIGHED = 200
_PLAUSIBLE_YEARS = 4


class Span(NamedTuple):
    start: date | None
    finish: date | None


class Habit(NamedTuple):
    """How a table counts. With `open_ends`, a finish is the first day that is not worked."""

    week: str = "Mon-Fri"
    unit: str | None = None
    open_ends: bool = False


def likely_order(
    entries: list[Entry], samples: list[str], epoch: date, language: str
) -> tuple[str, str] | None:
    """The order of day, month and year, and the reason for it, where no single date settles it."""
    samples = [each for each in set(samples) if not re.match("[0-9]{4}", each)]
    found = {order: _all_dates(samples, Dates((), order, epoch)) for order in ("dmy", "mdy", "ymd")}
    years = {order: days[-1].year - days[0].year for order, days in found.items() if days}
    others = [span for order, span in years.items() if order != "ymd"]
    if others and years.get("ymd", _PLAUSIBLE_YEARS) < _PLAUSIBLE_YEARS <= min(others):
        return "ymd", "otherwise they lie many years apart"
    if list(years) == ["ymd"] and Dates(samples, None, epoch).order != "ymd":
        return "ymd", "no other order fits them all"
    if not (found["dmy"] and found["mdy"]) or Dates(samples, None, epoch).order:
        return None
    if all(len(set(Dates((), None, epoch).readings(each).values())) < 2 for each in samples):
        return None
    fits = {order: _fit(entries, Dates((), order, epoch)) for order in ("dmy", "mdy")}
    best, other = sorted(fits, key=fits.__getitem__, reverse=True)
    if fits[best] >= 0 > fits[other]:
        return best, "otherwise a task would end before it starts"
    if fits[best] > max(0.5, fits[other]):
        return best, "that agrees with the durations"
    return (
        ("dmy", "that is usual in the headings' language")
        if language not in _NOT_DAY_FIRST
        else None
    )


def _all_dates(samples: list[str], dates: Dates) -> list[date]:
    """The samples that are dates, or none if this order fails on one of them."""
    lenient = Dates((), None, dates.epoch)
    readings = [dates.readings(each) for each in set(samples) if lenient.readings(each)]
    return sorted(day_of(*each.values()) for each in readings) if all(readings) else []


def _fit(entries: list[Entry], dates: Dates) -> float:
    """The share of durations that their dates bear out, or -1 if a task runs backwards."""
    agreed = []
    for entry in entries:
        with contextlib.suppress(InputError):
            start, finish = (day_of(dates.parse(entry[role])) for role in ("start", "finish"))
            if finish < start:
                return -1
            if number := re.match("[0-9]{1,9}", entry["duration"]):
                days = (finish - start).days
                agreed.append(days * 5 / 7 - 2 <= int(number[0]) <= days + 1)
    return sum(agreed) / len(agreed) if agreed else 0


def likely_habit(
    spans: Mapping[Entry, Span], notation: Notation, unit: str | None, week_is_stated: bool
) -> Habit:
    """The way of counting under which most durations agree with their dates."""
    weeks = ["Mon-Fri"] if week_is_stated else list(_WEEKS)
    timed = [(e["duration"], *span) for e, span in spans.items() if e.has("duration") and all(span)]
    ends = [False, True]
    if not any(span.finish for span in spans.values()):
        # The next row's start is all that hints at a finish.
        pairs, ends = itertools.pairwise(spans.items()), [True]
        timed = [(e["duration"], a.start, b.start) for (e, a), (_, b) in pairs]
        timed = [each for each in timed if all(each)]
    elif not timed:
        days = {day.weekday() for span in spans.values() for day in span if day}
        return Habit("Mon-Sun" if days - set(range(5)) and not week_is_stated else "Mon-Fri")
    units = [unit] if unit or ends == [True] else [None, "week", "hour"]
    scores = {}
    for habit in itertools.starmap(Habit, itertools.product(weeks, units, ends)):
        scores[habit] = sum(_agreements(timed[:_ROWS_WEIGHED], habit, notation, week_is_stated))
    best = max(scores, key=scores.__getitem__)
    sure = 2 * scores[best] > len(timed[:_ROWS_WEIGHED])
    if ends == [True]:
        weekend = any(span.start and span.start.weekday() > 4 for span in spans.values())
        return Habit(best.week if sure and weekend else "Mon-Fri", unit)
    return best if sure else Habit(unit=unit)


def _agreements(
    timed: list[tuple[str, date | None, date | None]], habit: Habit, notation: Notation, keep: bool
) -> Iterator[bool]:
    calendar = notation.plan.calendar
    trial = replace(notation.plan, _warnings={})
    trial.calendar = calendar if keep else with_week(calendar, habit.week)
    reader = Notation(trial, notation.dates, notation.decimal)
    reader.language = notation.language
    for text, start, finish in timed:
        with contextlib.suppress(InputError):
            if start and finish:
                worked = minutes_to_end(trial.calendar, finish, habit.open_ends)
                worked -= trial.calendar.minutes_until(start)
                begun = (start, finish) if habit.open_ends else (start,)
                on_duty = keep or all(day.weekday() in _WEEKS[habit.week] for day in begun)
                yield on_duty and worked == reader.minutes(text, "", habit.unit)


def with_week(calendar: Calendar, week: str) -> Calendar:
    shifts = max(calendar.week, key=len)
    return replace(calendar, week=tuple(shifts if day in _WEEKS[week] else () for day in range(7)))


def minutes_to_end(calendar: Calendar, finish: date, open_end: bool = False) -> int:
    """Working minutes to a finish. One with no time of day includes its day."""
    if not isinstance(finish, datetime) and not open_end:
        finish = datetime.combine(finish, time(23, 59))
    return calendar.minutes_until(finish)


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment

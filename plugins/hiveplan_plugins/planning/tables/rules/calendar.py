"""Rules for what a table's dates show without saying it: the working week, hours and unit."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from hiveplan import Calendar, InputError
from hiveplan_plugins.planning.dates import day_of
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import at
from hiveplan_plugins.planning.tables.calendars import names_hours
from hiveplan_plugins.planning.tables.table import DATES, Counting, Entry, Table
from hiveplan_plugins.planning.tables.times import COUNT, count_in, minutes_to_end
from hiveplan_plugins.planning.words import fold, meanings

_WEEKS = {
    "Mon-Fri": range(5),
    "Mon-Sun": range(7),
    "Mon-Sat": range(6),
    "Sun-Thu": (6, 0, 1, 2, 3),
}
_ROWS_WEIGHED = 200


class Span(NamedTuple):
    start: date | None
    finish: date | None


class Habit(NamedTuple):
    """How a table counts. With `open_ends`, a finish is the first day that is not worked."""

    week: str = "Mon-Fri"
    unit: str | None = None
    open_ends: bool = False


def counted_periods(table: Table) -> bool:
    """Starts and finishes such as 3 or Week 3 count from the project's start."""
    entries, stated = [each for each in table.entries if each.task.active], table.columns.units
    texts = {each[role] for each in entries for role in DATES[:2] if re.search(r"\d", each[role])}
    found = [COUNT.fullmatch(each) for each in texts]
    units = meanings("units", table.columns.language)
    named = {units.get(fold(each[1])) for each in found if each and each[1]}
    if not texts or not all(found) or None in named or len(named) > 1:
        return False
    unit = next(iter(named), "") or stated.get("start") or stated.get("span") or ""
    counts = [[count_in(each[r]) for r in ("start", "finish", "duration")] for each in entries]
    first = min([Fraction(1), *(start for start, _, _ in counts if start is not None)])
    # Counts from 1 name whole periods, unless the durations show that they name moments.
    gaps = [b - a - length for a, b, length in counts if length and a is not None and b is not None]
    inclusive = 2 * gaps.count(Fraction(-1)) > len(gaps) if gaps else first == 1
    stated["duration"] = stated.get("duration") or unit
    table.counting = Counting(unit := unit or stated["duration"], first, inclusive)
    cause = f"its numbers count {unit or table.notation.plan.unit or 'day'}s from {first}"
    table.warn_of("start", cause + ", and a finish is included" * inclusive)
    return True


def whole_days(table: Table) -> bool:
    """Times of day are not used where all work takes whole days."""
    units = meanings("units", table.columns.language)

    def is_whole(text: str) -> bool:
        found = re.fullmatch(r"[0-9]+(?:[.,]0+)? ?([^\W\d_]*)\??", text)
        return found is not None and units.get(fold(found[1]), "day") in ("day", "week", "month")

    lengths = {each["duration"] for each in table.entries if each.task.active} - {""}
    in_days = table.columns.units.get("duration") in ("", "day")
    if not (_clocks(table) and lengths and in_days and all(map(is_whole, lengths))):
        return False
    table.dates = {key: day_of(moment) for key, moment in table.dates.items()}
    return True


def start_from_dates(table: Table) -> bool:
    """The project starts on the table's first date."""
    plan, days = table.notation.plan, list(table.dates.values())
    start, status = plan.calendar.start, table.settings.text("status") or "0"
    if not start and not COUNT.fullmatch(status):
        with at(table.settings.settings["status"].line, "status date"):
            days.append(table.notation.dates.parse(status))
    first = min(days, key=str, default=None)
    if not first or (start and day_of(first) >= day_of(start)):
        return False
    if start:
        table.warn("Start", f"a task starts earlier, on {day_of(first)}", "row")
    plan.start, plan.calendar = first, replace(plan.calendar, start=first)
    return True


def week_from_dates(table: Table) -> bool:
    """The week, the unit and whether an end date is worked are as most durations bear out."""
    if not table.dates:
        return False
    plan, stated = table.notation.plan, _week_is_stated(table)
    unit = table.columns.units.get("duration") or plan.unit
    spans = {e: span for e, span in _spans(table).items() if not names_hours(e["calendar"])}
    habit = _likely_habit(spans, table.notation, unit, stated)
    if not stated and "duration" in table.columns and "calendar" in fold(table.heading("duration")):
        habit = habit._replace(week="Mon-Sun")
    table.open_ends = habit.open_ends
    if habit.week != Habit().week:
        plan.calendar = _with_week(plan.calendar, habit.week)
        advice = "A Working days row above the header sets another"
        table.warn_of("start", f"the dates imply a working week of {habit.week}. {advice}")
    if habit.unit != unit:
        table.columns.units["duration"] = habit.unit or ""
        table.warn_of("duration", f"the dates imply that it is in {habit.unit}s")
    table.unit_from_dates = habit.unit != unit
    return habit != Habit(unit=unit)


def hours_as_effort(table: Table) -> bool:
    """Hours that mostly come to under four a day between their dates are effort, and not used."""
    spans, unit = _spans(table), table.columns.units.get("duration") or table.notation.plan.unit
    if unit != "hour" or table.unit_from_dates or "shortest" in table.columns:
        return False
    thin = [
        (count_in(entry["duration"]) or 24 * 366) < 4 * (day_of(last) - day_of(first)).days
        for entry, (first, last) in spans.items()
        if first and last
    ]
    if len(thin) < len(spans) or 2 * sum(thin) <= len(thin):
        return False
    table.warn_of("duration", "far below the dates' spans, so taken for effort and not used")
    for entry in spans:
        entry.cells.pop("duration", None)
    return True


def open_ends(table: Table) -> bool:
    """With no durations, an end date is not worked if most tasks start as others end."""
    spans = _spans(table)
    if any(each.has("duration") for each in spans):
        return False
    ends = {e[role]: span.finish for e, span in spans.items() for role in ("name", "wbs", "id")}
    handovers = [
        span.start == end
        for entry, span in spans.items()
        for part in re.split("[,;|]", entry["predecessors"])
        if part.strip() and span.start != span.finish and (end := ends.get(part.strip()))
    ]
    if 2 * sum(handovers) <= len(handovers) or any(a == b for a, b in spans.values() if a):
        return False
    table.open_ends = True
    table.warn_of("finish", "tasks start as others end, so an end date is not worked")
    return True


def round_the_clock(table: Table) -> bool:
    """With no durations, times outside office hours or in several zones give a day 24 hours."""
    plan, clocks = table.notation.plan, _clocks(table)
    if not clocks or _week_is_stated(table) or any(each.has("duration") for each in _spans(table)):
        return False
    outside = any(not 8 * 60 <= each <= 17 * 60 for each in clocks)
    if not outside and table.notation.dates.zone is None:
        return False
    week = tuple(((0, 24 * 60),) if shifts else () for shifts in plan.calendar.week)
    plan.calendar = replace(plan.calendar, week=week, start=min(table.dates.values(), key=str))
    where = "outside office hours" if outside else "in another time zone"
    table.warn_of("start", f"some times lie {where}, so a day has 24 hours")
    return True


def _clocks(table: Table) -> list[int]:
    return [m.hour * 60 + m.minute for m in table.dates.values() if isinstance(m, datetime)]


def _week_is_stated(table: Table) -> bool:
    settings = table.settings
    stated = {"working_days", "working_hours", "rota"} & settings.settings.keys()
    return bool(stated or settings.of("calendar"))


def _spans(table: Table) -> dict[Entry, Span]:
    work = [each for each in table.entries if each.task.active and not each.task.summary]
    return {e: Span(table.dates.get((e, "start")), table.dates.get((e, "finish"))) for e in work}


def _likely_habit(
    spans: dict[Entry, Span], notation: Notation, unit: str | None, week_is_stated: bool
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
    trial.calendar = calendar if keep else _with_week(calendar, habit.week)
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


def _with_week(calendar: Calendar, week: str) -> Calendar:
    shifts = max(calendar.week, key=len)
    return replace(calendar, week=tuple(shifts if day in _WEEKS[week] else () for day in range(7)))

"""A table's durations, dates and progress, as working minutes on its tasks."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction

from hiveplan import Calendar, InputError
from hiveplan.reading import parse_number
from hiveplan_plugins.planning.dates import day_of, month_span
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, TaskMode, at
from hiveplan_plugins.planning.tables.headings import ESTIMATES
from hiveplan_plugins.planning.tables.table import DATES, WINDOW, Entry, Table
from hiveplan_plugins.planning.words import says

PROGRESS = ("done", "state", "actual_start", "actual_finish")
COUNT = re.compile(r"([^\W\d_]{0,12})\.? ?([0-9]{1,4}(?:[.,][0-9]{1,20})?)")
_RANGE = re.compile(r"([0-9][0-9.,]{0,9}) ?(?:[-\u2013]|to) ?([0-9][0-9.,]{0,9})( ?[^\W\d_]*)")
_ONE_TERM = re.compile(r"e?[0-9][0-9.,]{0,6} ?[^\W\d_]+\??")
_WHOLE_DAY = (time(), time(23, 59))


def read_dates(table: Table) -> None:
    plan = table.notation.plan
    if table.counting or plan.unit == "period" or (table.exported and not plan.calendar.start):
        return
    for entry in (row for each in table.entries if each.task.active for row in each.modes):
        for role in filter(entry.cells.__contains__, DATES):
            with at(entry.row.line, f"activity '{entry.label}': {role.replace('_', ' ')}"):
                if moment := _date(table, entry, role):
                    table.dates[entry, role] = moment


def estimates(
    table: Table, entry: Entry, task: Task, mode: TaskMode, workers: Fraction, notation: Notation
) -> list[int]:
    """The row's duration: as stated, or from its dates, or from its effort. Else none.

    `notation` counts the days of the mode's own calendar.
    """
    roles = [role for role in ESTIMATES if entry.has(role) and not says(entry[role], "open")]
    if roles not in ([], ["duration"], list(ESTIMATES)):
        raise InputError("give the duration alone, or with both the shortest and the longest")
    start, finish = task.stated_start, task.stated_finish
    between = None
    if start is not None and finish is not None:
        between = table.notation.plan.working_time(task, replace(mode, estimates=[1])).between(
            start, finish
        )
    day = notation.plan.calendar.minutes_in("day")
    if roles:
        minutes = _stated(table, entry, roles, task.name, notation)
        usual = minutes[len(minutes) // 2]
        if (
            between is not None
            and usual
            and abs(usual - between) >= (2 * day if usual % day else 1)
        ):
            table.warn(task.name, "its duration and its dates disagree; the duration holds")
        return minutes
    if entry.is_milestone and (between is None or between <= day):
        return [0]
    if between is not None:
        first, last = (table.dates.get((entry, role)) for role in DATES[:2])
        if between < 0 or (first and last and day_of(last) < day_of(first)):
            raise InputError(f"it ends on {entry['finish']}, before its start {entry['start']}")
        if not between and entry["start"] != entry["finish"]:
            table.warn(task.name, "its dates hold no working time, so it is a milestone")
        return [between]
    return [_from_effort(table, entry, task.name, workers)] if entry.has("effort") else []


def elapsed(table: Table, entry: Entry) -> list[int]:
    """The minutes on the clock of estimates such as `2ed`. Else none."""
    texts = [entry[role] for role in ESTIMATES if entry.has(role)]
    if not entry.has("duration") or len(texts) == 2 or not all(map(_ONE_TERM.fullmatch, texts)):
        return []
    minutes = [table.notation.clock_minutes(text) or 0 for text in texts]
    return minutes if all(minutes) and minutes == sorted(minutes) else []


def place(table: Table, entry: Entry) -> None:
    """Gives the task its stated dates and its window."""
    task, notation = entry.task, table.notation
    task.stated_start, task.stated_finish = (_minutes(table, entry, role) for role in DATES[:2])
    if not task.summary and (entry["start"].endswith(" A") or entry["finish"].endswith(" A")):
        take_progress(table, entry, task, notation)
    for role in filter(entry.has, WINDOW):
        minutes = notation.offset(entry[role], task.name, evening="start" not in role)
        setattr(task, "due" if role == "deadline" else role, minutes)
    start = table.dates.get((entry, "start"))
    usual = not (task.summary or notation.plan.axis.own or notation.plan.calendar.rota)
    if start and usual and not notation.plan.calendar.week[start.weekday()]:
        table.warn(task.name, "it starts on a day off, so it waits for a working day")


def take_progress(table: Table, row: Entry, task: Task, notation: Notation) -> None:
    """Call it before the row's mode is added: progress in a mode's row chooses that mode."""
    begin, end = (_minutes(table, row, role) for role in DATES[2:])
    finished = table.settings.text("status") and says(row["state"], "finished")
    done = _share(table, row["done"]) if row.has("done") else Fraction(bool(finished))
    if not done and begin is None and end is None:
        return
    if task.begun_mode is None:
        task.begun_mode = len(task.modes)
        task.done, task.actual_start, task.actual_finish = done, begin, end
        if end is not None and table.dates:
            task.morning = table.notation.opens_its_day(row["actual_finish"])
        if row.has("remaining"):
            unit = table.columns.units.get("remaining") or table.columns.units.get("duration")
            [task.remaining] = notation.estimates([row["remaining"]], task.name, [unit])
        if row.has("resume") and not task.finished:
            task.resume = table.notation.offset(row["resume"], task.name, evening=False)
    elif task.begun_mode < len(task.modes):
        table.warn(task.name, "several of its modes show progress; the first is kept")


def count_in(text: str) -> Fraction | None:
    found = COUNT.fullmatch(text)
    return Fraction(found[2].replace(",", ".")) if found else None


def minutes_to_end(calendar: Calendar, finish: date, open_end: bool = False) -> int:
    """Working minutes to a finish. One with no time of day includes its day."""
    if not isinstance(finish, datetime) and not open_end:
        finish = date.fromordinal(min(finish.toordinal() + 1, date.max.toordinal()))
    return calendar.minutes_until(finish)


def _date(table: Table, entry: Entry, role: str) -> date | None:
    text, dates = entry[role], table.notation.dates
    if not re.search("[0-9]", text):
        table.warn(entry.label, f"its {role.replace('_', ' ')} is no date, so not used")
        return None
    if not dates.readings(text) and (month := month_span(text)):
        return month[role.endswith("finish")]
    if role.startswith("actual") and COUNT.fullmatch(text):
        raise InputError(f"'{text}' is not a date. Write it as in 2027-03-31")
    moment = dates.parse(dates.with_year(text, table.notation.plan.calendar.start))
    if text.endswith(" A"):
        table.dates.setdefault((entry, f"actual_{role.removeprefix('actual_')}"), moment)
    whole = isinstance(moment, datetime) and moment.time() in _WHOLE_DAY
    return day_of(moment) if whole and dates.zone is None else moment


def _minutes(table: Table, entry: Entry, role: str) -> int | None:
    calendar, is_end = table.notation.plan.axis, role.endswith("finish")
    if table.exported and not calendar.start and entry.has(role):
        return table.notation.offset(entry[role], entry.label, evening=is_end)
    if counting := table.counting:
        if (count := count_in(entry[role])) is None or (role in DATES[2:] and not count):
            return None
        periods = count - counting.first + (is_end and counting.inclusive)
        minutes = table.notation.minutes(str(float(periods)), entry.label, counting.unit)
        return table.notation.plan.time_after(minutes, evening=is_end)
    if (moment := table.dates.get((entry, role))) is None:
        return None
    if not is_end:
        return calendar.minutes_until(moment)
    minutes = minutes_to_end(calendar, moment, table.open_ends)
    return minutes + (calendar.minutes_in("day") == 24 * 60 and minutes % 60 == 59)


def _stated(
    table: Table, entry: Entry, roles: list[str], name: str, notation: Notation
) -> list[int]:
    texts, named = [entry[role] for role in roles], table.columns.units
    units = [named.get(role) or named.get("duration") or None for role in roles]
    if len(roles) == 1 and (found := _RANGE.fullmatch(texts[0])):
        table.warn(name, "its duration is a range, whose middle is taken as most probable")
        ends = [found[1] + found[3], *[found[2] + found[3]] * 2]
        least, _, most = notation.estimates(ends, name, units * 3)
        return [least, (least + most) // 2, most]
    return notation.estimates(texts, name, units)


def _from_effort(table: Table, entry: Entry, name: str, workers: Fraction) -> int:
    notation = table.notation
    unit = table.columns.units["effort"] or notation.plan.unit or "hour"
    bare = f", in {unit}s," if entry["effort"][-1].isdigit() else ""
    table.warn_of("effort", f"effort{bare} is shared among those assigned to give a duration")
    seconds = unit == "second"
    [minutes] = notation.estimates([entry["effort"]], name, ["minute" if seconds else unit])
    return notation.plan.whole_minutes(minutes / (workers or Fraction(1)) / 60**seconds, name)


def _share(table: Table, text: str) -> Fraction:
    if not re.search("[0-9]", text):
        return Fraction(says(text, "yes") or says(text, "finished"))
    share = Fraction(parse_number(text.removesuffix("%"), table.notation.decimal)) / 100
    if not 0 <= share <= 1:
        raise InputError(f"progress must lie between 0% and 100%, but is {text}")
    return share

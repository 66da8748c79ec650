"""A table's durations, dates and progress, as working minutes on its tasks."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction

from hiveplan import InputError
from hiveplan.reading import parse_number
from hiveplan_plugins.planning.columns import ESTIMATES
from hiveplan_plugins.planning.dates import month_span
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, at
from hiveplan_plugins.planning.tables.calendar import (
    Habit,
    Span,
    day_of,
    likely_habit,
    minutes_to_end,
    with_week,
)
from hiveplan_plugins.planning.tables.entries import Entries, Entry
from hiveplan_plugins.planning.tables.settings import TableSettings
from hiveplan_plugins.planning.words import fold, meanings, says

DATES = ("start", "finish", "actual_start", "actual_finish")
PROGRESS = ("done", "state", "actual_start", "actual_finish")
_COUNT = re.compile(r"([^\W\d_]{0,12})\.? ?([0-9]{1,4}(?:[.,][0-9]{1,20})?)")
_RANGE = re.compile(r"([0-9][0-9.,]{0,9}) ?(?:[-\u2013]|to) ?([0-9][0-9.,]{0,9})( ?[^\W\d_]*)")
_ONE_TERM = re.compile(r"e?[0-9][0-9.,]{0,6} ?[^\W\d_]+\??")
_WHOLE_DAY = (time(), time(23, 59))


class Times:
    """Settles the calendar when made. Starts and finishes are dates, or counts as in `Week 3`."""

    def __init__(
        self, table: Entries, entries: list[Entry], settings: TableSettings, notation: Notation
    ) -> None:
        self._table, self._notation, self._plan = table, notation, notation.plan
        self._units = dict(table.columns.units)
        self._entries = [each for each in entries if each.task.active]
        self._count_unit = self._counted()
        self._dates: dict[tuple[Entry, str], date] = {}
        if self._count_unit is None and self._plan.unit != "period":
            self._read_dates()
        self._habit = Habit()
        self._settle_start(settings)
        if self._dates:
            self._settle_week(settings)
        self._fractions = self._progress_is_in_fractions()
        self._has_status = bool(settings.text("status"))
        self.dated = bool(self._dates) or self._count_unit is not None

    def estimates(self, entry: Entry, task: Task, workers: Fraction) -> list[int]:
        """The row's duration: as stated, or from its dates, or from its effort. Else none."""
        roles = [role for role in ESTIMATES if entry.has(role) and not says(entry[role], "open")]
        if roles not in ([], ["duration"], list(ESTIMATES)):
            raise InputError("give the duration alone, or with both the shortest and the longest")
        start, finish = task.stated_start, task.stated_finish
        between = None if start is None or finish is None else finish - start
        if roles:
            minutes = self._stated(entry, roles, task.name)
            usual = minutes[len(minutes) // 2]
            if between is not None and usual and not self._agree(usual, between):
                self._plan.warn(
                    task.name, "its duration and its dates disagree; the duration holds"
                )
            return minutes
        one_day = between is None or between <= self._plan.calendar.minutes_in("day")
        if one_day and (says(entry["milestone"], "yes") or says(entry["type"], "milestone")):
            return [0]
        if between is not None:
            if between < 0 or self._runs_backwards(entry):
                raise InputError(f"it ends on {entry['finish']}, before its start {entry['start']}")
            if not between and entry["start"] != entry["finish"]:
                self._plan.warn(task.name, "its dates hold no working time, so it is a milestone")
            return [between]
        return [self._from_effort(entry, task.name, workers)] if entry.has("effort") else []

    def elapsed(self, entry: Entry) -> list[int]:
        """The minutes on the clock of a lone duration such as `2ed`. Else none."""
        text = entry["duration"]
        if entry.has("shortest", "longest") or not _ONE_TERM.fullmatch(text):
            return []
        return [minutes] if (minutes := self._notation.clock_minutes(text)) else []

    def place(self, entry: Entry) -> None:
        """Gives the task its stated dates and its window."""
        task = entry.task
        task.stated_start, task.stated_finish = (self._minutes(entry, role) for role in DATES[:2])
        if not task.summary and (entry["start"].endswith(" A") or entry["finish"].endswith(" A")):
            self.take_progress(entry, task)
        for role, evening in (("earliest_start", False), ("latest_finish", True)):
            if entry.has(role):
                setattr(task, role, self._notation.offset(entry[role], task.name, evening=evening))
        start = self._dates.get((entry, "start"))
        if start and not task.summary and not self._plan.calendar.week[start.weekday()]:
            self._plan.warn(task.name, "it starts on a day off, so it waits for a working day")

    def take_progress(self, row: Entry, task: Task) -> None:
        """Call it before the row's mode is added: progress in a mode's row chooses that mode."""
        begin, end = (self._minutes(row, role) for role in DATES[2:])
        done = self._share(row["done"]) if row.has("done") else Fraction(0)
        if self._has_status and not row.has("done") and says(row["state"], "finished"):
            done = Fraction(1)
        if not done and begin is None and end is None:
            return
        if task.begun_mode is None:
            task.begun_mode = len(task.modes)
            task.done, task.actual_start, task.actual_finish = done, begin, end
            if row.has("remaining"):
                unit = self._units["remaining"] or self._units.get("duration")
                task.remaining = self._notation.estimates([row["remaining"]], task.name, [unit])[0]
        elif task.begun_mode < len(task.modes):
            self._plan.warn(task.name, "several of its modes show progress; the first is kept")

    def last_day(self) -> date | None:
        """The last finish that the table shows, if that day is worked."""
        ends = [self._dates.get((e, "finish")) for e in self._entries if not e.task.summary]
        days = [day_of(each) for each in ends if each]
        return max(days) if days and not self._habit.open_ends else None

    def _counted(self) -> str | None:
        """The unit of starts that are numbers, '' if they name none, or None for dates."""
        texts = {each[role] for each in self._entries for role in DATES[:2]}
        texts = {each for each in texts if re.search(r"\d", each)}
        found = [_COUNT.fullmatch(each) for each in texts]
        units = meanings("units", self._notation.language)
        named = {units.get(fold(each[1])) for each in found if each and each[1]}
        if not texts or not all(found) or None in named or len(named) > 1:
            return None
        unit = next(iter(named), "") or self._units.get("start") or self._units.get("span") or ""
        starts = [self._count(each["start"]) for each in self._entries]
        self._first = min([Fraction(1), *(each for each in starts if each is not None)])
        # Counts from 1 name whole periods, unless the durations show that they name moments.
        gaps = [
            last - first - length
            for e in self._entries
            if (first := self._count(e["start"])) is not None
            and (last := self._count(e["finish"])) is not None
            and (length := self._count(e["duration"]))
        ]
        self._inclusive = 2 * gaps.count(Fraction(-1)) > len(gaps) if gaps else self._first == 1
        if unit and not self._units.get("duration"):
            self._units["duration"] = unit
        unit = unit or self._units.get("duration") or ""
        cause = f"its numbers count {unit or self._plan.unit or 'day'}s from {self._first}"
        self._warn_of("start", cause + ", and a finish is included" * self._inclusive)
        return unit

    def _count(self, text: str) -> Fraction | None:
        found = _COUNT.fullmatch(text)
        return Fraction(found[2].replace(",", ".")) if found else None

    def _read_dates(self) -> None:
        for entry in (row for each in self._entries for row in (each, *each.others)):
            for role in filter(entry.cells.__contains__, DATES):
                with at(entry.row.line, f"activity '{entry.label}': {role.replace('_', ' ')}"):
                    if moment := self._date(entry, role):
                        self._dates[entry, role] = moment
        # Times of day say nothing where all work takes whole days.
        lengths = {each["duration"] for each in self._entries} - {""}
        if lengths and self._units.get("duration") in ("", "day") and all(map(self._days, lengths)):
            self._dates = {key: day_of(moment) for key, moment in self._dates.items()}

    def _days(self, text: str) -> bool:
        found = re.fullmatch(r"[0-9]+(?:[.,]0+)? ?([^\W\d_]*)\??", text)
        units = meanings("units", self._notation.language)
        return found is not None and units.get(fold(found[1]), "day") in ("day", "week", "month")

    def _date(self, entry: Entry, role: str) -> date | None:
        text = entry[role]
        if not re.search("[0-9]", text):
            if text:
                self._plan.warn(
                    entry.label, f"its {role.replace('_', ' ')} is no date, so not used"
                )
            return None
        if not self._notation.dates.readings(text) and (month := month_span(text)):
            return month[role.endswith("finish")]
        if role.startswith("actual") and _COUNT.fullmatch(text):
            raise InputError(f"'{text}' is not a date. Write it as in 2027-03-31")
        dates = self._notation.dates
        moment = dates.parse(dates.with_year(text, self._plan.calendar.start))
        if text.endswith(" A"):
            self._dates.setdefault((entry, f"actual_{role.removeprefix('actual_')}"), moment)
        whole = isinstance(moment, datetime) and moment.time() in _WHOLE_DAY
        return day_of(moment) if whole else moment

    def _settle_start(self, settings: TableSettings) -> None:
        calendar = self._plan.calendar
        days = list(self._dates.values())
        if not calendar.start and not _COUNT.fullmatch(status := settings.text("status") or "0"):
            with at(settings.settings["status"].line, "status date"):
                days.append(self._notation.dates.parse(status))
        first = min(days, key=str, default=None)
        if first and (not calendar.start or day_of(first) < day_of(calendar.start)):
            if calendar.start:
                self._plan.warn("Start", f"a task starts earlier, on {day_of(first)}", "row")
            self._plan.calendar = replace(calendar, start=first)

    def _settle_week(self, settings: TableSettings) -> None:
        spans = {
            each: Span(self._dates.get((each, "start")), self._dates.get((each, "finish")))
            for each in self._entries
            if not each.task.summary
        }
        stated = bool({"working_days", "working_hours"} & settings.settings.keys())
        unit = self._units.get("duration") or self._plan.unit
        habit = likely_habit(spans, self._notation, unit, stated)
        heading = self._table.heading("duration") if "duration" in self._table.columns else ""
        if not stated and "calendar" in fold(heading):
            habit = habit._replace(week="Mon-Sun")
        self._habit = habit
        if habit.week != Habit().week:
            self._plan.calendar = with_week(self._plan.calendar, habit.week)
            advice = "A Working days row above the header sets another"
            self._warn_of("start", f"the dates imply a working week of {habit.week}. {advice}")
        if habit.unit != unit:
            self._units["duration"] = habit.unit or ""
            self._warn_of("duration", f"the dates imply that it is in {habit.unit}s")
        if unit == "hour" and self._are_efforts(spans):
            self._warn_of(
                "duration", "far below the dates' spans, so taken for effort and not used"
            )
            for entry in spans:
                entry.cells.pop("duration", None)
        if not any(each.has("duration") for each in spans):
            self._settle_ends(spans, stated)

    def _are_efforts(self, spans: dict[Entry, Span]) -> bool:
        """Whether most tasks have under four hours for each day between their dates."""
        if not all(all(span) for span in spans.values()) or "shortest" in self._table.columns:
            return False
        thin = [
            (self._count(entry["duration"]) or 24 * 366) < 4 * (day_of(last) - day_of(first)).days
            for entry, (first, last) in spans.items()
            if first and last
        ]
        return 2 * sum(thin) > len(thin)

    def _settle_ends(self, spans: dict[Entry, Span], hours_are_stated: bool) -> None:
        """Where tasks start on the day that their predecessors end, that day is theirs."""
        ends = {e[role]: span.finish for e, span in spans.items() for role in ("name", "wbs", "id")}
        handovers = [
            span.start == end
            for entry, span in spans.items()
            for part in re.split("[,;|]", entry["predecessors"])
            if part.strip() and span.start != span.finish and (end := ends.get(part.strip()))
        ]
        if 2 * sum(handovers) > len(handovers) and all(a != b for a, b in spans.values() if a):
            self._habit = self._habit._replace(open_ends=True)
            self._warn_of("finish", "tasks start as others end, so an end date is not worked")
        calendar = self._plan.calendar
        clocks = [m.hour * 60 + m.minute for m in self._dates.values() if isinstance(m, datetime)]
        opens, closes = calendar.week[0][0][0] if clocks else 0, 17 * 60
        if not hours_are_stated and any(not opens <= each <= closes for each in clocks):
            week = tuple(((0, 24 * 60),) if shifts else () for shifts in calendar.week)
            first = min(self._dates.values(), key=str)
            self._plan.calendar = replace(calendar, week=week, start=first)
            self._warn_of("start", "some times lie outside office hours, so a day has 24 hours")

    def _minutes(self, entry: Entry, role: str) -> int | None:
        calendar, is_end = self._plan.calendar, role.endswith("finish")
        if self._count_unit is not None:
            if (count := self._count(entry[role])) is None or (role in DATES[2:] and not count):
                return None
            periods = count - self._first + (is_end and self._inclusive)
            return self._notation.minutes(str(float(periods)), entry.label, self._count_unit)
        if (moment := self._dates.get((entry, role))) is None:
            return None
        if not is_end:
            return calendar.minutes_until(moment)
        minutes = minutes_to_end(calendar, moment, self._habit.open_ends)
        return minutes + minutes % 2 * (
            calendar.minutes_in("day") == 24 * 60 and minutes % 60 == 59
        )

    def _runs_backwards(self, entry: Entry) -> bool:
        start, finish = (self._dates.get((entry, role)) for role in DATES[:2])
        return bool(start and finish and day_of(finish) < day_of(start))

    def _agree(self, duration: int, between: int) -> bool:
        day = self._plan.calendar.minutes_in("day")
        return duration == between or (duration % day > 0 and abs(duration - between) < 2 * day)

    def _stated(self, entry: Entry, roles: list[str], name: str) -> list[int]:
        texts = [entry[role] for role in roles]
        units = [self._units.get(role) or self._units.get("duration") or None for role in roles]
        if len(roles) == 1 and (found := _RANGE.fullmatch(texts[0])):
            self._plan.warn(name, "its duration is a range, whose middle is taken as most probable")
            ends = [found[1] + found[3], *[found[2] + found[3]] * 2]
            least, _, most = self._notation.estimates(ends, name, units * 3)
            return [least, (least + most) // 2, most]
        return self._notation.estimates(texts, name, units)

    def _from_effort(self, entry: Entry, name: str, workers: Fraction) -> int:
        unit = self._units["effort"] or self._plan.unit or "hour"
        efforts = [each["effort"] for each in self._entries if each.has("effort")]
        # Jira exports its estimates in seconds.
        seconds = fold(self._table.heading("effort")) == "originalestimate" and all(
            re.fullmatch("[0-9]{2,9}00", each) for each in efforts[:50]
        )
        bare = f", in {'second' if seconds else unit}s," if entry["effort"][-1].isdigit() else ""
        self._warn_of("effort", f"effort{bare} is shared among those assigned to give a duration")
        minutes = self._notation.estimates([entry["effort"]], name, ["minute" if seconds else unit])
        return self._plan.whole_minutes(minutes[0] / (workers or Fraction(1)) / 60**seconds, name)

    def _progress_is_in_fractions(self) -> bool:
        texts = {each["done"] for each in self._entries}
        return all(re.fullmatch(r"0?[.,][0-9]+|0|1([.,]0*)?|\D*|.*%", each) for each in texts)

    def _share(self, text: str) -> Fraction:
        if not re.search("[0-9]", text):
            return Fraction(says(text, "yes") or says(text, "finished"))
        number = Fraction(parse_number(text.removesuffix("%"), self._notation.decimal))
        share = number if self._fractions and not text.endswith("%") else number / 100
        if not 0 <= share <= 1:
            raise InputError(f"progress must lie between 0% and 100%, but is {text}")
        return share

    def _warn_of(self, role: str, cause: str) -> None:
        role = next(each for each in (role, "span", *DATES) if each in self._table.columns)
        self._plan.warn(self._table.heading(role), cause, "column")

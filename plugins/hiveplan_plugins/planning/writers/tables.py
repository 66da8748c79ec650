"""A schedule as a task table, which reads back as the same plan.

The header is the first row, and each task has one row, so that other programs can read it too.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

from hiveplan import Mode, Result, limits
from hiveplan.reading import ELAPSED
from hiveplan.writing import Bar, Heading, StageView, csv_bytes, require_openpyxl, xlsx_bytes
from hiveplan_plugins.planning.tables.exports import LASTING_FINISH, MORNING, PROJECT_END, WAITS
from hiveplan_plugins.planning.tables.lists import ODD
from hiveplan_plugins.planning.tables.resources import PERHAPS_EITHER
from hiveplan_plugins.planning.words import is_blank, quoted, says
from hiveplan_plugins.planning.writers.table_links import LinkTexts
from hiveplan_plugins.planning.writers.table_settings import Cells, Terms, data_cells, setting_rows

Line = dict[str, Any]
_ALWAYS = {
    "id": "ID",
    "name": "Name",
    "mode": "Mode",
    "duration": "Duration{}",
    "start": "Start",
    "finish": "Finish",
    "predecessors": "Predecessors",
    "resources": "Resource Names",
    "buffer": "Buffer{}",
    "slack": "Slack{}",
    "critical": "Critical",
    "start_period": "Start Period",
    "finish_period": "Finish Period",
}
_OUTLINE = {"level": "Outline Level", "wbs": "WBS"}
_PROGRESS = {
    "done": "% Complete",
    "remaining": "Remaining Duration{}",
    "actual_start": "Actual Start",
    "actual_finish": "Actual Finish",
}
_FLOAT = {
    "total_float": "Total Float{}",
    "free_float": "Free Float{}",
    "late_start": "Late Start",
    "late_finish": "Late Finish",
    "driver": "Driven By",
}
_IF_FILLED = {
    "people": "People",
    "shortest": "Optimistic{}",
    "longest": "Pessimistic{}",
    "skills": "Skills",
    "calendar": "Calendar",
    "own_time": "Ignore Resource Calendars",
    "type": "Type",
    "project": "Subproject",
    "earliest_start": "Not Before",
    "latest_start": "Start No Later Than",
    "latest_finish": "Latest Finish",
    "due": "Deadline",
    "resume": "Resume",
}


def csv_table(result: Result, stage: str | None) -> tuple[bytes, list[str]]:
    """One stage's task table, which reads back as the same plan."""
    table = ScheduleTable(StageView(result, stage))
    header, *rows = table.rows()
    header += [f"{label}: {', '.join(map(_text, cells))}" for label, *cells in table.settings()]
    # Rows as long as the header suit every program, but must not swell past what can be read.
    width = len(header) if 2 * len(header) * len(rows) < limits.SHEET_CELLS else 0
    return csv_bytes([header, *([*row, *[""] * (width - len(row))] for row in rows)]), table.lacks()


class Workbook:
    """A sheet for each stage, with the one to carry out first. Needs the extra `excel`."""

    def __init__(self) -> None:
        require_openpyxl()

    def __call__(self, result: Result, stage: str | None) -> tuple[bytes, list[str]]:
        names = [result.stage(stage).name, *(each.name for each in result.stages if not stage)]
        tables = {name: ScheduleTable(StageView(result, name)) for name in dict.fromkeys(names)}
        first, sheets = tables[names[0]], {name: each.rows() for name, each in tables.items()}
        if work := first.work():
            sheets["Assignments"] = [
                ["Person", "Skill", "Task ID", "Work", "Start", "Finish"],
                *work,
            ]
        sheets["Settings"] = [["Setting"], *first.settings()]
        return xlsx_bytes(sheets), first.lacks()


class ScheduleTable:
    def __init__(self, view: StageView) -> None:
        self._view, self._project, self._terms = view, view.project, Terms(view.project)
        self._links = LinkTexts(self._terms, view.bars)
        self._stated = {each["name"]: each for each in self._terms.document["activities"]}
        self._unit = f" ({view.clock.unit}s)" if view.clock.calendar else ""

    def rows(self) -> list[Cells]:
        """The header, and a row for each activity and each section."""
        view = self._view
        found = dict(zip((bar.number for bar in view.bars), view.rows(), strict=True))
        lines = [
            self._task(each, found[each.number]) if isinstance(each, Bar) else self._section(each)
            for each in view.outline
        ]
        filled = {
            key: None for line in lines for key, cell in line.items() if cell not in ("", None)
        }
        columns = _ALWAYS | (_OUTLINE if "level" in filled else {})
        columns |= _PROGRESS if "actual_start" in filled else {}
        columns = {key: heading.format(self._unit) for key, heading in columns.items()}
        columns |= {key: key for key in filled if key.startswith("data.")}
        later = _FLOAT | {k: v for k, v in _IF_FILLED.items() if k in filled} | _PROGRESS
        columns |= {key: heading.format(self._unit) for key, heading in later.items()}
        others = [key for key in filled if key.startswith("Mode ")]
        columns |= {
            key: key for key in sorted(others, key=lambda key: int(key[5 : key.index(":")]))
        }
        cells = [["" if line.get(key) is None else line[key] for key in columns] for line in lines]
        return [list(columns.values()), *cells]

    def settings(self) -> Iterator[Cells]:
        references = {bar.name: self._links.reference(bar) for bar in self._view.bars}
        return setting_rows(self._terms, references)

    def work(self) -> list[Cells]:
        """What each person does, in the order in which they do it."""
        jobs = [(*each, bar) for bar in self._view.bars for each in self._team(bar)]
        for bar in self._view.bars:
            named = self._uses(bar, self._view.stage.schedule.modes[bar.number])
            jobs += [
                (r.name, "", bar) for r in self._project.resources if r.skills and r.name in named
            ]
        jobs.sort(key=lambda job: (job[0], job[2].begin))
        return [[person, skill, bar.id, bar.name, *bar.dates] for person, skill, bar in jobs]

    def lacks(self) -> list[str]:
        causes = {
            "resources were ignored, so the table has none": self._project.record.resources_ignored,
            "a table cannot hold some of the lags from the project's start or to its end, "
            "so it reads back as another plan": not self._links.is_whole,
        }
        return [cause for cause, holds in causes.items() if holds]

    def _task(self, bar: Bar, row: Line) -> Line:
        activity, chosen = self._project.activities[bar.number], self._view.stage.schedule.modes
        line = {key: cell for key, cell in row.items() if not key.startswith("data.")}
        kinds = {
            PROJECT_END: any(each.end == bar.number for each in self._project.projects),
            MORNING: bar.entry.morning and not bar.started,
            WAITS: any(mode.calendars and not mode.duration for mode in activity.modes),
            LASTING_FINISH: activity.finish_includes_time_off,
        }
        line |= {
            "critical": "yes" if bar.critical else "no",
            "predecessors": "" if kinds[PROJECT_END] else self._links.predecessors(bar),
            "people": ", ".join(f"{person} ({skill})" for person, skill in self._team(bar)),
            "own_time": "yes" * self._ignores_resources(bar),
            "type": ", ".join(kind for kind, holds in kinds.items() if holds),
            "project": self._stated[bar.name].get("project"),
        }
        headings = _ALWAYS | _IF_FILLED
        for place, mode in enumerate(activity.modes):
            cells = self._mode(bar, place, mode)
            if place == chosen[bar.number]:
                line |= cells
                continue
            for key, cell in ({"name": mode.name or str(place + 1)} | cells).items():
                heading = headings[key].format(self._unit) if key in headings else key
                line[f"Mode {place + 1}: {heading}"] = cell
        return line | self._limits(bar) | (self._progress(bar) if "done" in row else {})

    def _mode(self, bar: Bar, place: int, mode: Mode) -> Line:
        stated = self._stated[bar.name]
        own = stated.get("modes", [stated])[place]
        named = self._calendars(bar, mode)
        line: Line = {
            "resources": ", ".join(
                f"{_name(r)}[{n:.12g}]" for r, n in self._uses(bar, place).items()
            ),
            "skills": ", ".join(
                f"{quoted(s) if ODD.search(s) else s}[{n}]" for s, n in mode.needs.items()
            ),
            "calendar": ", ".join(_name(self._terms.calendar(each)) for each in named),
        }
        estimates = self._estimates(bar, mode)
        line |= {key: self._terms.span(e, "".join(named[:1])) for key, e in estimates.items()}
        data = stated.get("data", {}) | own.get("data", {})
        return line | {f"data.{key}": value for key, value in data_cells(data).items()}

    def _estimates(self, bar: Bar, mode: Mode) -> dict[str, float]:
        """Begun work keeps those with which it was planned, unless they stand for its finish."""
        own, planned = self._project.own_calendar, bar.entry.estimates
        times: Sequence[float | None] = (mode.shortest, mode.duration, mode.longest)
        if planned and (bar.done < 1 or bar.entry.outturn):
            times = [each / (own.period_minutes if own else 1) for each in planned]
            times = times if len(times) > 1 else (None, *times, None)
        elif bar.done == 1:
            times = (None, mode.duration, None)
        pairs = zip(("shortest", "duration", "longest"), times, strict=True)
        return {key: each for key, each in pairs if each is not None}

    def _calendars(self, bar: Bar, mode: Mode) -> tuple[str, ...]:
        """Reading gives finished work its resources' too, or all time if it ran on days off."""
        named, own = mode.calendars, bar.activity.calendar
        if bar.done == 1:
            added = set() if self._ignores_resources(bar) else self._resource_calendars(bar)
            named = () if own else tuple(n for n in named if n not in {ELAPSED, *added})
        named = named or (own,)
        return named if self._project.has_calendars and any(named) else ()

    def _ignores_resources(self, bar: Bar) -> bool:
        if bar.done < 1:
            return bar.activity.ignores_resource_calendars
        if bar.mode.calendars in ((), (ELAPSED,)):
            return bar.activity.calendar == ELAPSED
        return not self._resource_calendars(bar) <= set(bar.mode.calendars)

    def _resource_calendars(self, bar: Bar) -> set[str]:
        used = dict(bar.entry.used)
        return {each.calendar for each in self._project.resources if each.name in used}

    def _uses(self, bar: Bar, place: int) -> dict[str, float]:
        """The resources that a mode names, without the people who are chosen for it."""
        demands, used = (
            self._project.activities[bar.number].modes[place].demands,
            dict(bar.entry.used),
        )
        pairs = zip(self._project.resources, demands, strict=True)
        amounts = {r.name: used.get(r.name, demand / r.scale) for r, demand in pairs}
        return {name: amount for name, amount in amounts.items() if amount}

    def _limits(self, bar: Bar) -> Line:
        window, entry = dict(self._links.windows[bar.number]), bar.entry
        earliest, status = window.pop("earliest_start", 0), self._project.record.status
        if bar.done == 1:
            return {}
        if bar.started:
            window.pop("latest_start", None)
            time = self._project.working_time(bar.number, 0)
            usual = status is not None and earliest == time.next_start(status)
            window |= {} if usual else {"resume": earliest}
        elif earliest > (status or 0):
            window["earliest_start"] = earliest
        if entry.soft:
            window.pop("latest_finish", None)
        times: dict[str, float] = window | ({} if entry.due is None else {"due": entry.due})
        ends = ("latest_finish", "due")
        return {key: self._terms.moment(time, evening=key in ends) for key, time in times.items()}

    def _progress(self, bar: Bar) -> Line:
        line: Line = {"done": f"{100 * bar.done:.4g}%", "remaining": None}
        if bar.started:
            line["actual_start"] = self._terms.moment(bar.begin)
        if bar.started and bar.done < 1:
            named = bar.mode.calendars or (bar.activity.calendar,)
            line["remaining"] = self._terms.span(bar.mode.duration, named[0])
        elif bar.started and self._has_an_actual_finish(bar):
            line["actual_finish"] = self._terms.moment(bar.finish, evening=True)
            line |= {} if bar.mode.duration else {"actual_start": line["actual_finish"]}
        return line

    def _has_an_actual_finish(self, bar: Bar) -> bool:
        """One that was only assumed would count as evidence of how long work takes."""
        if bar.mode.duration:
            return bar.entry.outturn is not None or ELAPSED in bar.mode.calendars
        # A date as an end is an evening, so a milestone that opens a day has only a start.
        return bar.finish > 0 and not bar.entry.morning

    def _section(self, heading: Heading) -> Line:
        return {
            **{key: getattr(heading, key) for key in ("id", "name", "level", "wbs")},
            "duration": self._terms.span(self._view.length(heading)),
            "start": heading.dates[0],
            "finish": heading.dates[1],
            "start_period": heading.begin,
            "finish_period": heading.finish,
        }

    def _team(self, bar: Bar) -> Iterable[tuple[str, str]]:
        assignments = self._view.stage.schedule.assignments
        return assignments[bar.number] if assignments else ()


def _name(name: str) -> str:
    odd = ODD.search(name) or PERHAPS_EITHER.search(name) or is_blank(name) or says(name, "open")
    return quoted(name) if odd else name


def _text(cell: object) -> str:
    """A setting's value among others in one cell."""
    text = cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else str(cell)
    return quoted(text) if not isinstance(cell, date) and re.search(r'[,"\n]', text) else text

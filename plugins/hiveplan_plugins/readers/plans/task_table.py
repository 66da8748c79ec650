"""Task tables: a row for each task or mode, with settings above the header."""

from __future__ import annotations

import re
from dataclasses import replace
from fractions import Fraction

from hiveplan import InputError, Project, Source
from hiveplan.limits import ACTIVITIES, ARCS
from hiveplan.reading import PROJECT_FORMAT, Row, Sheet, check_format, column_key, read_csv
from hiveplan_plugins.readers.plans.columns import ESTIMATES, SETTING_NAMES, find_columns, is_header
from hiveplan_plugins.readers.plans.parts import Supply, Task, TaskMode, at, within_limit
from hiveplan_plugins.readers.plans.predecessors import Predecessors, count_links
from hiveplan_plugins.readers.plans.settings import Setting, begin_plan

NO_HEADER = (
    "no header row was found. A task table needs columns such as Name, Duration and "
    "Predecessors; `hiveplan template` writes one to fill in"
)
_ASSIGNMENT = re.compile(r"([^,;\[]+)(?:\[([^\]]{0,40})\])?")
_LINKS = ("predecessors", "successors")
_WINDOW = ("earliest_start", "latest_finish")


def read_task_table(source: Source) -> Project | None:
    """A CSV task table, with predecessors such as `3FS+2d, 5SS`."""
    if (sheet := read_csv(source, is_header)) is not None:
        return TaskTable(sheet, source.path.stem).project()
    if source.path.suffix.lower() in (".csv", ".tsv") and source.text.strip():
        raise source.error(NO_HEADER, 1)
    return None


class TaskTable:
    def __init__(self, sheet: Sheet, name: str) -> None:
        self._sheet = sheet
        settings, limits, unknown = _settings(sheet)
        declared = {row.cell(1).casefold(): row.cell(1) for _, row in limits}
        self._demands = {
            place: declared[heading.casefold()]
            for place, heading in enumerate(sheet.header.cells)
            if heading.casefold() in declared
        }
        self._columns, self._units = find_columns(sheet, set(self._demands))
        if "duration" not in self._columns or not self._columns.keys() & {"name", "id"}:
            raise sheet.error(sheet.header, "the table needs the columns Name and Duration")
        if not sheet.rows:
            raise sheet.error(sheet.header, "the table has no tasks under its header")
        names = {self._cell(row, "name") or self._cell(row, "id") for row in sheet.rows}
        within_limit(len(names - {""}), ACTIVITIES, "activities", sheet.header.line)
        for role in _LINKS:
            texts = [self._cell(row, role) for row in sheet.rows]
            # A further mode's row may repeat the first row's links.
            count = count_links(set(texts) if "mode" in self._columns else texts)
            within_limit(count, ARCS, "links", sheet.header.line)
        dates = [self._cell(row, role) for row in sheet.rows for role in ("start", *_WINDOW)]
        self._notation = begin_plan(name, settings, sheet.decimal, dates)
        self.plan = self._notation.plan
        for row in unknown:
            self.plan.warn(row.cells[0], "this is no setting, so it is not used", "row")
        self._resource_names = declared
        for key, row in limits:
            self._add_limit(key, row)

    def project(self) -> Project:
        self._take_start_from_column()
        rows = self._sheet.rows
        if len(rows) > 1 and self._is_total(rows[-1]):
            rows, total = rows[:-1], rows[-1]
            self.plan.warn(next(filter(None, total.cells)), "a sum, so it is no task", "row")
        tasks: list[Task] = []
        for row in rows:
            tasks.append(self._add_row(row, tasks[-1] if tasks else None))
        predecessors = Predecessors(self._notation, numbered="id" not in self._columns)
        linked: set[tuple[Task, str, str]] = set()
        for row, task in zip(rows, tasks, strict=True):
            for role in _LINKS:
                if (text := self._cell(row, role)) and (task, role, text) not in linked:
                    linked.add((task, role, text))
                    with at(row.line, f"activity '{task.name}'"):
                        predecessors.add(text, task, row.line, successors=role == "successors")
        used = {*self._columns.values(), *self._demands}
        for place, heading in enumerate(self._sheet.header.cells):
            if place not in used and any(row.cell(place) for row in rows):
                cause = "not used. A resource's column needs a Capacity or Budget row above it"
                self.plan.warn(heading or str(place + 1), cause, "column")
        with at(self._sheet.header.line):
            return self.plan.build()

    def _is_total(self, row: Row) -> bool:
        labels = [column_key(text) for role in ("id", "name") if (text := self._cell(row, role))]
        return labels in (["total"], ["sum"], ["grandtotal"]) and not self._cell(
            row, "predecessors"
        )

    def _add_limit(self, key: str, row: Row) -> None:
        if len(row.cells) != 3 or not row.cell(1):
            raise self._sheet.error(row, f"expected three cells: {row.cell(0)}, a name, an amount")
        name = self._resource_names[row.cell(1).casefold()]
        if name not in self.plan.supplies:
            self.plan.add_supply(Supply(name, row.line))
        with at(row.line, f"resource '{name}'"):
            if getattr(self.plan.supplies[name], key) is not None:
                raise InputError(f"its {key} is repeated")
            setattr(self.plan.supplies[name], key, self._notation.amount(row.cell(2)))

    def _take_start_from_column(self) -> None:
        starts = []
        for row in self._sheet.rows if self.plan.calendar.start is None else ():
            text = self._cell(row, "start")
            if len(text) > 4 and not re.fullmatch(r"[0-9]*[.,][0-9]*", text):
                with at(row.line, "start"):
                    starts.append(self._notation.dates.parse(text))
        if not starts or self.plan.unit == "period":
            self._columns.pop("start", None)
            return
        self.plan.calendar = replace(self.plan.calendar, start=min(starts, key=str))
        cause = "its first date is the project's start; the tasks' own dates are planned anew"
        self.plan.warn(self._sheet.header.cells[self._columns["start"]], cause, "column")

    def _add_row(self, row: Row, previous: Task | None) -> Task:
        id, name, mode = (self._cell(row, role) for role in ("id", "name", "mode"))
        same = previous and id in ("", previous.id) and name in ("", previous.name)
        if previous and same and mode and mode not in [each.name for each in previous.modes]:
            task = previous
        elif id or name:
            self.plan.add_task(task := Task(name or id, row.line, id))
        else:
            raise self._sheet.error(row, "this row has no name. A further mode needs a Mode")
        with at(row.line, f"activity '{task.name}'"):
            if level := self._cell(row, "level"):
                task.level = int(self._notation.amount(level))
            for role in _WINDOW:
                if (text := self._cell(row, role)) not in ("", "NA"):
                    evening = role == "latest_finish"
                    setattr(task, role, self._notation.offset(text, task.name, evening=evening))
            if estimates := self._estimates(row, task):
                task.modes.append(TaskMode(row.line, estimates, self._uses(row), mode))
            elif mode:
                raise InputError(f"the mode '{mode}' has no duration")
        return task

    def _estimates(self, row: Row, task: Task) -> list[int]:
        roles = [role for role in ESTIMATES if self._cell(row, role)]
        if roles not in ([], ["duration"], list(ESTIMATES)):
            raise InputError("give the duration alone, or with both the shortest and the longest")
        texts = [self._cell(row, role) for role in roles]
        units = [self._units[role] or self._units["duration"] for role in roles]
        return self._notation.estimates(texts, task.name, units) if roles else []

    def _uses(self, row: Row) -> dict[str, Fraction]:
        assigned = [(name, row.cell(place)) for place, name in self._demands.items()]
        for found in _ASSIGNMENT.finditer(self._cell(row, "resources")):
            if name := found[1].strip():
                name = self._resource_names.setdefault(name.casefold(), name)
                assigned.append((name, (found[2] or "1").strip()))
                if name not in self.plan.supplies:
                    self.plan.add_supply(Supply(name, row.line))
        uses: dict[str, Fraction] = {}
        for name, text in assigned:
            if text:
                uses[name] = uses.get(name, Fraction()) + self._notation.amount(text)
        return uses

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._columns.get(role))


def _settings(sheet: Sheet) -> tuple[dict[str, Setting], list[tuple[str, Row]], list[Row]]:
    """The settings, the resources' limits, and rows that look like settings but are none."""
    settings: dict[str, Setting] = {}
    limits, unknown = [], []
    for row in sheet.above:
        row = Row(row.line, tuple(filter(None, row.cells)))
        key = SETTING_NAMES.get(column_key(row.cells[0]))
        if key in ("capacity", "budget"):
            limits.append((key, row))
        elif key == "format":
            with at(row.line):
                check_format({"format": row.cell(1)}, PROJECT_FORMAT, "project")
        elif key is not None:
            settings.setdefault(key, Setting([], row.line)).values.extend(row.cells[1:])
        elif len(row.cells) > 1:
            unknown.append(row)
    return settings, limits, unknown

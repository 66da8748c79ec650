"""Task tables: a row for each task or mode, with settings above the header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from hiveplan import InputError, Project, Source, limits
from hiveplan.limits import ACTIVITIES, ARCS
from hiveplan.reading import csv_rows
from hiveplan_plugins.planning.columns import DATA_PREFIX, LINKS, check_roles, find_columns
from hiveplan_plugins.planning.dates import SPREADSHEET_EPOCH
from hiveplan_plugins.planning.parts import Supply, Task, TaskMode, at, within_limit
from hiveplan_plugins.planning.predecessors import count_links
from hiveplan_plugins.planning.settings import Setting, begin_plan
from hiveplan_plugins.planning.tables.calendar import likely_order
from hiveplan_plugins.planning.tables.entries import Entries, Entry
from hiveplan_plugins.planning.tables.layout import (
    Layout,
    find_layout,
    no_header,
    rejoin_cells,
)
from hiveplan_plugins.planning.tables.links import Links
from hiveplan_plugins.planning.tables.outline import arrange
from hiveplan_plugins.planning.tables.recasting import recast
from hiveplan_plugins.planning.tables.reshaping import reshaped
from hiveplan_plugins.planning.tables.settings import DATED, TableSettings, resource_key
from hiveplan_plugins.planning.tables.starts import settle_starts
from hiveplan_plugins.planning.tables.times import DATES, PROGRESS, Times
from hiveplan_plugins.planning.tables.years import complete_dates
from hiveplan_plugins.planning.words import is_blank, says

_ASSIGNMENT = re.compile(r"([^,;\[\n]+)(?:\[([^\]]{0,40})\])?")
_AMOUNT = re.compile(r"-?[0-9.,]+ ?%?")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_UNUSED = "not used. --column gives a column a role; a resource's needs a Capacity or Budget row"


def read_task_table(source: Source) -> Project | None:
    """A CSV task table, with predecessors such as `3FS+2d, 5SS`."""
    check_roles(source.columns)

    def is_header(cells: Sequence[str]) -> bool:
        cells = cells[: limits.SHEET_COLUMNS]
        return len(cells) > 1 and find_columns(cells, source.columns).make_a_header

    is_csv = source.path.suffix.lower() in (".csv", ".tsv") and bool(source.text.strip())
    found = csv_rows(source, is_header)
    if found is None and is_csv:
        found = csv_rows(source, lambda cells: len(cells) > 1) or csv_rows(source, bool)
    rows = list(found[0]) if found else []
    layout = find_layout(rows, source.columns)
    if is_csv and not (layout and find_columns(layout.header.cells, source.columns).timed):
        layout = reshaped(rows, source.columns) or layout
    if found and layout:
        mended, table = rejoin_cells(layout), TaskTable(layout, source, found[1])
        for line in mended:
            table.plan.warn(str(line), "it has too many cells, so some are joined", "line")
        return table.project()
    if is_csv:
        raise no_header([rows], source.columns)
    return None


class TaskTable:
    def __init__(
        self, layout: Layout, source: Source, decimal: str, epoch: date = SPREADSHEET_EPOCH
    ) -> None:
        self._layout, headings = layout, layout.header.cells
        language = find_columns(headings).language
        self._settings = settings = TableSettings(layout.above, language)
        self._demands = {
            place: settings.resources[resource_key(heading)]
            for place, heading in enumerate(headings)
            if resource_key(heading) in settings.resources
        }
        with at(layout.header.line):
            self._table = table = Entries(layout, source.columns, self._demands)
            self._check_size()
        recast(table)
        title = " ".join(cell for row in layout.above for cell in row.cells)
        complete_dates(table, {key: settings.text(key) for key in ("start", "date_order")}, title)
        samples = [each[role] for each in table.all for role in DATES if each.has(role)]
        samples += [e[role] for e in table.all for role in ("earliest_start", "latest_finish")]
        samples = [*filter(None, samples), *filter(None, map(settings.text, DATED))]
        stated, order = dict(settings.settings), None
        if "date_order" not in stated and (
            order := likely_order(table.all, samples, epoch, language)
        ):
            stated["date_order"] = Setting([order[0]], None)
        self._notation = begin_plan(source.path.stem, stated, decimal, samples, epoch)
        self._notation.language = language
        self.plan = self._notation.plan
        if order:
            cause = f"dates are read {_ORDER_NAMES[order[0]]}, since {order[1]}"
            self.plan.warn("Date order", f"there is none, so {cause}", "row")

    def project(self) -> Project:
        with at(self._layout.header.line):
            entries = arrange(self._table.all, self._notation)
            if not entries:
                raise InputError("the table has no tasks under its header")
            times = Times(self._table, entries, self._settings, self._notation)
            self._settings.add_supplies(self._notation)
            for entry in entries:
                self._fill(entry, times)
            Links(self._table, entries, self._notation).add()
            self._take_dates(entries, times)
            self._list_unused(entries)
            return self.plan.build()

    def _check_size(self) -> None:
        entries = self._table.all
        within_limit(sum(bool(each.label) for each in entries), ACTIVITIES, "activities")
        for role in LINKS:
            # A further mode's row may repeat the first row's links.
            texts = (text for e in entries for text in {row[role] for row in (e, *e.others)})
            within_limit(count_links(texts), ARCS, "links")

    def _fill(self, entry: Entry, times: Times) -> None:
        task = entry.task
        for row in (entry, *entry.others):
            with at(row.row.line, f"activity '{task.name}'"):
                if row is entry:
                    times.place(entry)
                if not task.summary and row.has(*PROGRESS):
                    times.take_progress(row, task)
                if not task.summary:
                    self._add_mode(row, task, times)
        if task.summary and entry.has("resources"):
            self.plan.warn(task.name, "resources assigned to a summary are not counted")
        if task.modes or task.summary:
            return
        if entry.has("heading"):
            task.summary = True
        elif times.dated or not task.active or says(entry["duration"], "open"):
            self.plan.warn(task.name, "it has no duration, so it is planned as a milestone")
            task.modes.append(TaskMode(entry.row.line, [0]))

    def _add_mode(self, row: Entry, task: Task, times: Times) -> None:
        assigned = self._assigned(row)
        uses = dict(assigned)
        for place, name in self._demands.items():
            if not is_blank(text := row.row.cell(place)):
                uses[name] = uses.get(name, Fraction()) + self._notation.amount(text.strip())
        data = {
            (key := role.removeprefix(DATA_PREFIX)): self._notation.datum(key, text, task.name)
            for role, text in row.cells.items()
            if role.startswith(DATA_PREFIX)
        }
        elapsed = times.elapsed(row)
        if estimates := elapsed or times.estimates(row, task, sum(assigned.values(), Fraction())):
            task.modes.append(mode := TaskMode(row.row.line, estimates, uses, row["mode"]))
            mode.elapsed = bool(elapsed)
            if not task.data:
                task.data = dict(data)
            mode.data = {key: value for key, value in data.items() if task.data.get(key) != value}
        elif row.has("mode"):
            raise InputError(f"the mode '{row['mode']}' has no duration")

    def _assigned(self, row: Entry) -> dict[str, Fraction]:
        uses: dict[str, Fraction] = {}
        for found in _ASSIGNMENT.finditer(row["resources"]):
            name, amount = found[1].strip(), (found[2] or "1").strip()
            if not _AMOUNT.fullmatch(amount):
                self.plan.warn(name, "a material or a cost, so it limits nothing", "resource")
            elif not is_blank(name) and not says(name, "open"):
                name = self._settings.resources.setdefault(resource_key(name), name)
                uses[name] = uses.get(name, Fraction()) + self._notation.amount(amount)
                if name not in self.plan.supplies:
                    self.plan.add_supply(Supply(name, row.row.line))
        return uses

    def _take_dates(self, entries: list[Entry], times: Times) -> None:
        plan, settings = self.plan, self._settings
        for key, name in (("status", "status date"), ("deadline", "deadline")):
            if text := settings.text(key):
                with at(settings.settings[key].line, name):
                    setattr(
                        plan, key, self._notation.offset(text, plan.name, evening=key != "status")
                    )
        if {"Start Period", "Finish Period"} <= set(self._table.headings):
            # Our own export: its dates are a result, and no wish of the planner's.
            cause = "its first date is the project's start; the tasks' own dates are planned anew"
            plan.warn("Start", cause, "column")
            for entry in entries:
                entry.task.stated_start = entry.task.stated_finish = None
            return
        settle_starts(entries, plan)
        plan.stated_finish_date = times.last_day()

    def _list_unused(self, entries: list[Entry]) -> None:
        for label in self._settings.unknown:
            self.plan.warn(label[:60], "this is no setting, so it is not used", "row")
        for heading, cause in self._table.notes:
            self.plan.warn(heading, cause, "column")
        for row in self._layout.beyond[:1]:
            cause = f"another table begins here, on line {row.line}, and is not read"
            self.plan.warn(next(filter(None, row.cells)), cause, "row")
        for place in self._table.unused():
            heading = self._table.heading_at(place)
            advice = f'--column "predecessors={heading}"'
            linking = not self._table.columns.any(*LINKS) and _refers_back(entries, place)
            cause = f"not used, but it may hold links. If so, give {advice}" if linking else _UNUSED
            self.plan.warn(heading, cause, "column")


def _refers_back(entries: list[Entry], place: int) -> bool:
    """Whether a column names only earlier rows, as one of predecessors would."""
    earlier: set[str] = set()
    for entry in entries:
        parts = [each.strip() for each in re.split("[,;]", entry.row.cell(place))]
        if not all(each in earlier or is_blank(each) for each in parts):
            return False
        earlier |= {entry["name"], entry["id"] or entry["wbs"] or str(entry.number)}
    return any(not is_blank(entry.row.cell(place)) for entry in entries)

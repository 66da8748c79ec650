"""What a table's predecessors refer to: ids, outline codes, row numbers or names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from hiveplan import InputError, limits
from hiveplan_plugins.planning.columns import LINKS
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, TaskLink, at
from hiveplan_plugins.planning.predecessors import Predecessors, Reference, check_ids
from hiveplan_plugins.planning.tables.entries import Entries, Entry
from hiveplan_plugins.planning.words import fold, meanings, says

_NOTES_AT_LEAST = 3


class _TooMany(InputError):
    """No other way to read the references is worth trying."""


class Cell(NamedTuple):
    owner: Entry
    row: Entry
    role: str


class Scheme(NamedTuple):
    """One way to read the references. If a `sure` one fits them all, no other is tried."""

    name: str
    keys: dict[str, Task]
    counts_rows: bool = False
    sure: bool = False


class Reading(NamedTuple):
    scheme: Scheme
    found: list[tuple[Cell, Reference]]


class Links:
    def __init__(self, table: Entries, entries: list[Entry], notation: Notation) -> None:
        self._table, self._entries, self._notation = table, entries, notation
        self._of = {each.task: each for each in entries}
        texts = {
            (entry, role, row[role]): Cell(entry, row, role)
            for entry in entries
            for row in reversed((entry, *entry.others))
            for role in LINKS
            if row.has(role)
        }
        self._cells = list(texts.values())

    def add(self) -> None:
        plan = self._notation.plan
        if "id" in self._table.columns:
            check_ids(each.task for each in self._entries if each.has("id"))
        reading = self._choose() if self._cells else Reading(Scheme("", {}), [])
        seen = set()
        for cell, reference in reading.found:
            task, successors = cell.owner.task, cell.role == "successors"
            if reference.task is None:
                plan.warn(task.name, "a predecessor is no task in the table, so it is not used")
            elif self._nested(task, reference.task):
                plan.warn(task.name, "a link between a summary and its own subtask is not used")
            else:
                with at(cell.row.row.line, f"activity '{task.name}'"):
                    reference = self._with_columns(reference, cell.row)
                    link = self._link(reference, task, cell.row.row.line, successors)
                    # A table with both columns states each link twice.
                    if (key := _identity(link)) not in seen:
                        seen.add(key)
                        plan.add_link(link)
                if reference.doubt:
                    plan.warn(task.name, reference.doubt)

    def _link(self, reference: Reference, task: Task, line: int, successors: bool) -> TaskLink:
        lone = reference.lag and not reference.max_lag
        if not lone or not (minutes := self._notation.clock_minutes(reference.lag)):
            return reference.link(task, line, self._notation, successors)
        link = reference._replace(lag="").link(task, line, self._notation, successors)
        link.lag, link.elapsed = minutes, True
        return link

    def _with_columns(self, reference: Reference, row: Entry) -> Reference:
        """A type and a lag may have columns of their own."""
        if row.has("link_type") and not reference.kind:
            kinds = meanings("links", self._notation.language) | meanings("link_names")
            if (kind := kinds.get(fold(row["link_type"]))) is None:
                raise InputError(f"'{row['link_type']}' is not one link type: FS, SS, FF or SF")
            reference = reference._replace(kind=kind)
        if row.has("lag") and not reference.lag:
            unit = self._table.columns.units["lag"] * row["lag"][-1].isdigit()
            reference = reference._replace(lag=row["lag"] + unit)
        return reference

    def _choose(self) -> Reading:
        readings, errors = [], []
        for scheme in self._schemes():
            try:
                readings.append(reading := self._read(scheme))
            except _TooMany:
                raise
            except InputError as error:
                errors.append(error)
                continue
            if scheme.sure and (self._is_sound(reading) or scheme.name == "ids"):
                return self._announced(reading)
        if not readings:
            return self._among_notes(errors)
        sound = [each for each in readings if self._is_sound(each)] or readings[:1]
        # Of the ways to count rows, one in which no link points down the table is meant.
        if any(each.scheme.counts_rows and self._points_up(each) for each in sound):
            sound = [e for e in sound if not e.scheme.counts_rows or self._points_up(e)]
        plain = any(each.scheme.name == "row numbers" and self._points_up(each) for each in sound)
        for other in sound[1:]:
            if not (plain and other.scheme.name.startswith("line")):
                _check_agreement(sound[0], other)
        return self._announced(sound[0])

    def _announced(self, reading: Reading) -> Reading:
        usual = ("ids", "WBS codes", "row numbers")[: 1 if "id" in self._table.columns else 3]
        if reading.scheme.name not in usual:
            role = next(each for each in LINKS if each in self._table.columns)
            cause = f"its references are read as {reading.scheme.name}"
            self._notation.plan.warn(self._table.heading(role), cause, "column")
        return reading

    def _schemes(self) -> Iterator[Scheme]:
        rows = [each for each in self._entries if each.number]
        columns = self._table.columns
        for role, name in (("id", "ids"), ("wbs", "WBS codes")):
            if keys := _unique([(each[role], each.task) for each in rows]):
                yield Scheme(name, keys, sure=role == "id")
        for place in self._table.unused():
            keys = _unique([(each.row.cell(place).strip(), each.task) for each in rows])
            if place < columns.places.get("name", 0) and 2 * len(keys) > len(rows):
                heading = self._table.heading_at(place)
                keys |= {f"{heading} {key}": task for key, task in keys.items() if key.isdigit()}
                sure = not heading.isdigit() and "wbs" not in columns
                yield Scheme(f"the values of the column '{heading}'", keys, sure=sure)
        if any(each["id"].isdigit() for each in rows):
            return
        yield Scheme("row numbers", {str(e.number): e.task for e in rows}, True)
        yield Scheme(
            "row numbers, blank rows too", {str(e.spaced_number): e.task for e in rows}, True
        )
        yield Scheme("line numbers of the sheet", {str(e.row.line): e.task for e in rows}, True)
        if any(re.search(r"(?<![\w.+-])0\b", cell.row[cell.role]) for cell in self._cells):
            yield Scheme("row numbers from 0", {str(e.number - 1): e.task for e in rows}, True)

    def _read(self, scheme: Scheme, *, lenient: bool = False) -> Reading:
        predecessors = Predecessors(self._notation, scheme.keys, lenient=lenient)
        found: list[tuple[Cell, Reference]] = []
        work = [each for each in self._entries if not each.task.summary]
        above = {entry: upper.task for upper, entry in pairwise(work)}
        # A few words can stand for thousands of links, and two columns may state each of them.
        most = limits.ARCS * sum(role in self._table.columns for role in LINKS)
        for cell in self._cells:
            text = cell.row[cell.role]
            if says(text, "all") and cell.role == "predecessors" and not predecessors.knows(text):
                found += [(cell, each) for each in self._all_above(cell.owner)]
            else:
                with at(cell.row.row.line, f"activity '{cell.owner.task.name}'"):
                    references = predecessors.references(
                        text, cell.role[:-1], above.get(cell.owner)
                    )
                    found += [(cell, each) for each in islice(references, most + 1)]
            if len(found) > most:
                cause = f"the project has more links than the limit of {limits.ARCS:,}"
                raise _TooMany(cause, line=cell.row.row.line)
        return Reading(scheme, found)

    def _all_above(self, entry: Entry) -> list[Reference]:
        above = self._entries[: self._entries.index(entry)]
        doubt = "it follows all the tasks above it"
        return [Reference(each.task, doubt=doubt) for each in above if not each.task.summary]

    def _among_notes(self, errors: list[InputError]) -> Reading:
        """A column with several remarks, such as `Client approval`, is not just mistyped."""
        reading = self._read(next(self._schemes()), lenient=True)
        notes = {each.lag for _, each in reading.found if each.task is None}
        remarks = {each for each in notes if re.search(r"[^\W\d_]{3}", each)}
        if len(remarks) < _NOTES_AT_LEAST or remarks != notes:
            raise max(errors, key=lambda error: error.line or 0)
        return reading

    def _is_sound(self, reading: Reading) -> bool:
        pairs = [(cell.owner.task, each.task) for cell, each in reading.found if each.task]
        return not any(task is other or self._nested(task, other) for task, other in pairs)

    def _points_up(self, reading: Reading) -> bool:
        return all(
            (self._of[each.task].row.line < cell.owner.row.line) == (cell.role == "predecessors")
            for cell, each in reading.found
            if each.task
        )

    def _nested(self, task: Task, other: Task) -> bool:
        for inner, outer in ((task, other), (other, task)):
            entry: Entry | None = self._of[inner]
            while outer.summary and entry and (entry := entry.parent):
                if entry.task is outer:
                    return True
        return False


def _unique(pairs: list[tuple[str, Task]]) -> dict[str, Task]:
    keys = {key: task for key, task in pairs if key}
    return keys if len(keys) == sum(bool(key) for key, _ in pairs) else {}


def _identity(link: TaskLink) -> tuple[object, ...]:
    return link.predecessor, link.successor, link.kind, str(link.lag), str(link.max_lag)


def _check_agreement(first: Reading, second: Reading) -> None:
    meant: dict[Cell, list[list[str]]] = {}
    for side, reading in enumerate((first, second)):
        for cell, each in reading.found:
            meant.setdefault(cell, [[], []])[side].append(f"'{each.task and each.task.name}'")
    for cell, (one, other) in meant.items():
        if one != other:
            raise InputError(
                f"activity '{cell.owner.task.name}': '{cell.row[cell.role]}' is ambiguous. "
                f"Read as {first.scheme.name} it means {', '.join(one) or 'nothing'}, but as "
                f"{second.scheme.name} {', '.join(other) or 'nothing'}. "
                "Add an ID column, or name the column that is meant with --column id=HEADING",
                line=cell.row.row.line,
            )

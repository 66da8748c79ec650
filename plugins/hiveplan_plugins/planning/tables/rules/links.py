"""Rules on what a table's links refer to: ids, outline codes, row numbers or names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from hiveplan import InputError, limits
from hiveplan_plugins.planning.parts import Task, at
from hiveplan_plugins.planning.predecessors import Predecessors, Reference
from hiveplan_plugins.planning.tables.headings import LINKS
from hiveplan_plugins.planning.tables.table import Entry, LinkCell, Table
from hiveplan_plugins.planning.words import says

_NOTES_AT_LEAST = 3


class _TooMany(InputError):
    """No other way to read the references is worth trying."""


class Scheme(NamedTuple):
    """One way to read the references. If a `sure` one fits them all, no other is tried."""

    name: str
    keys: dict[str, Task]
    counts_rows: bool = False
    sure: bool = False


class Reading(NamedTuple):
    scheme: Scheme
    found: list[tuple[LinkCell, Reference]]


def link_numbering(table: Table) -> bool:
    """Numbers in links are ids, WBS codes, another column or rows, whichever fits every link."""
    if not any(row.has(*LINKS) for entry in table.entries for row in entry.modes):
        return False
    scheme, table.references = _choose(table)
    if scheme.name not in ("ids", "WBS codes", "row numbers")[: 1 if "id" in table.columns else 3]:
        table.warn(table.heading(*LINKS), f"its references are read as {scheme.name}", "column")
    cited = (re.match("#?[0-9]", cell.row[cell.role]) for cell, _ in table.references)
    return scheme.name != "ids" and any(cited)


def remarks_among_links(table: Table) -> bool:
    """Three or more remarks among the links, such as Permit granted, are passed over."""
    if table.link_error is None:
        return False
    found = _read(table, next(_schemes(table)), lenient=True).found
    notes = {each.lag for _, each in found if each.task is None}
    if len(notes) < _NOTES_AT_LEAST or not all(re.search(r"[^\W\d_]{3}", e) for e in notes):
        return False
    table.references, table.link_error = found, None
    return True


def ranges_in_links(table: Table) -> bool:
    """`all` is every task above. 2-5 is a lag, unless that outlasts 2 and 5 is just above."""
    doubts = [(cell.owner.task.name, each.doubt) for cell, each in table.references if each.doubt]
    for name, doubt in dict.fromkeys(doubts):
        table.warn(name, doubt)
    return bool(doubts)


def _choose(table: Table) -> Reading:
    readings, errors = [], []
    for scheme in _schemes(table):
        try:
            readings.append(reading := _read(table, scheme))
        except _TooMany:
            raise
        except InputError as error:
            errors.append(error)
            continue
        if scheme.sure and (scheme.name == "ids" or _is_sound(table, reading)):
            return reading
    if not readings:
        table.link_error = max(errors, key=lambda error: error.line or 0)
        return Reading(Scheme("ids", {}), [])
    sound = [each for each in readings if _is_sound(table, each)] or readings[:1]
    # Of the ways to count rows, one in which no link points down the table is meant.
    if any(each.scheme.counts_rows and _points_up(each) for each in sound):
        sound = [e for e in sound if not e.scheme.counts_rows or _points_up(e)]
    plain = any(each.scheme.name == "row numbers" and _points_up(each) for each in sound)
    for other in sound[1:]:
        if not (plain and other.scheme.name.startswith("line")):
            _check_agreement(sound[0], other)
    return sound[0]


def _cells(table: Table) -> list[LinkCell]:
    """A further mode's row may repeat the first row's links."""
    rows = [(entry, row) for entry in table.entries for row in reversed(entry.modes)]
    cells = (LinkCell(entry, row, role) for entry, row in rows for role in LINKS if row.has(role))
    return list({(cell.owner, cell.role, cell.row[cell.role]): cell for cell in cells}.values())


def _schemes(table: Table) -> Iterator[Scheme]:
    rows = [each for each in table.entries if each.number]
    columns = table.columns
    for role, name in (("id", "ids"), ("wbs", "WBS codes")):
        if keys := _unique([(each[role], each.task) for each in rows]):
            yield Scheme(name, keys, sure=role == "id")
    for place in table.unused():
        keys = _unique([(each.row.cell(place).strip(), each.task) for each in rows])
        if place < columns.places.get("name", 0) and 2 * len(keys) > len(rows):
            heading = table.heading_at(place)
            keys |= {f"{heading} {key}": task for key, task in keys.items() if key.isdigit()}
            sure = not heading.isdigit() and "wbs" not in columns
            yield Scheme(f"the values of the column '{heading}'", keys, sure=sure)
    if any(each["id"].isdigit() for each in rows):
        return
    yield Scheme("row numbers", {str(e.number): e.task for e in rows}, True)
    yield Scheme("row numbers, blank rows too", {str(e.spaced_number): e.task for e in rows}, True)
    yield Scheme("line numbers of the sheet", {str(e.row.line): e.task for e in rows}, True)
    if any(re.search(r"(?<![\w.+-])0\b", cell.row[cell.role]) for cell in _cells(table)):
        yield Scheme("row numbers from 0", {str(e.number - 1): e.task for e in rows}, True)


def _read(table: Table, scheme: Scheme, *, lenient: bool = False) -> Reading:
    predecessors = Predecessors(table.notation, scheme.keys, lenient=lenient)
    found: list[tuple[LinkCell, Reference]] = []
    work = [each for each in table.entries if not each.task.summary]
    above = {entry: upper.task for upper, entry in pairwise(work)}
    # A few words can stand for thousands of links, and two columns may state each of them.
    most = limits.ARCS * sum(role in table.columns for role in LINKS)
    for cell in _cells(table):
        text = cell.row[cell.role]
        if says(text, "all") and cell.role == "predecessors" and not predecessors.knows(text):
            found += [(cell, each) for each in _all_above(table, cell.owner)]
        else:
            with at(cell.row.row.line, f"activity '{cell.owner.task.name}'"):
                references = predecessors.references(text, cell.role[:-1], above.get(cell.owner))
                found += [(cell, each) for each in islice(references, most + 1)]
        if len(found) > most:
            cause = f"the project has more links than the limit of {limits.ARCS:,}"
            raise _TooMany(cause, line=cell.row.row.line)
    return Reading(scheme, found)


def _all_above(table: Table, entry: Entry) -> list[Reference]:
    above = table.entries[: table.entries.index(entry)]
    doubt = "it follows all the tasks above it"
    return [Reference(each.task, doubt=doubt) for each in above if not each.task.summary]


def _is_sound(table: Table, reading: Reading) -> bool:
    of = {each.task: each for each in table.entries}
    pairs = [(cell.owner, of[each.task]) for cell, each in reading.found if each.task]
    return not any(one is other or table.nested(one, other) for one, other in pairs)


def _points_up(reading: Reading) -> bool:
    return all(
        ((each.task.line or 0) < cell.owner.row.line) == (cell.role == "predecessors")
        for cell, each in reading.found
        if each.task
    )


def _unique(pairs: list[tuple[str, Task]]) -> dict[str, Task]:
    keys = {key: task for key, task in pairs if key}
    return keys if len(keys) == sum(bool(key) for key, _ in pairs) else {}


def _check_agreement(first: Reading, second: Reading) -> None:
    meant: dict[LinkCell, list[list[str]]] = {}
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

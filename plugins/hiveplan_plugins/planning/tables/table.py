"""A task table while it is read. The rules change it in place."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from hiveplan import InputError
from hiveplan.reading import Row
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task
from hiveplan_plugins.planning.predecessors import Reference
from hiveplan_plugins.planning.tables.headings import ESTIMATES, LINKS, Columns
from hiveplan_plugins.planning.tables.settings import DATED, TableSettings
from hiveplan_plugins.planning.words import is_blank, says

DATES = ("start", "finish", "actual_start", "actual_finish")
WINDOW = ("earliest_start", "latest_start", "latest_finish", "deadline")
JSON_MARKS = ("[", "{", '"')
TIMES = (*ESTIMATES, "effort", *DATES)


@dataclass(eq=False)
class Entry:
    """A row. `cells` has the text of each role, if any. `modes` has a row for each, itself too."""

    row: Row
    cells: dict[str, str]
    indent: int = 0
    after_gap: bool = False
    number: int = 0
    """Its place from 1, and `spaced_number` that with blank rows counted."""
    spaced_number: int = 0
    modes: list[Entry] = field(default_factory=list)
    task: Task = field(init=False)

    def __getitem__(self, role: str) -> str:
        return self.cells.get(role, "")

    def has(self, *roles: str) -> bool:
        return not self.cells.keys().isdisjoint(roles)

    @property
    def label(self) -> str:
        return self["name"] or self["id"] or self["wbs"]

    @property
    def is_linked(self) -> bool:
        return any(not is_blank(self[role]) for role in LINKS)

    @property
    def is_milestone(self) -> bool:
        return says(self["milestone"], "yes") or says(self["type"], "milestone")

    @property
    def is_bare(self) -> bool:
        """Whether nothing in the row says that it is work."""
        if self.has("mode", "duration"):
            return False
        timed = any(self.has(role) and re.search("[0-9]", self[role]) for role in TIMES)
        return not (timed or self.is_milestone or self.is_linked)


class LinkCell(NamedTuple):
    owner: Entry
    row: Entry
    role: str


class Counting(NamedTuple):
    """Starts and finishes that are numbers of a unit. An `inclusive` finish is worked."""

    unit: str
    first: Fraction
    inclusive: bool


@dataclass
class Table:
    """`rows` are the sheet's. `chosen` holds the headings that the user has given roles.

    The `body` keeps blank rows and leading spaces, which can carry meaning.
    """

    rows: Sequence[Row]
    chosen: Mapping[str, str]
    header: Row = field(default_factory=lambda: Row(1, ()))
    lower_header: Row | None = None
    above: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    is_text: bool = False
    may_be_reshaped: bool = False
    epoch: date = field(init=False)
    elsewhere: list[Row] = field(default_factory=list)
    """Settings from other sheets, or from the header of an export."""
    settings: TableSettings = field(init=False)
    in_format_1: bool = False
    exported: bool = False
    """Whether Hiveplan wrote it with all its settings, so that nothing needs to be assumed."""

    columns: Columns = field(default_factory=Columns)
    demands: dict[int, str] = field(default_factory=dict)
    """The columns that are named after a resource."""
    skipped: set[int] = field(default_factory=set)
    mode_columns: dict[int, dict[str, int]] = field(default_factory=dict)
    """The places of headings such as `Mode 2: Duration`, by number and role."""
    more_links: list[tuple[str, int]] = field(default_factory=list)
    name_steps: list[int] = field(default_factory=list)
    code_steps: list[int] = field(default_factory=list)

    entries: list[Entry] = field(default_factory=list)
    project_ends: dict[str, Entry] = field(default_factory=dict)
    parents: dict[Entry, Entry] = field(default_factory=dict)
    has_levels: bool = False
    notation: Notation = field(init=False)
    dates: dict[tuple[Entry, str], date] = field(default_factory=dict)
    counting: Counting | None = None
    unit_from_dates: bool = False
    open_ends: bool = False
    """Whether a finish is the first day that is not worked."""
    references: list[tuple[LinkCell, Reference]] = field(default_factory=list)
    link_error: InputError | None = None

    applied: dict[str, str] = field(default_factory=dict)
    """What each rule that was applied assumes, by its name."""
    notes: list[tuple[str, str, str]] = field(default_factory=list)
    _values: dict[int, list[str]] = field(default_factory=dict)

    @property
    def headings(self) -> tuple[str, ...]:
        return self.header.cells

    @property
    def filled_rows(self) -> list[Row]:
        return [row for row in self.body if any(map(str.strip, row.cells))]

    @property
    def title(self) -> str:
        return " ".join(cell for row in self.above for cell in row.cells)

    def heading(self, *roles: str) -> str:
        """That of the first of these roles that has a column."""
        return self.heading_at(self.columns.places[next(r for r in roles if r in self.columns)])

    def heading_at(self, place: int) -> str:
        return self.header.cell(place) or str(place + 1)

    def values(self, place: int | None) -> list[str]:
        if place is not None and place not in self._values:
            texts = (row.cell(place).strip() for row in self.body)
            self._values[place] = [each for each in texts if each and not is_blank(each)]
        return [] if place is None else self._values[place]

    def unused(self) -> list[int]:
        """The columns that hold something, but have no role."""
        filled = {n for row in self.body for n, cell in enumerate(row.cells) if cell.strip()}
        used = {*self.columns.places.values(), *self.demands, *(n for _, n in self.more_links)}
        used |= {place for roles in self.mode_columns.values() for place in roles.values()}
        return sorted(filled - used - {*self.name_steps, *self.code_steps})

    def date_texts(self) -> list[str]:
        texts = [each[role] for each in self.entries for role in (*DATES, *WINDOW)]
        return list(filter(None, [*texts, *map(self.settings.text, DATED)]))

    def datum(self, key: str, text: str, owner: str) -> Any:
        """An export writes lists and mappings as JSON."""
        if self.exported and text.startswith(JSON_MARKS):
            with contextlib.suppress(ValueError, RecursionError):
                return json.loads(text)
        return self.notation.datum(key, text, owner)

    def warn(self, name: str, cause: str, kind: str = "task") -> None:
        self.notes.append((name, cause, kind))

    def warn_of(self, role: str, cause: str) -> None:
        self.warn(self.heading(role, "span", *DATES), cause, "column")

    def nested(self, one: Entry, other: Entry) -> bool:
        """Whether one is a summary of the other."""
        for inner, outer in ((one, other), (other, one)):
            while outer.task.summary and inner in self.parents:
                if (inner := self.parents[inner]) is outer:
                    return True
        return False

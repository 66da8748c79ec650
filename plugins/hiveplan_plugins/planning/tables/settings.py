"""The rows above a table's header: settings, what has a name of its own, and a title block."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence

from hiveplan import InputError
from hiveplan.reading import PROJECT_FORMAT, Row, check_format
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import at
from hiveplan_plugins.planning.settings import Setting
from hiveplan_plugins.planning.tables.lists import ODD, named_amounts
from hiveplan_plugins.planning.words import fold, is_blank, meanings, plain

DATED = ("start", "finish", "status", "deadline", "latest_finish", "rota_start")
_AMOUNTS = ("capacity", "budget", "price")
OF_RESOURCES = (*_AMOUNTS, "days_off", "skills", "held", "resource_calendar", "resource_data")
_NAMED = (*OF_RESOURCES, "calendar", "special_days", "risk", "subproject", "project_data")
_LIMITS = ("deadline", "latest_finish")
_LISTS = ("working_days", "working_hours", "holidays", "rota")
_FIGURE = re.compile(r"\W{0,2}[0-9][0-9.,\s]*\S{0,4}")


class TableSettings:
    """The rows `elsewhere`, on other sheets or in an export's header, yield to those `above`.

    `named` has the rows that describe a resource, a calendar, a risk or a project, and `declared`
    each resource's name by its key. `unknown` rows are no settings.
    """

    def __init__(self, above: Sequence[Row], elsewhere: Sequence[Row], language: str) -> None:
        self.settings: dict[str, Setting] = {}
        self.named: list[tuple[str, Row]] = []
        self.declared: dict[str, str] = {}
        self.unknown: list[str] = []
        self._keys = meanings("settings", language)
        self._spellings: dict[str, str] = {}
        self._skills: dict[str, str] = {}
        above, elsewhere = ([*filter(None, map(_packed, rows))] for rows in (above, elsewhere))
        self.exact = any(self._key(row) == "format" for row in elsewhere)
        """Whether they are an export's, in which names that are spelt apart differ."""
        for row in above:
            self._add(row, exact=False)
        stated = {*self.settings, *(self._subject(row) for _, row in self.named)} - {"holidays", ""}
        stated |= set(_LIMITS) if stated & set(_LIMITS) else set()
        own, self.named = self.named, []
        for row in elsewhere:
            if self._subject(row) not in stated:
                self._add(row, exact=self.exact)
        self.named = [*self.named, *own]

    def text(self, key: str) -> str:
        return self.settings[key].values[0] if key in self.settings else ""

    def of(self, *keys: str) -> list[Row]:
        return [row for key, row in self.named if key in keys]

    def resource(self, name: str) -> str:
        """The first spelling of a resource's name."""
        return self._spellings.get(name) or self._spellings.setdefault(resource_key(name), name)

    def skill(self, name: str) -> str:
        return self._skills.get(name) or self._skills.setdefault(plain(name), name)

    @functools.cached_property
    def odd_names(self) -> tuple[str, ...]:
        """Those of resources that hold what otherwise parts a list."""
        return tuple(filter(ODD.search, self.declared.values()))

    def add_named(self, key: str, row: Row, *, exact: bool = False) -> None:
        if key in OF_RESOURCES:
            self.declared.setdefault(resource_key(row.cell(1)), self.resource(row.cell(1)))
            self._spellings |= {row.cell(1): row.cell(1)} if exact else {}
        if key == "skills":
            listed = (each.name for cell in row.cells[2:] for each in named_amounts(cell))
            self._skills |= {name: name for name in row.cells[2:] if exact}
            skills = map(self.skill, row.cells[2:] if exact else listed)
            row = Row(row.line, (*row.cells[:2], *skills))
        self.named.append((key, row))

    def add_to_plan(self, notation: Notation) -> None:
        """What needs the calendar to be settled."""
        plan = notation.plan
        plan.soft_dues, plan.soft_deadline = True, "latest_finish" not in self.settings
        plan.status = self._time("status", "status date", notation)
        plan.deadline = self._time("deadline", "deadline", notation)
        if not plan.soft_deadline:
            self.unknown += ["Deadline"] * (plan.deadline is not None)
            plan.deadline = self._time("latest_finish", "latest finish", notation)
        if "weight" in self.settings:
            with at(self.settings["weight"].line, "weight"):
                plan.weight = float(notation.amount(self.text("weight")))

    def _time(self, key: str, name: str, notation: Notation) -> int | None:
        if not (text := self.text(key)):
            return None
        with at(self.settings[key].line, name):
            return notation.offset(text, notation.plan.name, evening=key != "status")

    def _key(self, row: Row) -> str:
        return self._keys.get(fold(row.cell(0)), "")

    def _subject(self, row: Row) -> str:
        """What a row sets, or '' if rows like it add up."""
        if (key := self._key(row)) in (*_AMOUNTS, "resource_calendar") and len(row.cells) == 3:
            return f"{key} {resource_key(row.cell(1))}"
        return "" if key in _NAMED else key

    def _add(self, row: Row, *, exact: bool) -> None:
        key, size = self._key(row), len(row.cells)
        # A title block's `Budget, 50000` or `Working days, 45` describes; it sets nothing.
        figure = size == 2 and _FIGURE.fullmatch(row.cell(1)) and key != "special_days"
        vague = key in ("calendar", "skills", "risk", "project_data") and size < 3
        vague |= key == "risk" and not row.cell(2)[:1].isdigit() and row.cell(2)[:1] != "."
        vague |= key == "weight" and not re.fullmatch("[0-9.,]+", row.cell(1))
        if not exact and (vague or (key in (*_NAMED, "working_days") and (figure or size == 1))):
            self.unknown.append(row.cells[0])
        elif key in _NAMED:
            if size < (2 if key in ("held", "special_days", "subproject") else 3):
                cause = f"expected three cells: {row.cell(0)}, a name, an amount"
                raise InputError(cause, line=row.line)
            self.add_named(key, row, exact=exact)
        elif key == "format":
            with at(row.line):
                check_format({"format": row.cell(1)}, PROJECT_FORMAT, "project")
        elif key in _LISTS or (key and exact and size > 1):
            self.settings.setdefault(key, Setting([], row.line)).values.extend(row.cells[1:])
        else:
            self._add_pairs(row)

    def _add_pairs(self, row: Row) -> None:
        pairs = list(self._pairs(row.cells))
        if not pairs and len(row.cells) > 1:
            self.unknown.append(row.cells[0])
        for key, value in pairs:
            if is_blank(value) or (key in DATED and value[0] in "[<"):
                continue
            first = self.settings.setdefault(key, Setting([value], row.line))
            if key != "name" and first.values != [value]:
                cause = f"{key.replace('_', ' ')}: expected one value, not 2"
                raise InputError(cause, line=row.line)

    def _pairs(self, cells: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """Labels with their values, side by side or as `Start: 2027-03-01` in one cell."""
        for place, (cell, following) in enumerate(zip(cells, (*cells[1:], ""), strict=True)):
            label, _, value = (each.strip() for each in cell.partition(":"))
            key = self._keys.get(fold(label), "")
            if not value and (fold(following) not in self._keys or len(cells) == 2):
                value = following
            if key in ("", "format", *_LISTS, *_NAMED) or not value:
                continue
            sure = place == 0 and len(cells) == 2 and key not in ("finish", *_LIMITS)
            dated = _is_like_a_date(value) or (key in _LIMITS and value.isdigit())
            if sure or key == "name" or (key in DATED and dated):
                yield key, value


@functools.lru_cache(maxsize=4096)
def resource_key(name: str) -> str:
    return plain(name).rstrip(".")


def _is_like_a_date(text: str) -> bool:
    return len(text) < 40 and bool(
        re.search(r"[0-9]\W+\w+\W+[0-9]|[0-9]\W+[0-9]{4}|^[0-9]{5}$", text)
    )


def _packed(row: Row) -> Row | None:
    return Row(row.line, cells) if (cells := tuple(filter(None, row.cells))) else None

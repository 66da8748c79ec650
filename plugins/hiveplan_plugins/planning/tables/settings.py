"""The rows above a table's header: settings, resources' limits, and a title block."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction

from hiveplan import InputError
from hiveplan.reading import PROJECT_FORMAT, Row, check_format
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Supply, at
from hiveplan_plugins.planning.settings import Setting, date_ranges
from hiveplan_plugins.planning.words import fold, is_blank, meanings, plain

DATED = ("start", "finish", "status", "deadline", "latest_finish")
_OF_RESOURCES = ("capacity", "budget", "price", "days_off")
_LIMITS = ("deadline", "latest_finish")
_LISTS = ("working_days", "working_hours", "holidays")


class TableSettings:
    """`resources` has each declared name by its key. `unknown` rows are no settings."""

    def __init__(self, above: list[Row], language: str) -> None:
        self.settings: dict[str, Setting] = {}
        self.resources: dict[str, str] = {}
        self.unknown: list[str] = []
        self._keys = meanings("settings", language)
        self._of_resources: list[tuple[str, Row]] = []
        for row in above:
            self._add(Row(row.line, tuple(filter(None, row.cells))))

    def text(self, key: str) -> str:
        return self.settings[key].values[0] if key in self.settings else ""

    def add_to_plan(self, notation: Notation) -> None:
        """What needs the calendar to be settled."""
        plan = notation.plan
        plan.soft_dues, plan.soft_deadline = True, "latest_finish" not in self.settings
        plan.status = self._time("status", "status date", notation)
        plan.deadline = self._time("deadline", "deadline", notation)
        if not plan.soft_deadline:
            self.unknown += ["Deadline"] * (plan.deadline is not None)
            plan.deadline = self._time("latest_finish", "latest finish", notation)
        for key, row in self._of_resources:
            name = self.resources[resource_key(row.cell(1))]
            if name not in plan.supplies:
                plan.add_supply(Supply(name, row.line))
            with at(row.line, f"resource '{name}'"):
                _describe(plan.supplies[name], key, row.cells[2:], notation)

    def _time(self, key: str, name: str, notation: Notation) -> int | None:
        if not (text := self.text(key)):
            return None
        with at(self.settings[key].line, name):
            return notation.offset(text, notation.plan.name, evening=key != "status")

    def _add(self, row: Row) -> None:
        key = self._keys.get(fold(row.cells[0]))
        # A title block's `Budget, 50000` or `Working days, 45` describes; it sets nothing.
        figure = len(row.cells) == 2 and re.fullmatch(r"\W{0,2}[0-9][0-9.,\s]*\S{0,4}", row.cell(1))
        if key in (*_OF_RESOURCES, "working_days") and (figure or len(row.cells) == 1):
            self.unknown.append(row.cells[0])
        elif key in _OF_RESOURCES:
            if len(row.cells) < 3:
                cause = f"expected three cells: {row.cell(0)}, a name, an amount"
                raise InputError(cause, line=row.line)
            self.resources.setdefault(resource_key(row.cell(1)), row.cell(1))
            self._of_resources.append((key, row))
        elif key == "format":
            with at(row.line):
                check_format({"format": row.cell(1)}, PROJECT_FORMAT, "project")
        elif key in _LISTS:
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
            if key in ("", "format", *_LISTS, *_OF_RESOURCES) or not value:
                continue
            sure = place == 0 and len(cells) == 2 and key not in ("finish", *_LIMITS)
            dated = _is_like_a_date(value) or (key in _LIMITS and value.isdigit())
            if sure or key == "name" or (key in DATED and dated):
                yield key, value


def resource_key(name: str) -> str:
    return plain(name).rstrip(".")


def _is_like_a_date(text: str) -> bool:
    return len(text) < 40 and bool(
        re.search(r"[0-9]\W+\w+\W+[0-9]|[0-9]\W+[0-9]{4}|^[0-9]{5}$", text)
    )


def _describe(supply: Supply, key: str, cells: tuple[str, ...], notation: Notation) -> None:
    if key == "price":
        supply.data["price"] = float(notation.amount(cells[0]))
    elif key == "days_off":
        spans = date_ranges(list(cells))
        changes = (notation.change(span[0], span[-1], "0", supply.name) for span in spans)
        supply.changes += filter(None, changes)
    elif key == "capacity" and len(cells) in (2, 3):
        first, last = (*cells[1:], "")[:2]
        supply.changes += filter(None, [notation.change(first, last, cells[0], supply.name)])
    elif len(cells) > 1:
        raise InputError(f"expected three cells: {key.title()}, a name, an amount")
    elif isinstance(getattr(supply, key), Fraction):
        raise InputError(f"its {key} is repeated")
    else:
        setattr(supply, key, notation.amount(cells[0]))

"""A workbook's other sheets, as the rows that would say the same above a table's header."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from hiveplan.reading import Row
from hiveplan_plugins.planning.dates import Dates
from hiveplan_plugins.planning.tables.headings import ESTIMATES, meaning
from hiveplan_plugins.planning.tables.settings import resource_key
from hiveplan_plugins.planning.words import fold, is_blank, meanings, says

UNSAVED = "\0"
"""Begins the text of a cell whose formula has no saved value."""
_ROWS_ABOVE = 20
_ASIDE = re.compile(r"\(.{0,40}\)|[0-9]{4}")
_AMOUNT = re.compile(r"[0-9][0-9.,]* ?%?|\0.*")

Record = dict[str, str]
Cells = tuple[str, ...]


def kind_of_sheet(title: str) -> str:
    """A title may have a year or a word such as `register`, but `Resource loading` is none."""
    words = (each for each in _ASIDE.sub("", title).split() if not says(each, "of_a_list"))
    return meanings("sheets").get(fold("".join(words)), "")


def setting_rows(kind: str, rows: Sequence[Row], resources: Collection[str]) -> list[Row] | None:
    """None if the sheet is not as its title promises. What is left out is a row of one cell.

    `resources` has the keys of those that the tasks name.
    """
    filled = [row for row in map(Row.trimmed, rows) if row.cells]
    if kind == "settings":
        return [row for row in filled if fold(row.cell(0)) != "setting"] or None
    place, roles = _header(filled)
    if kind in ("holidays", "leave"):
        return list(_holidays(filled, roles, resources, for_all=kind == "holidays")) or None
    own, needed, cells_of = _KINDS[kind]
    if (
        not {"name", own} & roles.keys()
        or not needed & roles.keys()
        or (own == "who" and "tasks" in roles)
    ):
        return None
    found, headings = [], {role: filled[place].cell(n) for role, n in roles.items()}
    for row in filled[place + 1 :]:
        record = {role: text for role, n in roles.items() if not is_blank(text := row.cell(n))}
        record["name"] = record.get(own) or record.get("name", "")
        if record["name"] and not says(record["name"], "total"):
            found += [Row(row.line, cells) for cells in cells_of(record, headings)]
    return found


def _header(rows: list[Row]) -> tuple[int, dict[str, int]]:
    """The place of the first of the rows that have most known headings, and their columns."""
    known, best = meanings("fields"), (0, dict[str, int]())
    for place, row in enumerate(rows[:_ROWS_ABOVE]):
        roles: dict[str, int] = {}
        for column, cell in enumerate(row.cells):
            found = meaning(cell)
            usual = found.role if found and found.role in (*ESTIMATES, "start", "finish") else ""
            if role := known.get(fold(_ASIDE.sub("", cell))) or usual:
                roles.setdefault(role, column)
        best = (place, roles) if len(roles) > len(best[1]) else best
    return best


def _resource(record: Record, headings: Record) -> Iterator[Cells]:
    name = record["name"]
    for role in ("capacity", "budget", "price"):
        if _AMOUNT.fullmatch(text := record.get(role, "")):
            yield (role, name, text + "%" * ("%" in headings[role] and "%" not in text))
        elif text:
            yield (f"{name}: {text}",)
    if record.keys() & {"start", "finish"}:
        yield (f"{name}: its dates",)
    for role, label in (("calendar", "resource calendar"), ("holidays", "days off")):
        yield from [(label, name, record[role])] if role in record else []
    yield from [("skills", name, record["skills"])] if "skills" in record else []
    yield from [("held", name)] if says(record.get("held", ""), "yes") else []


def _calendar(record: Record, headings: Record) -> Iterator[Cells]:
    cells = [record[role] for role in ("days", "hours", "rota", "holidays") if role in record]
    first = [f"from {record['start']}"] if {"rota", "start"} <= record.keys() else []
    yield ("calendar", record["name"], *(cells or ["Mon-Fri"]), *first)


def _risk(record: Record, headings: Record) -> Iterator[Cells]:
    record = record | ({"duration": record["delay"]} if "delay" in record else {})
    heading = headings.get("delay") or headings.get("duration", "")
    # Three estimates share the unit that one of their headings names.
    delays = [
        _in_unit(record[role], f"{headings.get(role, '')} {heading}")
        for role in ESTIMATES
        if role in record
    ]
    chance = _in_unit(record.get("chance", ""), headings["chance"])
    if says(record.get("state", ""), "finished"):
        return
    whole = _AMOUNT.fullmatch(chance) and "tasks" in record and delays
    yield ("risk", record["name"], chance, record["tasks"], *delays) if whole else (record["name"],)


def _holidays(
    rows: list[Row], roles: dict[str, int], resources: Collection[str], *, for_all: bool
) -> Iterator[Row]:
    """A date is a day off of the resource in its row, or else perhaps a holiday `for_all`."""
    begun = False
    for row in rows:
        days = [each for each in row.cells if _is_dated(each)]
        ends = [row.cell(roles.get(role)) for role in ("start", "finish")]
        days = [" to ".join(ends)] if all(map(_is_dated, ends)) else days
        named = (each for each in row.cells if resource_key(each) in resources)
        who = row.cell(roles.get("who")) or next(named, "")
        if days and (who or for_all):
            label = ("days off", who) if who and not says(who, "all") else ("holidays",)
            yield Row(row.line, (*label, *days))
        elif begun or days:
            yield Row(row.line, (" ".join(filter(None, row.cells)),))
        begun = begun or bool(days)


def _is_dated(text: str) -> bool:
    first = re.split(r" to | [-\u2013] |\.\.", text)[0]
    return text.startswith(UNSAVED) or bool(Dates().readings(first))


def _in_unit(text: str, heading: str) -> str:
    """A bare number takes the unit that its heading names."""
    named = (meanings("units").get(fold(each)) for each in re.findall(r"\w{2,}", heading)[1:])
    unit = "%" if "%" in heading else next(filter(None, named), "")
    return text + unit * text[-1:].isdigit()


# The heading that names each row, those of which one is needed, and how a row is read.
_KINDS: dict[str, tuple[str, set[str], Callable[[Record, Record], Iterator[Cells]]]] = {
    "resources": ("who", {"capacity", "budget", "calendar", "holidays", "skills"}, _resource),
    "calendars": ("calendar", {"days", "hours", "rota"}, _calendar),
    "risks": ("risk", {"chance"}, _risk),
}

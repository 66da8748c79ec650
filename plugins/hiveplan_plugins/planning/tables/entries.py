"""A table's rows by role, once its columns are known."""

from __future__ import annotations

import itertools
import re

from hiveplan.reading import Row
from hiveplan_plugins.planning.tables.headings import DATA_PREFIX, LINKS
from hiveplan_plugins.planning.tables.table import TIMES, Entry, Table
from hiveplan_plugins.planning.words import is_blank

SPAN_JOINT = re.compile(r" (?:to|-|->) | ?[\u2013\u2014\u2192~] ?|\.\.|^([^-]*[0-9])-(?=[^-]+$)")
# Only the list of links can tell whether `NA` is a task.
_TEXTS = ("id", "name", "mode", "wbs", *LINKS)


def make_entries(table: Table) -> list[Entry]:
    entries: list[Entry] = []
    blanks, after_gap = 0, False
    for row in table.body:
        if not any(map(str.strip, row.cells)):
            blanks, after_gap = blanks + bool(row.cells), bool(entries)
            continue
        entry = Entry(row, _cells(table, row), after_gap=after_gap)
        _name(table, entry)
        after_gap = False
        if not entries or not _is_further_mode(entry, entries[-1]):
            entries.append(entry)
            entry.number, entry.spaced_number = len(entries), len(entries) + blanks
        entries[-1].modes += _modes(table, entry)
    return entries


def _modes(table: Table, entry: Entry) -> list[Entry]:
    """With those in columns such as `Mode 2: Duration`. The row takes the first free number."""
    modes = {}
    for number, roles in table.mode_columns.items():
        if cells := {r: text for r, n in roles.items() if (text := entry.row.cell(n).strip())}:
            name = cells.pop("name", str(number))
            modes[number] = Entry(Row(entry.row.line, ()), cells | {"mode": name})
    modes[next(number for number in itertools.count(1) if number not in modes)] = entry
    return [modes[number] for number in sorted(modes)]


def _cells(table: Table, row: Row) -> dict[str, str]:
    cells: dict[str, str] = {}
    for role, place in (*table.columns.places.items(), *table.more_links):
        text = row.cell(place).strip()
        if text and (role in _TEXTS or not is_blank(text) or (table.exported and _is_text(role))):
            cells[role] = f"{cells[role]};{text}" if role in cells else text
    if code := "".join(row.cell(place).strip() for place in table.code_steps):
        cells["wbs"] = code
    if (span := cells.pop("span", "")) and "start" not in cells:
        joint = SPAN_JOINT.search(span)
        first = joint[1] or span[: joint.start()] if joint else span
        cells |= {"start": first, "finish": span[joint.end() :] if joint else span}
    return cells


def _is_text(role: str) -> bool:
    return role.startswith(DATA_PREFIX) or role in ("project", "calendar")


def _name(table: Table, entry: Entry) -> None:
    """Finds the row's name, and how far it is set in."""
    places = table.columns.places
    texts = [entry.row.cell(place) for place in (places.get("name"), *table.name_steps)]
    step, text = next(((n, each) for n, each in enumerate(texts) if each.strip()), (0, ""))
    if text:
        entry.cells["name"] = text.strip()
    elif entry.has("section") and entry.has(*TIMES) and not entry.has("mode"):
        entry.cells["name"] = entry["section"]
    # Primavera indents the ids, and names its summaries in that column.
    indented = text.expandtabs(4), entry.row.cell(places.get("id"))
    entry.indent = 100 * step + sum(len(each) - len(each.lstrip()) for each in indented)


def _is_further_mode(entry: Entry, first: Entry) -> bool:
    same = all(entry[role] in ("", first[role]) for role in ("id", "wbs", "name"))
    return same and entry.has("mode") and all(entry["mode"] != m["mode"] for m in first.modes)

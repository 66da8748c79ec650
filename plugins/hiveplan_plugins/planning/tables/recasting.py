"""Columns that hold something else than their heading says."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import takewhile

from hiveplan_plugins.planning.columns import LINKS
from hiveplan_plugins.planning.tables.entries import Entries
from hiveplan_plugins.planning.words import fold, says

_ARROW = re.compile(r"\(?([0-9]{1,4}) ?(?:->|[-,\u2013\u2192]) ?([0-9]{1,4})\)?")
_LABEL = re.compile(
    r"[0-9]{1,2}:[0-9]{2}(?: ?[ap]m)?|(?:w|week|day) ?[0-9]{1,3},? ?(?:[ap]m|(?:d|day) ?[0-9])",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"[0-9]{1,4}(?:\.[0-9])?[hdw]")
_FOLLOWS = re.compile(r"(?:Follows|Blocked by)(?: \((-?[0-9]+) days?\))? #([0-9]+)")


def recast(table: Entries) -> None:
    if not table.columns.any(*LINKS):
        _link_by_names(table)
        _link_by_events(table)
        _link_by_relations(table)
    _link_by_starts(table)
    _drop_worked_answers(table)
    if 2 * sum(each.has("duration") for each in table.all) > len(table.all):
        _drop_labels(table)


def _link_by_names(table: Entries) -> None:
    """An arrow diagram may name each task by its events, as `1-2`."""
    for role in ("name", "id"):
        found = list(takewhile(bool, (_ARROW.fullmatch(each[role]) for each in table.all)))
        events = [(int(each[1]), int(each[2])) for each in found if each]
        if len(events) < len(table.all) or table.columns.any("start", "span"):
            continue
        # Codes such as 1-1 and 1-2 number an outline.
        joined = {first for first, _ in events} & {last for _, last in events}
        if joined and all(first < last for first, last in events):
            _follow_events(table, events, [role])
            return


def _follow_events(table: Entries, events: list[tuple[int, int]], roles: list[str]) -> None:
    ending = defaultdict(list)
    for entry, (_, last) in zip(table.all, events, strict=True):
        ending[last].append(entry["id"] or entry.label)
    for entry, (first, _) in zip(table.all, events, strict=True):
        if ending[first]:
            entry.cells["predecessors"] = ";".join(ending[first])
    cause = "taken for numbers of events, so a task follows those that end where it starts"
    table.notes += [(table.heading(role), cause) for role in roles]
    table.columns.places["predecessors"] = table.columns.places[roles[0]]


def _link_by_relations(table: Entries) -> None:
    """Redmine lists all kinds of relation in one cell, as `Follows #11, Related to #13`."""
    if "Related issues" not in table.headings or "id" not in table.columns:
        return
    place = table.columns.places["predecessors"] = table.headings.index("Related issues")
    for entry in table.all:
        if found := _FOLLOWS.findall(entry.row.cell(place)):
            entry.cells["predecessors"] = ";".join(f"{id}FS{int(n or 0):+}d" for n, id in found)


def _link_by_starts(table: Entries) -> None:
    """Mermaid writes `after a1 a2` in place of a start, and `3d` in place of a finish."""
    places = table.columns.places
    for entry in table.all if "start" in table.columns else ():
        word, _, rest = entry["start"].partition(" ")
        if rest and says(word, "after"):
            del entry.cells["start"]
            entry.cells["predecessors"] = ";".join(filter(None, [entry["predecessors"], rest]))
            places.setdefault("predecessors", places["start"])
        if _LENGTH.fullmatch(entry["finish"]) and not entry.has("duration"):
            entry.cells["duration"] = entry.cells.pop("finish")
            places.setdefault("duration", places.get("finish", places["start"]))


def _drop_worked_answers(table: Entries) -> None:
    """Early and late times that count days from 1 are an exercise's answer, not limits."""
    roles = ("earliest_start", "latest_finish")
    solved = {"earliestfinish", "lateststart"} <= set(map(fold, table.headings))
    if not solved or not all(each[role].isdigit() for each in table.all for role in roles):
        return
    if table.all and all(each[roles[0]].strip("0") for each in table.all):
        for role in roles:
            _drop(table, role)


def _drop_labels(table: Entries) -> None:
    """Beside durations, times such as `Day 1 AM` or a finish with no start are not needed."""
    for role in ("start", "finish"):
        texts = {each[role] for each in table.all if re.search("[0-9]", each[role])}
        alone = role == "finish" and "start" not in table.columns and "span" not in table.columns
        if role in table.columns and (alone or (texts and all(map(_LABEL.fullmatch, texts)))):
            _drop(table, role)


def _drop(table: Entries, role: str) -> None:
    del table.columns.places[role]
    for entry in table.all:
        entry.cells.pop(role, None)


def _link_by_events(table: Entries) -> None:
    """In an arrow diagram, a start and a finish are the numbers of events that tasks share."""
    roles, places = ("start", "finish", "duration"), table.columns.places
    whole = all(re.fullmatch("[0-9]{1,4}", each[role]) for each in table.all for role in roles)
    if not whole or table.columns.any(*LINKS) or table.columns.units.get("start"):
        return
    rows = [[int(each[role]) for role in roles] for each in table.all]
    # Periods would agree with the durations, whether or not the last one is worked.
    timed = max(sum(last - first + end == days for first, last, days in rows) for end in (0, 1))
    firsts, lasts = ({row[place] for row in rows} for place in (0, 1))
    is_network = len(firsts - lasts) == len(lasts - firsts) == 1
    if timed >= len(rows) / (1 if is_network else 2) or any(row[0] >= row[1] for row in rows):
        return
    for entry in table.all:
        del entry.cells["start"], entry.cells["finish"]
    _follow_events(table, [(first, last) for first, last, _ in rows], ["start", "finish"])
    del places["start"]

"""Rules for cells that hold something else than their heading says."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import takewhile

from hiveplan_plugins.planning.tables.headings import LINKS
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import fold, says

_ARROW = re.compile(r"\(?([0-9]{1,4}) ?(?:->|[-,\u2013\u2192]) ?([0-9]{1,4})\)?")
_LABEL = re.compile(
    r"[0-9]{1,2}:[0-9]{2}(?: ?[ap]m)?|(?:w|week|day) ?[0-9]{1,3},? ?(?:[ap]m|(?:d|day) ?[0-9])",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"[0-9]{1,4}(?:\.[0-9])?[hdw]")
_FOLLOWS = re.compile(r"(?:Follows|Blocked by)(?: \((-?[0-9]+) days?\))? #([0-9]+)")


def events_in_names(table: Table) -> bool:
    """Names such as 1-2 number events: a task follows those that end where it starts."""
    for role in () if table.columns.any("start", "span", *LINKS) else ("name", "id"):
        found = takewhile(bool, (_ARROW.fullmatch(each[role]) for each in table.entries))
        events = [(int(each[1]), int(each[2])) for each in found if each]
        # Codes such as 1-1 and 1-2 number an outline.
        joined = {first for first, _ in events} & {last for _, last in events}
        if len(events) == len(table.entries) and joined and all(a < b for a, b in events):
            _follow_events(table, events, [role])
            return True
    return False


def events_in_dates(table: Table) -> bool:
    """A From and a To that disagree with the durations number events."""
    roles, places = ("start", "finish", "duration"), table.columns.places
    whole = all(re.fullmatch("[0-9]{1,4}", each[role]) for each in table.entries for role in roles)
    if not whole or table.columns.any(*LINKS) or table.columns.units.get("start"):
        return False
    rows = [[int(each[role]) for role in roles] for each in table.entries]
    # Periods would agree with the durations, whether or not the last one is worked.
    timed = max(sum(last - first + end == days for first, last, days in rows) for end in (0, 1))
    firsts, lasts = ({row[place] for row in rows} for place in (0, 1))
    is_network = len(firsts - lasts) == len(lasts - firsts) == 1
    if timed >= len(rows) / (1 if is_network else 2) or any(row[0] >= row[1] for row in rows):
        return False
    for entry in table.entries:
        del entry.cells["start"], entry.cells["finish"]
    _follow_events(table, [(first, last) for first, last, _ in rows], ["start", "finish"])
    del places["start"]
    return True


def redmine_links(table: Table) -> bool:
    """Follows and Blocked by, among Redmine's Related issues, are links."""
    columns = table.columns
    if "Related issues" not in table.headings or "id" not in columns or columns.any(*LINKS):
        return False
    place = table.columns.places["predecessors"] = table.headings.index("Related issues")
    for entry in table.entries:
        if found := _FOLLOWS.findall(entry.row.cell(place)):
            entry.cells["predecessors"] = ";".join(f"{id}FS{int(n or 0):+}d" for n, id in found)

    return True


def mermaid_times(table: Table) -> bool:
    """A start such as `after a1 a2` is links, and a finish such as 3d a duration."""
    places, applied = table.columns.places, False
    for entry in table.entries if "start" in table.columns else ():
        word, _, rest = entry["start"].partition(" ")
        if rest and says(word, "after"):
            del entry.cells["start"]
            entry.cells["predecessors"] = ";".join(filter(None, [entry["predecessors"], rest]))
            places.setdefault("predecessors", places["start"])
            applied = True
        if _LENGTH.fullmatch(entry["finish"]) and not entry.has("duration"):
            entry.cells["duration"] = entry.cells.pop("finish")
            places.setdefault("duration", places.get("finish", places["start"]))
            applied = True
    return applied


def worked_answers(table: Table) -> bool:
    """Early and late times that count days from 1 are an exercise's answer, not limits."""
    roles, entries = ("earliest_start", "latest_finish"), table.entries
    solved = {"earliestfinish", "lateststart"} <= set(map(fold, table.headings))
    counted = solved and entries and all(e[role].isdigit() for e in entries for role in roles)
    return _drop(table, roles if counted and all(e[roles[0]].strip("0") for e in entries) else ())


def times_as_labels(table: Table) -> bool:
    """Beside durations, times such as Day 1 AM, or finishes with no start, are not used."""
    entries, columns = table.entries, table.columns

    def is_label(role: str) -> bool:
        texts = {each[role] for each in entries if re.search("[0-9]", each[role])}
        alone = role == "finish" and not columns.any("start", "span")
        return role in columns and (alone or (bool(texts) and all(map(_LABEL.fullmatch, texts))))

    timed = 2 * sum(each.has("duration") for each in entries) > len(entries)
    return timed and _drop(table, filter(is_label, ("start", "finish")))


def progress_in_fractions(table: Table) -> bool:
    """In a column with nothing above 1, progress of 0.4 is 40%."""
    rows = [row for entry in table.entries for row in entry.modes if row.has("done")]
    bare = [row for row in rows if re.search("[0-9]", row["done"]) and row["done"][-1] != "%"]
    if not all(re.fullmatch(r"0?[.,][0-9]+|0|1([.,]0*)?", row["done"]) for row in bare):
        return False
    for row in bare:
        row.cells["done"] = f"{Decimal(row['done'].replace(',', '.')).scaleb(2):.10f}%"
    return any(re.search("[1-9]", row["done"]) for row in bare)


def jira_seconds(table: Table) -> bool:
    """Jira's original estimates are in seconds."""
    efforts = [each["effort"] for each in table.entries if each.has("effort")][:50]
    jira = efforts and fold(table.heading("effort")) == "originalestimate"
    if jira and all(re.fullmatch("[0-9]{2,9}00", each) for each in efforts):
        table.columns.units["effort"] = "second"
    return table.columns.units.get("effort") == "second"


def _follow_events(table: Table, events: list[tuple[int, int]], roles: list[str]) -> None:
    ending = defaultdict(list)
    for entry, (_, last) in zip(table.entries, events, strict=True):
        ending[last].append(entry["id"] or entry.label)
    for entry, (first, _) in zip(table.entries, events, strict=True):
        if ending[first]:
            entry.cells["predecessors"] = ";".join(ending[first])
    cause = "taken for numbers of events, so a task follows those that end where it starts"
    for role in roles:
        table.warn_of(role, cause)
    table.columns.places["predecessors"] = table.columns.places[roles[0]]


def _drop(table: Table, roles: Iterable[str]) -> bool:
    count = len(table.columns.places)
    for role in roles:
        del table.columns.places[role]
        for entry in table.entries:
            entry.cells.pop(role, None)
    return len(table.columns.places) < count

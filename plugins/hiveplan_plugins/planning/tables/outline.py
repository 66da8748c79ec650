"""The outline that a table states, and its rows as tasks."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from hiveplan import InputError, limits
from hiveplan_plugins.planning.parts import Task, at, within_limit
from hiveplan_plugins.planning.tables.table import TIMES, Entry, Table
from hiveplan_plugins.planning.words import plain, says

Parents = dict[Entry, Entry]
_OUTLINE_CODE = re.compile(r"\w+(?:[.-]\w+)*\.?")


def find_parents(table: Table) -> None:
    """By outline level, or else by a column of parents, or else by WBS code."""
    entries, levels = table.entries, []
    for entry in entries:
        if not entry.label:
            cause = "this row has no name. A further mode needs a Mode"
            raise InputError(cause, line=entry.row.line)
    if any(each.has("level") for each in entries):
        for entry in entries:
            with at(entry.row.line, f"activity '{entry.label}'"):
                levels.append(int(table.notation.amount(entry["level"] or "1")))
        table.parents, table.has_levels = by_depth(entries, levels), True
        return
    for entry in entries if any(each.has("wbs") for each in entries) else ():
        if not _OUTLINE_CODE.fullmatch(_code(entry["wbs"])) and not entry.is_bare:
            table.warn(entry.label, "it has no WBS code, so it is under no summary")
    table.parents = _by_parent_column(table) or by_code(entries, lambda entry: entry["wbs"])


def add_tasks(table: Table) -> None:
    """Gives each entry its `task`, and puts it after its parent."""
    entries, holders = table.entries, set(table.parents.values())
    if not entries:
        raise InputError("the table has no tasks under its header")
    repeated = [name for name, count in Counter(e.label for e in entries).items() if count > 1]
    numbered = bool(repeated) and not any(each.has("id", "wbs") for each in entries)
    for name in repeated if numbered else ():
        table.warn(name, "several rows have this name, so each is a task with its row's number")
    table.entries = []
    for entry, level in _depth_first(entries, table.parents):
        id = entry["id"] or entry["wbs"]
        if not id and entry.number and (numbered or entry.label in repeated):
            id = str(entry.number) if numbered else f"line {entry.row.line}"
        entry.task = Task(entry.label, entry.row.line, id, level, wbs=entry["wbs"])
        entry.task.summary, entry.task.active = entry in holders, not says(entry["active"], "no")
        table.notation.plan.add_task(entry.task)
        table.entries.append(entry)


def by_depth(entries: list[Entry], depths: list[int], step: int = 1) -> Parents:
    parents: Parents = {}
    above: list[tuple[Entry, int]] = []
    for entry, depth in zip(entries, depths, strict=True):
        while above and above[-1][1] + step > depth:
            above.pop()
        if above:
            parents[entry] = above[-1][0]
        above.append((entry, depth))
    return parents


def _code(text: str) -> str:
    """A spreadsheet takes `1.1` for a number, and may write it as `1,1` or `1.10E+00`."""
    code = plain(text).replace(",", ".").rstrip(".")
    return f"{float(code):g}" if re.fullmatch(r"[0-9]\.?[0-9]*e[+-][0-9]{2}", code) else code


def by_code(entries: list[Entry], code_of: Callable[[Entry], str]) -> Parents:
    """`1.2` is under `1` or `1.0`, and `D2` under a `D` that has no duration."""
    if all(text.isdigit() or not text for text in map(code_of, entries)):
        return {}
    codes = {e: code for e in entries if _OUTLINE_CODE.fullmatch(code := _code(code_of(e)))}
    codes = {entry: re.sub(r"(?:\.0{1,2}){1,9}$", "", code) for entry, code in codes.items()}
    # A spreadsheet writes 1.10 as 1.1, which then stands a second time, after 1.9.
    seen: set[str] = set()
    for entry, code in codes.items():
        stem, dot, last = code.rpartition(".")
        if dot and code in seen and re.fullmatch("[1-9]", last) and f"{stem}.{last}0" not in seen:
            codes[entry] = code + "0" * (f"{stem}.{int(last) * 10 - 1}" in seen)
        seen.add(codes[entry])
    counts = Counter(codes.values())
    owners = {code: entry for entry, code in codes.items() if counts[code] == 1}
    parents: Parents = {}
    # A code that stands twice, as in a template's spare rows, holds only what is right under it.
    path: dict[str, Entry] = {}
    previous = ""
    for entry, code in codes.items():
        stems = [code[: mark.start()] for mark in re.finditer("[.-]", code[:100])]
        letters = code.rstrip("0123456789")
        if letters != code and letters in owners and not owners[letters].has(*TIMES):
            stems.insert(0, letters)
        path = {stem: path[stem] for stem in stems if stem in path}
        if found := [up for stem in stems if (up := owners.get(stem) or path.get(stem))]:
            parents[entry] = found[-1]
        path |= {} if code == previous else {code: entry}
        previous = code
    return parents


def _by_parent_column(table: Table) -> Parents:
    entries = table.entries
    owners = {each[role]: each for role in ("name", "wbs", "id") for each in entries}
    nearest: dict[str, Entry] = {}
    parents: Parents = {}
    for entry in entries:
        if (text := entry["parent"]) not in ("", "0"):
            # OpenProject and Redmine write `Phase #5: Set up`, and Notion adds an address.
            cited = re.fullmatch(r"[^#]{0,40}#([0-9]+)(?::.*)?|(.*) \(http[^ ]*\)", text)
            key = cited[1] or cited[2] if cited and text not in owners else text
            if (parent := nearest.get(key) or owners.get(key.removesuffix(".0"))) is None:
                table.warn(entry.label, "its parent is not in the table")
            elif parent is not entry:
                parents[entry] = parent
        if owners.get(entry["name"], entry)["id"] != entry["name"]:
            nearest[entry["name"]] = entry
    return parents


def _depth_first(entries: list[Entry], parents: Parents) -> Iterator[tuple[Entry, int]]:
    under: dict[Entry | None, list[Entry]] = defaultdict(list)
    for entry in entries:
        under[parents.get(entry)].append(entry)
    waiting, reached = [(each, 1) for each in reversed(under[None])], set()
    while waiting:
        entry, level = waiting.pop()
        within_limit(level - 1, limits.NESTING, "outline levels", entry.row.line)
        reached.add(entry)
        yield entry, level
        waiting += [(each, level + 1) for each in reversed(under[entry])]
    for entry in (each for each in entries if each not in reached):
        raise InputError(
            f"the parents of '{entry.label}' go round in a circle", line=entry.row.line
        )

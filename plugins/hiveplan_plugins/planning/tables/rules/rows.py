"""Rules on which rows are tasks, which hold others, and which are only sums or notes."""

from __future__ import annotations

import contextlib
import itertools
import re

from hiveplan import InputError
from hiveplan.reading import Row, parse_number
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.tables.headings import LINKS
from hiveplan_plugins.planning.tables.outline import by_code, by_depth
from hiveplan_plugins.planning.tables.table import TIMES, Entry, Table
from hiveplan_plugins.planning.words import fold, says

_NUMBERED_NAME = re.compile(r"([0-9]+(?:\.[0-9]+)*)(?:[.)]? |[.)][^\W\d_])")


def sums_and_notes(table: Table) -> bool:
    """Totals, spare rows and notes under the table are no tasks."""
    entries, kept = table.entries, []
    filled = (n for n in reversed(range(len(entries))) if not entries[n].is_bare)
    last = next((n for n in filled if not _is_below_the_table(entries[n])), len(entries))
    named, footer = any(each.has("name") for each in entries), False
    referred = " ".join(each[role] for each in entries for role in LINKS)
    for place, entry in enumerate(entries):
        texts = [cell.strip() for cell in entry.row.cells if cell.strip()]
        numbered = named and entry.has("id", "wbs") and entry.has("name")
        footer = place > last and (footer or entry.after_gap or (len(texts) == 1 and not numbered))
        if table.exported and entry.has("name") and entry.has("id", "level"):
            kept.append(entry)
        elif len(entries) > 1 and _is_sum(entry, texts[0], place >= last, entries):
            table.warn(texts[0], "a sum, so it is no task", "row")
        elif named and not entry.has("name") and entry.is_bare and not footer:
            # A heading may stand in another column. A bare number is a row left empty.
            if title := entry["section"] or next(filter(_is_heading, texts[:2]), ""):
                entry.cells = {"name": title, "wbs": entry["wbs"] * (entry["wbs"] != title)}
                entry.cells = {role: text for role, text in entry.cells.items() if text}
                kept.append(entry)
        elif footer and not (entry.label and entry.label in referred and entry.has("name")):
            if any(map(_is_title, texts)):
                table.warn(texts[0][:60], "a note, so it is no task", "row")
        elif entry.label or not place or entry.is_linked or not _is_unfilled(entry):
            kept.append(entry)
    table.entries = kept
    return len(kept) < len(entries)


def outline_by_signs(table: Table) -> bool:
    """Codes in ids or names, or indents, are an outline if no task outlasts or follows its head."""
    if table.parents or table.has_levels:
        return False
    entries, notation = table.entries, table.notation
    indents = [each.indent for each in entries]
    signs = {
        "ids": by_code(entries, lambda entry: entry["id"]),
        "numbers": by_code(entries, _number_in_name),
        "indents": by_depth(entries, indents, 2) if indents[:1] == [min(indents or [0])] else {},
    }
    for sign, parents in signs.items():
        odd = [up for entry, up in parents.items() if _cannot_hold(up, entry, notation)]
        if parents and not odd:
            table.parents = parents
            return True
        for entry in odd:
            cause = f"the {sign} suggest a summary, but its length or links do not, so it is a task"
            table.warn(entry.label, cause)
    return False


def checklists(table: Table) -> bool:
    """A task keeps its length if no row under it has one."""
    parents = table.parents
    busy = {up for entry, up in parents.items() if not entry.is_bare}
    busy |= {parents[up] for up in parents.values() if up in parents}
    table.parents = {entry: up for entry, up in parents.items() if up in busy or up.is_bare}
    for entry, up in table.parents.items():
        if _outlasts(entry, up, table.notation):
            table.warn(up.label, "a summary, so its own duration, which is too short, is not used")
    return len(table.parents) < len(parents)


def whole_project_row(table: Table) -> bool:
    """A first row with the WBS code 0 holds all the others."""
    entries, parents = table.entries, table.parents
    if not parents or (first := entries[0]) in parents.values() or first["wbs"] != "0":
        return False
    tops = [each for each in entries[1:] if each not in parents]
    works = first["duration"] == "0" or any(each["predecessors"] == "0" for each in entries)
    if works or any(_outlasts(each, first, table.notation) for each in tops):
        return False
    parents |= dict.fromkeys(tops, first)
    return True


def heading_rows(table: Table) -> bool:
    """A row with a name and no length, which nothing refers to, heads the rows under it."""
    entries, parents, notation = table.entries, table.parents, table.notation
    if not any(each.is_bare or each.has("type") or not each.has("name") for each in entries):
        return False
    holders, heading, flat = set(parents.values()), None, not parents
    referred = {fold(part) for e in entries for r in LINKS for part in re.split("[,;]", e[r])}
    mostly_named = 2 * sum(each.has("name") for each in entries) > len(entries)
    for entry, following in zip(entries, [*entries[1:], None], strict=False):
        if entry in parents:
            continue
        keys = {fold(entry[role]) for role in ("id", "wbs", "name")} - {""}
        keys |= set() if entry.has("id") else {str(entry.number)}
        alone = not entry.has("resources", "state") and not keys & referred
        named = says(re.split(r"[\s:0-9]", entry.label)[0], "section")
        in_id_column = mostly_named and not entry.has("name") and " " in entry["id"]
        marked = flat and (in_id_column or says(entry["type"], "section"))
        marked = marked and not (following and _cannot_hold(entry, following, notation))
        if entry in holders:
            heading = heading if heading and heading.is_bare else None
        elif following and (marked or (entry.is_bare and (alone or named))):
            if not (named and entry.is_bare) and not says(entry["type"], "section"):
                cause = "taken for the heading of the rows under it, not for a task"
                table.warn(entry.label, cause)
            heading, entry.cells["heading"] = entry, "yes"
            continue
        if heading:
            parents[entry] = heading
    return any(each.has("heading") for each in entries)


def phase_column(table: Table) -> bool:
    """With no other outline, each run of rows in a column such as Phase is a section."""
    entries = table.entries
    filled: list[str] = []
    for entry in entries:
        filled.append(entry["section"] or "".join(filled[-1:]))
    pairs = itertools.groupby(zip(filled, entries, strict=True), lambda pair: pair[0])
    runs = [(name, [entry for _, entry in run]) for name, run in pairs]
    names = [name for name, _ in runs]
    taken = {each[role] for each in entries for role in ("name", "id", "wbs")} - {""}
    in_runs = len(set(names)) == len(names) and len(runs) not in (1, len(entries))
    if table.parents or not in_runs or taken & set(names):
        return False
    table.entries = []
    for name, run in runs:
        if name:
            table.entries.append(section := Entry(Row(run[0].row.line, ()), {"name": name}))
            table.parents |= dict.fromkeys(run, section)
        table.entries += run
    return True


def _is_below_the_table(entry: Entry) -> bool:
    """A spare row whose formula counts one day, or a line such as `Prepared by: Ann`."""
    if entry.cells == {"duration": "1"}:
        return True
    labels = sum(cell.strip().endswith(":") for cell in entry.row.cells)
    return entry.after_gap and labels > 1


def _is_title(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]{3}", text)) and not says(text, "no") and not says(text, "yes")


def _is_heading(text: str) -> bool:
    """Templates keep sentences of advice in a column of their own."""
    return _is_title(text) and not re.search(r"[a-z]{3}\. [A-Z]", text)


def _is_unfilled(entry: Entry) -> bool:
    """A template's spare row, whose formulas give nothing but zeros."""
    return not any(re.search("[1-9]", entry[role]) for role in TIMES if entry.has(role))


def _is_sum(entry: Entry, first: str, is_last: bool, entries: list[Entry]) -> bool:
    labels = [entry[role] for role in ("id", "wbs", "name") if entry.has(role)] or [first]
    words = labels[0].split()
    if len(labels) > 1 or entry.is_linked:
        # Whoever sums every column of numbers sums the ids and the predecessors too.
        return is_last and any(says(each, "total") for each in labels) and _adds_up(entry, entries)
    loosely = is_last and not entry.has("start") and (entry.after_gap or labels[0].endswith(":"))
    return says(labels[0], "total") or (loosely and any(says(each, "total") for each in words))


def _adds_up(total: Entry, entries: list[Entry]) -> bool:
    with contextlib.suppress(InputError):
        parts = [parse_number(each["duration"] or "0") for each in entries if each is not total]
        return len(parts) > 1 and sum(parts) == parse_number(total["duration"])
    return False


def _cannot_hold(parent: Entry, entry: Entry, notation: Notation) -> bool:
    """A row with a length is work if the one under it lasts longer, or follows it."""
    keys = {parent["id"] or str(parent.number), parent["name"]} - {""}
    follows = keys.intersection(map(str.strip, re.split("[,;]", entry["predecessors"])))
    together = parent.has("start") and parent["start"] == entry["start"]
    works = re.search("[1-9]", parent["duration"]) and not together
    return bool(follows and works) or _outlasts(entry, parent, notation)


def _outlasts(entry: Entry, parent: Entry, notation: Notation) -> bool:
    if not (entry.has("duration") and parent.has("duration")):
        return False
    with contextlib.suppress(InputError):
        inner, outer = (notation.minutes(each["duration"], each.label) for each in (entry, parent))
        return inner > outer > 0
    return False


def _number_in_name(entry: Entry) -> str:
    return found[1] if (found := _NUMBERED_NAME.match(entry["name"])) else ""

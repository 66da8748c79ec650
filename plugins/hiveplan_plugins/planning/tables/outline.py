"""Which rows are tasks, which hold others, and which are only sums or notes."""

from __future__ import annotations

import contextlib
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from hiveplan import InputError, limits
from hiveplan.reading import Row, parse_number
from hiveplan_plugins.planning.columns import LINKS
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Task, at, within_limit
from hiveplan_plugins.planning.tables.entries import TIMES, Entry
from hiveplan_plugins.planning.words import fold, is_blank, plain, says

Parents = dict[Entry, Entry]
_OUTLINE_CODE = re.compile(r"\w+(?:[.-]\w+)*\.?")
_NUMBERED_NAME = re.compile(r"([0-9]+(?:\.[0-9]+)*)[.)]? ")


def arrange(entries: list[Entry], notation: Notation) -> list[Entry]:
    """The entries that are tasks or summaries, each after its parent and with its `task`."""
    plan = notation.plan
    kept = list(_without_sums_and_notes(entries, notation))
    parents = _stated_parents(kept, notation)
    # A task with a mere checklist under it keeps its own length.
    busy = {up for entry, up in parents.items() if not _is_bare(entry)} | {
        parents[up] for up in parents.values() if up in parents
    }
    parents = {entry: up for entry, up in parents.items() if up in busy or _is_bare(up)}
    for entry, parent in parents.items():
        if _outlasts(entry, parent, notation):
            plan.warn(
                parent.label, "a summary, so its own duration, which is too short, is not used"
            )
    _add_whole_project(kept, parents, notation)
    _add_headings(kept, parents, notation)
    if not parents:
        kept, parents = _grouped_by_section(kept)
    holders = set(parents.values())
    repeated = [name for name, count in Counter(e.label for e in kept).items() if count > 1]
    numbered = bool(repeated) and not any(each.has("id", "wbs") for each in kept)
    for name in repeated if numbered else ():
        plan.warn(name, "several rows have this name, so each is a task with its row's number")
    ordered = []
    for entry, level in _depth_first(kept, parents):
        id = entry["id"] or entry["wbs"]
        if not id and entry.number and (numbered or entry.label in repeated):
            id = str(entry.number) if numbered else f"line {entry.row.line}"
        entry.parent = parents.get(entry)
        entry.task = Task(entry.label, entry.row.line, id, level, wbs=entry["wbs"])
        entry.task.summary, entry.task.active = entry in holders, not says(entry["active"], "no")
        plan.add_task(entry.task)
        ordered.append(entry)
    return ordered


def is_linked(entry: Entry) -> bool:
    return any(not is_blank(entry[role]) for role in LINKS)


def _is_bare(entry: Entry) -> bool:
    if entry.has("mode", "duration"):
        return False
    timed = any(entry.has(role) and re.search("[0-9]", entry[role]) for role in TIMES)
    marked = says(entry["milestone"], "yes") or says(entry["type"], "milestone")
    return not (timed or marked or is_linked(entry))


def _without_sums_and_notes(entries: list[Entry], notation: Notation) -> Iterator[Entry]:
    filled = (n for n in reversed(range(len(entries))) if not _is_bare(entries[n]))
    last = next((n for n in filled if not _is_below_the_table(entries[n])), len(entries))
    named, footer = any(each.has("name") for each in entries), False
    referred = " ".join(each[role] for each in entries for role in LINKS)
    for place, entry in enumerate(entries):
        texts = [cell.strip() for cell in entry.row.cells if cell.strip()]
        numbered = named and entry.has("id", "wbs") and entry.has("name")
        footer = place > last and (footer or entry.after_gap or (len(texts) == 1 and not numbered))
        if len(entries) > 1 and _is_sum(entry, texts[0], place >= last, entries):
            notation.plan.warn(texts[0], "a sum, so it is no task", "row")
        elif named and not entry.has("name") and _is_bare(entry) and not footer:
            # A heading may stand in another column. A bare number is a row left empty.
            if title := entry["section"] or next(filter(_is_heading, texts[:2]), ""):
                entry.cells = {"name": title, "wbs": entry["wbs"] * (entry["wbs"] != title)}
                entry.cells = {role: text for role, text in entry.cells.items() if text}
                yield entry
        elif footer and not (entry.label and entry.label in referred and entry.has("name")):
            if any(map(_is_title, texts)):
                notation.plan.warn(texts[0][:60], "a note, so it is no task", "row")
        elif entry.label:
            yield entry
        elif place and not is_linked(entry) and _is_unfilled(entry):
            continue
        else:
            raise InputError(
                "this row has no name. A further mode needs a Mode", line=entry.row.line
            )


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
    if len(labels) > 1 or is_linked(entry):
        # Whoever sums every column of numbers sums the ids and the predecessors too.
        return is_last and any(says(each, "total") for each in labels) and _adds_up(entry, entries)
    loosely = is_last and not entry.has("start") and (entry.after_gap or labels[0].endswith(":"))
    return says(labels[0], "total") or (loosely and any(says(each, "total") for each in words))


def _adds_up(total: Entry, entries: list[Entry]) -> bool:
    with contextlib.suppress(InputError):
        parts = [parse_number(each["duration"] or "0") for each in entries if each is not total]
        return len(parts) > 1 and sum(parts) == parse_number(total["duration"])
    return False


def _stated_parents(entries: list[Entry], notation: Notation) -> Parents:
    if any(each.has("level") for each in entries):
        levels = []
        for entry in entries:
            with at(entry.row.line, f"activity '{entry.label}'"):
                level = int(notation.amount(entry["level"] or "1"))
            levels.append(level)
        return _by_depth(entries, levels)
    if any(each.has("wbs") for each in entries):
        for entry in entries:
            if not _OUTLINE_CODE.fullmatch(_code(entry["wbs"])) and not _is_bare(entry):
                notation.plan.warn(entry.label, "it has no WBS code, so it is under no summary")
    if found := _by_parent_column(entries, notation) or _by_code(entries, lambda e: e["wbs"]):
        return found
    # These signs can mislead, so a summary must last as long as each task under it.
    indents = [each.indent for each in entries]
    signs = {
        "ids": _by_code(entries, lambda entry: entry["id"]),
        "numbers": _by_code(entries, _number_in_name),
        "indents": _by_depth(entries, indents, 2) if indents[:1] == [min(indents or [0])] else {},
    }
    for sign, parents in signs.items():
        odd = [up for entry, up in parents.items() if _cannot_hold(up, entry, notation)]
        if parents and not odd:
            return parents
        for entry in odd:
            cause = f"the {sign} suggest a summary, but its length or links do not, so it is a task"
            notation.plan.warn(entry.label, cause)
    return {}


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


def _by_depth(entries: list[Entry], depths: list[int], step: int = 1) -> Parents:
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


def _by_code(entries: list[Entry], code_of: Callable[[Entry], str]) -> Parents:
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
    parents = {}
    for entry, code in codes.items():
        stems = [code[: mark.start()] for mark in re.finditer("[.-]", code[:100])]
        letters = code.rstrip("0123456789")
        if letters != code and letters in owners and not owners[letters].has(*TIMES):
            stems.insert(0, letters)
        if found := [owners[stem] for stem in stems if stem in owners]:
            parents[entry] = found[-1]
    return parents


def _by_parent_column(entries: list[Entry], notation: Notation) -> Parents:
    owners = {each[role]: each for role in ("name", "wbs", "id") for each in entries}
    nearest: dict[str, Entry] = {}
    parents: Parents = {}
    for entry in entries:
        if (text := entry["parent"]) not in ("", "0"):
            # OpenProject and Redmine write `Phase #5: Set up`, and Notion adds an address.
            cited = re.fullmatch(r"[^#]{0,40}#([0-9]+)(?::.*)?|(.*) \(http[^ ]*\)", text)
            key = cited[1] or cited[2] if cited and text not in owners else text
            if (parent := nearest.get(key) or owners.get(key.removesuffix(".0"))) is None:
                notation.plan.warn(entry.label, "its parent is not in the table")
            elif parent is not entry:
                parents[entry] = parent
        if owners.get(entry["name"], entry)["id"] != entry["name"]:
            nearest[entry["name"]] = entry
    return parents


def _add_whole_project(entries: list[Entry], parents: Parents, notation: Notation) -> None:
    """Project gives the row that sums up the whole plan the code 0."""
    if len(entries) < 2 or (first := entries[0]) in parents.values() or first["wbs"] != "0":
        return
    tops = [each for each in entries[1:] if each not in parents]
    works = first["duration"] == "0" or any(each["predecessors"] == "0" for each in entries)
    if parents and not works and not any(_outlasts(each, first, notation) for each in tops):
        parents |= dict.fromkeys(tops, first)


def _add_headings(entries: list[Entry], parents: Parents, notation: Notation) -> None:
    """A row with a name and little else heads the rows down to the next such row."""
    if not any(_is_bare(each) or each.has("type") or not each.has("name") for each in entries):
        return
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
            heading = heading if heading and _is_bare(heading) else None
        elif following and (marked or (_is_bare(entry) and (alone or named))):
            if not (named and _is_bare(entry)) and not says(entry["type"], "section"):
                cause = "taken for the heading of the rows under it, not for a task"
                notation.plan.warn(entry.label, cause)
            heading, entry.cells["heading"] = entry, "yes"
            continue
        if heading:
            parents[entry] = heading


def _grouped_by_section(entries: list[Entry]) -> tuple[list[Entry], Parents]:
    """A column such as `Phase` makes summaries, if each of its values is one run of rows."""
    filled: list[str] = []
    for entry in entries:
        filled.append(entry["section"] or "".join(filled[-1:]))
    pairs = itertools.groupby(zip(filled, entries, strict=True), lambda pair: pair[0])
    runs = [(name, [entry for _, entry in run]) for name, run in pairs]
    names = [name for name, _ in runs]
    taken = {each[role] for each in entries for role in ("name", "id", "wbs")} - {""}
    if len(set(names)) < len(names) or len(runs) in (1, len(entries)) or taken & set(names):
        return entries, {}
    grouped: list[Entry] = []
    parents: Parents = {}
    for name, run in runs:
        if name:
            grouped.append(section := Entry(Row(run[0].row.line, ()), {"name": name}))
            parents |= dict.fromkeys(run, section)
        grouped += run
    return grouped, parents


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

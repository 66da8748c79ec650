"""Counts activities without parsing, so that a file far too large is refused at once.

A layout that is not recognised here counts as 0, and meets the limit when it is parsed.
"""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Mapping

from hiveplan import limits
from hiveplan_plugins.planning.columns import find_columns

_FIRST_ENTRY = re.compile(r"^activities:[ \t]*\n(?:[ \t]*(?:#.*)?\n)*+([ \t]*)(- )?", re.MULTILINE)
_NEXT_KEY = re.compile(r"\n[^\s#-]")
_CELL = r'<c r="({})([0-9]{{1,7}})"([^<>]{{0,80}})>(?:<v>|<is><t[^<>]{{0,30}}>)([^<]+)'
_FIRST_TEXT = re.compile(r"<t[^<>]{0,30}>([^<]*)")
_HEAD_CHARACTERS = 100_000


def entries_in_document(text: str) -> tuple[int, int]:
    """The entries under `activities` in YAML or JSON, and the line of that key."""
    if text.lstrip().startswith("{") and text.count(",") < limits.YAML_VALUES:
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(listed := json.loads(text).get("activities"), list | dict):
                return len(listed), text.count("\n", 0, max(0, text.find('"activities"'))) + 1
    if not (first := _FIRST_ENTRY.search(text)) or not (first[1] or first[2]):
        return 0, 1
    end = _NEXT_KEY.search(text, first.start())
    section = text[first.start() : end.start() if end else None]
    if first[2]:
        count = section.count(f"\n{first[1]}- ")
    else:
        count = len(re.findall(rf"\n{first[1]}(?=\w[^\n:]*+:)", section))
    return count, text.count("\n", 0, first.start()) + 1


def tasks_in_workbook(parts: Mapping[str, bytes]) -> tuple[int, int]:
    """The different names in the largest task table, and the line of its header."""
    long = [part for part in parts.values() if part.count(b"<row ") > limits.ACTIVITIES]
    shared = parts.get("xl/sharedStrings.xml", b"") if long else b""
    strings = shared.decode(errors="replace").split("<si>", limits.SHEET_CELLS)[1:]
    return max((_tasks(each.decode(errors="replace"), strings) for each in long), default=(0, 1))


def _tasks(xml: str, strings: list[str]) -> tuple[int, int]:
    head: dict[int, dict[str, str]] = {}
    for column, line, attributes, text in re.findall(_CELL.format("[A-Z]"), xml[:_HEAD_CHARACTERS]):
        if 't="s"' in attributes and re.fullmatch("[0-9]{1,9}", text) and int(text) < len(strings):
            text = "".join(_FIRST_TEXT.findall(strings[int(text)]))
        head.setdefault(int(line), {})[column] = text
    for line, cells in head.items():
        columns = find_columns(list(cells.values()))
        if columns.make_a_header and columns.any("name", "id"):
            column = list(cells)[columns.places["name" if "name" in columns else "id"]]
            found = re.findall(_CELL.format(column), xml)
            return len({text for _, below, _, text in found if int(below) > line}), line
    return 0, 1

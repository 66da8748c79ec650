"""Counts a workbook's tasks without parsing it, so that one far too large is refused at once."""

from __future__ import annotations

import re
from collections.abc import Mapping

from hiveplan import limits
from hiveplan_plugins.planning.tables.headings import find_columns

_CELL = r'<c r="({})([0-9]{{1,7}})"([^<>]{{0,80}})>(?:<v>|<is><t[^<>]{{0,30}}>)([^<]+)'
_FIRST_TEXT = re.compile(r"<t[^<>]{0,30}>([^<]*)")
_HEAD_CHARACTERS = 100_000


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

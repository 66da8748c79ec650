"""Counts activities without parsing, so that a file far too large is refused at once.

A layout that is not recognised here counts as 0, and meets the limit when it is parsed.
"""

from __future__ import annotations

import contextlib
import json
import re

from hiveplan import limits

_FIRST_ENTRY = re.compile(r"^activities:[ \t]*\n(?:[ \t]*(?:#.*)?\n)*+([ \t]*)(- )?", re.MULTILINE)
_NEXT_KEY = re.compile(r"\n[^\s#-]")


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

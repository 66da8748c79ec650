"""What Hiveplan's own exports hold beyond other tables.

An export has its header in the first row and one row for each task, as other programs expect. So
a CSV file keeps its settings at the end of the header, and further modes have columns.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from hiveplan.reading import Row
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import fold, meanings, says

# What the column Type may list.
PROJECT_END, MORNING = "Project end", "Start milestone"
WAITS, LASTING_FINISH = "Waits for calendar", "Finish includes time off"
_RESULTS = re.compile(
    r"(?:Buffer|Slack|Critical|(?:Start|Finish) Period|(?:Total|Free) Float|Late (?:Start|Finish)"
    r"|Driven By|People)(?: \(\w+\))?",
    re.IGNORECASE,
)
_FORMAT = re.compile(r" *Format: [0-9]", re.IGNORECASE)
_ROWS_ABOVE = 200


def take_settings(rows: list[Row]) -> list[Row]:
    """Removes cells such as `Capacity: Crew, 4` from the header, and returns them as rows."""
    for number, (line, cells) in enumerate(rows[:_ROWS_ABOVE]):
        if any(map(_FORMAT.match, cells)) and is_export(cells):
            parts = {place: cell.partition(":") for place, cell in enumerate(cells)}
            parts = {n: p for n, p in parts.items() if p[1] and fold(p[0]) in meanings("settings")}
            rows[number] = Row(line, tuple("" if n in parts else c for n, c in enumerate(cells)))
            return [
                Row(line, (label, *_values(text))).trimmed() for label, _, text in parts.values()
            ]
    return []


def is_export(headings: Sequence[str]) -> bool:
    return {"start period", "finish period"} <= {each.strip().lower() for each in headings}


def result_columns(table: Table) -> set[int]:
    return {place for place, heading in enumerate(table.headings) if _RESULTS.fullmatch(heading)}


def drop_results(table: Table) -> None:
    """Its dates and the ends of its projects. Work begun on no stated day keeps its start."""
    ends = {each: each["project"] for each in table.entries if PROJECT_END in each["type"]}
    table.project_ends = {name: entry for entry, name in ends.items()}
    table.entries = [each for each in table.entries if each not in ends]
    for entry in table.entries:
        begun = re.search("[1-9]", entry["done"]) or says(entry["done"], "yes")
        if entry.has("actual_start") or not (
            begun or entry.has("actual_finish") or says(entry["state"], "finished")
        ):
            entry.cells.pop("start", None)
        entry.cells.pop("finish", None)


def _values(text: str) -> list[str]:
    lines = text.splitlines(keepends=True)
    return [cell for row in csv.reader(lines, skipinitialspace=True) for cell in row]

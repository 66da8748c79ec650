"""The usual names of a task table's columns, and of the settings above it."""

from __future__ import annotations

import functools

from hiveplan.reading import Sheet, column_key
from hiveplan_plugins.readers.plans.notation import UNIT_NAMES

# Where a table has two columns for one role, the name listed first wins.
_COLUMNS = {
    "id": "ID, Task ID, Activity ID, Task code, Code, No, Nr, Number, Task no, Task number, #, WBS",
    "name": "Name, Task name, Activity name, Task, Activity, Title, Description, Task description",
    "duration": "Most likely, Most probable, Likely, Probable, Duration, Dur, Original duration, "
    "Planned duration, Expected, Estimate, Time",
    "shortest": "Optimistic, Shortest, Min, Minimum, Best case, Best, Low",
    "longest": "Pessimistic, Longest, Max, Maximum, Worst case, Worst, High",
    "predecessors": "Predecessors, Predecessor, Preds, Pred, Depends on, Dependencies, Dependency, "
    "After, Immediate predecessors, Predecessor IDs",
    "successors": "Successors, Successor",
    "resources": "Resource names, Resources, Resource, Resource name, Assigned to",
    "mode": "Mode, Mode name",
    "level": "Outline level, Level",
    "earliest_start": "Earliest start, Start no earlier than, Not before",
    "latest_finish": "Latest finish, Finish no later than, Deadline",
    "start": "Start, Start date, Planned start",
}
_SETTINGS = {
    "name": "Project, Project name",
    "start": "Start, Start date, Project start",
    "working_days": "Working days, Work days",
    "working_hours": "Working hours",
    "holidays": "Holidays, Holiday",
    "unit": "Unit, Time unit",
    "resolution": "Resolution",
    "date_order": "Date order",
    "format": "Format",
    "capacity": "Capacity",
    "budget": "Budget",
}
ESTIMATES = ("shortest", "duration", "longest")

SETTING_NAMES = {
    column_key(name): key for key, names in _SETTINGS.items() for name in names.split(", ")
}


def is_header(keys: list[str]) -> bool:
    roles = {_meanings()[key][0] for key in keys if key and key in _meanings()}
    return bool(roles & {"name", "id"} and roles & {"duration", "predecessors", "successors"})


def find_columns(sheet: Sheet, skipped: set[int]) -> tuple[dict[str, int], dict[str, str | None]]:
    """The column of each role, and the unit that its heading names, as `Duration (h)` does."""
    keys = [column_key(cell) or cell for cell in sheet.header.cells]
    places = {key: place for place, key in enumerate(keys) if place not in skipped}
    columns: dict[str, int] = {}
    units: dict[str, str | None] = {}
    for key, (role, unit) in _meanings().items():
        if key in places and role not in columns:
            if keys.count(key) > 1:
                heading = sheet.header.cells[places[key]]
                raise sheet.error(sheet.header, f"the column '{heading}' is repeated")
            columns[role], units[role] = places[key], unit
    # Beside a column of names, "Task" or "Activity" holds what the predecessors refer to.
    for key in ("task", "activity"):
        if key in places and places[key] != columns["name"]:
            columns.setdefault("id", places[key])
    return columns, units


@functools.cache
def _meanings() -> dict[str, tuple[str, str | None]]:
    meanings: dict[str, tuple[str, str | None]] = {}
    for role, names in _COLUMNS.items():
        for key in (column_key(name) or name for name in names.split(", ")):
            meanings[key] = role, None
            stems = (key, f"{key}duration", f"duration{key}", f"{key}time", f"{key}estimate")
            for stem in stems if role in ESTIMATES else ():
                meanings.setdefault(stem, (role, None))
                for spelling, unit in UNIT_NAMES.items():
                    for heading in (stem + spelling, f"{stem}in{spelling}"):
                        # "Duration min" is the shortest duration, not one in minutes.
                        if heading != "durationmin":
                            meanings.setdefault(heading, (role, unit))
    return meanings | {f"{unit}s": ("duration", unit) for unit in ("day", "week", "hour")}

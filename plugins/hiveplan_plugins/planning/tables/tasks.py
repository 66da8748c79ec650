"""What a table's rows say of each task: its modes, with their resources and data."""

from __future__ import annotations

import re
from fractions import Fraction

from hiveplan import InputError
from hiveplan_plugins.planning.parts import Supply, Task, TaskMode, at
from hiveplan_plugins.planning.tables import times
from hiveplan_plugins.planning.tables.headings import DATA_PREFIX
from hiveplan_plugins.planning.tables.settings import resource_key
from hiveplan_plugins.planning.tables.table import Entry, Table
from hiveplan_plugins.planning.words import is_blank, says

_ASSIGNMENT = re.compile(r"([^,;\[\n]+)(?:\[([^\]]{0,40})\])?")
_AMOUNT = re.compile(r"-?[0-9.,]+ ?%?")


def fill_task(table: Table, entry: Entry) -> None:
    task = entry.task
    for row in entry.modes or [entry]:
        with at(row.row.line, f"activity '{task.name}'"):
            if row is entry:
                times.place(table, entry)
            if not task.summary and row.has(*times.PROGRESS):
                times.take_progress(table, row, task)
            if not task.summary:
                _add_mode(table, row, task)
    if task.summary and entry.has("resources"):
        table.warn(task.name, "resources assigned to a summary are not counted")
    if task.modes or task.summary:
        return
    if entry.has("heading"):
        task.summary = True
    elif table.dates or table.counting or not task.active or says(entry["duration"], "open"):
        table.warn(task.name, "it has no duration, so it is planned as a milestone")
        task.modes.append(TaskMode(entry.row.line, [0]))


def _add_mode(table: Table, row: Entry, task: Task) -> None:
    assigned = _assigned(table, row)
    uses = dict(assigned)
    for place, name in table.demands.items():
        if not is_blank(text := row.row.cell(place)):
            uses[name] = uses.get(name, Fraction()) + table.notation.amount(text.strip())
    data = {
        (key := role.removeprefix(DATA_PREFIX)): table.notation.datum(key, text, task.name)
        for role, text in row.cells.items()
        if role.startswith(DATA_PREFIX)
    }
    elapsed = times.elapsed(table, row)
    if estimates := elapsed or times.estimates(
        table, row, task, sum(assigned.values(), Fraction())
    ):
        task.modes.append(mode := TaskMode(row.row.line, estimates, uses, row["mode"]))
        mode.elapsed = bool(elapsed)
        if not task.data:
            task.data = dict(data)
        mode.data = {key: value for key, value in data.items() if task.data.get(key) != value}
    elif row.has("mode"):
        raise InputError(f"the mode '{row['mode']}' has no duration")


def _assigned(table: Table, row: Entry) -> dict[str, Fraction]:
    uses: dict[str, Fraction] = {}
    for found in _ASSIGNMENT.finditer(row["resources"]):
        name, amount = found[1].strip(), (found[2] or "1").strip()
        if not _AMOUNT.fullmatch(amount):
            table.warn(name, "a material or a cost, so it limits nothing", "resource")
        elif not is_blank(name) and not says(name, "open"):
            name = table.settings.resources.setdefault(resource_key(name), name)
            uses[name] = uses.get(name, Fraction()) + table.notation.amount(amount)
            if name not in table.notation.plan.supplies:
                table.notation.plan.add_supply(Supply(name, row.row.line))
    return uses

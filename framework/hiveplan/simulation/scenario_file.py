"""Scenarios of durations from a CSV file."""

from __future__ import annotations

import csv
import io
from collections import Counter
from os import PathLike

import numpy as np

from hiveplan import limits
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.source import Source
from hiveplan.files.tables import parse_number
from hiveplan.jit.arrays import Floats2D
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule

_SEPARATORS = ",;\t"


def read_durations(path: str | PathLike[str], project: Project, schedule: Schedule) -> Floats2D:
    """A row for each scenario, in the plan's units. Returns periods, with every activity's column.

    A header names the activities, and one that it leaves out or a blank cell takes the planned
    duration. Without a header the columns follow the file, with or without its start and end.
    """
    source = Source.open(path)
    text = source.require_text()
    size = len(project.activities)
    most = min(limits.SCENARIOS, limits.SCENARIO_CELLS // size)
    # Counted first, because parsing so many would take seconds and gigabytes.
    if (lines := text.strip().count("\n")) > most:
        raise source.error(f"has more than the limit of {most:,} scenarios for this project", 1)
    separator = max(_SEPARATORS, key=text.lstrip().partition("\n")[0].count)
    # A few too many are left for the exact message below.
    if text.count(separator) > (lines + 1) * size + limits.ACTIVITIES:
        raise source.error(f"has more columns than the project's {size} activities", 1)
    reader = csv.reader(io.StringIO(text), delimiter=separator)
    try:
        rows = [(reader.line_num, [c.strip() for c in row]) for row in reader if any(row)]
    except csv.Error as error:
        raise source.error(f"not valid CSV: {error}", reader.line_num) from None
    if not rows:
        raise source.error("holds no scenario", 1)
    try:
        columns, has_header = _columns(rows[0][1], project)
    except InputError as error:
        raise source.error(error.cause, rows[0][0]) from None
    if not 1 <= len(rows) - has_header <= most:
        raise source.error(f"needs from 1 to {most:,} scenarios", rows[0][0])
    planned = [float(mode.duration) for mode in schedule.chosen_modes(project)]
    table = np.tile(planned, (len(rows) - has_header, 1))
    for scenario, (line, cells) in zip(table, rows[has_header:], strict=True):
        if len(cells) != len(columns):
            raise source.error(f"expected {len(columns)} durations, not {len(cells)}", line)
        for activity, cell in zip(columns, cells, strict=True):
            try:
                if cell:
                    scenario[activity] = _periods(cell, "," if separator == ";" else ".", project)
            except InputError as error:
                name = project.activities[activity].name
                raise source.error(f"the duration of '{name}': {error.cause}", line) from None
    return table


def _columns(first: list[str], project: Project) -> tuple[list[int], bool]:
    """The activity of each column, and whether the first row is a header."""
    numbers = {each.name: number for number, each in enumerate(project.activities)}
    size, named = len(numbers), [numbers.get(cell, -1) for cell in first]
    numeric = all(not cell or cell[0] in "0123456789+-.," for cell in first)
    # Where activities are named by numbers, only those in their own order make a header.
    in_order = named in (list(range(size)), list(range(1, size - 1)))
    if in_order or (numeric and len(first) not in (size, size - 2) and min(named) >= 0):
        numeric = False
    if numeric:
        if len(first) not in (size, size - 2):
            raise InputError(
                f"expected a header that names the activities, or {size - 2} durations, or {size} "
                f"with the project's start and end, not {len(first)}"
            )
        return list(range(size) if len(first) == size else range(1, size - 1)), False
    for cell, count in Counter(first).items():
        if cell not in numbers:
            raise InputError(unknown_name("activity", cell, numbers))
        if count > 1:
            raise InputError(f"the column '{cell}' is repeated")
    return named, True


def _periods(cell: str, decimal: str, project: Project) -> float:
    own = project.own_calendar
    periods = float(parse_number(cell, decimal)) * (own.periods_per_unit if own else 1)
    if not 0 <= periods <= limits.HORIZON:
        raise InputError(f"{cell} is {'negative' if periods < 0 else 'too long'}")
    return periods

"""How a fitted estimator would have done on the projects that its fit left out."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hiveplan.files.text import printable
from hiveplan.pipeline.calibration import Trial
from hiveplan.simulation.promising import LEVELS

_FEW_PROJECTS = 10


def print_calibration(
    console: Console, trials: Sequence[Trial], before: Mapping[str, Any], after: Mapping[str, Any]
) -> None:
    count, levels = len(trials), [f"{level:.0%}" for level in LEVELS]
    projects = f"{count} finished project{'s' * (count > 1)}"
    console.print(f"The estimator '{after['name']}', fitted to {projects}", style="bold")
    rows = [[key, str(before.get(key, "")), str(after[key])] for key in after if key != "name"]
    _print(console, ["Parameter", "Default", "Fitted"], rows)
    console.print("Each finish beyond its plan, as it was and as a fit to the others foretold it:")
    rows = [[e.name, str(e.activities), *map(_beyond, (e.real, *e.fitted))] for e in trials]
    _print(console, ["Project", "Tasks", "Real", *levels], rows)
    rows = []
    for name, ends in (
        ("Fitted", [e.fitted for e in trials]),
        ("Default", [e.unfitted for e in trials]),
    ):
        by_level = list(zip(*ends, strict=True))
        held = (
            sum(e.real <= end + 1e-9 for e, end in zip(trials, own, strict=True))
            for own in by_level
        )
        rows.append([f"{name}: held", *(f"{each} of {count}" for each in held)])
        rows.append([f"{name}: median width", *(_beyond(statistics.median(e)) for e in by_level)])
    _print(console, ["", *levels], rows)
    if count < _FEW_PROJECTS:
        console.print("So few projects move the default only part of the way, and prove little.")


def _beyond(part: float) -> str:
    return f"{round(100 * (part - 1)):+}%" if part < float("inf") else "never"


def _print(console: Console, headings: list[str], rows: list[list[str]]) -> None:
    table = Table(headings[0], box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings[1:]:
        table.add_column(heading, justify="right")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print(table)

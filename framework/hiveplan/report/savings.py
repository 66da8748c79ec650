"""What more of a resource would save, as a table and as JSON."""

from __future__ import annotations

from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hiveplan.files.text import plain, printable
from hiveplan.model.clock import Clock, long_text, number_text
from hiveplan.pipeline.what_if import Trial, WhatIf

_FORMAT = 1


def savings(found: WhatIf) -> dict[str, Any]:
    """What `what-if --json` prints. Savings and lateness are in the plan's unit."""
    return {
        "format": _FORMAT,
        "project": found.project.name,
        "unit": Clock(found.project.calendar).unit,
        "interrupted": found.interrupted,
        "present": _plain(_row(found, found.present)),
        "trials": [_plain(_row(found, each)) for each in found.trials],
    }


def print_savings(console: Console, found: WhatIf) -> None:
    clock, trials = Clock(found.project.calendar, brief=True), (found.present, *found.trials)
    rows = [_row(found, each) for each in trials]
    saved = f"{clock.unit.title()}s saved"
    columns = {"finish": "Earliest finish", "saved": saved}
    if any(each.frame for each in trials):
        short = any(each.frame and each.frame.shortfall for each in trials)
        title = f"Finish at {found.chance:.0%}" if found.chance and not short else "Frame ends"
        columns |= {"frame_end": title, "frame_saved": saved}
        columns |= {"chance": "Chance"} if short else {}
    if any(row["late"] for row in rows):
        columns["late"] = f"{clock.unit.title()}s late"
    table = Table("With", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for key, heading in columns.items():
        table.add_column(heading, justify="right", no_wrap=key in ("finish", "frame_end"))
    for trial, row in zip(trials, rows, strict=True):
        cells = [_cell(key, row[key]) for key in columns] if trial.plan else ["no plan"]
        table.add_row(Text(printable(_label(found, trial))), *cells)
    console.print(printable(found.project.name), style="bold")
    console.print(printable(_verdict(found, clock, rows[1:])))
    console.print(table)
    if found.interrupted:
        console.print("Interrupted: these are the trials that had ended.")


def _row(found: WhatIf, trial: Trial) -> dict[str, Any]:
    clock, now = Clock(found.project.calendar, brief=True), found.present
    plan, frame = trial.plan, trial.frame

    def saved(end: int, before: int) -> float:
        return clock.own.units(clock.worked(end, before))

    comparable = frame and now.frame and frame.shortfall == now.frame.shortfall
    return {
        "capacities": dict(trial.capacities),
        "finish": plan and clock.finish(plan.finish),
        "saved": plan and now.plan and saved(plan.finish, now.plan.finish),
        "frame_end": frame and clock.finish(frame.end),
        "frame_saved": saved(frame.end, now.frame.end)
        if comparable and frame and now.frame
        else None,
        "chance": frame and found.chance and round(found.chance - frame.shortfall, 4),
        "late": plan and clock.own.units(plan.lateness),
    }


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    return {key: plain(value) for key, value in row.items()}


def _cell(key: str, value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.0%}" if key == "chance" else long_text(value)


def _label(found: WhatIf, trial: Trial) -> str:
    now = {each.name: (each.capacity or 0) / each.scale for each in found.project.resources}
    changes = [
        f"{name} {number_text(now[name])} to {number_text(amount)}"
        for name, amount in trial.capacities.items()
    ]
    return ", ".join(changes) or "No change"


def _verdict(found: WhatIf, clock: Clock, rows: list[dict[str, Any]]) -> str:
    if not rows or found.trials[0].plan is None:
        return "No trial gave a schedule."
    best, row, label = found.trials[0], rows[0], f"Taking {_label(found, found.trials[0])}"
    if found.present.plan is None:
        return f"No schedule was found for the plan as it is. {label} gives one."
    if (best.plan, best.frame) == (found.present.plan, found.present.frame):
        return f"{label} saves nothing." if len(rows) == 1 else "No single resource saves any time."
    effects = [
        f"{'costs' if row[key] < 0 else 'saves'} {_amount(clock, abs(row[key]))} in the {where}"
        for key, where in (("saved", "plan"), ("frame_saved", "time-frame"))
        if row[key] is not None
    ]
    return f"{label} {' and '.join(effects)}."


def _amount(clock: Clock, units: float) -> str:
    return clock.own.span(units * clock.own.periods_per_unit) if units else "nothing"

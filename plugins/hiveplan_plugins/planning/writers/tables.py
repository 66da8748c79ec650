"""A schedule as a task table."""

from __future__ import annotations

from typing import Any

from hiveplan import Result
from hiveplan.writing import Bar, Heading, StageView, csv_bytes, require_openpyxl, xlsx_bytes

_COLUMNS = {
    "id": "ID",
    "name": "Name",
    "mode": "Mode",
    "duration": "Duration{}",
    "start": "Start",
    "finish": "Finish",
    "predecessors": "Predecessors",
    "resources": "Resource Names",
    "buffer": "Buffer{}",
    "slack": "Slack{}",
    "critical": "Critical",
    "start_period": "Start Period",
    "finish_period": "Finish Period",
}
_IF_PRESENT = {
    "level": "Outline Level",
    "wbs": "WBS",
    "done": "% Complete",
    "remaining": "Remaining Duration{}",
}


def csv_table(result: Result, stage: str | None) -> bytes:
    """One stage's task table, which reads back as a plan."""
    return csv_bytes(schedule_table(StageView(result, stage)))


class Workbook:
    """A sheet for each stage, with the one to carry out first. Needs the extra `excel`."""

    def __init__(self) -> None:
        require_openpyxl()

    def __call__(self, result: Result, stage: str | None) -> bytes:
        names = [result.stage(stage).name, *(each.name for each in result.stages if not stage)]
        return xlsx_bytes(
            {name: schedule_table(StageView(result, name)) for name in dict.fromkeys(names)}
        )


def schedule_table(view: StageView) -> list[list[Any]]:
    """A header, and a row for each activity and each section. It reads back as a task table."""
    unit = f" ({view.clock.unit}s)" if view.clock.calendar else ""
    columns = {key: heading.format(unit) for key, heading in _COLUMNS.items()}
    rows = dict(zip((bar.number for bar in view.bars), view.rows(), strict=True))
    keys = next(iter(rows.values()), {}).keys()
    columns |= {key: each.format(unit) for key, each in _IF_PRESENT.items() if key in keys}
    if "done" in keys:
        columns |= {"actual_start": "Actual Start", "actual_finish": "Actual Finish"}
    columns |= {key: key for key in keys if key.startswith("data.")}
    lines = [
        _task_row(line, rows[line.number]) if isinstance(line, Bar) else _section_row(line, view)
        for line in view.outline
    ]
    cells = [["" if line.get(key) is None else line[key] for key in columns] for line in lines]
    return [list(columns.values()), *cells]


def _task_row(bar: Bar, row: dict[str, Any]) -> dict[str, Any]:
    return row | {
        "critical": "yes" if bar.critical else "no",
        "done": f"{100 * bar.done:.4g}%",
        "remaining": row["remaining"] if bar.started and bar.done < 1 else None,
        "actual_start": bar.dates[0] if bar.started else None,
        "actual_finish": bar.dates[1] if bar.done == 1 else None,
    }


def _section_row(heading: Heading, view: StageView) -> dict[str, Any]:
    return {
        **{key: getattr(heading, key) for key in ("id", "name", "level", "wbs")},
        "duration": view.clock.units(heading.finish - heading.begin),
        "start": heading.dates[0],
        "finish": heading.dates[1],
        "start_period": heading.begin,
        "finish_period": heading.finish,
    }

"""A result on the terminal: the stages, the time-frame and a small Gantt chart."""

from __future__ import annotations

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hiveplan.model.result import Result, StageResult
from hiveplan.report.text import printable

_MOST_ROWS = 50
_NAME_WIDTH = 24
_MOST_NAMES = 8


def print_result(console: Console, result: Result) -> None:
    project = result.project
    count = len(project.activities) - 2
    noun = "activity" if count == 1 else "activities"
    console.print(
        f"{printable(project.name)}: {count} {noun}, seed {result.seed}",
        style="bold",
    )
    if result.stages:
        console.print(_stage_table(result))
    for sentence in _sentences(result):
        console.print(printable(sentence))
    if result.stages:
        console.print()
        _print_gantt(console, result, result.stages[-1])


def _stage_table(result: Result) -> Table:
    table = Table("Stage", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Makespan", "Robustness", "Evaluations", "Seconds"):
        table.add_column(heading, justify="right")
    for stage in result.stages:
        table.add_row(
            stage.name,
            str(stage.makespan),
            f"{stage.robustness:,.2f}",
            f"{stage.evaluations:,}",
            f"{stage.seconds:.2f}",
        )
    return table


def _sentences(result: Result) -> list[str]:
    said = (
        ["Interrupted: this is the best that was found until then."] if result.interrupted else []
    )
    if result.status == "infeasible":
        return [*said, f"Proven infeasible: {result.reason}."]
    if not result.stages:
        return [
            *said,
            "No schedule found within the budget. One may exist: try a longer --time-limit.",
        ]
    shortest = result.stages[0].makespan
    if result.status == "optimal":
        said.append(f"The shortest makespan, {shortest}, is optimal.")
    else:
        said.append(
            f"The shortest makespan found is {shortest}; none is under {result.lower_bound}."
        )
    if result.time_frame:
        first, last = result.time_frame
        said.append(f"The execution time-frame is {first} to {last} periods.")
    for stage in result.stages:
        if stage.details.get("estimated"):
            said.append(
                f"The estimator '{stage.details['estimator']}' supplied the duration ranges of "
                f"{stage.details['estimated']} activities."
            )
        if trimmed := stage.details.get("trimmed"):
            names = [result.project.activities[each].name for each in trimmed[:_MOST_NAMES]]
            more = f" and {len(trimmed) - len(names)} more" if len(trimmed) > len(names) else ""
            said.append(f"Maximum lags trimmed the buffers of {', '.join(names)}{more}.")
    return said


def _print_gantt(console: Console, result: Result, stage: StageResult) -> None:
    schedule, activities = stage.schedule, result.project.activities
    chosen = schedule.chosen_modes(result.project)
    order = sorted(range(1, len(activities) - 1), key=lambda each: schedule.starts[each])
    names = {each: printable(activities[each].name) for each in order[:_MOST_ROWS]}
    finishes = [start + mode.duration for start, mode in zip(schedule.starts, chosen, strict=True)]
    span = max(1, *finishes)
    name_width = min(_NAME_WIDTH, max(map(cell_len, ["Activity", *names.values()])))
    digits = max(5, len(str(span)))
    width = max(10, min(console.width, 120) - name_width - digits - 9)
    solid, point = ("#", "*") if console.options.ascii_only else ("█", "◆")
    console.print(f"Schedule of the {stage.name} stage", style="bold")
    console.print(
        f"{'Activity':{name_width}} Mode {'Start':>{digits}}  0{span:>{width - 1}}", style="dim"
    )
    for activity, name in names.items():
        start = schedule.starts[activity]
        left = min(width - 1, round(start * width / span))
        length = max(1, round(finishes[activity] * width / span) - left)
        row = Text(name)
        row.truncate(
            name_width, overflow="crop" if console.options.ascii_only else "ellipsis", pad=True
        )
        row.append(f" {schedule.modes[activity] + 1:4} {start:{digits}}  {' ' * left}")
        row.append(solid * length if chosen[activity].duration else point, style="yellow")
        console.print(row, no_wrap=True, overflow="crop")
    if len(order) > len(names):
        console.print(
            f"and {len(order) - len(names)} more activities; --json lists them all.", style="dim"
        )

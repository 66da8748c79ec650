"""A result on the terminal: the stages, the time-frame and a small Gantt chart."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hiveplan.files.text import printable
from hiveplan.model.clock import Clock, long_text, short_text
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.stage_result import StageResult
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.report import risk
from hiveplan.report.front import front_table, value_text
from hiveplan.report.instructions import instructions
from hiveplan.report.portfolio import project_table
from hiveplan.report.promise import lead, milestone_table
from hiveplan.report.sentences import sentences

if TYPE_CHECKING:
    from hiveplan.simulation.summary import Simulation

_MOST_ROWS = 50
_MOST_RULES, _LONGEST_RULE = 12, 400
_NAME_WIDTH = 24


def print_result(console: Console, result: Result) -> None:
    project = result.project
    count = len(project.activities) - 2
    noun = "activity" if count == 1 else "activities"
    console.print(
        f"{printable(project.name)}: {count} {noun}, seed {result.seed}",
        style="bold",
    )
    for sentence in lead(result):
        console.print(printable(sentence))
    if result.projects and not result.front:
        headings, rows = project_table(result)
        _print_rows(console, [headings, *rows])
    if rows := milestone_table(result):
        _print_rows(console, rows)
    if result.stages:
        console.print(_stage_table(result))
    if result.stages and project.calendar and project.calendar.start:
        finish = Timeline(project, result.stages[-1].schedule).finish_date()
        console.print(f"As planned, the last task finishes on {long_text(finish)}.")
    for sentence in sentences(result):
        console.print(printable(sentence))
    if result.front:
        _print_front(console, result)
    elif result.stages:
        console.print()
        _print_gantt(console, result, result.stages[-1])
        _print_teams(console, result.project, result.stages[-1].schedule)
        _print_rules(console, result)


def print_simulation(console: Console, simulation: Simulation) -> None:
    console.print(printable(simulation.project.name), style="bold")
    console.print(printable(" ".join(risk.introduction(simulation))))
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for stage in simulation.stages:
        table.add_column(Text(printable(stage.name)), justify="right")
    for measure, cells in risk.table(simulation):
        # A narrow column breaks before the interval, never inside it.
        table.add_row(
            measure,
            *(Text.assemble(a, " " * bool(b), (b.replace(" ", ""), "dim")) for a, b in cells),
        )
    console.print()
    console.print(table)
    said = *map(risk.broken_lags, simulation.stages), risk.most_critical(simulation)
    for sentence in filter(None, said):
        console.print(f"\n{printable(sentence)}")
    if rows := risk.actual_starts(simulation):
        _print_rows(console, rows)
        console.print("--json lists every start of every scenario.", style="dim")


def _print_rows(console: Console, rows: list[list[str]]) -> None:
    table = Table(*rows[0], box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows[1 : _MOST_ROWS + 1]:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print(table)


def _print_teams(console: Console, project: Project, schedule: Schedule) -> None:
    if not project.skills:
        return
    work: dict[str, list[str]] = {each.name: [] for each in project.resources if each.skills}
    for number in sorted(range(len(schedule.starts)), key=schedule.starts.__getitem__):
        for name in dict.fromkeys(name for name, _ in schedule.assignments[number]):
            work[name].append(project.activities[number].name)
    rows = [
        [name, textwrap.shorten(", ".join(tasks) or "nothing", _LONGEST_RULE, placeholder=" ...")]
        for name, tasks in work.items()
    ]
    _print_rows(console, [["Who", "Is assigned to"], *rows])


def _print_front(console: Console, result: Result) -> None:
    headings, rows = front_table(result)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(Text(printable(heading)), justify="right")
    stride = -(-len(rows) // _MOST_ROWS)
    for row in [*rows[:-1:stride], rows[-1]]:
        table.add_row(*map(value_text, row))
    console.print(table)
    more = "--json lists every point. " * (stride > 1)
    console.print(f"{more}'hiveplan export' with --point N writes one of them.", style="dim")


def _print_rules(console: Console, result: Result) -> None:
    if (rules := instructions(result)) is None:
        return
    console.print("\nWhat the site must do", style="bold")
    every = [*rules.general, *rules.particular]
    shown = [
        textwrap.shorten(each, _LONGEST_RULE, placeholder=" ...") for each in every[:_MOST_RULES]
    ]
    for sentence in shown:
        console.print(printable(sentence))
    if len(every) > len(shown) or max(map(len, every)) > _LONGEST_RULE:
        console.print("There is more: --report lists every rule.", style="dim")


def _stage_table(result: Result) -> Table:
    clock = Clock(result.project.calendar)
    table = Table("Stage", box=box.SIMPLE_HEAD, pad_edge=False)
    counted = bool(result.recipe.get("budget", {}).get("schedules"))
    for heading in ("Makespan", "Robustness", "Schedules" if counted else "Evaluations", "Seconds"):
        table.add_column(heading, justify="right")
    for stage in result.stages:
        table.add_row(
            stage.name,
            str(clock.units(stage.makespan)),
            f"{stage.robustness:,.2f}",
            f"{stage.schedules or 0:,.0f}" if counted else f"{stage.evaluations:,}",
            f"{stage.seconds:.2f}",
        )
    return table


def _print_gantt(console: Console, result: Result, stage: StageResult) -> None:
    schedule, activities = stage.schedule, result.project.activities
    chosen = schedule.chosen_modes(result.project)
    timeline = Timeline(result.project, schedule)
    order = sorted(range(1, len(activities) - 1), key=lambda each: timeline.begins[each])
    names = {each: printable(activities[each].name) for each in order[:_MOST_ROWS]}
    finishes = timeline.finishes
    span = max(1, *finishes)
    name_width = min(_NAME_WIDTH, max(map(cell_len, ["Activity", *names.values()])))
    clock = Clock(result.project.calendar)
    label = short_text if clock.dated else str
    starts = {each: label(timeline.dates(each)[0]) for each in names}
    digits = max(5, len(str(span)), *map(len, starts.values()))
    width = max(10, min(console.width, 120) - name_width - digits - 9)
    solid, point = ("#", "*") if console.options.ascii_only else ("█", "◆")
    console.print(f"Schedule of the {stage.name} stage", style="bold")
    console.print(
        f"{'Activity':{name_width}} Mode {'Start':>{digits}}  0{clock.units(span):>{width - 1}}",
        style="dim",
    )
    for activity, name in names.items():
        start = timeline.begins[activity]
        left = min(width - 1, round(start * width / span))
        length = max(1, round(finishes[activity] * width / span) - left)
        row = Text(name)
        row.truncate(
            name_width, overflow="crop" if console.options.ascii_only else "ellipsis", pad=True
        )
        row.append(f" {schedule.modes[activity] + 1:4} {starts[activity]:>{digits}}  {' ' * left}")
        row.append(solid * length if chosen[activity].duration else point, style="yellow")
        console.print(row, no_wrap=True, overflow="crop")
    if len(order) > len(names):
        console.print(
            f"and {len(order) - len(names)} more; --json lists every activity.", style="dim"
        )

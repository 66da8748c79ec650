from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from hiveplan.cli import options
from hiveplan.cli.destinations import Report, check_destinations
from hiveplan.cli.inputs import read_files
from hiveplan.cli.output import console, warn
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, unknown_name
from hiveplan.model.project import Project
from hiveplan.recipes.uncertainty import stored_uncertainty
from hiveplan.report.assumptions import in_brief
from hiveplan.report.terminal import print_simulation
from hiveplan.simulation.run import simulate
from hiveplan.simulation.scenario_file import read_durations


def command(
    file: options.ProjectFiles,
    result: options.ResultFile,
    scenarios: Annotated[int, typer.Option(metavar="N", help="Scenarios to draw.")] = 10_000,
    seed: options.Seed = 0,
    policy: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Such as planned or asap. Default: the result's own."),
    ] = None,
    distribution: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="How durations lie between their estimates."),
    ] = None,
    durations: Annotated[
        Path | None,
        typer.Option(metavar="SCENARIOS.csv", help="Use these instead of drawing.", readable=False),
    ] = None,
    deadline: Annotated[
        str | None,
        typer.Option(metavar="DATE|N", help="What is on time. Default: the time-frame's end."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="As in correlation=0.3."),
    ] = None,
    model: options.Model = None,
    report: Report = None,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
    as_json: options.AsJson = False,
) -> None:
    """Execute a result's schedules with sampled durations, and say how they hold up."""
    check_destinations(
        [*file, result, *filter(None, [durations])], report, [], Registry(plugins or ())
    )
    from hiveplan.pipeline.result_file import read_result  # slow to import

    with contextlib.redirect_stdout(sys.stderr):
        project = read_files(file, Registry(plugins or ()), columns)
        warn(in_brief(project.warnings, elsewhere="solve --json lists"))
        stored = read_result(result, project, plugins=plugins or ())
        try:
            stored.require_schedules()
        except InputError as error:
            raise InputError(error.cause, result) from None
        chosen: dict[str, Any] = stored_uncertainty(stored.recipe) | {"policy": policy}
        if distribution not in (None, chosen["distribution"].get("name")):
            chosen["distribution"] = distribution
        for key, value in options.settings_by_key(settings, model).items():
            _apply(chosen, key, value)
        schedule = stored.stage().schedule
        given = read_durations(durations, project, schedule) if durations else None
        simulation = simulate(
            stored,
            scenarios=scenarios,
            seed=seed,
            durations=given,
            deadline=None if deadline is None else _period(project, deadline),
            **chosen,
        )
    if as_json:
        print(json.dumps(simulation.to_dict()))
    else:
        print_simulation(console(), simulation)
    if report is not None:
        stored.report(report, simulation)


def _apply(chosen: dict[str, Any], key: str, value: Any) -> None:
    kind, _, name = key.partition(".")
    if kind not in chosen:
        raise InputError(unknown_name("key", kind, chosen), f"--set {key}")
    if name and chosen[kind] is None:
        raise InputError(f"name the {kind} first, with --{kind}", f"--set {key}")
    current = chosen[kind] if isinstance(chosen[kind], Mapping) else {"name": chosen[kind]}
    chosen[kind] = {**current, name: value} if name else value


def _period(project: Project, text: str) -> int:
    """The period at which a day ends, or that a number of the plan's units reaches."""
    if text.isascii() and text.isdigit() and len(text) < 13:
        return int(text) * project.periods_per_unit
    try:
        evening = date.fromisoformat(text) + timedelta(days=1)
    except (ValueError, OverflowError):
        cause = f"expected a whole number or a date such as 2027-03-31, not '{text}'"
        raise InputError(cause, "--deadline") from None
    if project.calendar is None or project.calendar.start is None:
        raise InputError("a date needs the project to have a start date", "--deadline")
    return max(0, project.calendar.minutes_until(evening) // project.calendar.period_minutes)

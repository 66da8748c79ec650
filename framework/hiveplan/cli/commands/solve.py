from __future__ import annotations

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from hiveplan.cli import options
from hiveplan.cli.destinations import Report, check_destinations, check_each_project, write_exports
from hiveplan.cli.inputs import read_files
from hiveplan.cli.output import console, note_rules, warn, warnings_in_one_line
from hiveplan.model.capacities import with_capacities
from hiveplan.model.unlimited import without_resources
from hiveplan.pipeline.interrupts import uninterrupted
from hiveplan.pipeline.running import run_recipe
from hiveplan.recipes.recipe import UNNAMED, load_recipe
from hiveplan.report.assumptions import in_brief
from hiveplan.report.effort import little_work
from hiveplan.report.progress import ProgressBar
from hiveplan.report.terminal import print_result


def command(
    file: options.ProjectFiles,
    recipe: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|PATH",
            help="A recipe, or a result to repeat. Default: default; with --schedules, literature.",
        ),
    ] = None,
    optimiser: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this optimiser in every search.")
    ] = None,
    objectives: Annotated[
        list[str] | None,
        typer.Option(
            "--objective", metavar="NAME", help="Seek this in one stage. Several give a front."
        ),
    ] = None,
    confidence: options.Confidence = None,
    model: options.Model = None,
    capacities: options.Capacities = None,
    start_from: Annotated[
        Path | None,
        typer.Option(metavar="RESULT.json", help="Start from this result.", readable=False),
    ] = None,
    ignore_resources: Annotated[
        bool,
        typer.Option(
            "--ignore-resources", help="Plan by links and dates alone, as most programs do."
        ),
    ] = False,
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Seed of the random numbers. Default: 0, or the result's."),
    ] = None,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    schedules: options.Schedules = None,
    settings: options.Settings = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Cores to search on. Default: 1, or the result's."),
    ] = None,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
    as_json: options.AsJson = False,
    report: Report = None,
    exports: Annotated[
        list[Path] | None,
        typer.Option(
            "--export",
            metavar="OUT",
            help="Write the schedule as .csv, .xlsx, .xml, .xer, .pmxml, .svg, .json or others.",
            readable=False,
        ),
    ] = None,
) -> None:
    """Schedule a project, or several together. Exit status: 0 a schedule, 1 none, 2 bad input."""
    # What plugins print must not end up in the JSON.
    with contextlib.redirect_stdout(sys.stderr), warnings_in_one_line():
        resolved = load_recipe(
            UNNAMED if recipe is None else recipe,
            optimiser=optimiser,
            settings=options.settings_by_key(settings, model),
            evaluations=evaluations,
            time_limit=time_limit,
            schedules=schedules,
            confidence=confidence,
            plugins=plugins or (),
            objectives=objectives or (),
        )
        warn(resolved.registry.faults)
        check_destinations(file, report, exports or [], resolved.registry)
        project = read_files(file, resolved.registry, columns)
        check_each_project(project, file, report, exports or [], resolved.registry)
        warn(in_brief(project.warnings))
        note_rules(project.record.reading_rules)
        if ignore_resources or resolved.ignore_resources:
            project = without_resources(project)
        tried = dict(resolved.capacities) | options.capacities_by_name(capacities)
        project = with_capacities(project, tried)
        if as_json or exports:
            _ = project.digest  # cached now, so that Ctrl-C does not wait for it
        resolved.registry.add(ProgressBar(console(stderr=True)))
        seed, jobs = (
            resolved.seed if seed is None else seed,
            resolved.jobs if jobs is None else jobs,
        )
        result = run_recipe(project, resolved, seed, jobs, start_from=start_from)
    try:
        with uninterrupted():
            if as_json:
                print(json.dumps(result.to_dict()))
                warn(in_brief(result.warnings[len(project.warnings) :], 3))
            else:
                print_result(console(), result)
                for sentence in little_work(result, resolved):
                    console().print(sentence, markup=False, highlight=False)
            write_exports(result, exports or [])
    finally:
        if report is not None:
            with uninterrupted(), contextlib.redirect_stdout(sys.stderr):
                result.report(report)
    raise typer.Exit(0 if result.stages else 1)

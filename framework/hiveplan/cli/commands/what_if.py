from __future__ import annotations

import contextlib
import json
import sys
from typing import Annotated

import typer

from hiveplan.cli import options
from hiveplan.cli.inputs import read_files
from hiveplan.cli.output import console, warn, warnings_in_one_line
from hiveplan.pipeline.what_if import what_if
from hiveplan.recipes.recipe import load_recipe
from hiveplan.report.assumptions import in_brief
from hiveplan.report.progress import ProgressBar
from hiveplan.report.savings import print_savings, savings


def command(
    file: options.ProjectFiles,
    capacities: options.Capacities = None,
    recipe: Annotated[
        str, typer.Option(metavar="NAME|PATH", help="The recipe of each trial.")
    ] = "default",
    confidence: options.Confidence = None,
    model: options.Model = None,
    seed: options.Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Time for each trial.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Candidates to judge in each trial.")
    ] = None,
    settings: options.Settings = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores to search on.")] = 1,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
    as_json: options.AsJson = False,
) -> None:
    """Say how much time one more unit of each resource would save."""
    with contextlib.redirect_stdout(sys.stderr), warnings_in_one_line():
        resolved = load_recipe(
            recipe,
            settings=options.settings_by_key(settings, model),
            evaluations=evaluations,
            time_limit=time_limit,
            confidence=confidence,
            plugins=plugins or (),
        )
        warn(resolved.registry.faults)
        project = read_files(file, resolved.registry, columns)
        warn(in_brief(project.warnings, elsewhere="solve --report lists"))
        resolved.registry.add(ProgressBar(console(stderr=True)))
        found = what_if(project, resolved, options.capacities_by_name(capacities), seed, jobs)
    if as_json:
        print(json.dumps(savings(found)))
    else:
        print_savings(console(), found)
    raise typer.Exit(0 if any(each.plan for each in (found.present, *found.trials)) else 1)

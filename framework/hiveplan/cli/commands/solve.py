from __future__ import annotations

import contextlib
import json
import sys
from typing import Annotated

import typer

from hiveplan.cli import options
from hiveplan.cli.output import console, warn
from hiveplan.engine.overrides import parse_setting
from hiveplan.engine.pipeline import run_recipe
from hiveplan.engine.reading import read_source
from hiveplan.engine.recipe import load_recipe
from hiveplan.engine.registry import Registry
from hiveplan.files.source import Source
from hiveplan.report.progress import ProgressBar
from hiveplan.report.terminal import print_result


def command(
    file: options.ProjectFile,
    recipe: Annotated[
        str, typer.Option(metavar="NAME|PATH", help="A recipe, or a result to repeat.")
    ] = "default",
    optimiser: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this optimiser in every search.")
    ] = None,
    seed: options.Seed = 0,
    time_limit: options.TimeLimit = None,
    evaluations: options.Evaluations = None,
    settings: options.Settings = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Cores to search on.")] = 1,
    plugins: options.PluginFiles = None,
    as_json: options.AsJson = False,
) -> None:
    """Schedule a project. Exit status: 0 a schedule, 1 none, 2 bad input."""
    # What plugins print must not end up in the JSON.
    with contextlib.redirect_stdout(sys.stderr):
        warn(Registry(plugins or ()).faults)
        resolved = load_recipe(
            recipe,
            optimiser=optimiser,
            settings=dict(map(parse_setting, settings or ())),
            evaluations=evaluations,
            time_limit=time_limit,
            plugins=plugins or (),
        )
        project = read_source(Source.open(file), resolved.registry)
        warn(project.warnings)
        resolved.registry.add(ProgressBar(console(stderr=True)))
        result = run_recipe(project, resolved, seed, jobs)
    if as_json:
        print(json.dumps(result.to_dict()))
    else:
        print_result(console(), result)
    raise typer.Exit(0 if result.stages else 1)

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
import yaml

from hiveplan.cli import options
from hiveplan.cli.destinations import check_destinations
from hiveplan.cli.output import console, warn
from hiveplan.components.choices import choose, plain
from hiveplan.components.reading import read
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.files.writing import write_atomically
from hiveplan.pipeline.calibration import ACTUAL_SUFFIX, finished_project, fitted, left_out
from hiveplan.recipes.uncertainty import FOR_PLANS, MODEL_FORMAT
from hiveplan.report.assumptions import in_brief
from hiveplan.report.calibration import print_calibration


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Plans with actual dates, or each with PLAN.actual.csv beside it.",
            readable=False,
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="MODEL.yaml", help="The file for --uncertainty.", readable=False)
    ],
    estimator: Annotated[str, typer.Option(metavar="NAME", help="What to fit.")] = FOR_PLANS,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
) -> None:
    """Fit the model of how durations depart from the plan to your own finished projects."""
    registry = Registry(plugins or ())
    check_destinations(files, out, [], registry)
    chosen = choose(registry, "estimator", [estimator], 0)
    fitted(chosen, [])
    plans = [each for each in dict.fromkeys(files) if not each.name.endswith(ACTUAL_SUFFIX)]
    if not plans:
        raise InputError("name the plan that these actual durations lie beside", files[0])
    projects = []
    for path in plans:
        project = read(path, plugins=plugins or (), columns=options.headings_by_role(columns))
        warn(f"{path}: {each}" for each in in_brief(project.warnings, 2, "solve --json lists"))
        projects.append(finished_project(path, project, plugins or ()))
    model = {key: plain(value) for key, value in fitted(chosen, projects).items()}
    write_atomically(
        out, yaml.safe_dump({"format": MODEL_FORMAT, "estimator": model}, sort_keys=False)
    )
    print_calibration(console(), left_out(chosen, projects), chosen.to_dict(), model)
    console().print(f"Plan with it: hiveplan solve FILE --uncertainty {out}")

"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hiveplan.errors import InputError
from hiveplan.recipes.overrides import parse_setting
from hiveplan.recipes.uncertainty import read_estimator

ProjectFile = Annotated[Path, typer.Argument(metavar="FILE", help="The project.", readable=False)]
ProjectFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="The project, or several that share resources.", readable=False
    ),
]
ResultFile = Annotated[
    Path, typer.Argument(metavar="RESULT.json", help="What `solve --json` printed.", readable=False)
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Time for the whole run.")]
Evaluations = Annotated[
    int | None, typer.Option(metavar="N", help="Candidates to judge in the whole run.")
]
Schedules = Annotated[
    int | None,
    typer.Option(metavar="N", help="Schedules to generate in the whole run; each pass is one."),
]
Sample = Annotated[
    int | None, typer.Option(metavar="N", help="Take so many instances from each folder or zip.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change the recipe, as in optimiser.population=50."
    ),
]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run this file as a plugin."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=HEADING",
        help="Name a task table's column, as in duration=Shifts.",
    ),
]
Confidence = Annotated[
    float | None,
    typer.Option(metavar="P", help="The chance that the time-frame must have. Default: 0.9."),
]
Model = Annotated[
    Path | None,
    typer.Option(
        "--uncertainty", metavar="MODEL.yaml", help="What `calibrate` wrote.", readable=False
    ),
]
Capacities = Annotated[
    list[str] | None,
    typer.Option("--capacity", metavar="NAME=N", help="Try this capacity in place of the file's."),
]


def settings_by_key(settings: list[str] | None, model: Path | None) -> dict[str, Any]:
    """The model comes first, so that --set can change it."""
    fitted = {} if model is None else {"estimator": read_estimator(model)}
    return fitted | dict(map(parse_setting, settings or ()))


def capacities_by_name(given: list[str] | None) -> dict[str, float]:
    capacities = {}
    for text in given or ():
        name, _, amount = text.rpartition("=")
        try:
            capacities[name.strip()] = float(amount if name else "")
        except ValueError:
            raise InputError(f"--capacity needs NAME=N, as in Crew=5, not '{text}'") from None
    return capacities


def headings_by_role(columns: list[str] | None) -> dict[str, str]:
    pairs = [each.partition("=") for each in columns or ()]
    for role, sign, _ in pairs:
        if not sign:
            raise InputError(f"--column needs ROLE=HEADING, as in duration=Shifts, not '{role}'")
    return {role.strip(): heading.strip() for role, _, heading in pairs}

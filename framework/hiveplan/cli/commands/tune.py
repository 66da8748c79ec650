from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from hiveplan.cli import EXIT_INTERRUPTED, options
from hiveplan.cli.output import complain, console
from hiveplan.errors import InputError
from hiveplan.files.text import printable
from hiveplan.files.writing import check_writable, write_atomically
from hiveplan.pipeline.interrupts import interrupted_once
from hiveplan.recipes.overrides import parse_setting
from hiveplan.recipes.recipe import FOR_SCHEDULES


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Instance files, folders or zips.")
    ],
    trials: Annotated[
        int, typer.Option(metavar="N", min=1, help="Settings to try, the starting ones included.")
    ],
    out: Annotated[Path, typer.Option(metavar="RECIPE.yaml", help="The recipe to write.")],
    recipe: Annotated[
        str, typer.Option(metavar="NAME|PATH", help="The recipe to start from.")
    ] = FOR_SCHEDULES,
    optimiser: Annotated[
        str | None, typer.Option(metavar="NAME", help="Tune this one, not the recipe's.")
    ] = None,
    settings: options.Settings = None,
    schedules: options.Schedules = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", metavar="KEY=LOW:HIGH", help="Try any key of --set in this range."),
    ] = None,
    chosen: Annotated[
        list[str] | None,
        typer.Option("--choose", metavar="KEY[=A,B]", help="Try these components, or else all."),
    ] = None,
    stage: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The stage to tune. Default: the first with those keys."),
    ] = None,
    kept: Annotated[
        list[str] | None, typer.Option("--keep", metavar="KEY", help="Leave this key as it starts.")
    ] = None,
    sample: options.Sample = None,
    hold_back: Annotated[
        float,
        typer.Option(metavar="SHARE", min=0.01, max=0.99, help="Instances that judge the winner."),
    ] = 0.33,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs on each instance.")] = 1,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Seed of the choice of trials.")
    ] = 0,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, max=1024, help="Local processes.")] = 1,
    plugins: options.PluginFiles = None,
) -> None:
    """Tune a stage's parameters and components, and write a recipe. The same command resumes."""
    from hiveplan.study.definition.study import load_study
    from hiveplan.study.tuning.outcome import findings, recipe_text
    from hiveplan.study.tuning.trials import Plan, tune

    def note(message: str) -> None:
        console(stderr=True).print(printable(message), soft_wrap=True)

    document: dict[str, Any] = {
        "instances": [{"path": each, "sample": sample} for each in files],
        "recipe": recipe,
        "contenders": [{"optimiser": optimiser}],
        "set": dict(map(parse_setting, settings or ())),
        "seeds": seeds,
        "budget": {"evaluations": evaluations, "time_limit": time_limit, "schedules": schedules},
        "plugins": plugins,
    }
    study = load_study(document, {}, lambda warning: note(f"warning: {warning}"))
    _check_destination(out, [recipe, *(plugins or ()), *(e.origin for e in study.instances)])
    folder = out.with_name(f"{out.stem}.tuning")
    try:
        plan = Plan(trials, hold_back, seed, ranges or (), kept or (), chosen or (), stage)
        with interrupted_once():
            tuned = tune(study, plan, folder, jobs, note)
    except KeyboardInterrupt:
        complain("Interrupted. The finished runs are kept, and the same command resumes.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    write_atomically(out, recipe_text(tuned, study.contenders[0].setup.plugin_files, out.parent))
    changes = [
        f"  {each.name}: {tuned.winner[each.name]}"
        + f" (was {each.start})" * (each.start is not None)
        for each in tuned.space
        if tuned.accepted and tuned.winner.get(each.name, each.start) != each.start
    ]
    runs = f"New runs: {tuned.new_runs:,}. All are kept in {folder}."
    for line in (*findings(tuned), *changes, runs, f"Recipe: {out}"):
        console().print(printable(line), soft_wrap=True)


def _check_destination(out: Path, inputs: list[object]) -> None:
    check_writable(out)
    if out.resolve() in {Path(each).resolve() for each in inputs if isinstance(each, str | Path)}:
        raise InputError("is an input of this command. Choose another --out", out)

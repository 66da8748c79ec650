from __future__ import annotations

import atexit
import gc
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from hiveplan.cli import EXIT_INTERRUPTED, options
from hiveplan.cli.output import complain, console
from hiveplan.errors import InputError
from hiveplan.files.text import printable
from hiveplan.pipeline.interrupts import interrupted_once
from hiveplan.recipes.overrides import parse_setting


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="STUDY.yaml | FILE...",
            help="A study file or a shipped study's name; or instance files, folders or zips.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the store and the report.")],
    optimisers: Annotated[
        str | None, typer.Option(metavar="a,b", help="Contenders: optimisers in one recipe.")
    ] = None,
    recipe: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|PATH", help="That recipe. Default: default; with --schedules, literature."
        ),
    ] = None,
    recipes: Annotated[
        str | None, typer.Option(metavar="a,b", help="Contenders: whole recipes.")
    ] = None,
    objectives: Annotated[
        list[str] | None,
        typer.Option("--objective", metavar="NAME", help="Rank on this; several, on hypervolume."),
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Run the seeds 1 to N. Default: 5.")
    ] = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    schedules: Annotated[
        str | None,
        typer.Option(metavar="N[,N...]", help="Schedules to generate in a run; writes table.md."),
    ] = None,
    sample: options.Sample = None,
    settings: options.Settings = None,
    axes: Annotated[
        list[str] | None,
        typer.Option(
            "--grid", metavar="KEY=A,B", help="A contender for each value of this setting."
        ),
    ] = None,
    ablate: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="Also run without each member of this list."),
    ] = None,
    share_stages: Annotated[
        int | None, typer.Option(metavar="N", help="Start all from the same first N stages.")
    ] = None,
    bounds: Annotated[
        list[Path] | None, typer.Option(metavar="CSV", help="Best known makespans.")
    ] = None,
    results: Annotated[
        list[Path] | None, typer.Option(metavar="CSV", help="Another tool's runs.")
    ] = None,
    published: Annotated[
        list[Path] | None, typer.Option(metavar="CSV", help="Papers' figures for the table.")
    ] = None,
    plugins: options.PluginFiles = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Local processes.")] = 1,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="A run has hung after so long with no evaluation."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Make the failed runs again.")
    ] = False,
) -> None:
    """Compare algorithms on many instances and write a report. The same command resumes."""
    from hiveplan.study.conducting import conduct
    from hiveplan.study.definition.study import is_study
    from hiveplan.study.report import terminal

    # Collecting scipy's and matplotlib's objects would only delay the exit.
    atexit.register(gc.freeze)
    from_file = is_study(sources[0])
    budget = {"evaluations": evaluations, "time_limit": time_limit, "schedules": _counts(schedules)}
    if sample is not None and not sources[from_file:]:
        raise InputError("--sample is for FILE arguments. A study file gives each entry a 'sample'")
    flags: dict[str, Any] = {
        "instances": [
            each if sample is None else {"path": each, "sample": sample}
            for each in sources[from_file:]
        ]
        or None,
        "contenders": _contenders(optimisers, recipes),
        "recipe": recipe,
        "objectives": objectives or None,
        "seeds": seeds,
        "budget": None if all(each is None for each in budget.values()) else budget,
        "set": dict(map(parse_setting, settings or ())) or None,
        "grid": dict(map(_grid_axis, axes or ())) or None,
        "ablate": ablate or None,
        "shared": None if share_stages is None else {"stages": share_stages},
        "bounds": bounds or None,
        "results": results or None,
        "published": published or None,
        "plugins": plugins or None,
        "timeout": timeout,
    }
    overrides = {key: value for key, value in flags.items() if value is not None}
    observer = terminal.TerminalObserver(console(stderr=True))
    try:
        study = sources[0] if from_file else None
        with interrupted_once():
            analysis, _ = conduct(study, overrides, out, jobs, cluster, retry_failed, observer)
    except KeyboardInterrupt:
        complain("Interrupted. The finished runs are kept, and the same command resumes.")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    from hiveplan.study.report import field, reasons, tables, verdict

    screen = console()
    for grid in field.field_tables(analysis)[:1]:
        terminal.print_in_parts(screen, grid, len(analysis.at_each_budget))
    terminal.print_grid(screen, tables.ranking_table(analysis))
    if (ablation := reasons.ablation_table(analysis)).rows:
        terminal.print_grid(screen, ablation)
    for sentence in (verdict.verdict(analysis), *verdict.cautions(analysis)):
        screen.print(printable(sentence), soft_wrap=not screen.is_terminal)
    screen.print(printable(f"Report: {out / 'report.html'}"), soft_wrap=True)


def _grid_axis(text: str) -> tuple[str, Any]:
    """The brackets around the values may be left out."""
    key, _, values = text.partition("=")
    if not key.strip() or not values.strip():
        raise InputError("expected KEY=A,B", f"--grid {text}")
    return parse_setting(text if values.lstrip()[0] in "[{" else f"{key}=[{values}]")


def _counts(text: str | None) -> list[int] | None:
    if text is None:
        return None
    words = [word.strip() for word in text.split(",")]
    # `5,000` would otherwise be read as two budgets.
    if not all(re.fullmatch(r"[1-9][0-9]{0,12}", word) for word in words):
        raise InputError(f"--schedules takes whole numbers such as 1000,5000, not '{text}'")
    return [int(word) for word in words]


def _contenders(optimisers: str | None, recipes: str | None) -> list[dict[str, str]] | None:
    """Given both lists, each optimiser runs in each recipe."""
    if optimisers is None and recipes is None:
        return None
    return [
        {**optimiser, **recipe}
        for recipe in _choices("recipe", recipes)
        for optimiser in _choices("optimiser", optimisers)
    ]


def _choices(key: str, text: str | None) -> list[dict[str, str]]:
    if text is None:
        return [{}]
    if not (names := [name.strip() for name in text.split(",") if name.strip()]):
        raise InputError(f"--{key}s needs at least one name")
    return [{key: name} for name in names]

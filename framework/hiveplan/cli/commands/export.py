from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Annotated

import typer

from hiveplan.cli import options
from hiveplan.cli.destinations import check_destinations, check_each_project, write_exports
from hiveplan.cli.inputs import read_files
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.files.source import Source

_STAGES = re.compile(r'"stages"\s{0,8}:')


def command(
    file: options.ProjectFile,
    result: options.ResultFile,
    outputs: Annotated[
        list[Path],
        typer.Argument(metavar="OUT...", help="Such as .csv, .xml, .xer or .svg.", readable=False),
    ],
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help="The stage to export. Default: the last.")
    ] = None,
    point: Annotated[
        int | None, typer.Option(metavar="N", help="The point of a front to export, from 1.")
    ] = None,
    project: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="One project of a portfolio. {project} in a name writes each."
        ),
    ] = None,
    columns: options.Columns = None,
    plugins: options.PluginFiles = None,
) -> None:
    """Write a stored result's schedule as a table, a planning file or a Gantt chart.

    For a portfolio, list all its files before the result.
    """
    from hiveplan.pipeline.result_file import read_result  # slow to import

    files, result, outputs = _around_result([file, result, *outputs])
    check_destinations([*files, result], None, outputs, registry := Registry(plugins or ()))
    stored = read_result(result, read_files(files, registry, columns), plugins=plugins or ())
    try:
        stored.require_schedules()
        stored = stored if point is None else stored.point(point)
    except InputError as error:
        raise InputError(error.cause, result) from None
    stored = stored if project is None else stored.alone(project)
    check_each_project(stored.project, [*files, result], None, outputs, registry)
    write_exports(stored, outputs, stage)


def _around_result(paths: list[Path]) -> tuple[list[Path], Path, list[Path]]:
    """The first path after the project's that holds a result, or else the second."""
    place = next((at for at in range(1, len(paths) - 1) if _holds_a_result(paths[at])), 1)
    return paths[:place], paths[place], paths[place + 1 :]


def _holds_a_result(path: Path) -> bool:
    # A pipe can be read only once.
    if not path.is_file():
        return True
    with contextlib.suppress(InputError):
        return bool(_STAGES.search(Source.open(path).text))
    return False

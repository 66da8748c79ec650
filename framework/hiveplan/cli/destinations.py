"""The reports and exports that several commands write."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from hiveplan.cli.output import complain, warn
from hiveplan.components.registry import Registry
from hiveplan.components.writing import writer_for
from hiveplan.errors import InputError
from hiveplan.files.writing import check_writable
from hiveplan.model.project import Project
from hiveplan.pipeline.result import Result
from hiveplan.traits import WriterTraits

_EACH = "{project}"
_UNFIT_FOR_A_NAME = re.compile(r'[\x00-\x1f/\\:*?"<>|]+')

Report = Annotated[
    Path | None,
    typer.Option(metavar="OUT.html", help="Write a self-contained report.", readable=False),
]


def check_destinations(
    inputs: Iterable[Path], report: Path | None, exports: Sequence[Path], registry: Registry
) -> None:
    """Fail before any work if something cannot be written, or would replace an input."""
    for path in exports:
        writer_for(path, registry)
    if report is not None:
        check_writable(report)
    taken = {path.resolve() for path in inputs}
    for path in [*exports, *([report] if report else [])]:
        if path.resolve() in taken:
            raise InputError("this command already reads or writes it. Choose another name", path)
        taken.add(path.resolve())


def check_each_project(
    project: Project,
    inputs: Iterable[Path],
    report: Path | None,
    exports: Sequence[Path],
    registry: Registry,
) -> None:
    """The same for the names that `{project}` stands for."""
    check_destinations(inputs, report, [path for path, _ in _each(project, exports)], registry)


def _each(portfolio: Project, paths: Sequence[Path]) -> Iterator[tuple[Path, str | None]]:
    """The files to write, each with its project, or None for the whole."""
    for path in paths:
        if _EACH not in path.name:
            yield path, None
            continue
        names: list[str | None] = [each.name for each in portfolio.projects]
        for name in names or [None]:
            fit = _UNFIT_FOR_A_NAME.sub("-", name or portfolio.name)
            yield path.with_name(path.name.replace(_EACH, fit)), name


def write_exports(result: Result, paths: Sequence[Path], stage: str | None = None) -> None:
    """One that fails does not cost the others."""
    failures = []
    for path, name in _each(result.project, paths):
        try:
            _write_export(result if name is None else result.alone(name), path, stage)
        except InputError as failure:
            failures.append(failure)
    for earlier in failures[:-1]:
        complain(f"error: {earlier}")
    if failures:
        raise failures[-1]


def _write_export(result: Result, path: Path, stage: str | None) -> None:
    if result.stages or not WriterTraits.of(writer_for(path, result._plugins())).needs_schedule:
        warn(f"{path}: {warning}" for warning in result.export(path, stage))
    else:
        warn([f"{path} was not written: there is no schedule"])

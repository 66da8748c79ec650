"""The reports and exports that several commands write."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from hiveplan.cli.output import complain, warn
from hiveplan.components.registry import Registry
from hiveplan.components.writing import writer_for
from hiveplan.errors import InputError
from hiveplan.files.writing import check_writable
from hiveplan.pipeline.result import Result
from hiveplan.traits import WriterTraits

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


def write_exports(result: Result, paths: Sequence[Path], stage: str | None = None) -> None:
    """One that fails does not cost the others."""
    failures = []
    for path in paths:
        try:
            _write_export(result, path, stage)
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

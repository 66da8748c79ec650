"""The project that a command's files stand for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from hiveplan.cli import options
from hiveplan.components.reading import read_source
from hiveplan.components.registry import Registry
from hiveplan.files.source import Source
from hiveplan.model.project import Project
from hiveplan.portfolio.merging import merge


def read_files(files: Sequence[Path], registry: Registry, columns: list[str] | None) -> Project:
    """Several files are a portfolio."""
    headings = options.headings_by_role(columns)
    projects = [read_source(Source.open(file, headings), registry) for file in files]
    return projects[0] if len(projects) == 1 else merge(projects, files=files)

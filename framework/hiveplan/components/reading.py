"""Finds the reader that knows a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, PluginError
from hiveplan.files.source import Source
from hiveplan.model.project import Project
from hiveplan.model.teams import with_one_spelling


def read(
    path: str | PathLike[str],
    *,
    plugins: Iterable[object] = (),
    columns: Mapping[str, str] | None = None,
) -> Project:
    """Read a project. The content, not the file's name, decides the format.

    `columns` gives the heading of a task table's column for each role, such as `duration`.
    """
    return read_source(Source.open(path, columns), Registry(plugins))


def read_source(source: Source, registry: Registry) -> Project:
    names = list(registry.components("reader"))
    # Other people's readers go first, so that they can claim a dialect of a built-in format.
    names.sort(key=lambda name: registry.find("reader", name).built_in)
    for name in names:
        try:
            project = choose(registry, "reader", [name], 0).build()(source)
        except InputError as error:
            raise source.error(error.cause, error.line) from None
        if isinstance(project, Project):
            project, doubt = with_one_spelling(project), source.doubt
            return replace(project, warnings=(*project.warnings, doubt)) if doubt else project
        if project is not None:
            raise PluginError(f"reader '{name}' must return a hiveplan.Project or None")
    source.require_text()
    raise source.error(f"not a project in any known format ({', '.join(names)})", 1)

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from hiveplan.cli import options
from hiveplan.cli.output import console, warn
from hiveplan.components.reading import read_source
from hiveplan.components.registry import Component, Registry, in_words
from hiveplan.errors import InputError
from hiveplan.files.source import Source


def command(
    name: Annotated[
        str, typer.Argument(help="A component's name, or FILE.py for all that the file offers.")
    ],
    kind: Annotated[
        str | None, typer.Option(metavar="KIND", help="Check only the component of this kind.")
    ] = None,
    project: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Try it on this, not on sample projects.")
    ] = None,
    plugins: options.PluginFiles = None,
) -> None:
    """Check that a component keeps its contract. Exit status: 0 it does, 1 it does not."""
    from hiveplan.testing.suite import findings

    files = [*(plugins or ()), *([Path(name)] if name.endswith(".py") else ())]
    registry = Registry(files)
    warn(registry.faults)
    components = _in_file(registry, name) if name.endswith(".py") else registry.named(name, kind)
    own = None if project is None else read_source(Source.open(project), registry)
    out = console()
    passed = not any(
        fault.startswith(f"plugin {each.origin} ")
        for fault in registry.faults
        for each in components
    )
    for component in components:
        out.print(f"{in_words(component.kind)} '{component.name}' from {component.origin}")
        for finding in findings(component, files, project=own):
            out.print(str(finding), style=None if finding.passed else "red", soft_wrap=True)
            passed &= finding.passed
    raise typer.Exit(0 if passed else 1)


def _in_file(registry: Registry, file: str) -> list[Component]:
    offered = [each for each in registry.everything() if Path(each.origin) == Path(file)]
    if not offered:
        raise InputError("the plugin offers no component to check", file)
    return offered

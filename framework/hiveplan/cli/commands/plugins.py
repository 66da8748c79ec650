from __future__ import annotations

from rich.table import Table

from hiveplan.cli import options
from hiveplan.cli.output import console, warn
from hiveplan.engine.registry import KINDS, Registry


def command(plugins: options.PluginFiles = None) -> None:
    """List the components that recipes can name."""
    registry = Registry(plugins or ())
    table = Table("Kind", "Name", "What it does", box=None, pad_edge=False)
    for column in table.columns[:2]:
        column.no_wrap = True
    for kind in (each for each in KINDS if each != "recipe"):
        for number, component in enumerate(registry.components(kind).values()):
            table.add_row(
                "" if number else kind.replace("_", " "), component.name, component.summary
            )
    console().print(table)
    warn(registry.faults)

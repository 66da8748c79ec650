"""Compiled local searches that any optimiser gains from."""

from hiveplan import hookimpl
from hiveplan.protocols import Components


@hookimpl
def hiveplan_improvers() -> Components:
    return {}

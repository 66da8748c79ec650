"""Algorithms that drive a search."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.optimisers.abc import phases
from hiveplan_plugins.optimisers.abc.colony import BeeColony


@hookimpl
def hiveplan_optimisers() -> Components:
    return {"abc": BeeColony}


@hookimpl
def hiveplan_colony_phases() -> Components:
    return {"employed": phases.employed, "onlooker": phases.onlooker, "scout": phases.scout}

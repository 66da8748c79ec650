"""Measures of a schedule."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.objectives.makespan import Makespan
from hiveplan_plugins.objectives.robustness import Robustness


@hookimpl
def hiveplan_objectives() -> Components:
    return {"makespan": Makespan, "robustness": Robustness}

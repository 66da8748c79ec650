"""Measures of a schedule."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.objectives.makespan import Makespan
from hiveplan_plugins.objectives.robustness import Robustness
from hiveplan_plugins.objectives.shift_starts import shift_starts
from hiveplan_plugins.objectives.stability import Stability


@hookimpl
def hiveplan_objectives() -> Components:
    return {"makespan": Makespan, "robustness": Robustness, "stability": Stability}


@hookimpl
def hiveplan_improvers() -> Components:
    return {"shift_starts": shift_starts}

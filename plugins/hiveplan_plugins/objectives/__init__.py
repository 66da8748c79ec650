"""Measures of a schedule."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.objectives.by_finish import Cost, EarlinessTardiness, NetPresentValue
from hiveplan_plugins.objectives.by_load import Investment, Levelling
from hiveplan_plugins.objectives.makespan import Makespan
from hiveplan_plugins.objectives.project_delay import MeanProjectDelay, WeightedProjectDelay
from hiveplan_plugins.objectives.robustness import Robustness
from hiveplan_plugins.objectives.shift_starts import shift_starts
from hiveplan_plugins.objectives.stability import Stability, Steadiness


@hookimpl
def hiveplan_objectives() -> Components:
    return {
        "makespan": Makespan,
        "robustness": Robustness,
        "stability": Stability,
        "steadiness": Steadiness,
        "earliness_tardiness": EarlinessTardiness,
        "cost": Cost,
        "npv": NetPresentValue,
        "investment": Investment,
        "levelling": Levelling,
        "mean_project_delay": MeanProjectDelay,
        "weighted_project_delay": WeightedProjectDelay,
    }


@hookimpl
def hiveplan_improvers() -> Components:
    return {"shift_starts": shift_starts}

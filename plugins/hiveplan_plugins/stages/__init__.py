"""The three stages of the method, and one that puts the maximum lags first."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.stages.makespan import MakespanStage
from hiveplan_plugins.stages.robustness import RobustnessStage
from hiveplan_plugins.stages.time_frame import AssuredStage, TimeFrameStage


@hookimpl
def hiveplan_stages() -> Components:
    return {
        "makespan": MakespanStage,
        "entropy": TimeFrameStage,
        "robustness": RobustnessStage,
        "assured": AssuredStage,
    }

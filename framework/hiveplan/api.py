"""What `import hiveplan` offers."""

import importlib
from typing import TYPE_CHECKING, Any

from hiveplan.arrays.form import CostForm
from hiveplan.arrays.problem import Problem
from hiveplan.components.parameters import parameter, uses
from hiveplan.components.reading import read
from hiveplan.components.soundness import sound_for
from hiveplan.errors import HiveplanError, Infeasible, InputError, PluginError
from hiveplan.files.source import Source
from hiveplan.hookspecs import hookimpl
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.calendar import Calendar
from hiveplan.model.estimates import three_estimates
from hiveplan.model.project import Activity, Arc, Mode, Project
from hiveplan.model.project_file import write
from hiveplan.model.resource import CapacityChange, Resource
from hiveplan.model.risk import Risk
from hiveplan.model.schedule import Schedule, check
from hiveplan.model.stage_result import StageResult
from hiveplan.model.subproject import Subproject
from hiveplan.model.teams import Assignment
from hiveplan.pipeline.opening import open_search
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.solving import solve
from hiveplan.pipeline.stage_run import Outcome, StageRun
from hiveplan.portfolio.merging import merge
from hiveplan.search.context import Search
from hiveplan.search.goal import Goal
from hiveplan.search.population import INFEASIBLE, Colony, Population
from hiveplan.simulation import execute, simulate
from hiveplan.version import __version__

if TYPE_CHECKING:
    from hiveplan.pipeline.result_file import read_result
    from hiveplan.study import compare

__all__ = [
    "INFEASIBLE",
    "Activity",
    "Arc",
    "Assignment",
    "Calendar",
    "CapacityChange",
    "Colony",
    "CostForm",
    "Goal",
    "HiveplanError",
    "Infeasible",
    "InputError",
    "Mode",
    "Outcome",
    "PluginError",
    "Population",
    "Problem",
    "Project",
    "ProjectBuilder",
    "Resource",
    "Result",
    "Risk",
    "Schedule",
    "Search",
    "Source",
    "StageResult",
    "StageRun",
    "Subproject",
    "__version__",
    "check",
    "compare",
    "execute",
    "hookimpl",
    "merge",
    "open_search",
    "parameter",
    "read",
    "read_result",
    "simulate",
    "solve",
    "sound_for",
    "three_estimates",
    "uses",
    "write",
]

_IMPORTED_WHEN_USED = {"compare": "hiveplan.study", "read_result": "hiveplan.pipeline.result_file"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _IMPORTED_WHEN_USED:
            raise AttributeError(f"module 'hiveplan' has no attribute '{name}'")
        return getattr(importlib.import_module(_IMPORTED_WHEN_USED[name]), name)

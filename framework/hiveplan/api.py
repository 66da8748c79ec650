"""What `import hiveplan` offers."""

import importlib
from typing import TYPE_CHECKING, Any

from hiveplan.engine.parameters import parameter, uses
from hiveplan.engine.pipeline import solve
from hiveplan.engine.population import INFEASIBLE, Colony, Population
from hiveplan.engine.reading import read
from hiveplan.engine.search import Goal, Search
from hiveplan.engine.stage_run import Outcome, StageRun
from hiveplan.errors import HiveplanError, Infeasible, InputError, PluginError
from hiveplan.exports.project_file import write
from hiveplan.files.source import Source
from hiveplan.hookspecs import hookimpl
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.calendar import Calendar
from hiveplan.model.estimates import three_estimates
from hiveplan.model.problem import Problem
from hiveplan.model.project import Activity, Arc, Mode, Project, Resource
from hiveplan.model.result import Result, StageResult
from hiveplan.model.result_file import read_result
from hiveplan.model.schedule import Schedule, check
from hiveplan.version import __version__

if TYPE_CHECKING:
    from hiveplan.simulation import simulate
    from hiveplan.study import compare

__all__ = [
    "INFEASIBLE",
    "Activity",
    "Arc",
    "Calendar",
    "Colony",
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
    "Schedule",
    "Search",
    "Source",
    "StageResult",
    "StageRun",
    "__version__",
    "check",
    "compare",
    "hookimpl",
    "parameter",
    "read",
    "read_result",
    "simulate",
    "solve",
    "three_estimates",
    "uses",
    "write",
]

_IMPORTED_WHEN_USED = {"compare": "hiveplan.study", "simulate": "hiveplan.simulation"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _IMPORTED_WHEN_USED:
            raise AttributeError(f"module 'hiveplan' has no attribute '{name}'")
        return getattr(importlib.import_module(_IMPORTED_WHEN_USED[name]), name)

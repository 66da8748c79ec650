"""Plugin-based metaheuristics for project scheduling with modes, resources and time lags.

The public API is what this module, `hiveplan.protocols`, `hiveplan.kernels` and
`hiveplan.limits` export.
"""

from hiveplan.engine.parameters import parameter, uses
from hiveplan.engine.pipeline import solve
from hiveplan.engine.population import INFEASIBLE, Colony, Population
from hiveplan.engine.reading import read
from hiveplan.engine.search import Goal, Search
from hiveplan.engine.stage_run import Outcome, StageRun
from hiveplan.errors import HiveplanError, Infeasible, InputError, PluginError
from hiveplan.files.source import Source
from hiveplan.hookspecs import hookimpl
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.problem import Problem
from hiveplan.model.project import Activity, Arc, Mode, Project, Resource
from hiveplan.model.result import Result, StageResult
from hiveplan.model.result_file import read_result
from hiveplan.model.schedule import Schedule, check
from hiveplan.version import __version__

__all__ = [
    "INFEASIBLE",
    "Activity",
    "Arc",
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
    "hookimpl",
    "parameter",
    "read",
    "read_result",
    "solve",
    "uses",
]

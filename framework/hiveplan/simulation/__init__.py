"""Executing schedules with sampled durations, and the rules that policies are written in."""

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.model.promise import Promise
from hiveplan.simulation.durations import Durations
from hiveplan.simulation.execution import Execution, Runs
from hiveplan.simulation.fixed_order import fixed_order, planned_execution
from hiveplan.simulation.forecast import Forecast
from hiveplan.simulation.links import Links
from hiveplan.simulation.partial_order import partial_order_schedule
from hiveplan.simulation.promising import measure, safe_end, scenarios_for, with_margin
from hiveplan.simulation.rules import NO_WAIT, Rules
from hiveplan.simulation.run import execute, simulate, stored_rules
from hiveplan.simulation.simulator import Simulator, rules_of
from hiveplan.simulation.summary import Estimate, Simulation, StageRisk
from hiveplan.simulation.trimming import raised, trimmed

__all__ = [
    "FROM_FINISH",
    "LAG",
    "NO_WAIT",
    "SOURCE",
    "TARGET",
    "TO_FINISH",
    "Durations",
    "Estimate",
    "Execution",
    "Forecast",
    "Links",
    "Promise",
    "Rules",
    "Runs",
    "Simulation",
    "Simulator",
    "StageRisk",
    "execute",
    "fixed_order",
    "measure",
    "partial_order_schedule",
    "planned_execution",
    "raised",
    "rules_of",
    "safe_end",
    "scenarios_for",
    "simulate",
    "stored_rules",
    "trimmed",
    "with_margin",
]

"""Executing schedules with sampled durations.

Importing this adds a kernel to those compiled before a solve, so a plugin imports it when its
component is built, not at the top of its module.
"""

from hiveplan.simulation.execution import Execution, Runs, Simulator
from hiveplan.simulation.run import simulate
from hiveplan.simulation.summary import Estimate, Simulation, StageRisk

__all__ = ["Estimate", "Execution", "Runs", "Simulation", "Simulator", "StageRisk", "simulate"]

"""The scale of a project's numbers, so that searches behave alike in days and in minutes."""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats, Floats2D, Ints

# Temperatures and step sizes are stated for durations of 1 to 10 periods.
_REFERENCE_DURATION = 5.5


def flexible_activities(problem: Problem) -> Ints:
    """The activities that have a choice of modes."""
    return np.flatnonzero(problem.mode_counts > 1)


def time_unit(problem: Problem) -> float:
    """The periods that play the part of one in a project with durations of 1 to 10."""
    durations = problem.network.durations
    return (
        float(np.mean(durations[durations > 0])) / _REFERENCE_DURATION if durations.any() else 1.0
    )


def renewable_work(problem: Problem) -> Floats2D:
    """By activity and mode, the time units for which it would fill an average resource."""
    network = problem.network
    shares = (network.demands / np.maximum(network.capacities, 1)).sum(axis=2)
    return shares / max(1, len(network.capacities)) * network.durations / time_unit(problem)


def budget_units(problem: Problem) -> Floats:
    """How much of each budget a change of mode typically moves."""
    ranges = np.ptp(problem.network.consumption, axis=1).sum(axis=0)
    return np.maximum(ranges, 1) / max(1, np.count_nonzero(problem.mode_counts > 1))

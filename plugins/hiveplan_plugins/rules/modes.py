"""Mode selection rules: a score for each activity and mode, of which the lowest wins."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hiveplan import Problem
from hiveplan.modes import price_modes


def sfm(problem: Problem) -> ArrayLike:
    """Shortest feasible mode."""
    return problem.network.durations


def lrp(problem: Problem) -> ArrayLike:
    """Least resource proportion: the smallest peak share of a renewable resource."""
    network = problem.network
    return (network.demands / np.maximum(network.capacities, 1)).max(axis=2, initial=0)


def lpsrd(problem: Problem) -> ArrayLike:
    """Least product sum of non-renewable use and duration."""
    return problem.network.consumption.sum(axis=2, dtype=float) * problem.network.durations


def ltru(problem: Problem) -> ArrayLike:
    """Least total non-renewable use."""
    return problem.network.consumption.sum(axis=2)


def lrs(problem: Problem) -> ArrayLike:
    """Least sum of the shares of the non-renewable budgets."""
    network = problem.network
    return (network.consumption / np.maximum(network.budgets, 1)).sum(axis=2)


def lpc(problem: Problem) -> ArrayLike:
    """Least priced cost: work, duration, and the use of each budget at a Lagrangian price."""
    return problem.derived(price_modes).total


MODE_RULES = {rule.__name__: rule for rule in (sfm, lrp, lpsrd, ltru, lrs, lpc)}

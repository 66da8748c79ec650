"""Policies that read their rules straight off the schedule."""

from __future__ import annotations

import numpy as np

from hiveplan import Problem, Schedule
from hiveplan.simulation import Durations, Links, Rules, fixed_order


def planned(problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
    """Keeps the order on each resource, and starts no activity before its planned time."""
    return fixed_order(problem, schedule, early=False)


def asap(problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
    """Keeps the order on each resource, and starts each activity as soon as it can."""
    return fixed_order(problem, schedule, early=True)


def priority_list(problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
    """Starts whatever is ready and fits, in the order of the planned starts.

    It does nothing to protect a maximum lag, so it suits projects that have none.
    """
    order = problem.derived(Links).in_order(np.array(schedule.starts))
    return Rules(order, np.zeros_like(order), priorities=order.argsort())

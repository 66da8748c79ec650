"""Modes that no schedule can use."""

from __future__ import annotations

import numpy as np

from hiveplan import Infeasible, Problem, sound_for
from hiveplan.kernels import check_budgets


@sound_for(
    any_objective=True, constraints=True, capacity_changes=True, any_decoder=True, calendars=True
)
def impossible_modes(problem: Problem) -> Problem:
    """Drops modes that overrun a budget even if all other activities take their cheapest."""
    network, usable = problem.network, problem.usable_modes
    while True:
        least = np.where(usable[:, :, None], network.consumption, 2**40).min(axis=1)
        check_budgets(problem, least.sum(axis=0))
        spare = network.budgets - least.sum(axis=0)
        affordable = usable & (network.consumption - least[:, None] <= spare).all(axis=2)
        for activity in np.flatnonzero(~affordable.any(axis=1)):
            name = problem.project.activities[activity].name
            raise Infeasible(
                f"activity '{name}' has no usable mode: each leaves some budget too small"
            )
        if (affordable == usable).all():
            return problem.restricted(usable)
        usable = affordable

"""Resources that are too small for any schedule."""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.errors import Infeasible
from hiveplan.jit.arrays import Ints


def within_capacity(problem: Problem) -> Problem:
    """Drop the modes that need more of a renewable resource than there is."""
    network = problem.network
    too_much = (network.demands > network.capacities) & (network.durations > 0)[:, :, None]
    usable = problem.usable_modes & ~too_much.any(axis=2)
    for activity in np.flatnonzero(~usable.any(axis=1)):
        renewable = [each for each in problem.project.resources if each.capacity is not None]
        short = [renewable[k].name for k in np.flatnonzero(too_much[activity].any(axis=0))]
        raise Infeasible(
            f"activity '{problem.project.activities[activity].name}' has no usable mode: each "
            f"needs more than the capacity of {' or '.join(repr(name) for name in short)}"
        )
    return problem.restricted(usable)


def check_budgets(problem: Problem, least: Ints) -> None:
    """Raise `Infeasible` if the least that any schedule uses of a budget is too much."""
    budgeted = [each for each in problem.project.resources if each.budget is not None]
    for resource, needed in zip(budgeted, least.tolist(), strict=True):
        if resource.budget is not None and needed > resource.budget:
            raise Infeasible(
                f"the budget of '{resource.name}' is too small: it is {resource.budget}, "
                f"and the cheapest usable modes need {needed}"
            )

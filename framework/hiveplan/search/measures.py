"""Calls objectives and constraints, and checks what they return."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Ints2D
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Constraint, Genes, Objective
from hiveplan.search.own_genes import call_with_genes, reads_genes
from hiveplan.search.population import INFEASIBLE
from hiveplan.traits import ObjectiveTraits


def sign_of(objective: object) -> float:
    """What turns its values into costs, and back."""
    return -1.0 if ObjectiveTraits.of(objective).maximise else 1.0


def costs_of(
    objective: Objective,
    sign: float,
    problem: Problem,
    modes: Ints2D,
    starts: Ints2D,
    genes: Genes | None,
) -> Floats:
    """Infinite where the objective rejects a schedule."""
    what = f"objective '{label(objective)}'"
    returned = call_with_genes(objective, (problem, modes.copy(), starts.copy()), genes)
    values = _numbers(returned, len(modes), what)
    costs = sign * values
    if not -INFEASIBLE < costs.min() <= costs.max() < INFEASIBLE:
        costs[np.isin(values, (np.inf, INFEASIBLE)) | (costs >= INFEASIBLE)] = np.inf
        if np.isnan(costs).any():
            raise PluginError(
                f"{what} returned NaN for schedule {np.isnan(costs).argmax()} of the batch; "
                "expected a finite number, or infinity to reject that schedule"
            )
        if costs.min() == -np.inf:
            raise PluginError(
                f"{what} returned minus infinity; "
                "expected a finite number, or infinity to reject a schedule"
            )
    return costs


def violations(
    constraints: Sequence[Constraint],
    problem: Problem,
    modes: Ints2D,
    starts: Ints2D,
    genes: Genes | None,
) -> Floats:
    """How far each schedule is from keeping all the constraints."""
    total = np.zeros(len(modes))
    for constraint in constraints:
        what = f"constraint '{label(constraint)}'"
        returned = call_with_genes(constraint, (problem, modes.copy(), starts.copy()), genes)
        off = _numbers(returned, len(modes), what)
        if np.isnan(off).any():
            raise PluginError(f"{what} returned NaN; expected 0, or how far off the schedule is")
        total += np.maximum(off, 0)
    return total


def broken_constraints(
    constraints: Sequence[Constraint], problem: Problem, schedule: Schedule
) -> list[str]:
    genes = None if schedule.genes is None else np.array([schedule.genes])
    if genes is None and (reader := next(filter(reads_genes, constraints), None)):
        return [f"the constraint '{label(reader)}' reads genes, and the schedule has none"]
    batch = np.array([schedule.modes]), np.array([schedule.starts]), genes
    return [
        f"the constraint '{label(constraint)}' is off by {off:.6g}"
        for constraint in constraints
        if (off := violations([constraint], problem, *batch)[0])
    ]


def _numbers(returned: Any, count: int, what: str) -> Floats:
    try:
        if returned is None or np.iscomplexobj(returned):
            raise TypeError
        numbers = np.asarray(returned, np.float64)
    except (TypeError, ValueError):
        given = "nothing" if returned is None else "values that are not real numbers"
    else:
        if numbers.shape == (count,):
            return numbers
        given = f"an array of shape {numbers.shape}" if numbers.ndim else "a single number"
    raise PluginError(
        f"{what} returned {given}; expected one finite number for each of the {count} schedules, "
        f"of shape ({count},). `modes` and `starts` have a row for each, as in starts[:, -1]"
    )

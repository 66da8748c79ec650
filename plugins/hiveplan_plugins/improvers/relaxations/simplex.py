"""The revised simplex method, for a linear programme whose columns are found as it goes.

It maximises `gains @ x` under `columns @ x <= limits`. HiGHS, as SciPy offers it, would start
again for each new column. No proof rests on this arithmetic: it only suggests multipliers, and the
bounds hold for any.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.kernels import Floats, Floats2D, State, subroutine

TOLERANCE = 1e-7


class Effort(State):
    work: int  # numbers touched


class Simplex(NamedTuple):
    """The basis has a slot for each row. Each slot starts with its row's slack."""

    columns: Floats2D  # slot, row
    gains: Floats
    values: Floats
    inverse: Floats2D  # row, slot
    prices: Floats  # of the rows
    entering: Floats  # the column on offer
    direction: Floats  # by slot
    effort: Effort


def new_simplex(limits: Floats) -> Simplex:
    """The limits are nudged apart, since ties would let the method go round in circles."""
    rows = len(limits)
    nudges = 1e-6 * (1 + np.arange(rows) * math.sqrt(2) % 1)
    gains, prices, entering, direction = np.zeros((4, rows))
    return Simplex(
        np.eye(rows), gains, limits + nudges, np.eye(rows), prices, entering, direction, Effort()
    )


@subroutine
def clear_entering(simplex: Simplex) -> None:
    for row in range(len(simplex.entering)):
        simplex.entering[row] = 0.0


@subroutine
def enter(simplex: Simplex, gain: float) -> bool:
    """Bring `entering` into the basis. False if nothing limits it."""
    rows, direction, profit = len(simplex.values), simplex.direction, gain
    for slot in range(rows):
        direction[slot] = 0.0
    for row in range(rows):
        amount = simplex.entering[row]
        if amount != 0:
            profit -= amount * simplex.prices[row]
            for slot in range(rows):
                direction[slot] += amount * simplex.inverse[row, slot]
            simplex.effort.work += rows
    leaving, step = -1, math.inf
    for slot in range(rows):
        if direction[slot] > TOLERANCE and simplex.values[slot] < step * direction[slot]:
            leaving, step = slot, max(0.0, simplex.values[slot] / direction[slot])
    if leaving >= 0:
        _pivot(simplex, leaving, step, profit)
        simplex.gains[leaving] = gain
    return leaving >= 0


@subroutine
def _pivot(simplex: Simplex, leaving: int, step: float, profit: float) -> None:
    rows, direction = len(simplex.values), simplex.direction
    for row in range(rows):
        factor = simplex.inverse[row, leaving] / direction[leaving]
        if abs(factor) > 1e-14:
            for slot in range(rows):
                simplex.inverse[row, slot] -= factor * direction[slot]
            simplex.prices[row] += profit * factor
            simplex.effort.work += rows
        simplex.inverse[row, leaving] = factor
        simplex.columns[leaving, row] = simplex.entering[row]
        simplex.values[row] -= step * direction[row]
    simplex.values[leaving] = step
    simplex.effort.work += 30 * rows


@subroutine
def release_a_row(simplex: Simplex) -> bool:
    """Bring in the slack of the row with the most negative price, if there is one."""
    chosen, lowest = -1, -TOLERANCE
    for row in range(len(simplex.prices)):
        if simplex.prices[row] < lowest:
            chosen, lowest = row, simplex.prices[row]
    if chosen < 0:
        return False
    clear_entering(simplex)
    simplex.entering[chosen] = 1.0
    return enter(simplex, 0.0)

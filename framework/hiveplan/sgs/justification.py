"""Justification: passes backwards and forwards in time that close the gaps in a schedule."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.arrays.paths import heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.jit.loops import copy_into
from hiveplan.protocols import Tally
from hiveplan.sgs.directions import Direction, new_directions, reverse
from hiveplan.sgs.serial import place_serially


class Passes(NamedTuple):
    """A schedule in forward and in backward time, with the list that each direction follows."""

    order: Ints
    starts: Ints
    back_order: Ints
    back_starts: Ints


def justify(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    return_under: int,
    tally: Tally,
) -> None:
    """Move each row's activities late, in place, and early again if it is a new shortest.

    A row is that if it ends before `return_under` and before every earlier row. At 0, all return.
    """
    _justify(*problem.derived(_work_arrays), orders, modes, starts, return_under, tally)


def _work_arrays(problem: Problem) -> tuple[Direction, Direction, Passes]:
    return *new_directions(problem), Passes(*ints(len(Passes._fields), problem.size))


@subroutine
def _place(direction: Direction, order: Ints, modes: Ints, starts: Ints, tally: Tally) -> bool:
    """One pass without unscheduling. Returns whether it kept the lags."""
    if heads_for(direction.network, direction.scheme.paths, modes) > 0:
        return False
    broken, placed = place_serially(direction.network, direction.scheme, order, modes, starts, 0)
    tally.placed += placed
    return broken == 0


@kernel
def _justify(
    ahead: Direction,
    back: Direction,
    passes: Passes,
    orders: Ints2D,
    all_modes: Ints2D,
    all_starts: Ints2D,
    best: int,
    tally: Tally,
) -> None:
    """A row changes only if a pass keeps its lags and does not lengthen it."""
    size = orders.shape[1]
    for row in range(len(orders)):
        # With room for both passes, the best schedule never ends with its activities late.
        if tally.placed + 2 * size > tally.limit:
            return
        modes, starts = all_modes[row], all_starts[row]
        reverse(ahead, orders[row], modes, starts, passes.back_order, passes.back_starts)
        if not _place(back, passes.back_order, modes, passes.back_starts, tally):
            continue
        reverse(back, passes.back_order, modes, passes.back_starts, passes.order, passes.starts)
        if passes.starts[size - 1] > starts[size - 1]:
            continue
        copy_into(starts, passes.starts)
        if best == 0 or starts[size - 1] < best:
            kept = _place(ahead, passes.order, modes, passes.starts, tally)
            if kept and passes.starts[size - 1] <= starts[size - 1]:
                copy_into(starts, passes.starts)
            best = min(best, starts[size - 1])

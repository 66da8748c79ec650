"""Whole passes of the serial scheme over batches, by the fast path wherever that applies."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from hiveplan.arrays.paths import heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.jit.loops import copy_into, sort_by
from hiveplan.protocols import Tally
from hiveplan.sgs.directions import Direction, is_reversible, new_directions, reverse
from hiveplan.sgs.serial import decode_by_segments, place_serially
from hiveplan.sgs.vector import new_vector_scheme, vector_passes

_FIRST_PASS = ints(0)


class _Trial(NamedTuple):
    """A schedule in forward and in backward time, with the list that each direction follows."""

    order: Ints
    starts: Ints
    back_order: Ints
    back_starts: Ints


def decode_serially(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    retries: int,
    tally: Tally | None = None,
    backwards: bool = False,
) -> Ints2D:
    """The starts for each row. An activity is placed again at most `retries` times on average.

    `backwards` takes each list from its end and places each activity as late as it can go, if the
    project `is_reversible`.
    """
    backwards = backwards and is_reversible(problem)
    if not backwards and problem.derived(new_vector_scheme) is None:
        return decode_by_segments(problem, orders, modes, retries, tally)
    starts = np.zeros(orders.shape, np.int64)
    make_pass(problem, orders, modes, starts, np.arange(len(orders)), backwards)
    if tally is not None:
        cast(Any, tally)["placed"] += orders.size  # several times as quick as an attribute
    return starts


def make_pass(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    rows: Ints,
    backwards: bool,
    unmoved: Ints = _FIRST_PASS,
) -> None:
    """Place these rows' lists once, with no unscheduling, and write the result into `starts`.

    Given `unmoved`, the pass justifies the schedules that are there. Their lists are sorted to
    match, a row changes only if its lags hold and it gets no longer, and `unmoved[row]` counts the
    activities that had no room to move.
    """
    if (scheme := problem.derived(new_vector_scheme)) is not None:
        vector_passes(scheme, orders, modes, starts, rows, backwards, unmoved)
    else:
        work = *problem.derived(new_directions), problem.derived(_new_trial)
        _passes(*work, orders, modes, starts, rows, backwards, unmoved)


def _new_trial(problem: Problem) -> _Trial:
    return _Trial(*ints(len(_Trial._fields), problem.size))


@subroutine
def _place(direction: Direction, order: Ints, modes: Ints, starts: Ints) -> bool:
    """Returns whether the pass kept the lags."""
    if heads_for(direction.network, direction.scheme.paths, modes) > 0:
        return False
    return place_serially(direction.network, direction.scheme, order, modes, starts, 0)[0] == 0


@kernel
def _passes(
    ahead: Direction,
    back: Direction,
    trial: _Trial,
    orders: Ints2D,
    all_modes: Ints2D,
    all_starts: Ints2D,
    rows: Ints,
    backwards: bool,
    unmoved: Ints,
) -> None:
    last = orders.shape[1] - 1
    for row in rows:
        order, modes, starts = orders[row], all_modes[row], all_starts[row]
        if backwards:
            for place in range(last + 1):
                trial.back_order[place] = order[last - place]
            if len(unmoved):
                reverse(ahead, order, modes, starts, trial.back_order, trial.back_starts)
            kept = _place(back, trial.back_order, modes, trial.back_starts)
            reverse(back, trial.back_order, modes, trial.back_starts, trial.order, trial.starts)
        else:
            copy_into(trial.order, order)
            sort_by(trial.order[1:last], starts)
            kept = _place(ahead, trial.order, modes, trial.starts)
        if len(unmoved) == 0:
            copy_into(starts, trial.starts)
        elif kept and trial.starts[last] <= starts[last]:
            unmoved[row] = 0
            for activity in range(last + 1):
                shift = trial.starts[activity] - starts[activity]
                unmoved[row] += shift <= 0 if backwards else shift >= 0
            copy_into(order, trial.order)
            copy_into(starts, trial.starts)

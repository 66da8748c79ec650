"""The parallel scheme one decision at a time, for priority rules that look at the moment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH, heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Floats2D, Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.sgs.placing import first_fit
from hiveplan.sgs.reinsertion import book_placed
from hiveplan.sgs.serial import Scheme, earliest_by_lags, scheme_for

_NOT_READY = 2**62


@dataclass(frozen=True)
class Decision:
    """What a dynamic priority rule sees. Each array has a row for each candidate."""

    time: Ints
    """The first moment at which something can start."""
    free: Ints2D
    """By renewable resource, the capacity that the activities under way leave at that time."""
    eligible: NDArray[np.bool_]
    """By activity, whether it can start at that time."""
    starts: Ints2D
    """By activity, its start, or a negative number if it has none yet."""


def dispatch(problem: Problem, modes: Ints2D, score: Callable[[Decision], Floats2D]) -> Ints2D:
    """Activity lists that always start the eligible activity of lowest score, as soon as it fits.

    Maximum lags are left to the decoder.
    """
    network, rows, last = problem.network, np.arange(len(modes)), problem.size - 1
    starts, orders, ready = np.full(modes.shape, NO_PATH), ints(*modes.shape), ints(*modes.shape)
    starts[:, 0], orders[:, last], time = 0, last, ints(len(modes))
    demands = problem.chosen(network.demands, modes)
    for place in range(1, last):
        _find_ready(network, problem.derived(scheme_for), modes, starts, time, ready)
        time = ready[:, :last].min(axis=1)
        eligible = ready == time[:, None]
        eligible[:, last] = False
        running = (starts >= 0) & (problem.finishes(modes, starts.clip(0)) > time[:, None])
        free = _capacities(network, time) - np.einsum("ra,rak->rk", running, demands)
        scores = score(Decision(time.copy(), free, eligible.copy(), starts.copy()))
        orders[:, place] = np.where(eligible, np.minimum(scores, 1e300), np.inf).argmin(axis=1)
        starts[rows, orders[:, place]] = time
    return orders


def _capacities(network: Network, time: Ints) -> Ints2D:
    if not len(network.change_times):
        return network.capacities[None]
    return network.change_capacities[network.change_times.searchsorted(time, "right") - 1]


@subroutine
def _waits(network: Network, starts: Ints, activity: int) -> bool:
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        if arc < network.forward_count and starts[network.sources[arc]] == NO_PATH:
            return True
    return False


@kernel
def _find_ready(
    network: Network, scheme: Scheme, modes: Ints2D, starts: Ints2D, time: Ints, ready: Ints2D
) -> None:
    """The first start from each row's time on, for those whose predecessors all have theirs."""
    for row in range(len(modes)):
        chosen, own = modes[row], starts[row]
        heads_for(network, scheme.paths, chosen)
        segments = book_placed(network, scheme, chosen, own, time[row])
        for activity in range(len(own)):
            start = _NOT_READY
            if own[activity] == NO_PATH and not _waits(network, own, activity):
                start = max(time[row], earliest_by_lags(network, scheme, chosen, own, activity))
                mode = chosen[activity]
                start = first_fit(network, scheme.profile, segments, start, activity, mode)[0]
            ready[row, activity] = start

"""Putting buffers into a schedule without breaking a maximum lag."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiveplan import Problem, Schedule
from hiveplan.kernels import Ints, fill, ints, kernel

# Fractions of a period are carried as whole ticks, so that sums are exact.
_TICKS = 1000


class _Arcs(NamedTuple):
    """Sorted by their source: those out of `i` are `offsets[i]:offsets[i + 1]`."""

    by_start: Ints
    offsets: Ints
    targets: Ints
    weights: Ints
    buffered: Ints  # 1 if the source's buffer lengthens the arc


def insert_buffers(
    problem: Problem, schedule: Schedule, wanted: Sequence[float]
) -> tuple[Schedule, list[float], list[int]]:
    """The delayed schedule, the buffers that it holds, and the activities whose buffer was trimmed.

    A buffer delays finish-anchored minimum lags and the activities that take over its resources.
    Modes and the resource order stay. The largest buffers get the first claim on a maximum lag.
    """
    modes, chosen = schedule.modes, schedule.chosen_modes(problem.project)
    rows = [
        (
            arc.source,
            arc.target,
            arc.lags[modes[arc.source]][modes[arc.target]],
            arc.from_finish and not arc.maximum,
        )
        for arc in problem.arcs
    ]
    rows += [
        (giver, taker, chosen[giver].duration, True) for giver, taker in problem.handovers(schedule)
    ]
    rows.sort(key=lambda row: row[0])
    sources, targets, weights, buffered = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    asked = np.array([math.ceil(round(each * _TICKS, 3)) for each in wanted], np.int64)
    starts, granted = np.array(schedule.starts, np.int64) * _TICKS, asked.copy()
    offsets = np.searchsorted(sources, np.arange(problem.size + 1))
    arcs = _Arcs(np.argsort(starts, kind="stable"), offsets, targets, weights * _TICKS, buffered)
    largest_first = np.argsort(-asked, kind="stable")
    _insert(arcs, largest_first, granted, starts, ints(problem.size), ints(problem.size))
    # Rounding every start up keeps each whole-numbered lag.
    delayed = Schedule(modes, tuple((-(-starts // _TICKS)).tolist()))
    return delayed, (granted / _TICKS).tolist(), np.flatnonzero(granted < asked).tolist()


@kernel
def _insert(
    arcs: _Arcs, order: Ints, buffers: Ints, starts: Ints, delays: Ints, pushing: Ints
) -> None:
    for activity in order:
        if buffers[activity] == 0:
            continue
        for arc in range(arcs.offsets[activity], arcs.offsets[activity + 1]):
            arcs.weights[arc] += buffers[activity] * arcs.buffered[arc]
        fill(delays, 0)
        # A delay that comes back to the activity, or to the project's start, has nowhere to go.
        excess, waiting, pushing[activity] = 0, 1, 1
        while waiting:
            for source in arcs.by_start:
                if not pushing[source]:
                    continue
                waiting, pushing[source] = waiting - 1, 0
                for arc in range(arcs.offsets[source], arcs.offsets[source + 1]):
                    target = arcs.targets[arc]
                    delay = starts[source] + delays[source] + arcs.weights[arc] - starts[target]
                    if target == activity or target == 0:
                        excess = max(excess, delay)
                    elif delay > delays[target]:
                        waiting += 1 - pushing[target]
                        delays[target], pushing[target] = delay, 1
        buffers[activity] -= excess
        for other in range(len(starts)):
            starts[other] += max(0, delays[other] - excess)
        for arc in range(arcs.offsets[activity], arcs.offsets[activity + 1]):
            arcs.weights[arc] -= excess * arcs.buffered[arc]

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
_PASSES = 4


class _Arcs(NamedTuple):
    sources: Ints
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
    rows.sort(key=lambda row: schedule.starts[row[0]])
    sources, targets, weights, buffered = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    asked = np.array([math.ceil(round(each * _TICKS, 3)) for each in wanted], np.int64)
    starts, granted = np.array(schedule.starts, np.int64) * _TICKS, asked.copy()
    arcs = _Arcs(sources, targets, weights * _TICKS, buffered)
    if not _insert_all(arcs, asked, starts):
        _insert(arcs, np.argsort(-asked, kind="stable"), granted, starts, ints(problem.size))
    # Rounding every start up keeps each whole-numbered lag.
    delayed = Schedule(modes, tuple((-(-starts // _TICKS)).tolist()))
    return delayed, (granted / _TICKS).tolist(), np.flatnonzero(granted < asked).tolist()


def _insert_all(arcs: _Arcs, buffers: Ints, starts: Ints) -> bool:
    """Delay `starts` if a few passes show that every buffer fits. One by one takes far longer."""
    weights = arcs.weights + buffers[arcs.sources] * arcs.buffered
    rows = list(zip(arcs.sources.tolist(), arcs.targets.tolist(), weights.tolist(), strict=True))
    delayed = starts.tolist()
    for _ in range(_PASSES):
        before = delayed.copy()
        for source, target, weight in rows:
            if delayed[target] < delayed[source] + weight:
                delayed[target] = delayed[source] + weight
        if delayed[0] > 0:
            break
        if delayed == before:
            starts[:] = delayed
            return True
    return False


@kernel
def _insert(arcs: _Arcs, order: Ints, buffers: Ints, starts: Ints, delays: Ints) -> None:
    for activity in order:
        if buffers[activity] == 0:
            continue
        fill(delays, 0)
        # A delay that comes back to the activity, or to the project's start, has nowhere to go.
        excess, spreading = 0, True
        while spreading:
            spreading = False
            for arc in range(len(arcs.sources)):
                source, target = arcs.sources[arc], arcs.targets[arc]
                push = (
                    buffers[activity] * arcs.buffered[arc] if source == activity else delays[source]
                )
                delay = starts[source] + arcs.weights[arc] + push - starts[target]
                if target == activity or target == 0:
                    excess = max(excess, delay)
                elif delay > delays[target]:
                    delays[target], spreading = delay, True
        buffers[activity] -= excess
        for other in range(len(starts)):
            starts[other] += max(0, delays[other] - excess)
        for arc in range(len(arcs.sources)):
            if arcs.sources[arc] == activity:
                arcs.weights[arc] += buffers[activity] * arcs.buffered[arc]

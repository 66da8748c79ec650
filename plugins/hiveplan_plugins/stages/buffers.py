"""Putting buffers into a schedule without breaking a maximum lag."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hiveplan import Problem, Schedule, check, limits
from hiveplan.kernels import Floats, Ints, ints, kernel
from hiveplan.sgs import place_from
from hiveplan.simulation import planned_execution

# Fractions of a period are carried as whole ticks, so that sums are exact.
_TICKS = 1000
_ACTIVITIES_PER_CALL = 200
_SHARES = (1, 0.5, 0.25, 0)

_Link = tuple[int, int, int, bool]
"""A source, a target, a lag, and whether the source's buffer lengthens that."""


class Unfinished(Exception):
    """The caller gave up before every buffer was in."""


class _Arcs(NamedTuple):
    """Activities go by their place in the order of starts. Arcs are sorted by their source.

    A block is a run of places that no backward arc leaves, so every cycle lies within one block.
    """

    offsets: Ints  # the arcs out of `i` are `offsets[i]:offsets[i + 1]`
    targets: Ints
    weights: Ints
    buffered: Ints  # 1 if the source's buffer lengthens the arc
    block_starts: Ints
    block_ends: Ints


def insert_buffers(
    problem: Problem,
    schedule: Schedule,
    wanted: Sequence[float],
    give_up: Callable[[], bool] = lambda: False,
    *,
    whole_order: bool = False,
) -> tuple[Schedule, list[float], list[int]]:
    """The delayed schedule, the buffers that it holds, and the activities whose buffer was trimmed.

    A buffer delays finish-anchored minimum lags and the activities that take over its resources.
    Modes and the resource order stay. The largest buffers get the first claim on a maximum lag,
    on the deadline and on the time before a capacity falls. With `whole_order`, an activity also
    delays all that start after it has finished.
    """
    if problem.project.has_calendars:
        return _insert_on_calendars(problem, schedule, np.array(wanted, np.float64))
    own = np.append(np.arange(problem.size - 1), problem.steady.size - 1)
    modes, starts = problem.as_steady([schedule.modes], [schedule.starts])
    steady, asked = Schedule(tuple(modes[0]), tuple(starts[0])), np.zeros(problem.steady.size)
    asked[own] = wanted
    links = _succession(problem, schedule) if whole_order else []
    if problem.project.deadline is not None:
        links.append((int(own[-1]), 0, -problem.project.deadline, False))
    delayed, granted, trimmed = _insert_all(problem.steady, steady, asked, links, give_up)
    return (
        Schedule(schedule.modes, tuple(delayed[own])),
        granted[own].tolist(),
        np.flatnonzero(trimmed[own]).tolist(),
    )


def _insert_on_calendars(
    problem: Problem, schedule: Schedule, wanted: Floats
) -> tuple[Schedule, list[float], list[int]]:
    """Carries the schedule out with its buffers as overruns, which are working time.

    What a maximum lag has room for depends on the date, so the buffers that bear on one are halved
    together until a schedule results, and then all the others.
    """
    modes, planned = np.array(schedule.modes), np.array(schedule.starts)
    execution = planned_execution(problem, modes, planned)
    limited = np.bincount(problem.cycle_structures)[problem.cycle_structures] > 1
    shares = [np.where(limited, share, 1) for share in _SHARES] if limited.any() else [np.ones(1)]
    for granted in (wanted * share for share in (*shares, *(s * ~limited for s in _SHARES[1:]))):
        delayed = np.ceil(execution.starts(granted[:, None].copy())[:, 0] - 1e-6)
        if delayed.max() > limits.HORIZON:
            continue
        starts = place_from(problem, modes, planned, np.maximum(delayed, planned).astype(np.int64))
        if starts and not check(
            problem.project, buffered := replace(schedule, starts=tuple(starts))
        ):
            return buffered, granted.round(3).tolist(), np.flatnonzero(granted < wanted).tolist()
    return schedule, [0.0] * problem.size, np.flatnonzero(wanted).tolist()


def _succession(problem: Problem, schedule: Schedule) -> list[_Link]:
    """Links that keep every activity behind those that have finished when it starts."""
    starts = np.array(schedule.starts[:-1])
    finishes = problem.finishes(schedule.modes, schedule.starts)[:-1]
    links = []
    for first in np.flatnonzero(finishes > starts).tolist():
        later = starts >= finishes[first]
        # Those that follow one of these are held back through it.
        implied = starts >= finishes[later & (finishes > starts)].min(initial=starts.max() + 1)
        duration = int(finishes[first] - starts[first])
        links += [
            (first, each, duration, True) for each in np.flatnonzero(later & ~implied).tolist()
        ]
    return links


def _insert_all(
    problem: Problem,
    schedule: Schedule,
    wanted: Floats,
    links: list[_Link],
    give_up: Callable[[], bool],
) -> tuple[Ints, Floats, NDArray[np.bool_]]:
    by_start = np.argsort(schedule.starts, kind="stable")
    places = np.argsort(by_start)
    arcs = _arcs(problem, schedule, places, links)
    asked = np.array([math.ceil(round(each * _TICKS, 3)) for each in wanted.tolist()], np.int64)
    starts, granted = np.array(schedule.starts, np.int64)[by_start] * _TICKS, asked[by_start]
    largest_first = places[np.argsort(-asked, kind="stable")]
    for first in range(0, problem.size, _ACTIVITIES_PER_CALL):
        if first and give_up():
            raise Unfinished
        batch = largest_first[first : first + _ACTIVITIES_PER_CALL]
        _insert(arcs, batch, granted, starts, ints(problem.size), ints(problem.size))
    _push_across_blocks(arcs, starts)
    starts, granted = starts[places], granted[places]
    # Rounding every start up keeps each whole-numbered lag.
    return -(-starts // _TICKS), granted / _TICKS, granted < asked


def _arcs(problem: Problem, schedule: Schedule, places: Ints, links: list[_Link]) -> _Arcs:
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
    table = np.array(rows + links, np.int64).reshape(-1, 4)
    table[:, :2] = places[table[:, :2]]
    sources, targets, weights, buffered = table[np.argsort(table[:, 0], kind="stable")].T.copy()
    each_place = np.arange(problem.size)
    reached_from = each_place.copy()
    np.maximum.at(reached_from, targets, sources)
    ends = np.flatnonzero(np.maximum.accumulate(reached_from) == each_place) + 1
    blocks = np.searchsorted(ends, each_place, side="right")
    offsets = np.searchsorted(sources, np.arange(problem.size + 1))
    block_starts = np.concatenate([[0], ends])[blocks]
    return _Arcs(offsets, targets, weights * _TICKS, buffered, block_starts, ends[blocks])


@kernel
def _insert(
    arcs: _Arcs, order: Ints, buffers: Ints, starts: Ints, delays: Ints, pushing: Ints
) -> None:
    """Trims each buffer to what its block can take, and delays the starts in that block."""
    for activity in order:
        if buffers[activity] == 0:
            continue
        first, end = arcs.block_starts[activity], arcs.block_ends[activity]
        for arc in range(arcs.offsets[activity], arcs.offsets[activity + 1]):
            arcs.weights[arc] += buffers[activity] * arcs.buffered[arc]
        # A delay that comes back to the activity, or to the project's start, has nowhere to go.
        excess, waiting, pushing[activity] = 0, 1, 1
        while waiting:
            for source in range(first, end):
                if not pushing[source]:
                    continue
                waiting, pushing[source] = waiting - 1, 0
                for arc in range(arcs.offsets[source], arcs.offsets[source + 1]):
                    target = arcs.targets[arc]
                    delay = starts[source] + delays[source] + arcs.weights[arc] - starts[target]
                    if target == activity or target == 0:
                        excess = max(excess, delay)
                    elif target < end and delay > delays[target]:
                        waiting += 1 - pushing[target]
                        delays[target], pushing[target] = delay, 1
        buffers[activity] -= excess
        for other in range(first, end):
            starts[other] += max(0, delays[other] - excess)
            delays[other] = 0
        for arc in range(arcs.offsets[activity], arcs.offsets[activity + 1]):
            arcs.weights[arc] -= excess * arcs.buffered[arc]


@kernel
def _push_across_blocks(arcs: _Arcs, starts: Ints) -> None:
    first = 0
    while first < len(starts):
        settled = True
        for source in range(first, arcs.block_ends[first]):
            for arc in range(arcs.offsets[source], arcs.offsets[source + 1]):
                target, earliest = arcs.targets[arc], starts[source] + arcs.weights[arc]
                if earliest > starts[target]:
                    starts[target], settled = earliest, settled and target > source
        if settled:
            first = arcs.block_ends[first]

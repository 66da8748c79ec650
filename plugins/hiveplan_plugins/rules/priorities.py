"""Activity priority rules: a score for each candidate and activity. The lowest goes first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hiveplan import Problem
from hiveplan.kernels import Floats2D, Ints, Ints2D
from hiveplan.sgs import Decision

_BLOCK = 512


def actim(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Longest activity time first: the critical path's length less the latest start."""
    times = _times(problem, modes)
    return times.latest_start - times.latest_start[:, -1:]


def gcumrd(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Greatest renewable demand of the activity and its immediate successors first."""
    demand = _chosen(problem.network.demands.sum(axis=2), modes)
    pairs = [(one, other) for one, others in enumerate(problem.successors) for other in others]
    activities, successors = np.array(pairs, np.int64).reshape(-1, 2).T
    total = demand.copy()
    np.add.at(total.T, activities, demand.T[successors])
    return -total


def mts(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Most total successors first."""
    return np.broadcast_to(-problem.derived(_relations).total_successors, modes.shape)


def mis(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Most immediate successors first."""
    return np.broadcast_to(-_successor_counts(problem), modes.shape)


def rot(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Greatest resource use over time first: the shares of the capacities, by duration."""
    return -_resource_over_time(problem, modes)


def wrup(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Greatest weighted sum first: 0.7 of the immediate successors and 0.3 of `rot`."""
    return -(0.7 * _successor_counts(problem) + 0.3 * _resource_over_time(problem, modes))


def eft(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Earliest finish time first."""
    times = _times(problem, modes)
    return times.earliest_start + times.duration


def lft(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Smallest latest finish time first."""
    times = _times(problem, modes)
    return times.latest_start + times.duration


def slk(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Least slack first."""
    times = _times(problem, modes)
    return times.latest_start - times.earliest_start


def lnrj(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Fewest activities that are neither predecessors nor successors first."""
    return np.broadcast_to(problem.derived(_relations).unrelated_counts, modes.shape)


def rsm(problem: Problem, modes: Ints2D) -> ArrayLike:
    """Resource scheduling method: least delay forced on an unrelated activity that must wait."""
    times, related = _times(problem, modes), problem.derived(_relations).related
    finish = times.earliest_start + times.duration
    delays = np.zeros_like(finish)
    for first in range(0, problem.size, _BLOCK):
        block = slice(first, first + _BLOCK)
        tied = np.unpackbits(related[block], axis=1, count=problem.size, bitorder="little")
        for row, latest_start in enumerate(times.latest_start):
            most_urgent = np.where(tied, np.iinfo(np.int64).max, latest_start).min(axis=1)
            delays[row, block] = np.maximum(0, finish[row, block] - most_urgent)
    return delays


def lft_fit(problem: Problem, modes: Ints2D, decision: Decision) -> ArrayLike:
    """Dynamic: `lft`, less a mean duration for using all the capacity that is free."""
    demands = problem.chosen(problem.network.demands, modes)
    fit = (demands / np.maximum(decision.free, 1)[:, None]).sum(axis=2) / max(1, demands.shape[2])
    return np.asarray(lft(problem, modes)) - fit * problem.network.durations.mean()


PRIORITY_RULES = {
    rule.__name__: rule for rule in (actim, gcumrd, mts, mis, rot, wrup, eft, lft, slk, lnrj, rsm)
}


class _Times(NamedTuple):
    earliest_start: Ints2D
    latest_start: Ints2D
    duration: Ints2D


class _Relations(NamedTuple):
    total_successors: Ints
    unrelated_counts: Ints
    related: NDArray[np.uint8]  # a row of packed bits for each activity, itself included


def _times(problem: Problem, modes: Ints2D) -> _Times:
    heads, tails, _ = problem.longest_paths(modes)
    latest_start = heads[:, -1:] - np.maximum(tails, 0)
    return _Times(heads, latest_start, _chosen(problem.network.durations, modes))


def _chosen(table: Ints2D, modes: Ints2D) -> Ints2D:
    return table[np.arange(len(table)), modes]


def _successor_counts(problem: Problem) -> Ints:
    return np.array([len(each) for each in problem.successors], np.int64)


def _resource_over_time(problem: Problem, modes: Ints2D) -> Floats2D:
    network = problem.network
    shares = (network.demands / np.maximum(network.capacities, 1)).sum(axis=2)
    # An activity of no duration holds no resource.
    rates = np.where(network.durations > 0, shares / np.maximum(network.durations, 1), 0.0)
    return rates[np.arange(problem.size), modes]


def _relations(problem: Problem) -> _Relations:
    size, order = problem.size, problem.network.topological_order.tolist()
    after, before = [0] * size, [0] * size
    for activity in reversed(order):
        for successor in problem.successors[activity]:
            after[activity] |= after[successor] | 1 << successor
    for activity in order:
        for successor in problem.successors[activity]:
            before[successor] |= before[activity] | 1 << activity
    related = [after[each] | before[each] | 1 << each for each in range(size)]
    packed = b"".join(bits.to_bytes(size // 8 + 1, "little") for bits in related)
    return _Relations(
        np.array([bits.bit_count() for bits in after], np.int64),
        np.array([size - bits.bit_count() for bits in related], np.int64),
        np.frombuffer(packed, np.uint8).reshape(size, -1),
    )

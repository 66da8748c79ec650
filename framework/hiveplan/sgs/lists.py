"""Putting activity lists in the order of their schedules."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.arrays.network import Network
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import simd_kernel, subroutine

_DIGIT_BITS = 11
_DIGITS = 1 << _DIGIT_BITS


class Sorter(NamedTuple):
    """Work arrays for a radix sort."""

    times: Ints  # by activity
    held: Ints
    counts: Ints


def sort_lists(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    rows: Ints,
    by_finish: bool = False,
) -> None:
    """Put these rows' lists in the order of their feasible schedules' starts, or finishes."""
    sorter, keeps_precedences = problem.derived(_sorting)
    if keeps_precedences[by_finish]:
        _sort_lists(problem.network, sorter, orders, modes, starts, rows, by_finish)
    else:
        times = problem.finishes(modes[rows], starts[rows]) if by_finish else starts[rows]
        orders[rows] = problem.orders_from_keys(times)


def _sorting(problem: Problem) -> tuple[Sorter, tuple[bool, bool]]:
    """With whether a stable sort by starts, and one by finishes, always leaves a valid list."""
    network = problem.network
    inner = (network.targets < problem.size - 1) & (network.sources > 0)
    inner[network.forward_count :] = False
    lags, durations = network.lags[inner], network.durations
    growth = durations[network.targets[inner], None, :] - durations[network.sources[inner], :, None]
    return new_sorter(problem.size), (bool((lags >= 0).all()), bool((lags + growth >= 0).all()))


def new_sorter(size: int) -> Sorter:
    return Sorter(ints(size), ints(size), ints(_DIGITS + 1))


@subroutine
def sort_by_times(sorter: Sorter, order: Ints) -> None:
    """Sort stably by `sorter.times`, of which none is negative. The two ends keep their places."""
    times, counts, last = sorter.times, sorter.counts, len(order) - 1
    latest, shift = 0, 0
    for activity in range(len(order)):
        latest = max(latest, times[activity])
    while latest >> shift:
        digits = min(latest >> shift, _DIGITS - 1) + 1
        for digit in range(digits + 1):
            counts[digit] = 0
        for place in range(1, last):
            activity = sorter.held[place] = order[place]
            counts[(times[activity] >> shift & _DIGITS - 1) + 1] += 1
        free = counts[0] = 1
        for digit in range(1, digits):
            free = counts[digit] = free + counts[digit]
        for place in range(1, last):
            activity = sorter.held[place]
            digit = times[activity] >> shift & _DIGITS - 1
            order[counts[digit]] = activity
            counts[digit] += 1
        shift += _DIGIT_BITS


@simd_kernel
def _sort_lists(
    network: Network,
    sorter: Sorter,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    rows: Ints,
    by_finish: bool,
) -> None:
    for row in rows:
        for activity in range(orders.shape[1]):
            duration = network.durations[activity, modes[row, activity]] if by_finish else 0
            sorter.times[activity] = starts[row, activity] + duration
        sort_by_times(sorter, orders[row])

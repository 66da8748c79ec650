"""Choosing who lives on, without filling a population with copies of its best.

A least distance that shrinks as the budget runs out is the idea of Segura et al.'s replacement
with diversity management. It makes a population explore first, and converge only at the end.
"""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.arrays.scale import time_step
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, simd_kernel
from hiveplan.search.diversity import mean_duration
from hiveplan.search.population import Population

_BLOCK = 32


def spaced_best(problem: Problem, members: Population, count: int, spacing: float) -> Population:
    """The `count` best, passing over each that is too like a better one while others are left.

    Two are too alike if their starts differ, on average, by at most `spacing` mean durations. A
    different mode weighs as much as a mean duration. At 0, only copies are passed over.
    """
    return members[survivors(problem, members, 0, count, spacing)]


def survivors(
    problem: Problem, rivals: Population, members: int, count: int, spacing: float
) -> Ints:
    """The rows that `spaced_best` chooses, where the last so many `members` are apart already."""
    ranked, unit = rivals.fine_costs.argsort(kind="stable"), problem.derived(mean_duration)
    scheduled = ranked[: np.count_nonzero(rivals.scheduled)]
    # Those without a schedule stay last.
    passed_over, closest = ints(len(rivals)) + 1, int(spacing * unit * problem.size)
    step = problem.derived(time_step)
    weight = step * max(1, round(unit / step)) if problem.has_modes else 0
    batch, newcomers = (rivals.starts, rivals.modes, scheduled), len(rivals) - members
    _pass_over(*batch, newcomers, ints(2, count), weight, closest, passed_over)
    return ranked[passed_over.argsort(kind="stable")[:count]]


@inline
def _are_close(starts: Ints2D, modes: Ints2D, one: int, other: int, unit: int, most: int) -> bool:
    """Blocks of a fixed length become vector instructions, and most pairs part in the first."""
    size, distance, first = starts.shape[1], 0, 0
    while first + _BLOCK <= size:
        for activity in range(first, first + _BLOCK):
            distance += abs(starts[one, activity] - starts[other, activity])
        if distance > most:
            return False
        first += _BLOCK
    for activity in range(first, size):
        distance += abs(starts[one, activity] - starts[other, activity])
    if unit and distance <= most:
        for activity in range(size):
            distance += unit * (modes[one, activity] != modes[other, activity])
    return distance <= most


@simd_kernel
def _pass_over(
    starts: Ints2D,
    modes: Ints2D,
    ranked: Ints,
    newcomers: int,
    staying: Ints2D,
    unit: int,
    closest: int,
    passed_over: Ints,
) -> None:
    """Clear the marks, by rank, of those that are close to no better one that stays.

    The first row of `staying` lists the newcomers that stay, and the second all that do.
    """
    new = count = 0
    for rank in range(len(ranked)):
        if count == staying.shape[1]:
            return
        row, alone = ranked[rank], True
        among = int(row < newcomers)
        # A near copy most often has nearly the same cost.
        for better in range((count if among else new) - 1, -1, -1):
            if _are_close(starts, modes, row, staying[among, better], unit, closest):
                alone = False
                break
        if alone:
            staying[0, new] = staying[1, count] = row
            new, count, passed_over[rank] = new + among, count + 1, 0

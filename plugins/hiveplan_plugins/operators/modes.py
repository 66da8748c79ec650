"""Moves of modes alone. The activity list stays as it is."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import (
    FixedInts,
    Ints,
    Ints2D,
    below,
    flexible_activities,
    kernel,
    random_stream,
)
from hiveplan.protocols import Candidates


def swap_modes(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """Two activities trade their mode numbers (figure 5b)."""
    with among_usable(problem, modes) as (compact, own):
        _pass_modes(compact.mode_counts, orders, own, True, random_stream(rng))
    return orders, modes


def insert_mode(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """One mode number moves to another place, and those in between shift along (figure 5d)."""
    with among_usable(problem, modes) as (compact, own):
        _pass_modes(compact.mode_counts, orders, own, False, random_stream(rng))
    return orders, modes


def change_mode(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """One activity takes another of its modes."""
    with among_usable(problem, modes) as (compact, own):
        flexible = compact.derived(flexible_activities)
        if len(flexible):
            draws, rows = rng.random((2, len(modes))), np.arange(len(modes))
            activities = flexible[(draws[0] * len(flexible)).astype(np.int64)]
            counts = compact.mode_counts[activities]
            steps = 1 + (draws[1] * (counts - 1)).astype(np.int64)
            own[rows, activities] = (own[rows, activities] + steps) % counts
    return orders, modes


for _operator in (swap_modes, insert_mode, change_mode):
    _operator.needs_modes = True  # type: ignore[attr-defined]


@contextlib.contextmanager
def among_usable(problem: Problem, modes: Ints2D) -> Iterator[tuple[Problem, Ints2D]]:
    """The problem and the modes in compact numbers. Changes to them are written back."""
    if problem.compact is problem:
        yield problem, modes
        return
    own = problem.renumbering.to_compact(modes)
    yield problem.compact, own
    modes[:] = problem.renumbering.to_full(own)


@kernel
def _pass_modes(counts: FixedInts, orders: Ints2D, modes: Ints2D, swap: bool, stream: Ints) -> None:
    size = len(counts)
    for row in range(len(orders) if size > 3 else 0):
        origin, destination = 1 + below(stream, size - 2), 1 + below(stream, size - 3)
        destination += destination >= origin
        step = destination - origin if swap else 1 if destination > origin else -1
        travelling = modes[row, orders[row, origin]]
        for place in range(origin, destination + step, step):
            activity = orders[row, place]
            mode = travelling if place == destination else modes[row, orders[row, place + step]]
            # A mode that its new owner lacks is repaired to a random one of its own.
            modes[row, activity] = (
                mode if mode < counts[activity] else below(stream, counts[activity])
            )

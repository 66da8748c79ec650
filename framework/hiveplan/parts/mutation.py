"""Small random changes to a batch of children, all in one call."""

from __future__ import annotations

import numpy as np

from hiveplan.jit.arrays import FixedInts, Floats2D, Ints, Ints2D
from hiveplan.jit.chance import below, random_stream, uniform
from hiveplan.jit.compiler import inline, kernel
from hiveplan.protocols import Candidates
from hiveplan.search.context import Search

# The longest jump, as a share of the list. A short list needs this many places to get anywhere.
_REACH, _LEAST_REACH = 0.2, 12


def mutate(
    search: Search, children: Candidates, *, jumps: float, swaps: float = 0, redraws: float = 0
) -> Candidates:
    """Each number is a mean count of activities in a child.

    Those that jump move through the list, and push their successors along. Those that swap try to
    trade places with the next. Those that redraw take a random one of their usable modes.
    """
    problem, (orders, modes) = search.problem, children
    keys, own = np.empty(orders.shape), problem.renumbering.to_compact(modes)
    counts, stream = problem.usable_modes.sum(axis=1), random_stream(search.rng)
    reach = max(_REACH * problem.size, _LEAST_REACH)
    _mutate(counts, orders, own, jumps, reach, swaps, redraws, stream, keys)
    return problem.orders_from_keys(keys), problem.renumbering.to_full(own)


@inline
def _count(stream: Ints, mean: float, most: int) -> int:
    """A Poisson draw: the arrivals of a unit process before the time `mean`."""
    count, time = 0, -np.log(1 - uniform(stream))
    while time < mean and count < most:
        count, time = count + 1, time - np.log(1 - uniform(stream))
    return count


@kernel
def _mutate(
    mode_counts: FixedInts,
    orders: Ints2D,
    modes: Ints2D,
    jumps: float,
    reach: float,
    swaps: float,
    redraws: float,
    stream: Ints,
    keys: Floats2D,
) -> None:
    size = len(mode_counts)
    for row in range(len(orders)):
        for place in range(size):
            keys[row, orders[row, place]] = place
        for _ in range(_count(stream, jumps, size)):
            keys[row, below(stream, size)] += reach * (2 * uniform(stream) - 1)
        for _ in range(_count(stream, swaps, size // 2)):
            # One and a half places later is behind the next activity, unless that is a successor.
            keys[row, below(stream, size)] += 1.5
        for _ in range(_count(stream, redraws, 4 * size)):
            activity = below(stream, size)
            modes[row, activity] = below(stream, mode_counts[activity])

"""Building candidates step by step, by weights that the optimiser gives."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays.network import Network
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.jit.chance import below, random_stream, uniform
from hiveplan.jit.compiler import inline, kernel
from hiveplan.jit.loops import fill
from hiveplan.search.context import Search


def build_lists(
    search: Search,
    weights: ArrayLike,
    *,
    by_place: ArrayLike | None = None,
    after: ArrayLike | None = None,
    greed: float = 0.0,
) -> Ints2D:
    """An activity list for each row of `weights[row, activity]`.

    At each place, one of the activities whose predecessors are listed is drawn, in proportion to
    its weight. That is multiplied by `by_place[place, activity]` and `after[previous, activity]`
    if those are given; a `by_place` with fewer rows has one for each equal part of the list. With
    the chance `greed`, the heaviest is taken instead.
    """
    size, none = search.problem.size, np.ones((1, search.problem.size))
    own, places = _table(weights, size, "weights"), _table(by_place, size, "by_place", none)
    pairs = _table(after, size, "after", none)
    if not len(places) or (after is not None and len(pairs) != size):
        raise PluginError("build_lists needs a row in by_place, and in after one for each activity")
    orders, scratch = ints(*own.shape), (ints(size), ints(size), np.empty(size))
    stream = random_stream(search.rng)
    _build(search.problem.network, own, places, pairs, greed, *scratch, stream, orders)
    return orders


def draw_modes(search: Search, weights: ArrayLike, count: int) -> Ints2D:
    """So many rows of usable modes, each drawn in proportion to `weights[activity, mode]`."""
    usable = search.problem.usable_modes
    totals = ((_table(weights, usable.shape[1], "weights") + 1e-300) * usable).cumsum(axis=1)
    draws = (1 - search.rng.random((count, len(usable), 1))) * totals[:, -1:]
    return (totals < draws).sum(axis=2)


def _table(given: Any, width: int, name: str, default: Floats2D | None = None) -> Floats2D:
    table = np.array(default if given is None else given, np.float64, order="C", ndmin=2)
    if table.shape[1:] != (width,) or not (np.isfinite(table) & (table >= 0)).all():
        raise PluginError(f"{name} must be rows of {width} finite numbers, none of them negative")
    return table


@inline
def _draw(chances: Floats, count: int, greed: float, stream: Ints) -> int:
    total, heaviest = 0.0, 0
    for slot in range(count):
        total += chances[slot]
        heaviest = slot if chances[slot] > chances[heaviest] else heaviest
    if not 0 < total < np.inf:
        return below(stream, count)
    if uniform(stream) < greed:
        return heaviest
    left = total * uniform(stream)
    for slot in range(count):
        left -= chances[slot]
        if left < 0:
            return slot
    return heaviest


@kernel
def _build(
    network: Network,
    weights: Floats2D,
    by_place: Floats2D,
    after: Floats2D,
    greed: float,
    waiting: Ints,
    eligible: Ints,
    chances: Floats,
    stream: Ints,
    orders: Ints2D,
) -> None:
    size = len(waiting)
    for row in range(len(orders)):
        fill(waiting, 0)
        for arc in range(network.forward_count):
            waiting[network.targets[arc]] += network.sources[arc] != 0
        count, activity, orders[row, size - 1] = 0, 0, size - 1
        for other in range(1, size - 1):
            eligible[count] = other
            count += waiting[other] == 0
        for place in range(1, size - 1):
            here, next_to = by_place[place * len(by_place) // size], after[activity % len(after)]
            for slot in range(count):
                other = eligible[slot]
                chances[slot] = weights[row, other] * here[other] * next_to[other]
            chosen, count = _draw(chances, count, greed, stream), count - 1
            activity = orders[row, place] = eligible[chosen]
            eligible[chosen] = eligible[count]
            for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
                if network.out_arcs[slot] < network.forward_count:
                    other = eligible[count] = network.targets[network.out_arcs[slot]]
                    waiting[other] -= 1
                    count += waiting[other] == 0 and other != size - 1

"""Activity lists: orders in which every activity follows its predecessors."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.jit.arrays import FixedInts, Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, simd_kernel, subroutine
from hiveplan.jit.loops import fill

_REMEMBERED_LISTS = 1 << 13


class ListMemo(NamedTuple):
    """The digests of lists that were found valid, since a search checks most of them again."""

    factors: FixedInts  # by place
    digests: Ints
    places: Ints


@inline
def _enqueue(queue: Ints, end: int, keys: Floats, activity: int) -> None:
    """Keep `queue[:end + 1]` sorted with the lowest key last."""
    while end > 0 and keys[queue[end - 1]] <= keys[activity]:
        queue[end] = queue[end - 1]
        end -= 1
    queue[end] = activity


@kernel
def list_by_keys(
    network: Network, keys: Floats2D, waiting: Ints, eligible: Ints, orders: Ints2D
) -> None:
    """At each place, take the activity with the lowest key among those whose predecessors stand."""
    size = len(waiting)
    for row in range(len(keys)):
        fill(waiting, 0)
        for arc in range(network.forward_count):
            if network.sources[arc] != 0:
                waiting[network.targets[arc]] += 1
        count = 0
        for activity in range(1, size - 1):
            if waiting[activity] == 0:
                _enqueue(eligible, count, keys[row], activity)
                count += 1
        orders[row, 0], orders[row, size - 1] = 0, size - 1
        for place in range(1, size - 1):
            count -= 1
            activity = eligible[count]
            orders[row, place] = activity
            for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
                arc = network.out_arcs[slot]
                target = network.targets[arc]
                if arc < network.forward_count and target != size - 1:
                    waiting[target] -= 1
                    if waiting[target] == 0:
                        _enqueue(eligible, count, keys[row], target)
                        count += 1


@subroutine
def _is_list(network: Network, order: Ints, places: Ints) -> bool:
    size, sources, targets, leads = len(places), network.sources, network.targets, 0
    fill(places, -1)
    for place in range(size):
        activity = order[place]
        if activity < 0 or activity >= size or places[activity] >= 0:
            return False
        places[activity] = place
    for arc in range(network.forward_count):
        leads |= places[targets[arc]] - places[sources[arc]]
    return leads >= 0 and places[0] == 0 and places[size - 1] == size - 1


@inline
def _are_modes(network: Network, modes: Ints) -> bool:
    counts, margins = network.mode_counts, 0
    for activity in range(len(counts)):
        margins |= modes[activity] | (counts[activity] - 1 - modes[activity])
    return margins >= 0


@kernel
def first_invalid_list(network: Network, orders: Ints2D, places: Ints) -> int:
    """The first row that is not an activity list from the project's start to its end, or -1."""
    for row in range(len(orders)):
        if not _is_list(network, orders[row], places):
            return row
    return -1


@kernel
def first_invalid_modes(network: Network, modes: Ints2D) -> int:
    """The first row that gives an activity a mode that it lacks, or -1."""
    for row in range(len(modes)):
        if not _are_modes(network, modes[row]):
            return row
    return -1


def new_list_memo(size: int) -> ListMemo:
    """The factors are as large as they can be while no digest overflows."""
    scrambled = np.frombuffer(hashlib.shake_128().digest(8 * size), np.int64)
    return ListMemo(scrambled >> 2 * size.bit_length(), ints(_REMEMBERED_LISTS), ints(size))


@simd_kernel
def are_candidates(network: Network, memo: ListMemo, orders: Ints2D, modes: Ints2D) -> bool:
    size = len(memo.places)
    for row in range(len(orders)):
        digest, margins = 1, 0
        for place in range(size):
            digest += memo.factors[place] * orders[row, place]
            margins |= orders[row, place] | (size - 1 - orders[row, place])
        slot = digest >> 8 & _REMEMBERED_LISTS - 1
        if margins < 0 or not _are_modes(network, modes[row]):
            return False
        if memo.digests[slot] != digest and not _is_list(network, orders[row], memo.places):
            return False
        memo.digests[slot] = digest
    return True

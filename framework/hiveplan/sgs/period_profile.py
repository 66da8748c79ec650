"""What is left of the renewable resources in each period, 32 of which one instruction tests."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.jit.arrays import FixedInts2D, FixedInts3D, Ints2D, ints
from hiveplan.jit.compiler import inline, subroutine
from hiveplan.jit.state import State
from hiveplan.sgs.simd import (
    GROUP,
    LANES,
    LARGEST_BYTE,
    WORDS_IN_A_VECTOR,
    lowest_bit,
    short_periods,
    take,
)

_WORDS_IN_A_BLOCK = GROUP * WORDS_IN_A_VECTOR
_CACHE_LINE = 64
# Beyond this, the profile that keeps only the changes of load is the faster one.
_MOST_RESOURCES = 64


class Usage(State):
    blocks: int  # that may have been written to


class PeriodProfile(NamedTuple):
    """It holds the resources that can bind, each in its largest unit."""

    demands: FixedInts3D  # activity, mode, group of four resources: a byte for each
    capacities: FixedInts2D  # group, resource: the capacity in each of eight bytes
    free: Ints2D  # by group, as `simd` lays it out
    smears: FixedInts2D  # by duration, five shifts that spread a bit over that many places
    usage: Usage


def new_period_profile(network: Network, horizon: int) -> PeriodProfile | None:
    """A profile for work that ends by `horizon`, or None if a capacity does not fit a byte."""
    # Capped as in the profile by segments, so that the search for a start always ends.
    demands = np.minimum(network.demands, network.capacities) * (network.durations > 0)[:, :, None]
    binding = demands.max(axis=1).sum(axis=0) > network.capacities
    units = np.gcd.reduce(demands[:, :, binding], axis=(0, 1))
    demands, capacities = demands[:, :, binding] // units, network.capacities[binding] // units
    if (capacities > LARGEST_BYTE).any() or len(capacities) > _MOST_RESOURCES:
        return None
    spare = -len(capacities) % GROUP if len(capacities) else GROUP
    grouped = np.pad(demands, ((0, 0), (0, 0), (0, spare))).reshape(*demands.shape[:2], -1, GROUP)
    repeated = np.repeat(np.pad(capacities, (0, spare)).astype(np.uint8), 8).view(np.int64)
    groups, blocks = grouped.shape[2], horizon // LANES + 4  # a search looks ahead
    words = ints(groups * blocks * _WORDS_IN_A_BLOCK + _CACHE_LINE)
    aligned = words[-words.ctypes.data % _CACHE_LINE // 8 :][: len(words) - _CACHE_LINE]
    return PeriodProfile(
        demands=np.ascontiguousarray((grouped << 8 * np.arange(GROUP)).sum(axis=3)),
        capacities=repeated.reshape(-1, GROUP),
        free=aligned.reshape(groups, -1),
        smears=np.diff(np.minimum(np.arange(LANES + 1)[:, None], 2 ** np.arange(6))),
        usage=Usage(blocks=blocks),
    )


@inline
def clear_periods(profile: PeriodProfile) -> None:
    free, capacities = profile.free, profile.capacities
    for group in range(len(free)):
        for vector in range(profile.usage.blocks * GROUP):
            full, first = capacities[group, vector & (GROUP - 1)], vector * WORDS_IN_A_VECTOR
            free[group, first] = free[group, first + 1] = full
            free[group, first + 2] = free[group, first + 3] = full


@inline
def _short(profile: PeriodProfile, activity: int, mode: int, block: int) -> int:
    """The mask of the block's periods that cannot hold the activity."""
    demands = profile.demands
    mask = short_periods(profile.free, 0, block, demands[activity, mode, 0])
    for group in range(1, len(profile.free)):
        mask |= short_periods(profile.free, group, block, demands[activity, mode, group])
    return mask


@inline
def _first_room(
    profile: PeriodProfile, activity: int, mode: int, earliest: int, length: int
) -> int:
    """The first start from `earliest` on with room for `length` periods, at most 32.

    Each short period is smeared over the starts that would cover it, in a window of two blocks.
    """
    block, smears = earliest >> 5, profile.smears
    near = _short(profile, activity, mode, block) | ((1 << (earliest & 31)) - 1)
    while True:
        far = _short(profile, activity, mode, block + 1)
        barred = near | far << LANES
        barred |= barred >> (smears[length, 0] & 63)
        barred |= barred >> (smears[length, 1] & 63)
        barred |= barred >> (smears[length, 2] & 63)
        barred |= barred >> (smears[length, 3] & 63)
        barred |= barred >> (smears[length, 4] & 63)
        offset = lowest_bit(~barred)
        if offset + length <= 2 * LANES:
            return block * LANES + offset
        block, near = block + 1, far


@inline
def _occupy(profile: PeriodProfile, activity: int, mode: int, start: int, length: int) -> None:
    """Take the activity's demands for `length` periods, at most 32."""
    mask = ((1 << (length & 63)) - 1) << (start & 31)
    for group in range(len(profile.free)):
        demands = profile.demands[activity, mode, group]
        take(profile.free, group, start >> 5, demands, mask)
        take(profile.free, group, (start >> 5) + 1, demands, mask >> LANES)


@subroutine
def _place_in_pieces(
    profile: PeriodProfile, activity: int, mode: int, start: int, duration: int
) -> int:
    """Place an activity of more than 32 periods, and return its start."""
    fitted = 0
    while fitted < duration:
        length = min(LANES, duration - fitted)
        found = _first_room(profile, activity, mode, start + fitted, length)
        if found > start + fitted:
            start, fitted = found, 0
        fitted += length
    for done in range(0, duration, LANES):
        _occupy(profile, activity, mode, start + done, min(LANES, duration - done))
    return start


@inline
def place(profile: PeriodProfile, activity: int, mode: int, earliest: int, duration: int) -> int:
    """Book the mode at its first start from `earliest`, and return that."""
    if duration > LANES:
        return _place_in_pieces(profile, activity, mode, earliest, duration)
    start = _first_room(profile, activity, mode, earliest, duration)
    _occupy(profile, activity, mode, start, duration)
    return start


@inline
def note_end(profile: PeriodProfile, end: int) -> None:
    """Say that nothing is booked after `end`, which spares the next `clear_periods` the rest."""
    profile.usage.blocks = end // LANES + 1

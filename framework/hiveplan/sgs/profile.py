"""What is left of the renewable resources over time.

The profile is a sorted list of the times at which the load changes, so its cost does not depend
on the length of a period. Several resources share one 64-bit word, each with a guard bit above
it: one subtraction tests them all, and a cleared guard bit means "does not fit".
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import limits
from hiveplan.arrays.network import Network
from hiveplan.jit.arrays import Ints, Ints2D, Ints3D, ints
from hiveplan.jit.compiler import inline, subroutine

FOREVER = 2**61
# What no longer fits once a capacity has fallen for good starts here, and is judged infeasible.
NEVER = 10 * limits.HORIZON


class Profile(NamedTuple):
    """Segment `k` runs from `times[k]` to `times[k + 1]`. Callers keep the number of segments."""

    times: Ints
    free: Ints2D  # word, segment
    demands: Ints3D  # activity, mode, word; with calendars, then each mode again as it pauses
    guards: Ints
    empty_times: Ints  # the segments before anything is booked
    empty_free: Ints2D


def new_profile(network: Network) -> Profile:
    fields, (times, supply), calendars = _fields(network), _supply(network), network.calendars
    stretches = int(calendars.most_stretches.sum()) if calendars.several else len(network.durations)
    demands, segments = packed(network, network.demands), 2 * stretches + 5 + len(supply)
    words = demands.shape[2]
    profile = Profile(
        times=ints(segments),
        free=ints(words, segments),
        demands=demands,
        guards=ints(words),
        empty_times=times,
        empty_free=ints(words, len(supply)),
    )
    for resource, (capacity, word, offset) in enumerate(fields):
        guard = 1 << (offset + capacity.bit_length())
        profile.guards[word] |= guard
        profile.empty_free[word] |= guard | supply[:, resource] << offset
    return profile


def packed(network: Network, demands: Ints3D) -> Ints3D:
    """A table by activity, mode and resource, as `Profile.demands` holds it."""
    (size, width, _), fields, calendars = demands.shape, _fields(network), network.calendars
    words = ints(size, width * (1 + calendars.several), fields[-1][1] + 1 if fields else 1)
    for resource, (capacity, word, offset) in enumerate(fields):
        # Capped so that the search for a start always ends. The stages drop such modes.
        shifted = np.minimum(demands[:, :, resource], capacity) << offset
        words[:, :width, word] |= shifted
        if calendars.several and calendars.held[resource]:
            words[:, width:, word] |= shifted
    return words


def _fields(network: Network) -> list[tuple[int, int, int]]:
    """Each resource's capacity, word and first bit."""
    fields, word, offset = [], 0, 0
    for capacity in network.capacities.tolist():
        if offset + capacity.bit_length() >= 63:
            word, offset = word + 1, 0
        fields.append((capacity, word, offset))
        offset += capacity.bit_length() + 1
    return fields


def _supply(network: Network) -> tuple[Ints, Ints2D]:
    """The segments' bounds and capacities. The first and the last have the most that there is."""
    peak = network.capacities[None]
    if not len(network.change_times):
        return np.array([-FOREVER, FOREVER]), np.array(peak)
    times = np.array([-FOREVER, *network.change_times, NEVER, FOREVER])
    return times, np.concatenate((peak, network.change_capacities, peak))


@inline
def clear(profile: Profile) -> int:
    """Empty the profile, and return its number of segments."""
    segments = profile.empty_free.shape[1]
    profile.times[segments] = FOREVER
    for segment in range(segments):
        profile.times[segment] = profile.empty_times[segment]
        for word in range(len(profile.guards)):
            profile.free[word, segment] = profile.empty_free[word, segment]
    return segments


@subroutine
def mirror_supply(profile: Profile, original: Profile, end: int) -> None:
    """Give the profile the original's capacities, in a time that runs backwards from `end`."""
    segments = original.empty_free.shape[1]
    for segment in range(segments):
        if segment > 0:
            profile.empty_times[segment] = end - original.empty_times[segments - segment]
        for word in range(len(profile.guards)):
            profile.empty_free[word, segment] = original.empty_free[word, segments - 1 - segment]


@inline
def segment_at(profile: Profile, segments: int, time: int) -> int:
    segment = segments - 1
    while profile.times[segment] > time:
        segment -= 1
    return segment


@inline
def earliest_fit(
    profile: Profile, segment: int, earliest: int, duration: int, activity: int, mode: int
) -> tuple[int, int]:
    """The mode's first start from `earliest`, which lies in `segment`, and that start's segment."""
    start, first = earliest, segment
    demand, guard = profile.demands[activity, mode, 0], profile.guards[0]
    while duration > 0 and profile.times[segment] < start + duration:
        short = guard & ~(profile.free[0, segment] - demand)
        for word in range(1, len(profile.guards)):
            short |= profile.guards[word] & ~(
                profile.free[word, segment] - profile.demands[activity, mode, word]
            )
        segment += 1
        first = segment if short else first
        start = profile.times[segment] if short else start
    return start, first


@inline
def _split(profile: Profile, segments: int, segment: int, time: int) -> None:
    for later in range(segments, segment, -1):
        profile.times[later + 1] = profile.times[later]
        profile.free[0, later] = profile.free[0, later - 1]
    for word in range(1, len(profile.guards)):
        for later in range(segments, segment, -1):
            profile.free[word, later] = profile.free[word, later - 1]
    profile.times[segment + 1] = time


@inline
def book(
    profile: Profile,
    segments: int,
    segment: int,
    start: int,
    finish: int,
    activity: int,
    mode: int,
    sign: int,
) -> int:
    """Take a mode's demand from `start`, in `segment`, to `finish`; sign -1 gives it back."""
    if finish == start:
        return segments
    if profile.times[segment] < start:
        _split(profile, segments, segment, start)
        segments, segment = segments + 1, segment + 1
    while profile.times[segment] < finish:
        if profile.times[segment + 1] > finish:
            _split(profile, segments, segment, finish)
            segments += 1
        profile.free[0, segment] -= sign * profile.demands[activity, mode, 0]
        for word in range(1, len(profile.guards)):
            profile.free[word, segment] -= sign * profile.demands[activity, mode, word]
        segment += 1
    return segments


@subroutine
def release(
    profile: Profile, segments: int, start: int, finish: int, activity: int, mode: int
) -> int:
    """Undo a booking."""
    first = segment_at(profile, segments, start)
    segments = book(profile, segments, first, start, finish, activity, mode, -1)
    return merge_from(profile, segments, first)


@subroutine
def merge_from(profile: Profile, segments: int, first: int) -> int:
    """Join equal neighbours, so that the segments never outgrow their arrays."""
    kept = max(first, 1)
    for segment in range(kept, segments):
        differs = False
        for word in range(len(profile.guards)):
            differs |= profile.free[word, segment] != profile.free[word, kept - 1]
            profile.free[word, kept] = profile.free[word, segment]
        profile.times[kept] = profile.times[segment]
        kept += differs
    profile.times[kept] = FOREVER
    return kept

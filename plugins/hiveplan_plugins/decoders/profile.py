"""What is left of the renewable resources over time.

The profile is a sorted list of the times at which the load changes, so its cost does not depend
on the length of a period. Several resources share one 64-bit word, each with a guard bit above
it: one subtraction tests them all, and a cleared guard bit means "does not fit".
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.kernels import Ints, Ints2D, Ints3D, Network, inline, ints, subroutine

FOREVER = 2**61


class Profile(NamedTuple):
    """Segment `k` runs from `times[k]` to `times[k + 1]`. Callers keep the number of segments."""

    times: Ints
    free: Ints2D  # word, segment
    demands: Ints3D  # activity, mode, word
    capacities: Ints
    guards: Ints


def new_profile(network: Network) -> Profile:
    size, width = network.durations.shape
    fields, word, offset = [], 0, 0
    for capacity in network.capacities.tolist():
        if offset + capacity.bit_length() >= 63:
            word, offset = word + 1, 0
        fields.append((capacity, word, offset))
        offset += capacity.bit_length() + 1
    words, segments = word + 1, 2 * size + 6
    profile = Profile(
        ints(segments), ints(words, segments), ints(size, width, words), ints(words), ints(words)
    )
    for resource, (capacity, word, offset) in enumerate(fields):
        guard = 1 << (offset + capacity.bit_length())
        profile.guards[word] |= guard
        profile.capacities[word] |= guard | capacity << offset
        # Capped so that the search for a start always ends. The stages drop such modes.
        profile.demands[:, :, word] |= (
            np.minimum(network.demands[:, :, resource], capacity) << offset
        )
    return profile


@inline
def clear(profile: Profile) -> int:
    """Empty the profile, and return its number of segments."""
    profile.times[0], profile.times[1] = -FOREVER, FOREVER
    for word in range(len(profile.guards)):
        profile.free[word, 0] = profile.capacities[word]
    return 1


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
    """Undo a booking. Equal neighbours merge, so the segments never outgrow their arrays."""
    first = segment_at(profile, segments, start)
    segments = book(profile, segments, first, start, finish, activity, mode, -1)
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

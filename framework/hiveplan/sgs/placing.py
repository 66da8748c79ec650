"""Placing one activity on a profile, in any project: with several calendars, its work pauses."""

from __future__ import annotations

from hiveplan.arrays.calendars import ALWAYS
from hiveplan.arrays.network import Network
from hiveplan.arrays.working import finish_of, next_pause, next_work, time_of, worked_by
from hiveplan.jit.compiler import inline, subroutine
from hiveplan.sgs.profile import Profile, book, earliest_fit, merge_from, segment_at


@inline
def _pauses(network: Network, activity: int, mode: int) -> bool:
    return network.calendars.several and network.calendars.of_modes[activity, mode] != ALWAYS


@inline
def first_fit(
    network: Network, profile: Profile, segments: int, earliest: int, activity: int, mode: int
) -> tuple[int, int, int]:
    """The mode's first start from `earliest`, with its finish and the segment of that start."""
    duration = network.durations[activity, mode]
    if _pauses(network, activity, mode):
        return _fit_with_pauses(network, profile, segments, earliest, activity, mode)
    segment = segment_at(profile, segments, earliest)
    start, segment = earliest_fit(profile, segment, earliest, duration, activity, mode)
    return start, start + duration, segment


@inline
def occupy(
    network: Network,
    profile: Profile,
    segments: int,
    segment: int,
    start: int,
    finish: int,
    activity: int,
    mode: int,
) -> int:
    """Book what `first_fit` found. Returns the number of segments."""
    if finish - start > network.durations[activity, mode]:
        return _book_stretches(
            network, profile, segments, segment, start, finish, activity, mode, 1
        )
    return book(profile, segments, segment, start, finish, activity, mode, 1)


@subroutine
def vacate(
    network: Network, profile: Profile, segments: int, start: int, activity: int, mode: int
) -> int:
    """Undo `occupy`."""
    first, finish = segment_at(profile, segments, start), finish_of(network, activity, mode, start)
    if finish - start > network.durations[activity, mode]:
        segments = _book_stretches(
            network, profile, segments, first, start, finish, activity, mode, -1
        )
    else:
        segments = book(profile, segments, first, start, finish, activity, mode, -1)
    return merge_from(profile, segments, first)


@inline
def _lacking(profile: Profile, segment: int, activity: int, mode: int) -> int:
    """Not 0 if the segment has too little of some resource."""
    short = profile.guards[0] & ~(profile.free[0, segment] - profile.demands[activity, mode, 0])
    for word in range(1, len(profile.guards)):
        short |= profile.guards[word] & ~(
            profile.free[word, segment] - profile.demands[activity, mode, word]
        )
    return short


@subroutine
def _fit_with_pauses(
    network: Network, profile: Profile, segments: int, earliest: int, activity: int, mode: int
) -> tuple[int, int, int]:
    calendars, times = network.calendars, profile.times
    calendar, paused = calendars.of_modes[activity, mode], mode + network.durations.shape[1]
    if network.durations[activity, mode] == 0:
        start = next_work(calendars, calendar, earliest)
        return start, start, 0
    segment = segment_at(profile, segments, earliest)
    while True:
        while _lacking(profile, segment, activity, mode):
            segment += 1
        done = worked_by(calendars, calendar, max(earliest, times[segment]))
        start = time_of(calendars, calendar, done)
        finish = time_of(calendars, calendar, done + network.durations[activity, mode] - 1) + 1
        while times[segment + 1] <= start:
            segment += 1
        first = segment
        while times[segment] < finish:
            if _lacking(profile, segment, activity, mode) and (
                _lacking(profile, segment, activity, paused)
                or next_work(calendars, calendar, times[segment]) < times[segment + 1]
            ):
                break
            segment += 1
        if times[segment] >= finish:
            return start, finish, first


@subroutine
def _book_stretches(
    network: Network,
    profile: Profile,
    segments: int,
    segment: int,
    start: int,
    finish: int,
    activity: int,
    mode: int,
    sign: int,
) -> int:
    calendars, paused = network.calendars, mode + network.durations.shape[1]
    calendar, uses, holds, frees = calendars.of_modes[activity, mode], 0, 0, 0
    for word in range(len(profile.guards)):
        uses |= profile.demands[activity, mode, word]
        holds |= profile.demands[activity, paused, word]
        frees |= profile.demands[activity, mode, word] ^ profile.demands[activity, paused, word]
    working = True
    while uses and start < finish:
        if working:
            until = min(finish, next_pause(calendars, calendar, start)) if frees else finish
        else:
            until = next_work(calendars, calendar, start)
        if working or holds:
            while profile.times[segment + 1] <= start:
                segment += 1
            row = mode if working else paused
            segments = book(profile, segments, segment, start, until, activity, row, sign)
        start, working = until, not working
    return segments

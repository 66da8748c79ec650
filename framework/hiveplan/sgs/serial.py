"""The serial generation scheme, with unscheduling for maximum lags."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH, Paths, heads_for, new_paths
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.working import arc_allows, start_allowed
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import fill
from hiveplan.protocols import Tally
from hiveplan.sgs.placing import first_fit, occupy, vacate
from hiveplan.sgs.profile import Profile, clear, new_profile


class Scheme(NamedTuple):
    """Work arrays. Window arcs are those whose target may stand earlier in a list."""

    profile: Profile
    paths: Paths
    places: Ints
    window_offsets: Ints
    window_arcs: Ints
    finishes: Ints
    origin: Ints  # where the project's start must lie, or NO_PATH


def decode_by_segments(
    problem: Problem, orders: Ints2D, modes: Ints2D, retries: int, tally: Tally | None = None
) -> Ints2D:
    """The starts for each row. An activity is placed again at most `retries` times on average."""
    starts, scheme = ints(*orders.shape), problem.derived(scheme_for)
    _decode(problem.network, scheme, orders, modes, retries, or_unlimited(tally), starts)
    return starts


def or_unlimited(tally: Tally | None) -> Tally:
    return Tally(limit=2**62) if tally is None else tally


@inline
def affordable_retries(tally: Tally, retries: int, rows_left: int, size: int) -> int:
    """A row with `r` retries takes under `r + 2` passes, and each later row needs one."""
    return max(0, min(retries, (tally.limit - tally.placed) // size - rows_left - 1))


def new_scheme(network: Network, windows: NDArray[np.bool_]) -> Scheme:
    size = len(network.mode_counts)
    arcs = network.out_arcs[windows[network.out_arcs]]
    offsets = np.searchsorted(network.sources[arcs], np.arange(size + 1))
    work = new_profile(network), new_paths(network), ints(size)
    return Scheme(*work, offsets, arcs, ints(size), ints(1) + NO_PATH)


def scheme_for(problem: Problem) -> Scheme:
    network = problem.network
    return new_scheme(network, np.arange(len(network.sources)) >= network.forward_count)


@subroutine
def _earliest_on_calendars(
    network: Network, scheme: Scheme, modes: Ints, starts: Ints, activity: int
) -> int:
    earliest = 0
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        source = network.sources[arc]
        start, finish = starts[source], scheme.finishes[source]
        if start != NO_PATH:
            allowed = start_allowed(network, arc, modes[source], modes[activity], start, finish)
            earliest = max(earliest, allowed)
    return earliest


@inline
def earliest_by_lags(
    network: Network, scheme: Scheme, modes: Ints, starts: Ints, activity: int
) -> int:
    """The earliest start that its head and the activities which are placed allow."""
    earliest = max(scheme.paths.heads[activity], starts[activity])
    if network.calendars.several:
        return max(earliest, _earliest_on_calendars(network, scheme, modes, starts, activity))
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        earliest = max(earliest, starts[network.sources[arc]] + scheme.paths.weights[arc])
    return earliest


@inline
def _missed_window(
    network: Network,
    scheme: Scheme,
    modes: Ints,
    starts: Ints,
    activity: int,
    start: int,
    may_delay: bool,
) -> tuple[int, int]:
    """By how much `start` breaks lags to placed activities, and the first place to go back to."""
    missed, back_to = 0, len(starts)
    for slot in range(scheme.window_offsets[activity], scheme.window_offsets[activity + 1]):
        arc = scheme.window_arcs[slot]
        target, needed = network.targets[arc], start + scheme.paths.weights[arc]
        if network.calendars.several and starts[target] != NO_PATH:
            needed = arc_allows(network, arc, modes, start)
        if NO_PATH < starts[target] < needed:
            missed += needed - starts[target]
            if may_delay and scheme.places[target] > 0:
                scheme.paths.heads[target] = max(scheme.paths.heads[target], needed)
                back_to = min(back_to, scheme.places[target])
    return missed, back_to


@subroutine
def place_serially(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, starts: Ints, retries: int
) -> tuple[int, int]:
    """Fill `starts`, given the arcs' weights and each activity's head.

    Returns by how much lags are broken, and the number of placements made.
    """
    # Each way has its own copy of the loop, so that one calendar pays nothing for several.
    if network.calendars.several:
        return _place_with_pauses(network, scheme, order, modes, starts, retries)
    return _place_all(network, scheme, order, modes, starts, retries)


@subroutine
def _place_with_pauses(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, starts: Ints, retries: int
) -> tuple[int, int]:
    return _place_all(network, scheme, order, modes, starts, retries)


@inline
def _place_all(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, starts: Ints, retries: int
) -> tuple[int, int]:
    profile, size = scheme.profile, len(order)
    fill(starts, NO_PATH)
    starts[0] = scheme.finishes[0] = scheme.origin[0]
    segments, place, placements, broken = clear(profile), 0, 0, 0
    while place < size:
        activity = order[place]
        mode, earliest = modes[activity], earliest_by_lags(network, scheme, modes, starts, activity)
        start, finish, segment = first_fit(network, profile, segments, earliest, activity, mode)
        placements += 1
        may_delay = broken == 0 and placements - place <= retries * size
        missed, back_to = _missed_window(network, scheme, modes, starts, activity, start, may_delay)
        if back_to < place:
            while place > back_to:
                place -= 1
                undone = order[place]
                segments = vacate(network, profile, segments, starts[undone], undone, modes[undone])
                starts[undone] = NO_PATH
            continue
        broken += missed
        segments = occupy(network, profile, segments, segment, start, finish, activity, mode)
        starts[activity], scheme.finishes[activity], scheme.places[activity] = start, finish, place
        place += 1
    return broken, placements


@kernel
def _decode(
    network: Network,
    scheme: Scheme,
    orders: Ints2D,
    modes: Ints2D,
    retries: int,
    tally: Tally,
    starts: Ints2D,
) -> None:
    for row in range(len(orders)):
        heads_for(network, scheme.paths, modes[row])
        allowed = affordable_retries(tally, retries, len(orders) - row, orders.shape[1])
        _, placed = place_serially(network, scheme, orders[row], modes[row], starts[row], allowed)
        tally.placed += placed

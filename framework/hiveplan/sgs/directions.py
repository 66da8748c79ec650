"""Scheduling forwards or backwards in time. Alternating the two is justification."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.calendars import mirrored, relaxed_lags
from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH, heads_for, weigh_arcs
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.working import finish_of
from hiveplan.jit.arrays import Ints, ints
from hiveplan.jit.compiler import subroutine
from hiveplan.jit.loops import sort_by
from hiveplan.sgs.profile import Profile, mirror_supply, new_profile
from hiveplan.sgs.serial import Scheme, new_scheme, place_serially

CONTRADICTORY = -1
_RETRIES = 6


class Direction(NamedTuple):
    """One direction of time. Its lists follow the firm arcs, whose target never starts first."""

    network: Network
    scheme: Scheme
    firm: Ints
    structures: Ints
    marks: Ints  # with the latest stamp at the end
    carried: Ints
    backwards: bool
    # Backwards, the clock starts this long after the project's end: an activity may finish then.
    overhang: int
    # Where time is not alike throughout, `reverse` fixes where the project's start lies backwards.
    anchored: bool
    back_origin: Ints
    back_profile: Profile


def is_reversible(problem: Problem) -> bool:
    """Whether each list gives a schedule in either direction of time, in one pass."""
    return not problem.has_time_windows and not _varies_over_time(problem.network)


def _varies_over_time(network: Network) -> bool:
    return network.calendars.several or len(network.change_times) > 0


def new_directions(problem: Problem) -> tuple[Direction, Direction]:
    network, anchored = problem.network, _varies_over_time(problem.network)
    overhang, origin = (
        0 if network.calendars.several else int(network.durations.max()),
        ints(1) + NO_PATH,
    )
    count = network.forward_count
    flipped = np.concatenate((np.arange(count)[::-1], np.arange(count, len(network.sources))[::-1]))
    mirror = _mirrored(network, flipped, overhang, origin)
    back_profile = new_profile(mirror)
    least = network.lags.min(axis=(1, 2)), mirror.lags.min(axis=(1, 2))
    directions = []
    for backwards, own in enumerate((network, mirror)):
        here, there = least[backwards], least[1 - backwards][flipped]
        # With no lag, only a sort of the other direction's list keeps the two in order.
        firm = (np.arange(len(here)) < count) & ((here > 0) | ((here == 0) & (there >= 0)))
        scratch = ints(problem.size + 1), ints(problem.size)
        scheme = new_scheme(own, ~firm)
        directions.append(
            Direction(
                own,
                scheme._replace(profile=back_profile, origin=origin) if backwards else scheme,
                firm.astype(np.int64),
                problem.cycle_structures,
                *scratch,
                bool(backwards),
                overhang,
                anchored,
                origin,
                back_profile,
            )
        )
    return directions[0], directions[1]


def _mirrored(network: Network, flipped: Ints, overhang: int, origin: Ints) -> Network:
    """Each finish becomes a start, so an arc turns round and trades one duration for the other."""
    sources, targets = network.targets[flipped], network.sources[flipped]
    spans = np.array(network.durations)
    spans[-1] = overhang
    lags = (
        network.lags[flipped].transpose(0, 2, 1)
        + spans[sources][:, :, None]
        - spans[targets][:, None, :]
    )
    if network.calendars.several:
        network = network._replace(calendars=mirrored(network.calendars, flipped, origin))
        lags = relaxed_lags(network.calendars, network.durations, sources, targets)
    return network._replace(
        sources=sources,
        targets=targets,
        lags=np.ascontiguousarray(lags),
        in_offsets=network.out_offsets,
        in_arcs=np.argsort(targets, kind="stable"),
        out_offsets=network.in_offsets,
        out_arcs=np.argsort(sources, kind="stable"),
        topological_order=network.topological_order[::-1].copy(),
    )


@subroutine
def place_in_direction(
    direction: Direction, order: Ints, modes: Ints, starts: Ints
) -> tuple[int, int]:
    """Fill `starts` in its time. Returns lags broken, or CONTRADICTORY, and the work."""
    network, paths = direction.network, direction.scheme.paths
    if len(direction.scheme.window_arcs) == 0 and network.durations.shape[1] > 1:
        weigh_arcs(network, modes, paths.weights)
    elif heads_for(network, paths, modes) > 0:
        return CONTRADICTORY, len(order) // 2
    broken, placements = place_serially(network, direction.scheme, order, modes, starts, _RETRIES)
    # Arcs take their share of the time where there are many.
    return broken, placements + placements * len(paths.weights) // (16 * len(order))


@subroutine
def reverse(
    direction: Direction,
    order: Ints,
    modes: Ints,
    starts: Ints,
    other_order: Ints,
    other_starts: Ints,
) -> None:
    """The same schedule as the other direction sees it: its starts, and its list in their order."""
    size, end = len(order), 0
    for activity in range(size):
        other_starts[activity] = finish_of(
            direction.network, activity, modes[activity], starts[activity]
        )
        end = max(end, other_starts[activity])
    if not direction.backwards:
        end = starts[size - 1] + direction.overhang
        if direction.anchored:
            direction.back_origin[0] = end
            mirror_supply(direction.back_profile, direction.scheme.profile, end)
    for activity in range(size):
        other_starts[activity] = end - other_starts[activity]
        other_order[size - 1 - activity] = order[activity]
    other_starts[order[0]] = end - direction.overhang if direction.backwards else end
    other_starts[order[size - 1]] = 0
    sort_by(other_order[1 : size - 1], other_starts)


@subroutine
def drag(
    direction: Direction, order: Ints, origin: int, destination: int, whole_structure: bool
) -> None:
    """Move an activity along the list, with those that it must not overtake."""
    network, marks = direction.network, direction.marks
    step, structure = 1 if destination > origin else -1, direction.structures[order[origin]]
    offsets = network.out_offsets if step > 0 else network.in_offsets
    arcs = network.out_arcs if step > 0 else network.in_arcs
    ends = network.targets if step > 0 else network.sources
    stamp = marks[len(order)] = marks[order[origin]] = marks[len(order)] + 1
    carried, free = 0, origin
    for place in range(origin, destination + step, step):
        activity = order[place]
        if marks[activity] == stamp or (
            whole_structure and direction.structures[activity] == structure
        ):
            direction.carried[carried] = activity
            carried += 1
            for slot in range(offsets[activity], offsets[activity + 1]):
                if direction.firm[arcs[slot]]:
                    marks[ends[arcs[slot]]] = stamp
        else:
            order[free] = activity
            free += step
    for number in range(carried):
        order[free + number * step] = direction.carried[number]

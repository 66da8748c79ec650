"""Scheduling forwards or backwards in time. Alternating the two is justification."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import (
    Ints,
    Network,
    heads_for,
    ints,
    sort_by,
    subroutine,
    weigh_arcs,
)
from hiveplan_plugins.decoders.serial import Scheme, new_scheme, place_serially

CONTRADICTORY = -1
_RETRIES = 6


class Side(NamedTuple):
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


def new_sides(problem: Problem) -> tuple[Side, Side]:
    network, overhang = problem.network, int(problem.network.durations.max())
    count = network.forward_count
    flipped = np.concatenate((np.arange(count)[::-1], np.arange(count, len(network.sources))[::-1]))
    mirror = _mirrored(network, flipped, overhang)
    least = network.lags.min(axis=(1, 2)), mirror.lags.min(axis=(1, 2))
    sides = []
    for backwards, own in enumerate((network, mirror)):
        here, there = least[backwards], least[1 - backwards][flipped]
        # With no lag, only a sort that starts from the other side's list keeps the two in order.
        firm = (np.arange(len(here)) < count) & ((here > 0) | ((here == 0) & (there >= 0)))
        scratch = ints(problem.size + 1), ints(problem.size)
        sides.append(
            Side(
                own,
                new_scheme(own, ~firm),
                firm.astype(np.int64),
                problem.cycle_structures,
                *scratch,
                bool(backwards),
                overhang,
            )
        )
    return sides[0], sides[1]


def _mirrored(network: Network, flipped: Ints, overhang: int) -> Network:
    """Each finish becomes a start, so an arc turns round and trades one duration for the other."""
    sources, targets = network.targets[flipped], network.sources[flipped]
    spans = np.array(network.durations)
    spans[-1] = overhang
    lags = (
        network.lags[flipped].transpose(0, 2, 1)
        + spans[sources][:, :, None]
        - spans[targets][:, None, :]
    )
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
def decode(side: Side, order: Ints, modes: Ints, starts: Ints) -> tuple[int, int]:
    """Fill `starts` in this side's time. Returns lags broken, or CONTRADICTORY, and the work."""
    network, paths = side.network, side.scheme.paths
    if len(side.scheme.window_arcs) == 0 and network.durations.shape[1] > 1:
        weigh_arcs(network, modes, paths.weights)
    elif heads_for(network, paths, modes) > 0:
        return CONTRADICTORY, len(order) // 2
    broken, placements = place_serially(network, side.scheme, order, modes, starts, _RETRIES)
    # Arcs take their share of the time where there are many.
    return broken, placements + placements * len(paths.weights) // (16 * len(order))


@subroutine
def turn(
    side: Side, order: Ints, modes: Ints, starts: Ints, other_order: Ints, other_starts: Ints
) -> None:
    """The same schedule as the other side sees it: its starts, and its list in their order."""
    size, end = len(order), 0
    for activity in range(size):
        other_starts[activity] = (
            starts[activity] + side.network.durations[activity, modes[activity]]
        )
        end = max(end, other_starts[activity])
    if not side.backwards:
        end = starts[size - 1] + side.overhang
    for activity in range(size):
        other_starts[activity] = end - other_starts[activity]
        other_order[size - 1 - activity] = order[activity]
    other_starts[order[0]] = end - side.overhang if side.backwards else end
    other_starts[order[size - 1]] = 0
    sort_by(other_order[1 : size - 1], other_starts)

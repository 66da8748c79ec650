"""Fusing two mode vectors into the cheapest mixture that meets a deadline.

The incumbent is a vector whose longest path meets the deadline. Each activity may keep its mode and
start, or take both from a donor. Where a lag would break between the two, taking one end forces
taking the other, so the best set to take is a closure. Image analysis knows this as a fusion move
(Lempitsky et al.).
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import (
    Floats,
    Ints,
    Network,
    Paths,
    State,
    below,
    compute_heads,
    compute_tails,
    copy_into,
    ints,
    new_paths,
    subroutine,
    weigh_arcs,
)
from hiveplan_plugins.operators.mode_annealing.closure import (
    UNLIMITED,
    Closure,
    best_closure,
    forget_ties,
    new_closure,
    tie,
)

_RESOLUTION = 2**16


class Incumbent(State):
    length: int  # of its longest path; UNLIMITED while there is no incumbent


class Fusion(NamedTuple):
    modes: Ints  # these three are the incumbent's
    paths: Paths
    starts: Ints
    donor_starts: Ints
    closure: Closure
    incumbent: Incumbent
    stream: Ints


def new_fusion(network: Network, stream: Ints) -> Fusion:
    size = len(network.mode_counts)
    closure, incumbent = new_closure(size, len(network.sources)), Incumbent(length=UNLIMITED)
    return Fusion(
        ints(size), new_paths(network), ints(size), ints(size), closure, incumbent, stream
    )


@subroutine
def _measure(network: Network, paths: Paths, modes: Ints) -> int:
    """Fill in heads and tails. Returns the longest path, which a positive cycle makes unlimited."""
    weigh_arcs(network, modes, paths.weights)
    if compute_heads(network, paths) > 0:
        return UNLIMITED
    compute_tails(network, paths)
    return paths.heads[len(modes) - 1]


@subroutine
def _draw_starts(paths: Paths, deadline: int, stream: Ints, starts: Ints) -> None:
    """One random share of the way from the earliest starts to the latest, which keeps every lag."""
    eighths = min(8, max(0, below(stream, 13) - 2))
    for activity in range(len(starts)):
        earliest, latest = paths.heads[activity], deadline - max(0, paths.tails[activity])
        starts[activity] = earliest + ((latest - earliest) * eighths >> 3)
    starts[0], starts[len(starts) - 1] = 0, deadline


@subroutine
def _state_closure(network: Network, fusion: Fusion, donor: Ints, prices: Floats) -> None:
    """What taking each activity saves, and which others it forces."""
    closure, own, starts, given = fusion.closure, fusion.modes, fusion.starts, fusion.donor_starts
    for activity in range(len(own)):
        saved = 0.0
        for budget in range(len(prices)):
            uses = network.consumption
            less = uses[activity, own[activity], budget] - uses[activity, donor[activity], budget]
            saved += prices[budget] * less
        # Ties go to the donor, so that the incumbent drifts.
        closure.gains[activity] = int(saved * _RESOLUTION) + (own[activity] != donor[activity])
    closure.gains[0] = closure.gains[len(own) - 1] = -UNLIMITED
    forget_ties(closure)
    for arc in range(len(network.sources)):
        one, other = network.sources[arc], network.targets[arc]
        pushes = given[one] + network.lags[arc, donor[one], own[other]] > starts[other]
        pulls = starts[one] + network.lags[arc, own[one], donor[other]] > given[other]
        tie(closure, one, other, pushes, pulls)


@subroutine
def fuse(
    network: Network, fusion: Fusion, donor: Ints, paths: Paths, prices: Floats, deadline: int
) -> None:
    """Give the incumbent what saves most at these prices. `paths` has the donor's heads and tails.

    A donor that meets the deadline takes the place of an incumbent that does not.
    """
    if fusion.incumbent.length > deadline:
        if paths.heads[len(donor) - 1] > deadline:
            return
        copy_into(fusion.modes, donor)
    else:
        _draw_starts(fusion.paths, deadline, fusion.stream, fusion.starts)
        _draw_starts(paths, deadline, fusion.stream, fusion.donor_starts)
        _state_closure(network, fusion, donor, prices)
        taken = best_closure(fusion.closure)
        if taken == 0:
            return
        for place in range(taken):
            fusion.modes[fusion.closure.queue[place]] = donor[fusion.closure.queue[place]]
    fusion.incumbent.length = _measure(network, fusion.paths, fusion.modes)

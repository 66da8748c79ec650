"""Neighbours of a schedule, for objectives that can only be called.

A candidate is an activity list, the modes, and each activity's release time. The serial scheme
starts each at the first feasible time from its release, so one released at 0 still closes up when
room appears, and one released later waits.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from hiveplan.kernels import (
    Ints,
    Ints2D,
    Network,
    State,
    below,
    copy_into,
    heads_for,
    kernel,
    sort_by,
    subroutine,
    uniform,
)
from hiveplan.sgs import Direction, place_serially
from hiveplan_plugins.improvers.moves import Moves, mutate

_RETRIES = 6
_PULLING_PASSES = 4


class Candidates(NamedTuple):
    """A row for each."""

    orders: Ints2D
    modes: Ints2D
    releases: Ints2D
    starts: Ints2D


class Strides(State):
    step: int  # each is a multiple of this
    longest: int  # in steps


@subroutine
def _stride(stream: Ints, strides: Strides) -> int:
    """A step of either sign. Each order of magnitude is as likely as the next."""
    length = strides.step * int(math.exp(uniform(stream) ** 2 * math.log(strides.longest + 1.0)))
    return length if below(stream, 2) else -length


@subroutine
def _follow(network: Network, modes: Ints, times: Ints, releases: Ints, earlier: bool) -> None:
    """Make `times` keep the lags again, by pulling predecessors or else by pushing successors."""
    for _ in range(_PULLING_PASSES):
        settled = True
        for number in range(len(network.sources)):
            arc = len(network.sources) - 1 - number if earlier else number
            source, target = network.sources[arc], network.targets[arc]
            short = times[source] + network.lags[arc, modes[source], modes[target]] - times[target]
            if short > 0 and earlier and source > 0:
                times[source] -= short
                releases[source], settled = max(0, min(releases[source], times[source])), False
            elif short > 0 and not earlier and target > 0:
                times[target], settled = times[target] + short, False
        if settled:
            return


@subroutine
def _change_release(
    network: Network, stream: Ints, modes: Ints, times: Ints, releases: Ints, strides: Strides
) -> None:
    """One activity gets another release time: a stride away, beside another activity, or 0."""
    size = len(times)
    activity, other, kind = 1 + below(stream, size - 1), below(stream, size), below(stream, 8)
    release = times[activity] + _stride(stream, strides)
    if kind == 0:
        releases[activity] = 0
        return
    if kind == 1:
        release = times[other] + network.durations[other, modes[other]]
    elif kind == 2:
        release = times[other] - network.durations[activity, modes[activity]]
    earlier = release < times[activity]
    times[activity] = releases[activity] = max(0, release)
    _follow(network, modes, times, releases, earlier)


@subroutine
def _shift_block(stream: Ints, times: Ints, releases: Ints, strides: Strides) -> None:
    """All that start between two activities move by the same stride."""
    size, stride = len(times), _stride(stream, strides)
    one, other = (
        times[below(stream, size)],
        times[below(stream, size) if below(stream, 2) else size - 1],
    )
    for activity in range(1, size - 1):
        if min(one, other) <= times[activity] <= max(one, other):
            times[activity] = max(0, times[activity] + stride)
            releases[activity] = (
                times[activity] if stride > 0 else min(releases[activity], times[activity])
            )


@subroutine
def _drop_releases(stream: Ints, releases: Ints) -> None:
    """A random share of the activities, up to all, are released at 0."""
    share = 1.5 * uniform(stream)
    for activity in range(len(releases)):
        if uniform(stream) < share:
            releases[activity] = 0


@subroutine
def _vary(
    direction: Direction, moves: Moves, batch: Candidates, row: int, strides: Strides
) -> bool:
    """Make one move in a row. False if it overspends a budget."""
    order, modes, releases, times = (
        batch.orders[row],
        batch.modes[row],
        batch.releases[row],
        batch.starts[row],
    )
    kind = below(moves.stream, 16)
    if kind < 6:
        return mutate(direction, moves, order, modes) == 0
    if kind == 6:
        _drop_releases(moves.stream, releases)
    elif kind < 9:
        _shift_block(moves.stream, times, releases, strides)
    else:
        _change_release(direction.network, moves.stream, modes, times, releases, strides)
    # Left in its place in the list, the activity pushes its rivals; sorted, it goes behind them.
    if below(moves.stream, 3):
        sort_by(order[1 : len(order) - 1], times)
    return True


@subroutine
def _decode(direction: Direction, batch: Candidates, row: int, deadline: int) -> bool:
    """Fill a row's starts, and return whether they keep the lags and the deadline."""
    network, paths, starts = direction.network, direction.scheme.paths, batch.starts[row]
    if heads_for(network, paths, batch.modes[row]) > 0:
        return False
    for activity in range(len(starts)):
        paths.heads[activity] = max(paths.heads[activity], batch.releases[row, activity])
    broken, _ = place_serially(
        network, direction.scheme, batch.orders[row], batch.modes[row], starts, _RETRIES
    )
    return broken == 0 and starts[len(starts) - 1] <= deadline


@kernel
def find_neighbours(
    direction: Direction,
    moves: Moves,
    current: Candidates,
    batch: Candidates,
    attempts: int,
    deadline: int,
    strides: Strides,
) -> int:
    """Fill the batch from the top with feasible neighbours that differ. Returns how many."""
    found = 0
    for _ in range(attempts):
        copy_into(batch.orders[found], current.orders[0])
        copy_into(batch.modes[found], current.modes[0])
        copy_into(batch.releases[found], current.releases[0])
        copy_into(batch.starts[found], current.starts[0])
        if _vary(direction, moves, batch, found, strides) and _decode(
            direction, batch, found, deadline
        ):
            differs = 0
            for activity in range(batch.starts.shape[1]):
                differs |= batch.starts[found, activity] ^ current.starts[0, activity]
                differs |= batch.modes[found, activity] ^ current.modes[0, activity]
            found += differs != 0
    return found

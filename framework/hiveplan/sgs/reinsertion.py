"""Putting some activities back into a schedule, around those that stay."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH, heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.working import arc_allows, finish_of
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.jit.loops import copy_into, sort_by
from hiveplan.protocols import Tally
from hiveplan.sgs.placing import first_fit, occupy
from hiveplan.sgs.profile import clear, segment_at
from hiveplan.sgs.serial import (
    Scheme,
    affordable_retries,
    earliest_by_lags,
    place_serially,
    scheme_for,
)

_RETRIES = 10


class _Work(NamedTuple):
    scheme: Scheme
    releases: Ints
    order: Ints


def reinsert(problem: Problem, orders: Ints2D, modes: Ints2D, starts: Ints2D, tally: Tally) -> int:
    """Give a start to each activity whose start is `NO_PATH`, in the order of its row's list.

    Each takes the first gap that its lags allow. If one finds none, the others make way for it:
    they start no earlier than they did, and only those that move count as placed. Returns the
    number of rows that the tally could pay for. A row may still break a maximum lag.
    """
    return _reinsert(problem.network, problem.derived(_new_work), orders, modes, starts, tally)


def _new_work(problem: Problem) -> _Work:
    return _Work(problem.derived(scheme_for), ints(problem.size), ints(problem.size))


@subroutine
def book_placed(network: Network, scheme: Scheme, modes: Ints, starts: Ints, since: int) -> int:
    """Fill the profile with the activities that have a start and run past `since`."""
    profile, segments = scheme.profile, clear(scheme.profile)
    for activity in range(len(starts)):
        if starts[activity] != NO_PATH:
            start, mode = starts[activity], modes[activity]
            finish = scheme.finishes[activity] = finish_of(network, activity, mode, start)
            if finish > since:
                first = segment_at(profile, segments, start)
                segments = occupy(network, profile, segments, first, start, finish, activity, mode)
    return segments


@subroutine
def _is_too_late(network: Network, modes: Ints, starts: Ints, activity: int, start: int) -> bool:
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        if NO_PATH < starts[network.targets[arc]] < arc_allows(network, arc, modes, start):
            return True
    return False


@subroutine
def _fill_gaps(network: Network, scheme: Scheme, order: Ints, modes: Ints, starts: Ints) -> bool:
    """Returns whether all found a gap. One that did not gets the first start its lags allow."""
    profile, segments, fits = scheme.profile, book_placed(network, scheme, modes, starts, -1), True
    for activity in order:
        if starts[activity] == NO_PATH:
            mode = modes[activity]
            earliest = earliest_by_lags(network, scheme, modes, starts, activity)
            start, finish, first = first_fit(network, profile, segments, earliest, activity, mode)
            if _is_too_late(network, modes, starts, activity, start):
                start, finish, fits = earliest, finish_of(network, activity, mode, earliest), False
            else:
                segments = occupy(network, profile, segments, first, start, finish, activity, mode)
            starts[activity], scheme.finishes[activity] = start, finish
    return fits


@subroutine
def _make_way(network: Network, work: _Work, modes: Ints, starts: Ints, retries: int) -> int:
    """The serial scheme, with the starts in hand as release times. Returns its placements."""
    releases, heads, size = work.releases, work.scheme.paths.heads, len(starts)
    copy_into(releases, starts)
    for arc in range(network.forward_count):  # so that a sort by time keeps the precedences
        target = network.targets[arc]
        releases[target] = max(releases[target], releases[network.sources[arc]])
    sort_by(work.order[1 : size - 1], releases)
    copy_into(releases, starts)
    for activity in range(size):
        heads[activity] = max(heads[activity], releases[activity])
    placed = place_serially(network, work.scheme, work.order, modes, starts, retries)[1] - size
    for activity in range(size):
        placed += starts[activity] != releases[activity]
    return placed


@kernel
def _reinsert(
    network: Network, work: _Work, orders: Ints2D, modes: Ints2D, starts: Ints2D, tally: Tally
) -> int:
    size = orders.shape[1]
    for row in range(len(orders)):
        if tally.placed + 2 * size > tally.limit:
            return row
        for activity in range(size):
            tally.placed += starts[row, activity] == NO_PATH
        heads_for(network, work.scheme.paths, modes[row])
        if not _fill_gaps(network, work.scheme, orders[row], modes[row], starts[row]):
            copy_into(work.order, orders[row])
            retries = affordable_retries(tally, _RETRIES, 1, size)
            tally.placed += _make_way(network, work, modes[row], starts[row], retries)
    return len(orders)

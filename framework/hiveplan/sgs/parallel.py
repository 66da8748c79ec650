"""The parallel generation scheme, with unscheduling for maximum lags."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.working import arc_allows
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.protocols import Tally
from hiveplan.sgs.placing import first_fit, occupy, vacate
from hiveplan.sgs.profile import Profile, clear, new_profile
from hiveplan.sgs.serial import affordable_retries, or_unlimited


class Agenda(NamedTuple):
    """Work arrays, by activity except for the two lists."""

    ranks: Ints  # places in the candidate's list
    ready: Ints  # it cannot start earlier
    waiting: Ints  # predecessors that have no start yet
    eligible: Ints  # list of those that wait for none
    sequence: Ints  # list of those that have a start, in the order they got it


def decode_in_parallel(
    problem: Problem, orders: Ints2D, modes: Ints2D, retries: int, tally: Tally | None = None
) -> Ints2D:
    """The starts for each row. An activity is placed again at most `retries` times on average."""
    heads = problem.longest_paths(modes)[0]
    starts = np.full(orders.shape, NO_PATH, np.int64)
    profile, agenda = problem.derived(_work_arrays)
    _decode(
        problem.network, profile, agenda, orders, modes, heads, retries, or_unlimited(tally), starts
    )
    return starts


def _work_arrays(problem: Problem) -> tuple[Profile, Agenda]:
    return new_profile(problem.network), Agenda(*ints(len(Agenda._fields), problem.size))


@subroutine
def _list_eligible(network: Network, agenda: Agenda, heads: Ints, starts: Ints) -> int:
    """Set up the agenda for a partial schedule, and return the number of eligible activities."""
    count = 0
    for activity in range(len(starts)):
        agenda.ready[activity], agenda.waiting[activity] = heads[activity], 0
        for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
            arc = network.in_arcs[slot]
            if arc < network.forward_count and starts[network.sources[arc]] == NO_PATH:
                agenda.waiting[activity] += 1
        if agenda.waiting[activity] == 0 and starts[activity] == NO_PATH:
            agenda.eligible[count] = activity
            count += 1
    return count


@subroutine
def _take_next(agenda: Agenda, count: int) -> int:
    """The eligible activity that is ready first, by rank among equals. It moves to the end."""
    eligible, last = agenda.eligible, count - 1
    for slot in range(last):
        rival, chosen = eligible[slot], eligible[last]
        lead = agenda.ready[chosen] - agenda.ready[rival]
        if lead > 0 or (lead == 0 and agenda.ranks[rival] < agenda.ranks[chosen]):
            eligible[slot], eligible[last] = chosen, rival
    return eligible[last]


@inline
def _earliest_by_lags(network: Network, modes: Ints, starts: Ints, activity: int) -> int:
    earliest = 0
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        start = starts[network.sources[arc]]
        if start != NO_PATH:
            earliest = max(earliest, arc_allows(network, arc, modes, start))
    return earliest


@inline
def _delay_blockers(network: Network, modes: Ints, heads: Ints, starts: Ints, activity: int) -> int:
    """Raise the heads of those whose maximum lags `activity` breaks, and count them."""
    blockers = 0
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        target = network.targets[arc]
        needed = arc_allows(network, arc, modes, starts[activity])
        if target != 0 and NO_PATH < starts[target] < needed:
            blockers += heads[target] <= starts[target]
            heads[target] = max(heads[target], needed)
    return blockers


@subroutine
def _free_successors(network: Network, agenda: Agenda, count: int, activity: int) -> int:
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        if arc < network.forward_count:
            agenda.waiting[network.targets[arc]] -= 1
            if agenda.waiting[network.targets[arc]] == 0:
                agenda.eligible[count] = network.targets[arc]
                count += 1
    return count


@inline
def _place_all(
    network: Network,
    profile: Profile,
    agenda: Agenda,
    orders: Ints2D,
    all_modes: Ints2D,
    all_heads: Ints2D,
    retries: int,
    tally: Tally,
    all_starts: Ints2D,
) -> None:
    size = orders.shape[1]
    for row in range(len(orders)):
        modes, heads, starts = all_modes[row], all_heads[row], all_starts[row]
        for place in range(size):
            agenda.ranks[orders[row, place]] = place
        segments, placed, undone = clear(profile), 0, 0
        allowed = affordable_retries(tally, retries, len(orders) - row, size)
        count = _list_eligible(network, agenda, heads, starts)
        while count > 0:
            activity = _take_next(agenda, count)
            mode, now = modes[activity], agenda.ready[activity]
            earliest = max(now, _earliest_by_lags(network, modes, starts, activity))
            start, finish, segment = first_fit(network, profile, segments, earliest, activity, mode)
            if start > now:
                agenda.ready[activity] = start
                continue
            segments = occupy(network, profile, segments, segment, start, finish, activity, mode)
            starts[activity], agenda.sequence[placed] = start, activity
            placed += 1
            tally.placed += 1
            count = _free_successors(network, agenda, count - 1, activity)
            blockers = 0
            if undone < allowed * size:
                blockers = _delay_blockers(network, modes, heads, starts, activity)
            while blockers > 0:
                placed -= 1
                undone += 1
                last = agenda.sequence[placed]
                blockers -= heads[last] > starts[last]
                segments = vacate(network, profile, segments, starts[last], last, modes[last])
                starts[last] = NO_PATH
            if starts[activity] == NO_PATH:
                count = _list_eligible(network, agenda, heads, starts)


@subroutine
def _place_with_pauses(
    network: Network,
    profile: Profile,
    agenda: Agenda,
    orders: Ints2D,
    all_modes: Ints2D,
    all_heads: Ints2D,
    retries: int,
    tally: Tally,
    all_starts: Ints2D,
) -> None:
    _place_all(network, profile, agenda, orders, all_modes, all_heads, retries, tally, all_starts)


@kernel
def _decode(
    network: Network,
    profile: Profile,
    agenda: Agenda,
    orders: Ints2D,
    all_modes: Ints2D,
    all_heads: Ints2D,
    retries: int,
    tally: Tally,
    all_starts: Ints2D,
) -> None:
    # As in the serial scheme, each way has its own copy of the loop.
    if network.calendars.several:
        _place_with_pauses(
            network, profile, agenda, orders, all_modes, all_heads, retries, tally, all_starts
        )
    else:
        _place_all(
            network, profile, agenda, orders, all_modes, all_heads, retries, tally, all_starts
        )

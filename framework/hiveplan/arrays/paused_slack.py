"""Slack with several calendars, where it counts each activity's own working time."""

from __future__ import annotations

from hiveplan.arrays.network import Network
from hiveplan.arrays.working import end_allowed, finish_of, next_work, time_of, worked_by
from hiveplan.jit.arrays import Ints
from hiveplan.jit.compiler import subroutine


@subroutine
def _hold_back(
    network: Network, modes: Ints, starts: Ints, late: Ints, activity: int, limit: int, finish: int
) -> bool:
    """Lower a late start until that start, or else its `finish`, is by `limit`. True if it fell."""
    calendars, mode = network.calendars, modes[activity]
    calendar, duration = calendars.of_modes[activity, mode], network.durations[activity, mode]
    if finish and duration:
        done = worked_by(calendars, calendar, limit) - duration
    else:
        done = worked_by(calendars, calendar, limit + 1) - 1
    latest = max(starts[activity], time_of(calendars, calendar, done))
    fell = latest < late[activity]
    late[activity] = min(late[activity], latest)
    return fell


@subroutine
def _count_work(network: Network, modes: Ints, firsts: Ints, lasts: Ints) -> None:
    """Replace each of `lasts` by its activity's working time since the first."""
    for activity in range(len(modes)):
        calendar = network.calendars.of_modes[activity, modes[activity]]
        first, last = firsts[activity], max(firsts[activity], lasts[activity])
        lasts[activity] = worked_by(network.calendars, calendar, last)
        lasts[activity] -= worked_by(network.calendars, calendar, first)


@subroutine
def total_slack_with_pauses(
    network: Network,
    modes: Ints,
    starts: Ints,
    givers: Ints,
    takers: Ints,
    handovers: int,
    interleaved: Ints,
    slack: Ints,
) -> None:
    """Activities that are `interleaved`, one working in another's pauses, stay where they are."""
    late, end = slack, starts[len(starts) - 1]
    for activity in range(len(starts)):
        late[activity] = max(end, starts[activity])
        stays = activity == 0 or interleaved[activity]
        _hold_back(network, modes, starts, late, activity, 0 if stays else end, 0)
    fell = True
    while fell:
        fell = False
        for arc in range(len(network.sources) - 1, -1, -1):
            source, target = network.sources[arc], network.targets[arc]
            finish = finish_of(network, target, modes[target], late[target])
            limit = end_allowed(network, arc, modes[source], modes[target], late[target], finish)
            from_finish = network.calendars.from_finish[arc]
            fell |= _hold_back(network, modes, starts, late, source, limit, from_finish)
        for each in range(handovers - 1, -1, -1):
            fell |= _hold_back(network, modes, starts, late, givers[each], late[takers[each]], 1)
    _count_work(network, modes, starts, late)


@subroutine
def _first_clash(
    network: Network,
    modes: Ints,
    starts: Ints,
    finishes: Ints,
    activity: int,
    resource: int,
    limit: int,
) -> int:
    """When an overrun would first exceed the resource's capacity, or else `limit`."""
    calendars, time = network.calendars, finishes[activity]
    held = calendars.held[resource]
    while time < limit:
        if not held:
            time = next_work(calendars, calendars.of_modes[activity, modes[activity]], time)
        load, rises = network.demands[activity, modes[activity], resource], limit
        for other in range(len(starts)):
            demand = network.demands[other, modes[other], resource]
            if demand == 0 or finishes[other] <= max(time, starts[other]):
                continue
            comes = max(time, starts[other])
            if comes == time and not held:
                comes = next_work(calendars, calendars.of_modes[other, modes[other]], time)
            load += demand if comes == time else 0
            rises = rises if comes == time else min(rises, comes)
        if load > network.capacities[resource]:
            return min(time, limit)
        time = rises
    return limit


@subroutine
def free_slack_with_pauses(
    network: Network, modes: Ints, starts: Ints, finishes: Ints, slack: Ints
) -> None:
    limits = slack
    for activity in range(len(starts)):
        limits[activity] = starts[len(starts) - 1] if activity else 0
    for arc in range(len(network.sources)):
        source, target = network.sources[arc], network.targets[arc]
        if network.calendars.from_finish[arc]:
            pair = modes[source], modes[target]
            limit = end_allowed(network, arc, pair[0], pair[1], starts[target], finishes[target])
            limits[source] = min(limits[source], limit)
    for activity in range(len(starts)):
        for resource in range(len(network.capacities)):
            if network.demands[activity, modes[activity], resource]:
                limits[activity] = _first_clash(
                    network, modes, starts, finishes, activity, resource, limits[activity]
                )
    _count_work(network, modes, finishes, limits)

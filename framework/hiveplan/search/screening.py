"""How far modes and schedules are from being feasible."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import Paths, budget_excess, heads_for
from hiveplan.arrays.working import arc_allows, finish_of, next_work
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.jit.loops import fill, sort_by

NO_DEADLINE = 2**60


@kernel
def screen_modes(network: Network, paths: Paths, modes: Ints2D, deadline: int, faults: Ints) -> int:
    """How far each row of modes is from allowing any schedule. Returns how many allow one."""
    viable = 0
    for row in range(len(modes)):
        conflict = lateness = 0
        if network.forward_count < len(network.sources) or deadline < NO_DEADLINE:
            conflict = heads_for(network, paths, modes[row])
            lateness = 0 if conflict else max(0, paths.heads[len(paths.heads) - 1] - deadline)
        faults[row] = budget_excess(network, modes[row]) + conflict + lateness
        viable += faults[row] == 0
    return viable


@subroutine
def _off_duty(network: Network, modes: Ints, starts: Ints) -> int:
    """How many activities start in their time off, or end beyond all dates."""
    count = 0
    for activity in range(len(modes)):
        start, calendar = starts[activity], network.calendars.of_modes[activity, modes[activity]]
        count += next_work(network.calendars, calendar, start) != start
        count += finish_of(network, activity, modes[activity], start) > network.calendars.last
    return count


@subroutine
def _keeps_lags(network: Network, modes: Ints, starts: Ints) -> bool:
    """A loop with no branch, for the usual case. One calendar is assumed."""
    sources, targets, lags, gaps = network.sources, network.targets, network.lags, 0
    if lags.shape[1] == 1:
        for arc in range(len(sources)):
            gaps |= starts[targets[arc]] - starts[sources[arc]] - lags[arc, 0, 0]
    else:
        for arc in range(len(sources)):
            source, target = sources[arc], targets[arc]
            gaps |= starts[target] - starts[source] - lags[arc, modes[source], modes[target]]
    return gaps >= 0


@kernel
def check_times(
    network: Network, modes: Ints2D, starts: Ints2D, deadline: int, end_buffer: bool, faults: Ints
) -> int:
    """How far each schedule misses its lags, budgets and deadline. Returns how many miss none."""
    feasible, end = 0, starts.shape[1] - 1
    for row in range(len(modes)):
        missed = starts[row, 0] + max(0, starts[row, end] - deadline)
        latest_end, chosen = deadline, modes[row]
        if network.calendars.several:
            missed += _off_duty(network, chosen, starts[row])
        plainly_kept = not (end_buffer or network.calendars.several)
        plainly_kept = plainly_kept and _keeps_lags(network, chosen, starts[row])
        for arc in range(0 if plainly_kept else len(network.sources)):
            source, target = network.sources[arc], network.targets[arc]
            spare = starts[row, target] - arc_allows(network, arc, chosen, starts[row, source])
            missed = min(NO_DEADLINE, missed + max(0, -spare))
            if source == end:
                # Time off may use up what seems to spare.
                latest_end = min(
                    latest_end, starts[row, end] + spare * (not network.calendars.several)
                )
        faults[row] = missed + budget_excess(network, modes[row])
        if faults[row] == 0:
            feasible += 1
            if end_buffer:
                starts[row, end] = latest_end
    return feasible


def within_capacities(network: Network, modes: Ints, starts: Ints) -> bool:
    """For one schedule, where capacities are constant and no work pauses."""
    chosen = np.arange(len(modes)), modes
    demands, finishes = network.demands[chosen], starts + network.durations[chosen]
    events = np.append(finishes, starts).argsort(kind="stable")
    return bool((np.vstack((-demands, demands))[events].cumsum(axis=0) <= network.capacities).all())


class Events(NamedTuple):
    """Work arrays. The events are the starts, then the finishes, then the changes of capacity."""

    times: Ints
    order: Ints
    loads: Ints  # by resource


def new_events(network: Network) -> Events:
    count = 2 * len(network.mode_counts) + len(network.change_times)
    return Events(ints(count), np.arange(count), ints(len(network.capacities)))


@kernel
def measure_overloads(
    network: Network, events: Events, modes: Ints2D, starts: Ints2D, overloads: Ints
) -> None:
    """By how much each schedule exceeds capacities that change, summed over its events."""
    size, times, order = modes.shape[1], events.times, events.order
    if network.calendars.several:
        # A decoder that honours calendars knows that capacities change.
        fill(overloads, 0)
        return
    for step in range(len(network.change_times)):
        times[2 * size + step] = network.change_times[step]
    for row in range(len(modes)):
        for activity in range(size):
            times[activity] = starts[row, activity]
            times[size + activity] = (
                times[activity] + network.durations[activity, modes[row, activity]]
            )
        sort_by(order, times)
        fill(events.loads, 0)
        step = overloads[row] = 0
        for place in range(len(order)):
            event = order[place]
            settled = place == len(order) - 1 or times[order[place + 1]] > times[event]
            step = event - 2 * size if event >= 2 * size else step
            for resource in range(len(events.loads)):
                if event < 2 * size:
                    demand = network.demands[event % size, modes[row, event % size], resource]
                    events.loads[resource] += demand if event < size else -demand
                excess = events.loads[resource] - network.change_capacities[step, resource]
                overloads[row] += max(0, excess) if settled else 0

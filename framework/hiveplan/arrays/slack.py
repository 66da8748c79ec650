"""How much room each activity has in a feasible schedule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import weigh_arcs
from hiveplan.arrays.paused_slack import free_slack_with_pauses, total_slack_with_pauses
from hiveplan.arrays.working import finish_of
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import kernel, subroutine
from hiveplan.jit.loops import fill, sort_by


class SlackWorkspace(NamedTuple):
    """Work arrays for the functions below."""

    finish_anchored: Ints  # for each arc, 1 if it leaves its source's finish
    weights: Ints
    finishes: Ints
    by_start: Ints
    by_finish: Ints
    givers: Ints
    takers: Ints
    load: Ints
    slack: Ints
    interleaved: Ints  # 1 for an activity that no flow serves, as it shares units by pausing


def new_slack_workspace(network: Network, finish_anchored: Ints) -> SlackWorkspace:
    size, resources = len(network.mode_counts), len(network.capacities)
    return SlackWorkspace(
        finish_anchored=finish_anchored,
        weights=ints(len(network.sources)),
        finishes=ints(size),
        by_start=np.array(network.topological_order),
        by_finish=np.array(network.topological_order),
        givers=ints(2 * size * resources),
        takers=ints(2 * size * resources),
        load=ints(size),
        slack=ints(size),
        interleaved=ints(size),
    )


@subroutine
def _sort_events(network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints) -> None:
    # Ties go by activity number, so that the outcome does not depend on the previous call.
    size, keys = len(starts), workspace.load
    for activity in range(size):
        workspace.finishes[activity] = finish_of(
            network, activity, modes[activity], starts[activity]
        )
        keys[activity] = starts[activity] * size + activity
    sort_by(workspace.by_start, keys)
    for activity in range(size):
        keys[activity] = workspace.finishes[activity] * size + activity
    sort_by(workspace.by_finish, keys)


@subroutine
def _mark_interleaved(
    network: Network,
    workspace: SlackWorkspace,
    modes: Ints,
    starts: Ints,
    taker: int,
    resource: int,
) -> None:
    for other in range(len(starts)):
        if starts[other] <= starts[taker] < workspace.finishes[other]:
            workspace.interleaved[other] |= network.demands[other, modes[other], resource] > 0


@subroutine
def _hand_over(network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints) -> int:
    """Find the resource order: each activity takes the units that have been idle longest."""
    count, size = 0, len(starts)
    fill(workspace.interleaved, 0)
    for resource in range(len(network.capacities)):
        idle, giver, released, borrowed = network.capacities[resource], -1, 0, 0
        for taker in workspace.by_start:
            if workspace.finishes[taker] == starts[taker]:
                continue
            wanted = network.demands[taker, modes[taker], resource]
            while wanted > 0 and (idle > 0 or released < size):
                if idle == 0:
                    giver = workspace.by_finish[released]
                    if network.calendars.several and workspace.finishes[giver] > starts[taker]:
                        _mark_interleaved(network, workspace, modes, starts, taker, resource)
                        borrowed += wanted
                        break
                    released += 1
                    if workspace.finishes[giver] > starts[giver]:
                        idle = network.demands[giver, modes[giver], resource]
                        idle, borrowed = max(0, idle - borrowed), max(0, borrowed - idle)
                    continue
                taken = min(idle, wanted)
                idle -= taken
                wanted -= taken
                if giver >= 0:
                    workspace.givers[count], workspace.takers[count] = giver, taker
                    count += 1
    return count


@subroutine
def compute_total_slack(
    network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints
) -> None:
    """How far each start can slip, pushing others, before the project's end must move."""
    _sort_events(network, workspace, modes, starts)
    handovers = _hand_over(network, workspace, modes, starts)
    slack, size = workspace.slack, len(starts)
    if network.calendars.several:
        givers, takers, fixed = workspace.givers, workspace.takers, workspace.interleaved
        total_slack_with_pauses(network, modes, starts, givers, takers, handovers, fixed, slack)
        return
    for activity in range(size):
        slack[activity] = max(0, starts[size - 1] - starts[activity])
    slack[0] = 0
    shrunk = 1
    while shrunk > 0:
        shrunk = 0
        for arc in range(len(workspace.weights) - 1, -1, -1):
            source, target = network.sources[arc], network.targets[arc]
            gap = max(0, starts[target] - starts[source] - workspace.weights[arc])
            cut = max(0, slack[source] - gap - slack[target])
            slack[source] -= cut
            shrunk |= cut
        for handover in range(handovers - 1, -1, -1):
            giver, taker = workspace.givers[handover], workspace.takers[handover]
            cut = max(
                0, slack[giver] - max(0, starts[taker] - workspace.finishes[giver]) - slack[taker]
            )
            slack[giver] -= cut
            shrunk |= cut


@subroutine
def _stop_at_overload(
    network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints, resource: int
) -> None:
    size, ended, load = len(starts), 0, 0
    for place in range(size):
        activity = workspace.by_start[place]
        load += network.demands[activity, modes[activity], resource]
        while ended < size and workspace.finishes[workspace.by_finish[ended]] <= starts[activity]:
            load -= network.demands[
                workspace.by_finish[ended], modes[workspace.by_finish[ended]], resource
            ]
            ended += 1
        # Only the last of several equal starts sees the true load.
        settled = place == size - 1 or starts[workspace.by_start[place + 1]] > starts[activity]
        workspace.load[place] = load if settled else 0
    first = 0
    for activity in workspace.by_finish:
        finish = workspace.finishes[activity]
        while first < size and starts[workspace.by_start[first]] < finish:
            first += 1
        others = network.capacities[resource] - network.demands[activity, modes[activity], resource]
        if others < 0:
            workspace.slack[activity] = 0
        for place in range(first, size):
            overrun = starts[workspace.by_start[place]] - finish
            if overrun >= workspace.slack[activity] or workspace.load[place] > others:
                workspace.slack[activity] = min(workspace.slack[activity], overrun)
                break


@subroutine
def compute_free_slack(
    network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints
) -> None:
    """How far each activity can overrun with no other start moved and no capacity exceeded."""
    _sort_events(network, workspace, modes, starts)
    slack, size = workspace.slack, len(starts)
    if network.calendars.several:
        free_slack_with_pauses(network, modes, starts, workspace.finishes, slack)
        return
    for activity in range(size):
        slack[activity] = max(0, starts[size - 1] - workspace.finishes[activity])
    slack[0] = 0
    for arc in range(len(workspace.weights)):
        source = network.sources[arc]
        if workspace.finish_anchored[arc]:
            gap = starts[network.targets[arc]] - starts[source] - workspace.weights[arc]
            slack[source] = min(slack[source], max(0, gap))
    for resource in range(len(network.capacities)):
        _stop_at_overload(network, workspace, modes, starts, resource)


@kernel
def measure_slack(
    network: Network,
    workspace: SlackWorkspace,
    modes: Ints2D,
    starts: Ints2D,
    free: bool,
    slack: Ints2D,
) -> None:
    for row in range(len(modes)):
        weigh_arcs(network, modes[row], workspace.weights)
        if free:
            compute_free_slack(network, workspace, modes[row], starts[row])
        else:
            compute_total_slack(network, workspace, modes[row], starts[row])
        for activity in range(len(workspace.slack)):
            slack[row, activity] = workspace.slack[activity]


@kernel
def find_handovers(network: Network, workspace: SlackWorkspace, modes: Ints, starts: Ints) -> int:
    """Fill `givers` and `takers`, and return how many there are."""
    _sort_events(network, workspace, modes, starts)
    return _hand_over(network, workspace, modes, starts)

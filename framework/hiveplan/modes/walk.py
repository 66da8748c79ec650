"""A choice of modes that changes one activity at a time, and knows its budgets and cycles."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import NO_PATH, Paths, compute_heads, find_cycle, new_paths, weigh_arcs
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, ints
from hiveplan.jit.chance import below, uniform
from hiveplan.jit.compiler import inline, subroutine
from hiveplan.jit.loops import copy_into

_NOISE = 0.2


class Walk(NamedTuple):
    modes: Ints
    spare: Ints  # what is left of each budget
    paths: Paths
    structures: Ints  # each activity's cycle structure, or -1 if it is on no cycle
    potentials: Ints  # starts that meet the lags inside each cycle structure
    raised: Ints  # a log of (activity, old potential) that is also the queue of a propagation
    stream: Ints


def new_walk(problem: Problem) -> Walk:
    network, labels = problem.network, problem.cycle_structures
    structures = np.where(np.bincount(labels)[labels] > 1, labels, -1)
    size, log = problem.size, ints(16 * (problem.size + len(problem.arcs)))
    return Walk(
        ints(size),
        ints(len(network.budgets)),
        new_paths(network),
        structures,
        ints(size),
        log,
        ints(1),
    )


@subroutine
def restart(network: Network, walk: Walk) -> None:
    """Bring the rest up to date after `modes` were overwritten."""
    weigh_arcs(network, walk.modes, walk.paths.weights)
    for resource in range(len(walk.spare)):
        walk.spare[resource] = network.budgets[resource]
        for activity in range(len(walk.modes)):
            walk.spare[resource] -= network.consumption[activity, walk.modes[activity], resource]


@inline
def overspend(network: Network, walk: Walk, activity: int, mode: int) -> int:
    """The excess over the budgets if the activity took this mode."""
    excess = 0
    for resource in range(len(walk.spare)):
        extra = (
            network.consumption[activity, mode, resource]
            - network.consumption[activity, walk.modes[activity], resource]
        )
        excess += max(0, extra - walk.spare[resource])
    return excess


@subroutine
def set_mode(network: Network, walk: Walk, activity: int, mode: int) -> None:
    modes, weights = walk.modes, walk.paths.weights
    for resource in range(len(walk.spare)):
        walk.spare[resource] += (
            network.consumption[activity, modes[activity], resource]
            - network.consumption[activity, mode, resource]
        )
    modes[activity] = mode
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        weights[arc] = network.lags[arc, modes[network.sources[arc]], mode]
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        weights[arc] = network.lags[arc, mode, modes[network.targets[arc]]]


@subroutine
def _refit(network: Network, walk: Walk, activity: int, ignored: int, logged: int) -> int:
    """Mend the potentials around an activity, as if the `ignored` one were not there.

    Returns the new length of the log, negated if the activity lies on a positive cycle.
    """
    structure = walk.structures[activity]
    potentials, log, weights = walk.potentials, walk.raised, walk.paths.weights
    if structure < 0:
        return logged
    log[logged], log[logged + 1] = activity, potentials[activity]
    visited, logged, lowest = logged, logged + 2, NO_PATH
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        source = network.sources[arc]
        if walk.structures[source] == structure and source != ignored:
            lowest = max(lowest, potentials[source] + weights[arc])
    potentials[activity] = lowest
    while visited < logged:
        source = log[visited]
        visited += 2
        for slot in range(network.out_offsets[source], network.out_offsets[source + 1]):
            arc = network.out_arcs[slot]
            target, pushed = network.targets[arc], potentials[source] + weights[arc]
            if (
                pushed <= potentials[target]
                or walk.structures[target] != structure
                or target == ignored
            ):
                continue
            if target == activity or logged + 4 >= len(log):
                return -logged
            log[logged], log[logged + 1] = target, potentials[target]
            potentials[target] = pushed
            logged += 2
    return logged


@subroutine
def try_modes(
    network: Network, walk: Walk, first: int, mode: int, second: int, other_mode: int
) -> bool:
    """Give two activities these modes, unless that makes a cycle positive."""
    previous, other_previous, logged = walk.modes[first], walk.modes[second], 0
    if mode != previous:
        set_mode(network, walk, first, mode)
        logged = _refit(network, walk, first, second if other_mode != other_previous else -1, 0)
    if other_mode != other_previous and logged >= 0:
        set_mode(network, walk, second, other_mode)
        logged = _refit(network, walk, second, -1, logged)
    if logged >= 0:
        return True
    for entry in range(-logged - 2, -1, -2):
        walk.potentials[walk.raised[entry]] = walk.raised[entry + 1]
    set_mode(network, walk, first, previous)
    set_mode(network, walk, second, other_previous)
    return False


@subroutine
def settle_lags(network: Network, walk: Walk) -> bool:
    """Compute the heads. If a cycle is positive, change a mode on it instead, and return False."""
    paths, modes = walk.paths, walk.modes
    if compute_heads(network, paths) == 0:
        copy_into(walk.potentials, paths.heads)
        return True
    # With no cycle of arcs, the conflict is a path that pushes the project's start.
    entry = max(0, find_cycle(network, paths))
    leaving = paths.parents[entry]
    chosen, chosen_mode, lowest = entry, modes[entry], np.inf
    at_random = uniform(walk.stream) < _NOISE
    for _ in range(len(modes)):
        activity = network.sources[leaving]
        arriving = paths.parents[activity]
        for mode in range(network.mode_counts[activity]):
            change = (
                network.lags[leaving, mode, modes[network.targets[leaving]]]
                - paths.weights[leaving]
            )
            if arriving >= 0:
                change += (
                    network.lags[arriving, modes[network.sources[arriving]], mode]
                    - paths.weights[arriving]
                )
            score = uniform(walk.stream) * (
                1 if at_random else change if change < 0 else change + 1
            )
            if mode != modes[activity] and score < lowest:
                chosen, chosen_mode, lowest = activity, mode, score
        if activity == entry or arriving < 0:
            break
        leaving = arriving
    set_mode(network, walk, chosen, chosen_mode)
    return False


@subroutine
def mend(network: Network, walk: Walk, effort: int) -> int:
    """Change modes until lags and budgets allow a schedule. Returns the evaluations spent."""
    spent = 0
    while spent < effort:
        spent += 1
        if settle_lags(network, walk):
            break
    excess = overspend(network, walk, 0, 0)
    while spent < effort and excess > 0:
        spent += 1
        activity = below(walk.stream, len(walk.modes))
        mode = below(walk.stream, network.mode_counts[activity])
        after = overspend(network, walk, activity, mode)
        # Now and then a step back, or two tight budgets could block each other for good.
        if (after <= excess or uniform(walk.stream) < 0.01) and try_modes(
            network, walk, activity, mode, 0, 0
        ):
            excess = after
    return spent

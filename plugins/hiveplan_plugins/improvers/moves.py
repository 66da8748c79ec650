"""Random changes to an activity list and its modes, for the annealing improvers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import (
    Floats,
    Ints,
    Network,
    below,
    budget_units,
    flexible_activities,
    inline,
    ints,
    random_stream,
    subroutine,
    uniform,
)
from hiveplan.sgs import Direction, drag

_ANOTHER_MOVE = 0.3
_SAVING_DRAWS = 8


class Moves(NamedTuple):
    flexible: Ints  # the activities with a choice of modes
    spare: Ints  # what the modes in hand leave of each budget
    budget_weights: Floats
    stream: Ints


def new_moves(problem: Problem, rng: np.random.Generator) -> Moves:
    spare = ints(len(problem.network.budgets))
    return Moves(flexible_activities(problem), spare, 1 / budget_units(problem), random_stream(rng))


@inline
def _excess(network: Network, moves: Moves, activity: int, old: int, new: int) -> float:
    excess = 0.0
    for resource in range(len(moves.spare)):
        extra = (
            network.consumption[activity, new, resource]
            - network.consumption[activity, old, resource]
        )
        excess += moves.budget_weights[resource] * max(0, extra - moves.spare[resource])
    return excess


@subroutine
def _save(network: Network, moves: Moves, modes: Ints) -> float:
    """Mostly win back what the modes overspend. Returns the excess that remains."""
    while True:
        for resource in range(len(moves.spare)):
            moves.spare[resource] = network.budgets[resource]
            for activity in range(len(modes)):
                moves.spare[resource] -= network.consumption[activity, modes[activity], resource]
        excess = lowest = _excess(network, moves, 0, 0, 0)
        if excess == 0 or len(moves.flexible) == 0 or uniform(moves.stream) < _ANOTHER_MOVE:
            return excess
        chosen = chosen_mode = 0
        for _ in range(_SAVING_DRAWS):
            activity = moves.flexible[below(moves.stream, len(moves.flexible))]
            mode = below(moves.stream, network.mode_counts[activity])
            after = _excess(network, moves, activity, modes[activity], mode)
            if after < lowest:
                chosen, chosen_mode, lowest = activity, mode, after
        modes[chosen] = chosen_mode


@subroutine
def mutate(direction: Direction, moves: Moves, order: Ints, modes: Ints) -> float:
    """Make one move or a few, and return the weighted excess over the budgets."""
    network, stream, size = direction.network, moves.stream, len(order)
    while True:
        if len(moves.flexible) > 0 and below(stream, 2):
            activity = moves.flexible[below(stream, len(moves.flexible))]
            count = network.mode_counts[activity]
            modes[activity] = (modes[activity] + 1 + below(stream, count - 1)) % count
            # Two modes decide a lag, so one that changes alone often closes a cycle.
            first, last = network.out_offsets[activity], network.out_offsets[activity + 1]
            if network.forward_count < len(network.sources) and first < last and below(stream, 2):
                other = network.targets[network.out_arcs[first + below(stream, last - first)]]
                modes[other] = below(stream, network.mode_counts[other])
        else:
            origin, distance = 1 + below(stream, size - 2), 1 + below(stream, 3 + size // 2)
            destination = (
                min(size - 2, origin + distance) if below(stream, 2) else max(1, origin - distance)
            )
            drag(direction, order, origin, destination, below(stream, 2) == 0)
            if below(stream, 2) and abs(destination - origin) > 1:
                # The one that was displaced takes the empty place, which makes it a swap.
                drag(
                    direction,
                    order,
                    destination - (1 if destination > origin else -1),
                    origin,
                    False,
                )
        if uniform(stream) >= _ANOTHER_MOVE:
            return _save(network, moves, modes)

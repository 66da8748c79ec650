"""Moves of activities, with their modes, that keep the list precedence-feasible."""

from __future__ import annotations

import numpy as np

from hiveplan import Problem, parameter
from hiveplan.kernels import Ints, Ints2D, Network, below, ints, kernel, random_stream, subroutine
from hiveplan.protocols import Candidates
from hiveplan.sgs import Direction, drag, new_directions

# In a tightly ordered project most draws find no room to move.
_ATTEMPTS = 20


def swap_activities(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """Two activities trade places (figure 5a)."""
    _move(problem.network, orders, True, ints(problem.size), random_stream(rng))
    return orders, modes


def insert_activity(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """One activity moves to another place (figure 5c)."""
    _move(problem.network, orders, False, ints(problem.size), random_stream(rng))
    return orders, modes


def shift_activity(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    rng: np.random.Generator,
    *,
    reach: int = parameter(15, "The most places that it moves.", minimum=1),
) -> Candidates:
    """One activity moves along the list, and takes those with it that it must not overtake."""
    _shift(problem.derived(_along_precedences), orders, reach, random_stream(rng))
    return orders, modes


def _along_precedences(problem: Problem) -> Direction:
    network, ahead = problem.network, problem.derived(new_directions)[0]
    return ahead._replace(firm=1 * (np.arange(len(network.sources)) < network.forward_count))


@kernel
def _shift(direction: Direction, orders: Ints2D, reach: int, stream: Ints) -> None:
    size = orders.shape[1]
    for row in range(len(orders) if size > 3 else 0):
        origin, distance = 1 + below(stream, size - 2), 1 + below(stream, min(reach, size))
        destination = min(size - 2, max(1, origin + distance * (2 * below(stream, 2) - 1)))
        drag(direction, orders[row], origin, destination, False)


@subroutine
def _free_places(network: Network, places: Ints, activity: int) -> tuple[int, int]:
    """The first and last place between the activity's predecessors and its successors."""
    first, last = 1, len(places) - 2
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        if network.in_arcs[slot] < network.forward_count:
            first = max(first, places[network.sources[network.in_arcs[slot]]] + 1)
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        if network.out_arcs[slot] < network.forward_count:
            last = min(last, places[network.targets[network.out_arcs[slot]]] - 1)
    return first, last


@subroutine
def shift(order: Ints, origin: int, destination: int) -> None:
    """Move one item of a list; those in between close the gap."""
    item, step = order[origin], 1 if destination > origin else -1
    while origin != destination:
        order[origin] = order[origin + step]
        origin += step
    order[destination] = item


@kernel
def _move(network: Network, orders: Ints2D, swap: bool, places: Ints, stream: Ints) -> None:
    size = len(places)
    for row in range(len(orders) if size > 3 else 0):
        order = orders[row]
        for place in range(size):
            places[order[place]] = place
        for _ in range(_ATTEMPTS):
            origin = 1 + below(stream, size - 2)
            first, last = _free_places(network, places, order[origin])
            if first >= last:
                continue
            destination = first + below(stream, last - first)
            destination += destination >= origin
            if not swap:
                shift(order, origin, destination)
                break
            first, last = _free_places(network, places, order[destination])
            if first <= origin <= last:
                order[origin], order[destination] = order[destination], order[origin]
                break

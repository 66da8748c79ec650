"""The closure of greatest gain: the best set of items, where taking one forces taking others.

Picard showed that a maximum flow finds it. The flow carries gains to the losses that they force,
and a gain that is left over is worth taking with all that it can still reach.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import Ints, State, fill, inline, ints, subroutine

UNLIMITED = 2**50
_NONE, _UNSEEN, _ROOT = -1, -2, -3


class Edges(State):
    used: int


class Closure(NamedTuple):
    """Edges come in pairs, so that `edge ^ 1` runs the other way."""

    gains: Ints  # by item; a loss is a negative gain
    first_edges: Ints
    reached_by: Ints
    queue: Ints
    next_edges: Ints
    ends: Ints
    room: Ints
    edges: Edges


def new_closure(items: int, pairs: int) -> Closure:
    by_item, by_edge = ints(4, items), ints(3, 2 * pairs)
    return Closure(*by_item, *by_edge, Edges())  # type: ignore[call-arg]


@subroutine
def forget_ties(closure: Closure) -> None:
    fill(closure.first_edges, _NONE)
    closure.edges.used = 0


@inline
def _add_edge(closure: Closure, origin: int, end: int, room: int) -> None:
    edge = closure.edges.used
    closure.ends[edge], closure.room[edge] = end, room
    closure.next_edges[edge], closure.first_edges[origin] = closure.first_edges[origin], edge
    closure.edges.used += 1


@inline
def tie(closure: Closure, one: int, other: int, forces: bool, is_forced: bool) -> None:
    """Say whether taking `one` forces taking `other`, and the reverse."""
    if forces or is_forced:
        _add_edge(closure, one, other, UNLIMITED * forces)
        _add_edge(closure, other, one, UNLIMITED * is_forced)


@subroutine
def _forced_loss(closure: Closure, root: int, taken: int) -> tuple[int, int]:
    """Search breadth first for an item with a loss left. Returns it or _NONE, and the count.

    The first `taken` places of the queue hold those that are taken already; it adds to them.
    """
    closure.queue[taken], closure.reached_by[root] = root, _ROOT
    front, count = taken, taken + 1
    while front < count:
        item, front = closure.queue[front], front + 1
        if closure.gains[item] < 0:
            return item, count
        edge = closure.first_edges[item]
        while edge != _NONE:
            end = closure.ends[edge]
            if closure.room[edge] > 0 and closure.reached_by[end] == _UNSEEN:
                closure.queue[count], closure.reached_by[end] = end, edge
                count += 1
            edge = closure.next_edges[edge]
    return _NONE, count


@subroutine
def _pay(closure: Closure, root: int, loser: int) -> None:
    """Send as much of the root's gain as can go along the path that was found."""
    amount, item = min(closure.gains[root], -closure.gains[loser]), loser
    while item != root:
        edge = closure.reached_by[item]
        amount, item = min(amount, closure.room[edge]), closure.ends[edge ^ 1]
    closure.gains[root] -= amount
    closure.gains[loser] += amount
    while loser != root:
        edge = closure.reached_by[loser]
        closure.room[edge] -= amount
        closure.room[edge ^ 1] += amount
        loser = closure.ends[edge ^ 1]


@subroutine
def best_closure(closure: Closure) -> int:
    """Put the items to take at the front of the queue, and return how many they are."""
    taken = 0
    fill(closure.reached_by, _UNSEEN)
    for root in range(len(closure.gains)):
        while closure.gains[root] > 0 and closure.reached_by[root] == _UNSEEN:
            loser, count = _forced_loss(closure, root, taken)
            if loser == _NONE:
                taken = count
            else:
                _pay(closure, root, loser)
                for place in range(taken, count):
                    closure.reached_by[closure.queue[place]] = _UNSEEN
    return taken

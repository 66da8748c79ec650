"""The waits that protect maximum lags, as in Morris's dynamic controllability.

A maximum lag breaks when its first activity starts before a delay to its second is known. So walk
back from each such activity through all that could push it, with the delays guarded against, and
stop at the first event that it can see in time: a start, a finish or the project's start. It waits
for that event. The activities go from last to first, so that the waits of later ones are known.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan import Problem
from hiveplan.kernels import Ints, Ints2D, State, fill, inline, ints, kernel, subroutine
from hiveplan.simulation import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH

_NONE = -(2**62)
_UNSEEN, _SEEN, _OPEN, _WALKED = range(4)
_WAITS_FOR_EACH = 60


class _Counts(State):
    origin: int
    seen: int
    opened: int
    waits: int


class Order(NamedTuple):
    """Edges by target: those into `i` are `offsets[i]:offsets[i + 1]`.

    `late` and `early` are the most by which each duration is taken to miss the probable one.
    `times` are the earliest starts when the activities are late.
    """

    edges: Ints2D
    offsets: Ints
    binding: Ints
    sequence: Ints
    ranks: Ints
    times: Ints
    late: Ints
    early: Ints


class Walk(NamedTuple):
    """Work arrays. A lead is how long after an activity's start the origin may start."""

    counts: _Counts
    soonest: Ints
    latest: Ints
    status: Ints
    seen: Ints
    opened: Ints
    leads: Ints
    awaited_leads: Ints2D  # by activity and whether the lead moves with its finish
    waits: Ints2D  # edges; those into `i` are `wait_ranges[i, 0]:wait_ranges[i, 1]`
    wait_ranges: Ints2D


def new_walk(problem: Problem) -> Walk:
    size = problem.size
    tables = ints(size, 2), ints(_WAITS_FOR_EACH * size, 5), ints(size, 2)
    return Walk(_Counts(), *(ints(size) for _ in range(6)), *tables)  # type: ignore[call-arg]


@subroutine
def _bound_starts(order: Order, walk: Walk) -> None:
    """When each can start, so that a walk may skip what is sure to be over in time."""
    edges, allowance = order.edges, 0
    for activity in order.sequence:
        walk.soonest[activity], walk.latest[activity] = 0, order.times[activity] + allowance
        for edge in range(order.offsets[activity], order.offsets[activity + 1]):
            source, lag = edges[edge, SOURCE], edges[edge, LAG]
            leaving, arriving = edges[edge, FROM_FINISH], edges[edge, TO_FINISH]
            if order.binding[edge]:
                least = lag - leaving * order.early[source] - arriving * order.late[activity]
                most = lag + leaving * order.late[source] + arriving * order.early[activity]
                walk.soonest[activity] = max(walk.soonest[activity], walk.soonest[source] + least)
                walk.latest[activity] = max(walk.latest[activity], walk.latest[source] + most)
            elif arriving:
                allowance += order.late[activity] + order.early[activity]
                walk.latest[activity] += order.late[activity] + order.early[activity]


@inline
def _cross(order: Order, walk: Walk, edges: Ints2D, edge: int, lead: int) -> None:
    """Step back over an edge. Its source is then either waited for or walked through."""
    counts, source, from_finish = walk.counts, edges[edge, SOURCE], edges[edge, FROM_FINISH]
    lead += edges[edge, LAG] + edges[edge, TO_FINISH] * order.early[edges[edge, TARGET]]
    worst = lead + from_finish * order.late[source]
    if source == counts.origin or walk.latest[source] + worst <= walk.soonest[counts.origin]:
        return
    if walk.status[source] == _UNSEEN:
        walk.status[source], walk.seen[counts.seen] = _SEEN, source
        walk.leads[source] = walk.awaited_leads[source, 0] = walk.awaited_leads[source, 1] = _NONE
        counts.seen += 1
    if worst >= 0 and order.ranks[source] < order.ranks[counts.origin]:
        awaited = walk.awaited_leads[source]
        awaited[from_finish] = max(awaited[from_finish], lead)
        return
    walk.leads[source] = max(walk.leads[source], worst)
    if walk.status[source] == _SEEN and source > 0:
        walk.status[source], walk.opened[counts.opened] = _OPEN, source
        counts.opened += 1


@subroutine
def _most_pressing(order: Order, walk: Walk) -> int:
    """As in Dijkstra's method, with `times` as the potential: its lead cannot rise any more."""
    best, most = 0, _NONE
    for place in range(walk.counts.opened):
        pressure = walk.leads[walk.opened[place]] + order.times[walk.opened[place]]
        if pressure > most:
            best, most = place, pressure
    activity = walk.opened[best]
    walk.counts.opened -= 1
    walk.opened[best], walk.status[activity] = walk.opened[walk.counts.opened], _WALKED
    return activity


@subroutine
def _walk_back(order: Order, walk: Walk, origin: int) -> None:
    activity, lead = origin, 0
    while True:
        later = order.ranks[activity] > order.ranks[origin]
        # The origin waits for its binding edges anyway, and a later one's waits replace its others.
        for edge in range(order.offsets[activity], order.offsets[activity + 1]):
            if not (activity == origin if order.binding[edge] else later):
                _cross(order, walk, order.edges, edge, lead)
        for wait in range(walk.wait_ranges[activity, 0], walk.wait_ranges[activity, 1]):
            _cross(order, walk, walk.waits, wait, lead)
        if walk.counts.opened == 0:
            return
        activity = _most_pressing(order, walk)
        lead = walk.leads[activity]


@subroutine
def _write_waits(order: Order, walk: Walk, origin: int) -> None:
    counts, edges = walk.counts, order.edges
    for edge in range(order.offsets[origin], order.offsets[origin + 1]):
        if order.binding[edge] and not edges[edge, TO_FINISH]:
            awaited = walk.awaited_leads[edges[edge, SOURCE]]
            if awaited[edges[edge, FROM_FINISH]] <= edges[edge, LAG]:
                awaited[edges[edge, FROM_FINISH]] = _NONE
    walk.wait_ranges[origin, 0] = counts.waits
    for place in range(counts.seen):
        source = walk.seen[place]
        walk.status[source], awaited = _UNSEEN, walk.awaited_leads[source]
        if awaited[1] + order.late[source] <= awaited[0]:
            awaited[1] = _NONE
        for from_finish in range(2):
            if awaited[from_finish] > _NONE and counts.waits < len(walk.waits):
                wait = walk.waits[counts.waits]
                wait[SOURCE], wait[TARGET] = source, origin
                wait[LAG], wait[FROM_FINISH] = awaited[from_finish], from_finish
                counts.waits += 1
    walk.wait_ranges[origin, 1] = counts.waits


@kernel
def find_waits(order: Order, walk: Walk) -> int:
    """Fill `walk.waits`, and return how many there are."""
    _bound_starts(order, walk)
    walk.counts.waits = 0
    for activity in range(len(order.ranks)):
        fill(walk.wait_ranges[activity], 0)
    for place in range(len(order.ranks) - 1, 0, -1):
        walk.counts.origin, walk.counts.seen = order.sequence[place], 0
        _walk_back(order, walk, order.sequence[place])
        _write_waits(order, walk, order.sequence[place])
    return walk.counts.waits

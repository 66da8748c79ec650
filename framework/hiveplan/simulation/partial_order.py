"""A partial order schedule: the lags and a resource flow, and the delays they have room for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.edges import LAG, SOURCE, TARGET
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.sgs.chaining import chained_flow
from hiveplan.simulation.durations import Durations
from hiveplan.simulation.links import Links
from hiveplan.simulation.trimming import trimmed

_MOST_PASSES = 2000


class PartialOrderSchedule(NamedTuple):
    """`edges` are the lags, the `flow` and then the release times.

    They can all be kept if each activity overruns by `late`, and then start at `times`. If no lag
    can break, `edges` is None and `times` are the schedule's.
    """

    order: Ints
    flow: Ints2D
    edges: Ints2D | None
    late: Ints
    times: Ints


def partial_order_schedule(
    durations: Durations, modes: Ints, starts: Ints, lengths: Ints, releases: Ints
) -> PartialOrderSchedule:
    """`starts` keep the capacities when the activities take `lengths`."""
    problem, chosen = durations.problem, (np.arange(len(modes)), modes)
    links, probable = problem.derived(Links), durations.probable[chosen]
    arcs, order = links.edges(modes), links.in_order(starts)
    late = np.maximum(durations.longest[chosen] - probable, 0)
    # Of two that finish together, the one that may overrun less goes first.
    ends = starts + lengths
    if several := problem.project.has_calendars:
        ends = problem.finishes(modes, starts) + lengths - probable
    finishes = ends * 16 + np.minimum(probable + late - lengths, 15).clip(0)
    flow = chained_flow(problem, modes, order, finishes, arcs[links.awaitable(arcs)])
    if several:
        # Work that shares units by pausing has no flow. There, each waits until it fits.
        flow = flow[ends[flow[:, SOURCE]] <= starts[flow[:, TARGET]]]
    if links.binding(arcs, order.argsort()).all():
        return PartialOrderSchedule(order, flow, None, late, starts)
    if several:
        arcs = links.edges_at(modes, starts)
        flow[:, LAG] = (problem.finishes(modes, starts) - starts)[flow[:, SOURCE]]
    timed = ints(len(starts) - 1, 5)
    timed[:, TARGET], timed[:, LAG] = chosen[0][1:], releases[1:]
    edges = np.concatenate([arcs, flow, timed])
    room = trimmed(edges[np.argsort(starts[edges[:, SOURCE]], kind="stable")], late, _MOST_PASSES)
    late, times = room or (np.maximum(lengths - probable, 0), starts.copy())
    order = order[np.argsort(times[order], kind="stable")]
    return PartialOrderSchedule(order, flow, edges, late, times)

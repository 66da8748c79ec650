"""The simplest rules: keep the schedule's own order on every resource."""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.edges import LAG, SOURCE, TARGET, flow_edges
from hiveplan.arrays.graph import strong_components
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.model.schedule import Schedule
from hiveplan.sgs.flows import earliest_starts
from hiveplan.simulation.execution import Execution, execution_of
from hiveplan.simulation.links import Links
from hiveplan.simulation.rules import AFTER_FINISH, AFTER_START, NO_WAIT, Rules
from hiveplan.simulation.site import completed


def fixed_order(problem: Problem, schedule: Schedule, *, early: bool) -> Rules:
    """Each activity waits for those that hand it their resources, and for its planned start.

    If it may start `early`, it waits only for as long as a maximum lag makes it in the plan.
    """
    links, planned = problem.derived(Links), np.array(schedule.starts)
    modes = np.array(schedule.modes)
    arcs, probable = links.edges(modes), problem.chosen(problem.network.durations, modes)
    flow = flow_edges(problem.handovers(schedule), probable)
    # Event by event, an activity cannot be timed by one that starts after it.
    ordering = (
        flow if problem.project.has_calendars else np.concatenate([arcs[links.minimum], flow])
    )
    order = _order(links, ordering, planned)
    ranks, times = order.argsort(), planned
    if early:
        times = np.array(earliest_starts(problem, schedule), np.int64)
    # A negative lag between starts cannot be timed without foresight, so the order is kept.
    leads = arcs[links.minimum & ~links.awaitable(arcs)]
    first, second = leads[:, SOURCE], leads[:, TARGET]
    leads = leads[(ranks[first] < ranks[second]) & (times[first] <= times[second])]
    waits = np.full((len(flow) + len(leads), 4), NO_WAIT)
    waits[:, :2] = np.concatenate([flow, leads])[:, :2]
    waits[: len(flow), AFTER_FINISH] = waits[len(flow) :, AFTER_START] = 0
    if early:
        kept = links.edges_at(modes, times)[links.binding(arcs, ranks)]
        flow[:, LAG] = _ready(problem, modes, flow, times) - times[flow[:, SOURCE]]
        binding, pushed = np.concatenate([kept, flow]), 0 * times
        np.maximum.at(pushed, binding[:, TARGET], times[binding[:, SOURCE]] + binding[:, LAG])
        times = np.where(times > pushed, times, 0)
    # The project is finished when its work is, even if the plan ends with a buffer.
    times[-1] = 0
    return Rules(order, times, waits)


def planned_execution(problem: Problem, modes: Ints, starts: Ints) -> Execution:
    """For given overruns, in the schedule's own order and with no start before its time."""
    rules = fixed_order(problem, Schedule(tuple(modes), tuple(starts)), early=False)
    return execution_of(problem, modes, starts, completed(problem, modes, rules))


def _ready(problem: Problem, modes: Ints, flow: Ints2D, starts: Ints) -> Ints:
    """When each taker could start once its giver has finished."""
    ready = problem.finishes(modes, starts)[flow[:, SOURCE]]
    for row, taker in enumerate(flow[:, TARGET].tolist() if problem.project.has_calendars else ()):
        ready[row] = problem.project.working_time(taker, modes[taker]).next_start(int(ready[row]))
    return ready


def _order(links: Links, edges: Ints2D, planned: Ints) -> Ints:
    """An order that the edges follow. Inside a cycle of them, the planned starts decide."""
    order = links.in_order(planned)
    ranks = order.argsort()
    if (ranks[edges[:, SOURCE]] < ranks[edges[:, TARGET]]).all():
        return order
    pairs = zip(edges[:, SOURCE].tolist(), edges[:, TARGET].tolist(), strict=True)
    components = np.array(strong_components(len(planned), pairs))
    components[0] = -1
    return np.lexsort((ranks, components))

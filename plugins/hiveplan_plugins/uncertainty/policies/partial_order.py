"""A partial order that is safe for the resources, with waits that protect the maximum lags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Problem, Schedule, parameter
from hiveplan.kernels import Ints, Ints2D, ints
from hiveplan.simulation import (
    FROM_FINISH,
    LAG,
    NO_WAIT,
    SOURCE,
    TARGET,
    Durations,
    Links,
    Rules,
    partial_order_schedule,
)
from hiveplan_plugins.uncertainty.policies.dynamic_controllability import (
    Order,
    find_waits,
    new_walk,
)


@dataclass
class PartialOrder:
    """Fixes who hands resources to whom, and adds the waits that keep maximum lags from breaking.

    If the order leaves room for every delay that is guarded against, no such delay breaks a lag.
    """

    caution: float = parameter(
        1.0,
        "The share of each activity's outcomes that the waits guard against.",
        minimum=0.5,
        maximum=1,
    )

    def __call__(self, problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
        modes, starts = np.array(schedule.modes), np.array(schedule.starts)
        if self.caution < 1:
            durations = durations.narrowed(self.caution, held=durations.held)
        releases = starts * durations.held
        releases[-1] = 0
        chosen = np.arange(len(modes)), modes
        order, flow, edges, late, times = partial_order_schedule(
            durations, modes, starts, problem.network.durations[chosen], releases
        )
        waits = np.full((len(flow), 4), NO_WAIT)
        waits[:, :2], waits[:, 2] = flow[:, :2], 0
        if edges is None:
            return Rules(order, releases, waits)
        ranks, binding, arcs = order.argsort(), np.ones(len(edges), np.int64), len(problem.arcs)
        links = durations.problem.derived(Links)
        binding[:arcs] = links.binding(links.edges(modes), ranks)
        by_target = np.argsort(edges[:, TARGET], kind="stable")
        edges, binding, probable = edges[by_target], binding[by_target], durations.probable[chosen]
        offsets = np.searchsorted(edges[:, TARGET], np.arange(len(modes) + 1))
        early = np.maximum(probable - durations.shortest[chosen], 0)
        network = Order(edges, offsets, binding, order, ranks, times, late, early)
        spans = durations.problem.finishes(modes, starts) - starts
        protecting = _protecting_waits(durations.problem, network, spans)
        timed = protecting[:, 0] == 0
        np.maximum.at(releases, protecting[timed, 1], protecting[timed, 2:].max(axis=1))
        return Rules(order, releases, np.concatenate([waits, protecting[~timed]]))


def _protecting_waits(problem: Problem, order: Order, probable: Ints) -> Ints2D:
    """A wait that would end before a finish ends at that finish or when it is long overdue."""
    walk = problem.derived(new_walk)
    edges = walk.waits[: find_waits(order, walk)]
    sources, lags, from_finish = edges[:, SOURCE], edges[:, LAG], edges[:, FROM_FINISH] == 1
    after_finish = lags - probable[sources]
    waits = ints(len(edges), 4)
    waits[:, :2] = edges[:, :2]
    waits[:, 2] = np.where(from_finish, np.maximum(after_finish, 0), NO_WAIT)
    timed = ~from_finish | (after_finish < 0)
    waits[:, 3] = np.where(timed, lags + from_finish * order.late[sources], NO_WAIT)
    return waits

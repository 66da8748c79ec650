"""From a schedule to the rules of its partial order: hand-overs, room for delay, then waits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Ints, Ints2D, ints
from hiveplan.simulation import NO_WAIT, Durations, Links, Rules
from hiveplan_plugins.uncertainty.policies.guarding import Order, Walk, find_waits, new_walk
from hiveplan_plugins.uncertainty.policies.handovers import (
    FROM_FINISH,
    LAG,
    SOURCE,
    TARGET,
    find_handovers,
    new_chains,
)
from hiveplan_plugins.uncertainty.policies.trimming import Trial, trim_overruns

_MOST_PASSES = 2000


class Woven(NamedTuple):
    """Rules, the durations that their order has room for, and the earliest starts with those."""

    rules: Rules
    room: Ints
    times: Ints


class Weaver:
    """Its waits guard against durations from `shortest` to `longest`, by activity and mode."""

    def __init__(self, problem: Problem, durations: Durations, caution: float = 1.0) -> None:
        self._problem, self._probable = problem, durations.probable
        self.shortest, self.longest = durations.shortest, durations.longest
        if caution < 1:
            low, high = (np.rint(durations.quantile(each)) for each in (1 - caution, caution))
            self.shortest, self.longest = low.astype(np.int64), high.astype(np.int64)
        self.shortest = np.minimum(self.shortest, self._probable)
        self.longest = np.maximum(self.longest, self._probable)
        self._activities, self._bounds = np.arange(problem.size), np.arange(problem.size + 1)

    def weave(self, modes: Ints, starts: Ints, lengths: Ints, *, held: bool = False) -> Woven:
        """`starts` keep the capacities when the activities take `lengths`.

        If they are `held`, no activity starts earlier than that.
        """
        links, chosen = self._problem.derived(Links), (self._activities, modes)
        arcs, probable = links.edges(modes), self._probable[chosen]
        late, awaitable = self.longest[chosen] - probable, links.awaitable(arcs)
        order = links.in_order(starts)
        # Of two that finish together, the one that may overrun less goes first.
        finishes = (starts + lengths) * 16 + np.minimum(probable + late - lengths, 15).clip(0)
        handovers = self._handovers(modes, order, finishes, arcs[awaitable])
        releases = starts.copy() if held else ints(len(starts))
        releases[-1] = 0
        waits = np.full((len(handovers), 4), NO_WAIT)
        waits[:, :2], waits[:, 2] = handovers[:, :2], 0
        if links.binding(arcs, order.argsort()).all():
            return Woven(Rules(order, releases, waits), probable + late, starts)
        timed = ints(len(starts) - 1, 5)
        timed[:, TARGET], timed[:, LAG] = self._activities[1:], releases[1:]
        edges = np.concatenate([arcs, handovers, timed])
        trial = Trial(late.copy(), *ints(3, len(starts)))
        by_source = edges[np.argsort(starts[edges[:, SOURCE]], kind="stable")]
        if not trim_overruns(by_source, trial, _MOST_PASSES):
            trial = trial._replace(late=np.maximum(lengths - probable, 0), times=starts.copy())
        order = order[np.argsort(trial.times[order], kind="stable")]
        ranks, binding = order.argsort(), np.ones(len(edges), np.int64)
        binding[: len(arcs)] = links.binding(arcs, ranks)
        by_target = np.argsort(edges[:, TARGET], kind="stable")
        edges, binding = edges[by_target], binding[by_target]
        offsets = np.searchsorted(edges[:, TARGET], self._bounds)
        early = probable - self.shortest[chosen]
        guards = self._guards(
            Order(edges, offsets, binding, order, ranks, trial.times, trial.late, early), probable
        )
        from_start = guards[:, 0] == 0
        np.maximum.at(releases, guards[from_start, 1], guards[from_start, 2:].max(axis=1))
        rules = Rules(order, releases, np.concatenate([waits, guards[~from_start]]))
        return Woven(rules, probable + trial.late, trial.times)

    def _handovers(self, modes: Ints, order: Ints, finishes: Ints, awaited: Ints2D) -> Ints2D:
        problem, chosen = self._problem, (self._activities, modes)
        chains, probable = problem.derived(new_chains), self._probable[chosen]
        awaited = awaited[np.argsort(awaited[:, TARGET], kind="stable")]
        offsets = np.searchsorted(awaited[:, TARGET], self._bounds)
        demands = problem.network.demands[chosen]
        count = find_handovers(chains, order, finishes, probable, demands, awaited, offsets)
        edges = ints(count, 5)
        edges[:, :2] = chains.found[:count]
        edges[:, LAG], edges[:, FROM_FINISH] = probable[edges[:, SOURCE]], 1
        return edges

    def _guards(self, order: Order, probable: Ints) -> Ints2D:
        """A wait that would end before a finish ends at that finish or when it is long overdue."""
        walk = self._problem.derived(_walk_for)
        edges = walk.waits[: find_waits(order, walk)]
        sources, lags, from_finish = edges[:, SOURCE], edges[:, LAG], edges[:, FROM_FINISH] == 1
        after_finish = lags - probable[sources]
        waits = ints(len(edges), 4)
        waits[:, :2] = edges[:, :2]
        waits[:, 2] = np.where(from_finish, np.maximum(after_finish, 0), NO_WAIT)
        timed = ~from_finish | (after_finish < 0)
        waits[:, 3] = np.where(timed, lags + from_finish * order.late[sources], NO_WAIT)
        return waits


def _walk_for(problem: Problem) -> Walk:
    return new_walk(problem.size)

"""A project's lags as a table of edges."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays.calendars import ALWAYS
from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH, flow_edges
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.working import elapsed_lags
from hiveplan.jit.arrays import Ints, Ints2D


class Links:
    """An edge is a row of source, target, lag, and whether it leaves from and arrives at a finish.

    The lag runs from start to start, with the most probable durations and no time off. Get the one
    instance of a problem with `problem.derived(Links)`.
    """

    def __init__(self, problem: Problem) -> None:
        arcs = [(a.source, a.target, 0, a.from_finish, a.to_finish) for a in problem.arcs]
        self._edges, self._network = np.array(arcs, np.int64).reshape(-1, 5), problem.network
        self._numbers = np.arange(len(arcs))
        self._to_or_from_finish = self._edges[:, [FROM_FINISH, TO_FINISH]].any(axis=1)
        self._modes, self._latest = b"", self._edges
        self.minimum = np.array([not a.maximum and a.target > 0 for a in problem.arcs], bool)
        project = problem.project
        by_hand = [project.record.entry(each.name).by_hand for each in project.activities]
        pins = [by_hand[a.source] and not (a.target or a.from_finish) for a in problem.arcs]
        # A deadline that the plan already misses only holds the task where it is.
        late = [each.name in project.record.deadlines_moved for each in project.activities]
        missed = [late[a.source] and a.from_finish and not a.target for a in problem.arcs]
        self.limits = ~self.minimum & ~np.array(pins, bool) & ~np.array(missed, bool)
        self.places = np.argsort(problem.network.topological_order)

    def edges(self, modes: Ints) -> Ints2D:
        """Not to be changed: the next call with the same modes gives the same table."""
        if modes.tobytes() != self._modes:
            network, edges = self._network, self._edges.copy()
            edges[:, LAG] = network.lags[
                self._numbers, modes[network.sources], modes[network.targets]
            ]
            if network.calendars.several:
                durations = network.durations[np.arange(len(modes)), modes]
                edges[:, LAG] = (
                    self._stated(modes) + edges[:, FROM_FINISH] * durations[network.sources]
                )
                edges[:, LAG] -= edges[:, TO_FINISH] * durations[network.targets]
            self._modes, self._latest = modes.tobytes(), edges
        return self._latest

    def counting(self, modes: Ints) -> Ints2D:
        """Each lag's calendar, and whether its target's finish includes the time off after it."""
        calendars = self._network.calendars
        if not calendars.several:
            return np.zeros((len(self._numbers), 2), np.int64)
        # A minimum lag of 0 only keeps its ends in order.
        own = np.where(self._stated(modes) | calendars.maximum, calendars.of_arcs, ALWAYS)
        return np.column_stack((own, calendars.time_off))

    def edges_at(self, modes: Ints, starts: Ints) -> Ints2D:
        """The edges with their lags in elapsed time, as those are from these starts."""
        if not self._network.calendars.several:
            return self.edges(modes)
        edges, lags = self._edges.copy(), np.empty_like(self._numbers)
        elapsed_lags(self._network, np.array(modes), np.array(starts), lags)
        edges[:, LAG] = lags
        return edges

    def _stated(self, modes: Ints) -> Ints:
        network = self._network
        return network.calendars.lags[self._numbers, modes[network.sources], modes[network.targets]]

    def with_flow(self, modes: Ints, pairs: ArrayLike) -> Ints2D:
        """The edges, and one for each giver and taker of a resource."""
        durations = self._network.durations[np.arange(len(modes)), modes]
        return np.concatenate([self.edges(modes), flow_edges(pairs, durations)])

    def awaitable(self, edges: Ints2D) -> Ints:
        """The minimum lags but those that would have to foresee a start."""
        return self.minimum & (self._to_or_from_finish | (edges[:, LAG] >= 0))

    def binding(self, edges: Ints2D, ranks: Ints) -> Ints:
        """Which of the edges are waited for when the activities go in this order."""
        return self.awaitable(edges) & (ranks[edges[:, SOURCE]] < ranks[edges[:, TARGET]])

    def in_order(self, starts: Ints) -> Ints:
        """The activities by their starts. Minimum lags decide ties."""
        return np.lexsort((self.places, starts))

"""A local search whose moves take a portfolio's projects as wholes.

Moving one activity seldom changes when any project ends. What matters is which goes first.
"""

from __future__ import annotations

import numpy as np

from hiveplan import Population, Search, sound_for
from hiveplan.kernels import Floats, Floats2D, Ints, heads_for, ints, kernel
from hiveplan.protocols import Step
from hiveplan.sgs import Direction, is_reversible, new_directions, place_serially, reverse
from hiveplan.traits import ImproverTraits, ObjectiveTraits
from hiveplan_plugins.improvers.turns import TURN, offered_modes

_LARGEST_BATCH, _FRESH_BATCHES = 32, 3


@ImproverTraits(counts_schedules=True)
@sound_for(
    any_objective=True, constraints=True, capacity_changes=True, any_decoder=True, calendars=True
)
def shift_projects(search: Search) -> Step | None:
    """Moves whole projects of a portfolio through the list, for objectives of their finishes.

    It starts from lists in which those with the least work for their weight go first.
    """
    several = len(search.problem.project.projects) > 1
    useful = several and not ObjectiveTraits.of(search.objective).is_makespan
    return _Shifting(search).step if useful else None


class _Shifting:
    def __init__(self, search: Search) -> None:
        self._search, projects = search, search.problem.project.projects
        self._weights = np.array([each.weight for each in projects], np.float64)
        self._ends = np.array([each.end for each in projects])
        # What belongs to no project has the last number, and stays where it is.
        self._owners = np.full(search.problem.size, len(projects))
        for number, each in enumerate(projects):
            self._owners[list(each.activities)] = number
        self._current: Population | None = None
        self._batches = 0

    def step(self, offered: Population, effort: int) -> float:
        search, current = self._search, self._current
        if not (count := min(effort, _LARGEST_BATCH, 2 + TURN // search.problem.size)):
            return 0
        self._batches += 1
        if search.best is None or self._batches <= _FRESH_BATCHES:
            modes = offered_modes(search, offered)
            keys = self._in_turn(modes, count)
        else:
            if current is None or current.costs[0] > search.best_cost:
                modes, starts = np.array(search.best.modes), np.array(search.best.starts)
            else:
                modes, starts = current.modes[0], current.starts[0]
            keys = self._shifted(starts, count)
            if is_reversible(search.problem) and count > 2:
                keys = self._justified(modes, keys[: count // 3])
                count = len(keys)
        orders = search.problem.orders_from_keys(keys)
        found = search.evaluate(search.encode(orders, np.tile(modes, (count, 1)))).best()
        if found.costs[0] <= search.best_cost:
            self._current = found
        return 1

    def _in_turn(self, modes: Ints, count: int) -> Floats2D:
        """Smith's rule with noise. In a project, what has most still to follow goes first."""
        problem, rng = self._search.problem, self._search.rng
        network, tails = problem.network, problem.longest_paths([modes])[1][0].clip(0)
        shares = problem.chosen(network.demands, modes) / np.maximum(network.capacities, 1)
        work = shares.max(axis=1, initial=0) * problem.chosen(network.durations, modes)
        totals = np.bincount(self._owners, work, len(self._ends) + 1)[:-1]
        ratios = totals / (self._weights + 1e-9) * rng.lognormal(0, 0.1, (count, len(totals)))
        order, finishes = ratios.argsort(axis=1), np.empty_like(ratios)
        np.put_along_axis(finishes, order, totals[order].cumsum(axis=1), axis=1)
        return self._by_activity(finishes * rng.uniform(0.3, 3, (count, 1))) - tails

    def _shifted(self, starts: Ints, count: int) -> Floats2D:
        """One project moves towards another's finish, and that one may take its place."""
        rng, rows, finishes = self._search.rng, np.arange(count), starts[self._ends]
        ranked = finishes.argsort()
        places = rng.integers(len(ranked), size=count)
        others = (places + rng.choice([-1, 1], count) * rng.geometric(0.4, count)) % len(ranked)
        first, second = ranked[places], ranked[others]
        gaps = (finishes[second] - finishes[first]) * rng.uniform(0, 1.5, count)
        gaps += rng.normal(0, 0.1 * finishes.max() / len(ranked), count)
        shifts = np.zeros((count, len(ranked)))
        shifts[rows, second] = -gaps * rng.integers(2, size=count)
        shifts[rows, first] = gaps
        return starts + self._by_activity(shifts)

    def _justified(self, modes: Ints, keys: Floats2D) -> Floats2D:
        """The starts of those lists' schedules, once all work is as late as its project allows."""
        search, problem = self._search, self._search.problem
        orders = problem.orders_from_keys(keys)
        judged = search.evaluate(search.encode(orders, np.tile(modes, (len(keys), 1))))
        late, (ahead, back) = judged.starts.copy(), problem.derived(new_directions)
        for row in np.flatnonzero(judged.feasible):
            if search.schedules_left >= 1:
                work = ints(2, problem.size)
                _put_off(ahead, back, self._ends, orders[row], judged.modes[row], late[row], *work)
                search.charge(placements=problem.size)
        return late.astype(np.float64)

    def _by_activity(self, by_project: Floats2D) -> Floats:
        return np.pad(by_project, ((0, 0), (0, 1)))[:, self._owners]


@kernel
def _put_off(
    ahead: Direction,
    back: Direction,
    ends: Ints,
    order: Ints,
    modes: Ints,
    starts: Ints,
    back_order: Ints,
    back_starts: Ints,
) -> None:
    """A backward pass in which no project ends later than it did."""
    reverse(ahead, order, modes, starts, back_order, back_starts)
    heads_for(back.network, back.scheme.paths, modes)
    for end in ends:
        back.scheme.paths.heads[end] = max(back.scheme.paths.heads[end], back_starts[end])
    place_serially(back.network, back.scheme, back_order, modes, back_starts, 0)
    reverse(back, back_order, modes, back_starts, order, starts)

"""Children of two parents. Every list that comes out keeps the precedences."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hiveplan import Population, Problem, Search, parameter
from hiveplan.kernels import (
    FixedInts2D,
    Floats,
    Floats2D,
    Ints,
    Ints2D,
    below,
    fill,
    inline,
    ints,
    kernel,
    random_stream,
    simd_kernel,
    subroutine,
    time_step,
    uniform,
)
from hiveplan.protocols import Candidates
from hiveplan.sgs import sort_lists

# A schedule's time is cut into at most this many slices, however short its periods are.
_SLICES = 256
_SHORTEST = 0.12
# A resource's work weighs as its share of the busiest one's, to this power.
_SCARCITY = 3


@dataclass
class Peak:
    """The mother's schedule, with the window of time in which the father packs work best."""

    shortest: float = parameter(
        _SHORTEST, "Least length of the window, as a share of the makespan.", minimum=0, maximum=1
    )
    longest: float | None = parameter(
        None, "Its greatest length; null is 0.33, or 0.6 with modes.", minimum=0, maximum=1
    )
    draws: int | None = parameter(
        None,
        "Random windows that compete; 0 is all of them, and null is 2 if there are modes.",
        minimum=0,
        late=True,
    )

    def __call__(self, search: Search, mothers: Population, fathers: Population) -> Candidates:
        return peak(
            search, mothers, fathers, shortest=self.shortest, longest=self.longest, draws=self.draws
        )


def peak(
    search: Search,
    mothers: Population,
    fathers: Population,
    *,
    shortest: float = _SHORTEST,
    longest: float | None = None,
    draws: int | None = None,
) -> Candidates:
    """The mother's schedule, with the window of time in which the father gets most more work done.

    Work is the use of the renewable resources, above all the busiest. The idea is that of Valls et
    al.'s peak crossover and of Debels and Vanhoucke's resource-based one: tight packing is what is
    worth inheriting.
    """
    has_modes = search.problem.has_modes
    least, most = sorted((shortest, (0.6 if has_modes else 0.33) if longest is None else longest))
    shares = least + (most - least) * search.rng.random(len(mothers)) ** 2  # mostly short
    mother, father = _parent(search, mothers), _parent(search, fathers)
    work, stream = search.problem.derived(_workload), random_stream(search.rng)
    if draws is None:
        # With modes, the best window is often just where the father spends his budgets.
        draws = 2 if has_modes else 0
    _cross(work, *mother, *father, shares, draws, stream)
    return mother[:2]


def two_point(search: Search, mothers: Population, fathers: Population) -> Candidates:
    """Hartmann's: the mother's list, with a random stretch of it in the father's order."""
    cuts = np.sort(search.rng.integers(1, search.problem.size, size=(2, len(mothers))), 0)
    return cross_at(search.express(mothers.genes), search.express(fathers.genes), *cuts)


def cross_at(mothers: Candidates, fathers: Candidates, first: Ints, second: Ints) -> Candidates:
    """Fill the places from `first` up to `second` in the father's order, the rest in the mother's.

    An activity keeps the mode of the parent that placed it.
    """
    lists, modes, other_lists, other_modes = np.array([*mothers, *fathers], np.int64)
    children, cuts = np.empty_like(lists), np.array([first, second], np.int64)
    _fill(lists, modes, other_lists, other_modes, cuts, ints(lists.shape[1]), children)
    return children, modes


@kernel
def _fill(
    mothers: Ints2D,
    modes: Ints2D,
    fathers: Ints2D,
    fathers_modes: Ints2D,
    cuts: Ints2D,
    taken: Ints,
    children: Ints2D,
) -> None:
    """Each place takes the first activity in its parent's list that the child still lacks."""
    for row in range(len(children)):
        fill(taken, 0)
        in_mother = in_father = 0
        for place in range(len(taken)):
            if cuts[0, row] <= place < cuts[1, row]:
                while taken[fathers[row, in_father]]:
                    in_father += 1
                activity = fathers[row, in_father]
                modes[row, activity] = fathers_modes[row, activity]
            else:
                while taken[mothers[row, in_mother]]:
                    in_mother += 1
                activity = mothers[row, in_mother]
            children[row, place], taken[activity] = activity, 1


def _parent(search: Search, members: Population) -> tuple[Ints2D, Ints2D, Ints2D]:
    """Lists that follow the schedules, modes and starts. With no schedule, places are the times."""
    (orders, modes), scheduled = search.express(members.genes), members.scheduled
    times = members.starts
    if not search.reversible:  # or else they do already, in the direction that they face
        sort_lists(search.problem, orders, modes, times, scheduled.nonzero()[0])
    if not scheduled.all():
        times = np.where(scheduled[:, None], times, orders.argsort(axis=1))
    return orders, modes, times


class _Workload(NamedTuple):
    durations: FixedInts2D
    loads: Floats2D  # by activity and mode, its work in each period
    step: int
    lead: Floats  # by slice, how much more work the father has done before it
    taken: Ints
    child: Ints


def _workload(problem: Problem) -> _Workload:
    network, scratch = problem.network, (ints(problem.size), ints(problem.size + 1))
    uses = network.demands / np.maximum(network.capacities, 1) * network.durations[:, :, None]
    # An activity's work is the same in any mode, or a wasteful one would count as progress.
    by_resource = np.mean(uses, axis=1, where=problem.usable_modes[:, :, None])
    filled = by_resource.sum(axis=0)
    work = by_resource @ (filled[:, None] / max(filled.max(initial=0), 1e-9)) ** _SCARCITY
    loads = work / np.maximum(network.durations, time_step(problem))
    return _Workload(network.durations, loads, time_step(problem), np.zeros(_SLICES + 2), *scratch)


@inline
def _slice(work: _Workload, time: int, scale: float) -> int:
    return int(min(_SLICES, (time + work.step / 2) * scale))


@subroutine
def _add_load(work: _Workload, times: Ints, modes: Ints, scale: float, sign: float) -> None:
    """Note in `lead` where each activity's load begins and ends."""
    for activity in range(len(times)):
        mode, start = modes[activity], times[activity]
        load = sign * work.loads[activity, mode]
        work.lead[1 + _slice(work, start, scale)] += load
        work.lead[1 + _slice(work, start + work.durations[activity, mode], scale)] -= load


@subroutine
def _best_window(lead: Floats, slices: int, length: int, draws: int, stream: Ints) -> int:
    """The first slice of the window in which the father gains most. Ties fall at random."""
    load = 0.0
    for piece in range(1, slices + 1):
        load += lead[piece]
        lead[piece] = lead[piece - 1] + load
    best, most = 0, -np.inf
    for draw in range(draws if draws else slices - length + 1):
        first = below(stream, slices - length + 1) if draws else draw
        gain = lead[first + length] - lead[first] + 1e-6 * uniform(stream)
        if gain > most:
            best, most = first, gain
    return best


@subroutine
def _graft(work: _Workload, mother: Ints, father: Ints, first: int, last: int) -> None:
    """The father's places `first` up to `last`. Those before and after come in the mother's order.

    Each activity is written down, and kept only if it belongs there: that needs no branch.
    """
    taken, child, before, after = work.taken, work.child, 0, last
    fill(taken, 0)
    for place in range(last):
        taken[father[place]] = 1 + (place >= first)
    for activity in mother:
        child[before] = activity
        before += taken[activity] == 1
    for activity in mother:
        child[after] = activity
        after += taken[activity] == 0
    for place in range(len(mother)):
        mother[place] = father[place] if first <= place < last else child[place]


@simd_kernel
def _cross(
    work: _Workload,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    fathers_orders: Ints2D,
    fathers_modes: Ints2D,
    fathers_starts: Ints2D,
    shares: Floats,
    draws: int,
    stream: Ints,
) -> None:
    """The children take their mothers' places in the first two arrays."""
    size = orders.shape[1]
    for row in range(len(orders)):
        times = fathers_starts[row]
        scale = min(1 / work.step, _SLICES / (times[size - 1] + work.step))
        slices = min(_SLICES, 1 + _slice(work, times[size - 1], scale))
        for piece in range(len(work.lead)):
            work.lead[piece] = 0.0
        _add_load(work, times, fathers_modes[row], scale, 1.0)
        _add_load(work, starts[row], modes[row], scale, -1.0)
        length = max(1, int(shares[row] * slices))
        opens, first, last = _best_window(work.lead, slices, length, draws, stream), 0, 0
        for activity in range(size):
            piece = _slice(work, times[activity], scale)
            first, last = first + (piece < opens), last + (piece < opens + length)
        _graft(work, orders[row], fathers_orders[row], first, last)
        for place in range(first, last):
            modes[row, orders[row, place]] = fathers_modes[row, orders[row, place]]

"""A schedule as a network: its lags, and the hand-overs of resources that its order implies."""

from __future__ import annotations

from hiveplan.arrays.problem import Problem
from hiveplan.model.schedule import Schedule

Edge = tuple[int, int, int]


def earliest_starts(problem: Problem, schedule: Schedule) -> list[int]:
    """The feasible schedule with every wait removed that the same order does not need."""
    return _longest_paths(problem.size, _edges(problem, schedule))


def critical_chain(problem: Problem, schedule: Schedule) -> list[int]:
    """The activities on a longest path of lags and hand-overs. Buffers do not hide it."""
    edges = _edges(problem, schedule)
    heads = _longest_paths(problem.size, edges)
    tails = _longest_paths(
        problem.size, [(after, before, lag) for before, after, lag in edges[::-1]]
    )
    return [each for each in range(problem.size) if heads[each] + tails[each] >= heads[-1]]


def _edges(problem: Problem, schedule: Schedule) -> list[Edge]:
    modes, chosen = schedule.modes, schedule.chosen_modes(problem.project)
    edges = [(a.source, a.target, a.lags[modes[a.source]][modes[a.target]]) for a in problem.arcs]
    edges += [
        (giver, taker, chosen[giver].duration) for giver, taker in problem.handovers(schedule)
    ]
    return sorted(edges, key=lambda edge: schedule.starts[edge[0]])


def _longest_paths(size: int, edges: list[Edge]) -> list[int]:
    lengths, growing = [0] * size, True
    while growing:
        growing = False
        for source, target, lag in edges:
            if lengths[source] + lag > lengths[target]:
                lengths[target], growing = lengths[source] + lag, True
    return lengths

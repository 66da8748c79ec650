"""Moving a schedule's starts while its order of work stays."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import heads_for
from hiveplan.arrays.problem import Problem
from hiveplan.jit.arrays import Ints, ints
from hiveplan.jit.compiler import kernel
from hiveplan.model.schedule import Schedule
from hiveplan.sgs.serial import Scheme, place_serially, scheme_for

_RETRIES = 10


def earliest_starts(problem: Problem, schedule: Schedule) -> list[int]:
    """The feasible schedule with every wait removed that the same order does not need."""
    modes, starts = schedule.modes, schedule.starts
    if problem.project.has_calendars:
        return place_from(problem, modes, starts, ints(problem.size)) or list(starts)
    chosen = schedule.chosen_modes(problem.project)
    edges = [(a.source, a.target, a.lags[modes[a.source]][modes[a.target]]) for a in problem.arcs]
    edges += [
        (giver, taker, chosen[giver].duration) for giver, taker in problem.handovers(schedule)
    ]
    edges.sort(key=lambda edge: starts[edge[0]])
    lengths, growing = [0] * problem.size, True
    while growing:
        growing = False
        for source, target, lag in edges:
            if lengths[source] + lag > lengths[target]:
                lengths[target], growing = lengths[source] + lag, True
    return lengths


def place_from(
    problem: Problem, modes: ArrayLike, starts: ArrayLike, releases: ArrayLike
) -> list[int] | None:
    """In the order of `starts`, each at its first feasible start from its release time on.

    None if that breaks a lag.
    """
    (chosen,), (times,) = validation.schedules(problem.network, [modes], [releases])
    order, placed = problem.orders_from_keys(np.array([starts]))[0], ints(problem.size)
    kept = _place_from(problem.network, problem.derived(scheme_for), order, chosen, times, placed)
    return placed.tolist() if kept else None


@kernel
def _place_from(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, releases: Ints, starts: Ints
) -> bool:
    if heads_for(network, scheme.paths, modes) > 0:
        return False
    for activity in range(1, len(starts)):
        scheme.paths.heads[activity] = max(scheme.paths.heads[activity], releases[activity])
    return place_serially(network, scheme, order, modes, starts, _RETRIES)[0] == 0

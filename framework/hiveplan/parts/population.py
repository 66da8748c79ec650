"""A first population, of the size that the budget can evolve."""

from __future__ import annotations

import math

from hiveplan.search.context import Search
from hiveplan.search.diversity import diversity
from hiveplan.search.population import Population

_FEWEST, _MOST = 12, 600
# A time limit is turned into a count at this rate, so that the size does not depend on the clock.
_PLACEMENTS_IN_A_SECOND = 20e6
# A search that ends when its patience does is taken to last so many times as long.
_PATIENT_TIMES = 4
_LARGE = 250


def first_spacing(search: Search, members: Population, spread: float | None = None) -> float:
    """A share of the first members' diversity: by default 0.4, or 0.55 where there are modes.

    It is less in a large project, where no budget is long enough to converge from far apart.
    """
    usual = (0.55 if search.problem.has_modes else 0.4) * min(1.0, _LARGE / search.problem.size)
    return (usual if spread is None else spread) * diversity(search.problem, members)


def first_population(search: Search, size: int | None = None, breadth: float = 0.25) -> Population:
    """`size` judged samples, or else 12 and `breadth` times the root of the schedules left."""
    if size is not None:
        return search.evaluate(search.sample(size), cutoff=math.inf)
    # The improvers may settle the matter, or be needed for a first schedule.
    first = search.improve(search.evaluate(search.sample(_FEWEST), cutoff=math.inf))
    goal = search._goal
    seconds = min(search.seconds_left, _PATIENT_TIMES * (goal.patience_seconds or math.inf))
    evaluations = min(search.evaluations_left, _PATIENT_TIMES * (goal.patience or math.inf))
    by_time = seconds * _PLACEMENTS_IN_A_SECOND / search.problem.size
    schedules = min(by_time, 2 * evaluations, search.schedules_left)
    schedules *= search._improving.left_to_optimiser
    more = min(round(breadth * math.sqrt(schedules)), _MOST - _FEWEST)
    return first + search.evaluate(search.sample(more), cutoff=math.inf) if more > 0 else first

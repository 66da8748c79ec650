"""The best mode assignment (section 3.2.2 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Search, parameter
from hiveplan.kernels import Ints, ints, random_stream
from hiveplan_plugins.repairs.mode_sweep import (
    COLDEST,
    HOTTEST,
    anneal_modes,
    new_sweep,
    sweep_cost,
)

# Sweeps in one call times the size of the project stay under this, so a time limit is kept.
_MOST_WORK = 500_000


@dataclass
class BestModes:
    """Searches modes alone for the shortest critical path, with no positive cycle and in budget."""

    sweeps: int = parameter(100, "Passes over the activities for each new candidate.", minimum=1)

    def __call__(self, search: Search, modes: Ints, effort: int) -> Ints:
        problem, best = search.problem, np.array([modes])
        sweep, cost = problem.derived(new_sweep), sweep_cost(problem)
        sweep.walk.modes[:], sweep.walk.stream[:] = modes, random_stream(search.rng)
        sweeps = min(
            self.sweeps, effort // cost, 1 + _MOST_WORK // (problem.size + len(problem.arcs))
        )
        anneal_modes(problem.network, sweep, np.linspace(HOTTEST, COLDEST, sweeps), best, ints(1))
        search.charge(screened=sweeps * cost)
        return best[0]

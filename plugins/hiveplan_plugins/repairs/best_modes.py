"""The best mode assignment (section 3.2.2 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Search, parameter
from hiveplan.kernels import Ints, ints, random_stream, renewable_work
from hiveplan.modes import (
    COLDEST,
    HOTTEST,
    NOT_VIABLE,
    anneal_modes,
    judge_modes,
    new_sweep,
    shortlist,
    sweep_cost,
)

# Sweeps in one call times the size of the project stay under this, so a time limit is kept.
_MOST_WORK = 500_000
_MOST_OF_THE_SCHEDULES = 0.01


@dataclass
class BestModes:
    """Searches modes alone for the shortest critical path, with no positive cycle and in budget.

    A short path can still overload a resource, so the choice among the finalists is by decoding.
    """

    sweeps: int | None = parameter(
        None,
        "Passes for each new candidate; null is 80, and down to 20 in large projects.",
        minimum=1,
    )
    finalists: int = parameter(32, "Mode vectors kept from a run, one from each part.", minimum=1)
    lightness: float = parameter(
        1.5, "Most weight of low renewable work, drawn anew for each run.", minimum=0
    )

    def __call__(self, search: Search, modes: Ints, effort: int) -> Ints:
        numbers = search.problem.renumbering
        return numbers.to_full(self._best(search.compact, numbers.to_compact(modes), effort))

    def _best(self, search: Search, modes: Ints, effort: int) -> Ints:
        problem = search.problem
        sweep, cost = problem.derived(new_sweep), sweep_cost(problem)
        affordable = 1 + _MOST_WORK // (problem.size + len(problem.arcs))
        wanted = self.sweeps or min(80, max(20, 4200 // problem.size))
        effort = int(min(effort, search.schedules_left * _MOST_OF_THE_SCHEDULES))
        sweeps = min(wanted, effort // (cost + 1), affordable)
        if sweeps == 0:
            return modes
        sweep.walk.modes[:], sweep.walk.stream[:] = modes, random_stream(search.rng)
        sweep.bias[:] = self.lightness * search.rng.random() ** 2 * problem.derived(renewable_work)
        found = ints(min(self.finalists, sweeps), problem.size)
        lengths = ints(len(found))
        anneal_modes(problem.network, sweep, np.linspace(HOTTEST, COLDEST, sweeps), found, lengths)
        # A sweep tries a start for each activity in each pair of modes.
        search.charge(screened=sweeps * cost, placements=sweeps * cost * problem.size)
        if lengths.min() == NOT_VIABLE:
            return found[-1]
        hopeful = shortlist(search, lengths)
        return found[hopeful][judge_modes(search, found[hopeful]).costs.argmin()]

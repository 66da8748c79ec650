"""The best mode assignment (section 3.2.2 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Search, parameter
from hiveplan.kernels import Ints, Network, copy_into, kernel, random_stream
from hiveplan_plugins.repairs.mode_sweep import COLDEST, HOTTEST, Sweep, new_sweep, sweep_cost, sweep_modes
from hiveplan_plugins.repairs.mode_walk import overspend, restart, settle_lags

# Sweeps in one call times the size of the project stay under this, so a time limit is kept.
_MOST_WORK = 500_000


@dataclass
class BestModes:
    """Searches modes alone for the shortest critical path, with no positive cycle and in budget."""

    sweeps: int = parameter(150, "Passes over the activities for each new candidate.", minimum=1)

    def __call__(self, search: Search, modes: Ints, effort: int) -> Ints:
        problem, best = search.problem, modes.copy()
        sweep, cost = problem.derived(new_sweep), sweep_cost(problem)
        sweep.walk.modes[:], sweep.walk.stream[:] = modes, random_stream(search.rng)
        sweeps = min(
            self.sweeps, effort // cost, 1 + _MOST_WORK // (problem.size + len(problem.arcs))
        )
        _anneal(problem.network, sweep, sweeps, best)
        search.charge(screened=sweeps * cost)
        return best


@kernel
def _anneal(network: Network, sweep: Sweep, sweeps: int, best: Ints) -> None:
    walk, least_excess, shortest = sweep.walk, 2**62, 0
    restart(network, walk)
    for step in range(sweeps):
        if not settle_lags(network, walk):
            continue
        excess, length = overspend(network, walk, 0, 0), walk.paths.heads[len(best) - 1]
        if excess < least_excess or (excess == least_excess and length <= shortest):
            least_excess, shortest = excess, length
            copy_into(best, walk.modes)
        heat = HOTTEST + (COLDEST - HOTTEST) * step / sweeps
        sweep_modes(network, sweep, step % 2 == 1, length, heat)

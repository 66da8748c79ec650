"""Pressing the best schedule under an earlier deadline."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import Population, Problem, Schedule, Search
from hiveplan.kernels import Network, ints, random_stream
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.packing import NOISE_DRAWS, REACH, Packing, pack
from hiveplan_plugins.improvers.turns import TURN, seeks_makespan
from hiveplan_plugins.scale import budget_units, gumbel_noise, time_unit

# The packing has a price for every period, so long durations are rounded to a coarser grid.
_LONGEST_TIME_UNIT = 2.0
_MOST_PERIODS_PER_ACTIVITY = 50


def squeeze(search: Search) -> Step | None:
    """Moves the project's end forward, then repairs the overloads by changing starts and modes."""
    if not seeks_makespan(search) or search.problem.mode_counts.max() == 1:
        return None
    return _Squeeze(search).step


class _Squeeze:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.grid, self.network = _on_grid(search.problem)
        self.cost = math.ceil(2 * search.problem.mode_counts.mean())
        self.packing: Packing | None = None
        self.followed: Schedule | None = None
        self.deadline = search.problem.project.horizon

    def step(self, offered: Population, effort: int) -> float:
        search, size = self.search, self.search.problem.size
        if effort <= self.cost:
            return 0
        if search.best is None:
            return 0.05
        if search.best is not self.followed and not self._follow(search.best):
            self.packing = None
            return 0.01
        sweeps = min(effort // (self.cost + 1), 1 + TURN // (size * self.cost // 2))
        while sweeps > 0 and self.deadline >= 0 and self.packing is not None:
            done, feasible = pack(self.network, self.packing, self.deadline, sweeps)
            search.charge(screened=done * self.cost)
            sweeps -= done + 4
            if feasible:
                self._hand_in(self.packing)
        return 2.0 if self.network.forward_count == len(self.network.sources) else 0.5

    def _follow(self, best: Schedule) -> bool:
        starts = np.array(best.starts) // self.grid
        periods = int(starts.max() + self.network.durations.max()) + 2
        if periods > _MOST_PERIODS_PER_ACTIVITY * len(starts):
            return False
        if self.packing is None or periods > self.packing.free.shape[1]:
            self.packing = self._new_packing(periods)
        self.followed, self.deadline = best, min(self.deadline, (best.makespan - 1) // self.grid)
        self.packing.modes[:], self.packing.starts[:] = best.modes, starts
        return True

    def _hand_in(self, packing: Packing) -> None:
        search, problem = self.search, self.search.problem
        if search.evaluations_left > 2:
            # Decoding its order closes any gaps, and undoes the grid's rounding.
            search.evaluate(
                search.encode(problem.orders_from_keys([packing.starts]), [packing.modes])
            )
        if self.grid == 1 and self.deadline < search.best_cost:
            search.submit(packing.modes.copy(), packing.starts.copy())
        self.followed = search.best
        self.deadline = min(self.deadline - 1, int(search.best_cost - 1) // self.grid)

    def _new_packing(self, periods: int) -> Packing:
        problem, network = self.search.problem, self.network
        demands = (
            network.demands.reshape(-1, len(network.capacities))
            if len(network.capacities)
            else ints(1, 0)
        )
        typical_demands = demands.sum(axis=0) / np.maximum(1, (demands > 0).sum(axis=0))
        return Packing(
            modes=ints(problem.size),
            starts=ints(problem.size),
            free=ints(len(network.capacities), periods),
            spare=ints(len(network.budgets)),
            load_prices=np.zeros((len(network.capacities), periods)),
            lag_prices=np.zeros(len(network.sources)),
            budget_prices=np.zeros(len(network.budgets)),
            load_weights=1 / np.maximum(typical_demands, 1),
            budget_weights=1 / budget_units(problem),
            bends=np.zeros(2 * REACH + 2),
            period_costs=np.zeros(periods + 2 * REACH),
            noise=gumbel_noise(NOISE_DRAWS, 2 * REACH + 1),
            stream=random_stream(self.search.rng),
        )


def _on_grid(problem: Problem) -> tuple[int, Network]:
    network, unit = problem.network, time_unit(problem)
    if unit <= _LONGEST_TIME_UNIT:
        return 1, network
    common = int(np.gcd.reduce(network.durations, axis=None))
    grid = common if unit / common <= _LONGEST_TIME_UNIT else round(unit)
    durations, lags = ((table + grid // 2) // grid for table in (network.durations, network.lags))
    return grid, network._replace(durations=durations, lags=lags)

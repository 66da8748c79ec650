"""A packing has a price for every period, so long durations are rounded to a coarser grid."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import Problem, Search
from hiveplan.kernels import Ints2D, budget_units, gumbel_noise, ints, random_stream, time_unit
from hiveplan_plugins.improvers.packing import NOISE_DRAWS, REACH, Packing
from hiveplan_plugins.improvers.turns import TURN

_LONGEST_TIME_UNIT = 2.0
_MOST_PERIODS_PER_ACTIVITY = 50
_MOST_PRICES = 5_000_000
_RESOURCES_IN_A_PLACEMENT = 8


class Grid:
    """With `round_up`, whatever fits on the grid also fits the project."""

    def __init__(self, problem: Problem, *, round_up: bool = False) -> None:
        self._problem, network = problem, problem.network
        self.step = step = _step(problem)
        added = step - 1 if round_up else step // 2
        self.network = network._replace(
            durations=(network.durations + added) // step, lags=(network.lags + added) // step
        )
        self.sweep_cost = math.ceil(2 * problem.mode_counts.mean())

    def periods(self, last_start: int) -> int | None:
        """How many a packing needs, or None if they are too many."""
        periods = last_start + int(self.network.durations.max()) + 2
        sparse = periods > _MOST_PERIODS_PER_ACTIVITY * self._problem.size
        return None if sparse or periods * len(self.network.capacities) > _MOST_PRICES else periods

    def sweeps_in_a_turn(self, effort: int) -> int:
        cost = self.sweep_cost
        breadth = 1 + len(self.network.capacities) // _RESOURCES_IN_A_PLACEMENT
        return min(effort // (cost + 1), 1 + TURN // (breadth * self._problem.size * cost // 2))

    def new_packing(self, search: Search, periods: int, floor: float) -> Packing:
        problem, network = self._problem, self.network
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
            supply=self._supply(periods),
            spare=ints(len(network.budgets)),
            load_prices=np.zeros((len(network.capacities), periods)),
            lag_prices=np.zeros(len(network.sources)),
            budget_prices=np.zeros(len(network.budgets)),
            load_weights=1 / np.maximum(typical_demands, 1),
            budget_weights=1 / budget_units(problem),
            bends=np.zeros(2 * REACH + 2),
            period_costs=np.zeros(periods + 2 * REACH),
            noise=gumbel_noise(NOISE_DRAWS, 2 * REACH + 1),
            stream=random_stream(search.rng),
            floor=floor,
        )

    def _supply(self, periods: int) -> Ints2D:
        """By resource, the least capacity that there is in each period of the grid."""
        network = self.network
        supply = np.repeat(network.capacities[:, None], periods, axis=1)
        ends = [*(-(-network.change_times[1:] // self.step)), periods]
        for time, end, capacities in zip(
            network.change_times, ends, network.change_capacities, strict=False
        ):
            span = supply[:, time // self.step : end]
            np.minimum(span, capacities[:, None], out=span)
        return supply


def _step(problem: Problem) -> int:
    if (unit := time_unit(problem)) <= _LONGEST_TIME_UNIT:
        return 1
    common = int(np.gcd.reduce(problem.network.durations, axis=None))
    return common if unit / common <= _LONGEST_TIME_UNIT else round(unit)

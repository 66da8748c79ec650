"""Annealing modes at a price for each budget, and fusing every sweep into an incumbent.

With the budgets priced and not enforced, distant parts of the project no longer depend on each
other. A sweep is then lucky in some parts, and fusion keeps just those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem, Schedule
from hiveplan.kernels import (
    Floats,
    Floats2D,
    Ints,
    Network,
    compute_tails,
    kernel,
    random_stream,
    subroutine,
)
from hiveplan.modes import COLDEST, HOTTEST, Sweep, new_sweep, restart, settle_lags, sweep_modes
from hiveplan_plugins.operators.mode_annealing.closure import UNLIMITED
from hiveplan_plugins.operators.mode_annealing.fusion import Fusion, fuse, new_fusion

_SWEEPS_IN_A_RUN, _RUNS_OF_AN_INCUMBENT = 500, 5
# Donors are best when their longest path is about this many time units over the deadline.
_OVERSHOOT = 2.0
_PRICE_STEP, _SHARE_STEP = 1.02, 1.01
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE, _LEAST_SHARE = 0.5, 0.01, 100.0, 0.001


class Relaxation(NamedTuple):
    sweep: Sweep
    fusion: Fusion
    prices: Floats  # of a unit of each budget, in time units
    lightness: Floats2D  # by activity and mode, a cost that favours little renewable work


@subroutine
def _reprice(network: Network, relaxation: Relaxation, too_long: bool) -> bool:
    """Lower all prices if the path is too long, else raise them; and favour overspent budgets.

    Returns whether the incumbent keeps every budget.
    """
    prices, units, modes = relaxation.prices, relaxation.sweep.base_prices, relaxation.fusion.modes
    before, after, affordable = 0.0, 0.0, True
    for budget in range(len(prices)):
        spare = network.budgets[budget]
        for activity in range(len(modes)):
            spare -= network.consumption[activity, modes[activity], budget]
        before += prices[budget] / units[budget]
        prices[budget] *= _SHARE_STEP if spare < 0 else 1 / _SHARE_STEP
        after += prices[budget] / units[budget]
        affordable = affordable and spare >= 0
    level = before / _PRICE_STEP if too_long else before * _PRICE_STEP
    level = min(_HIGHEST_PRICE, max(_LOWEST_PRICE, level))
    for budget in range(len(prices)):
        prices[budget] = level * max(prices[budget] / after, _LEAST_SHARE * units[budget])
    return affordable


@subroutine
def _price_modes(network: Network, relaxation: Relaxation) -> None:
    """Have the next sweep pay for all that a mode uses, and not only for an excess."""
    sweep = relaxation.sweep
    for budget in range(len(relaxation.prices)):
        sweep.prices[budget] = 0.0
    for activity in range(len(sweep.bias)):
        for mode in range(network.mode_counts[activity]):
            cost = relaxation.lightness[activity, mode]
            for budget in range(len(relaxation.prices)):
                cost += relaxation.prices[budget] * network.consumption[activity, mode, budget]
            sweep.bias[activity, mode] = cost


@kernel
def _anneal_and_fuse(
    network: Network, relaxation: Relaxation, heats: Floats, deadline: int
) -> tuple[int, bool]:
    """A sweep at each heat. Returns those made, and whether the incumbent keeps the budgets."""
    sweep, walk, incumbent = relaxation.sweep, relaxation.sweep.walk, relaxation.fusion.incumbent
    restart(network, walk)
    for step in range(len(heats)):
        if not settle_lags(network, walk):
            continue
        compute_tails(network, walk.paths)
        fuse(network, relaxation.fusion, walk.modes, walk.paths, relaxation.prices, deadline)
        has_incumbent = incumbent.length <= deadline
        aim = deadline + _OVERSHOOT * sweep.time_unit * has_incumbent
        if (
            _reprice(network, relaxation, walk.paths.heads[len(walk.modes) - 1] > aim)
            and has_incumbent
        ):
            return step + 1, True
        _price_modes(network, relaxation)
        sweep_modes(network, sweep, step % 2 == 1, deadline, heats[step])
    return len(heats), False


class LagrangianSearch:
    """Looks for modes that keep the budgets and whose longest path beats a schedule."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem, self._rng, sweep = problem, rng, new_sweep(problem)
        sweep.walk.stream[:] = random_stream(rng)
        fusion = new_fusion(problem.network, sweep.walk.stream)
        prices = _FIRST_PRICE * sweep.base_prices / len(sweep.base_prices)
        self._relaxation = Relaxation(sweep, fusion, prices, np.zeros_like(sweep.bias))
        self._heats: Floats = np.empty(0)
        self._lives = 0

    @property
    def length(self) -> int:
        """The longest path of the modes that `advance` has just returned."""
        return int(self._relaxation.fusion.paths.heads[-1])

    def advance(self, best: Schedule, sweeps: int, lightness: Floats2D) -> tuple[int, Ints | None]:
        """Returns the sweeps made, and the modes if it found any."""
        relaxation = self._relaxation
        if not len(self._heats):
            self._start_afresh(best)
        heats, self._heats = self._heats[:sweeps], self._heats[sweeps:]
        relaxation.lightness[:] = lightness
        made, found = _anneal_and_fuse(self._problem.network, relaxation, heats, best.makespan - 1)
        if not found:
            return made, None
        relaxation.fusion.incumbent.length = UNLIMITED
        return made, relaxation.fusion.modes.copy()

    def _start_afresh(self, best: Schedule) -> None:
        """Cycles can wall some modes off, so every other incumbent starts from somewhere else."""
        self._lives += 1
        elsewhere = self._rng.integers(self._problem.mode_counts)
        self._relaxation.sweep.walk.modes[:] = best.modes if self._lives % 2 else elsewhere
        self._relaxation.fusion.incumbent.length = UNLIMITED
        self._heats = np.tile(
            np.linspace(HOTTEST, COLDEST, _SWEEPS_IN_A_RUN), _RUNS_OF_AN_INCUMBENT
        )

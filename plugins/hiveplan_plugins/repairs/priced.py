"""A repair that goes by what each mode costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hiveplan import Search, parameter
from hiveplan.kernels import Ints, Ints2D, kernel, random_stream, subroutine, uniform
from hiveplan.modes import (
    Prices,
    count_spare,
    draw_change,
    excess_after,
    price_modes,
    save,
    switch,
)
from hiveplan.traits import ObjectiveTraits
from hiveplan_plugins.repairs.bare import Bare


@dataclass
class Priced:
    """Wins back an overspent budget where that costs least, and spends what is left.

    A mode costs its work, its duration, and its use of each budget at a Lagrangian price. Where
    lags form cycles, it does what `bare` does.
    """

    steps: int = parameter(
        5, "Most changes tried, for each activity of the project.", minimum=0, maximum=1000
    )
    draws: int = parameter(
        12, "Random changes, of which the best is made.", minimum=1, maximum=1000
    )
    purchases: float = parameter(
        0.7, "Chance of a change that spends what is left.", minimum=0, maximum=1
    )

    def __call__(self, search: Search, modes: Ints, effort: int) -> Ints:
        return self.in_batches(search, np.array([modes]), effort)[0]

    def in_batches(self, search: Search, modes: Ints2D, effort: int) -> Ints2D:
        problem = search.problem
        if problem.has_time_windows:
            bare = Bare(self.steps)
            return np.array([bare(search, row, effort) if search.running else row for row in modes])
        prices, steps = problem.derived(price_modes), self.steps * problem.size // self.draws
        # Another objective may have no use for shorter modes.
        purchases = self.purchases * ObjectiveTraits.of(search.objective).is_makespan
        if len(prices.flexible):
            _mend(prices, modes, steps, self.draws, purchases, random_stream(search.rng))
        return modes


@subroutine
def _spend(prices: Prices, modes: Ints, draws: int, stream: Ints) -> None:
    """Make the most useful of some random changes that the budgets can still pay for."""
    chosen, chosen_mode, lowest = 0, 0, 0.0
    for _ in range(draws):
        activity, mode = draw_change(prices, modes, stream)
        cost = prices.own[activity, mode] - prices.own[activity, modes[activity]]
        if cost < lowest and excess_after(prices, activity, modes[activity], mode) == 0:
            chosen, chosen_mode, lowest = activity, mode, cost
    if lowest < 0:
        switch(prices, modes, chosen, chosen_mode)


@kernel
def _mend(
    prices: Prices, modes: Ints2D, steps: int, draws: int, purchases: float, stream: Ints
) -> None:
    for row in range(len(modes)):
        count_spare(prices, modes[row])
        kept = save(prices, modes[row], 0, steps, draws, stream)
        if kept and len(prices.spare) and uniform(stream) < purchases:
            _spend(prices, modes[row], draws, stream)

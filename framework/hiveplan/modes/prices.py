"""What each mode costs in work, in time and in priced budget, and changes that go by that.

The prices are Lagrange multipliers of the budgets, found by subgradient steps.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.arrays.scale import renewable_work, time_unit
from hiveplan.jit.arrays import (
    FixedInts,
    FixedInts2D,
    FixedInts3D,
    Floats,
    Floats2D,
    Ints,
    Ints2D,
    ints,
)
from hiveplan.jit.chance import below
from hiveplan.jit.compiler import inline, kernel, subroutine

# What one more period of duration adds to the makespan, as a guess.
_DELAY = 0.22
_PRICING_STEPS = 100
_MOST_SPARE = 6.0


class Prices(NamedTuple):
    """Costs are in periods, and tables by activity and mode."""

    flexible: FixedInts  # the activities with several usable modes
    counts: FixedInts
    usable: FixedInts2D  # each activity's usable modes, before its others
    consumption: FixedInts3D
    budgets: FixedInts
    work: Floats2D  # for how long it would fill an average resource
    own: Floats2D  # the work, and the delay that its duration may cause
    total: Floats2D  # that, and its use of the budgets at their prices
    weights: Floats  # they make a typical change of mode a unit of each budget
    spare: Ints  # what the modes in hand leave of each budget
    time_unit: float


def price_modes(problem: Problem) -> Prices:
    network, usable, unit = problem.network, problem.usable_modes, time_unit(problem)
    counts, ranked = usable.sum(axis=1), np.argsort(~usable, axis=1, kind="stable")
    flexible, everyone = np.flatnonzero(counts > 1), np.arange(problem.size)
    least = network.consumption[everyone, ranked[:, 0]][:, None]
    ranges = np.ptp(np.where(usable[:, :, None], network.consumption, least), axis=1).sum(axis=0)
    weights = len(flexible) / np.maximum(ranges, 1)
    uses, limits = network.consumption * weights, network.budgets * weights
    work = renewable_work(problem) * unit
    own, prices = work + _DELAY * network.durations, np.zeros(len(limits))
    offered = np.where(usable, own, np.inf)
    for step in range(_PRICING_STEPS if len(flexible) and len(limits) else 0):
        used = uses[everyone, (offered + uses @ prices).argmin(axis=1)].sum(axis=0)
        rise = 3 * unit * (used - limits) / len(flexible) / (1 + 0.06 * step)
        prices = np.maximum(0, prices + rise)
    costs, spare = (work, own, own + uses @ prices), ints(len(limits))
    supply = network.consumption, network.budgets
    return Prices(flexible, counts, ranked, *supply, *costs, weights, spare, unit)


@subroutine
def count_spare(prices: Prices, modes: Ints) -> None:
    """The changes below need `spare` to be right, and keep it so."""
    for budget in range(len(prices.spare)):
        spare = prices.budgets[budget]
        for activity in range(len(modes)):
            spare -= prices.consumption[activity, modes[activity], budget]
        prices.spare[budget] = spare


@inline
def excess_after(prices: Prices, activity: int, old: int, new: int) -> float:
    """By how much a change of mode would leave the budgets overspent."""
    uses, excess = prices.consumption, 0.0
    for budget in range(len(prices.spare)):
        over = uses[activity, new, budget] - uses[activity, old, budget] - prices.spare[budget]
        excess += prices.weights[budget] * max(0, over)
    return excess


@inline
def draw_change(prices: Prices, modes: Ints, stream: Ints) -> tuple[int, int]:
    """A random activity, and another of its usable modes."""
    activity = prices.flexible[below(stream, len(prices.flexible))]
    others = prices.counts[activity] - 1
    new = prices.usable[activity, below(stream, others)]
    return activity, prices.usable[activity, others] if new == modes[activity] else new


@subroutine
def switch(prices: Prices, modes: Ints, activity: int, new: int) -> None:
    uses, old = prices.consumption, modes[activity]
    for budget in range(len(prices.spare)):
        prices.spare[budget] -= uses[activity, new, budget] - uses[activity, old, budget]
    modes[activity] = new


@subroutine
def save(prices: Prices, modes: Ints, spared: int, steps: int, draws: int, stream: Ints) -> bool:
    """Win back what the modes overspend, by cheap changes to others than `spared`.

    Each step makes the best of so many random changes. Returns whether the budgets then hold.
    """
    for _ in range(steps):
        excess = excess_after(prices, 0, 0, 0)
        if excess == 0:
            return True
        chosen, chosen_mode, lowest = 0, 0, math.inf
        for _ in range(draws):
            activity, mode = draw_change(prices, modes, stream)
            old = modes[activity]
            saved = excess - excess_after(prices, activity, old, mode)
            cost = prices.total[activity, mode] - prices.total[activity, old]
            cost -= saved * prices.time_unit
            if saved > 0 and cost < lowest and activity != spared:
                chosen, chosen_mode, lowest = activity, mode, cost
        if lowest < math.inf:
            switch(prices, modes, chosen, chosen_mode)
    return excess_after(prices, 0, 0, 0) == 0


@kernel
def weigh_modes(prices: Prices, modes: Ints2D, work: float, spare: float, costs: Floats) -> None:
    """Add to each row's cost so much of its work, less so much of the budgets that it leaves."""
    for row in range(len(modes)):
        count_spare(prices, modes[row])
        total = 0.0
        for activity in prices.flexible:
            total += work * prices.work[activity, modes[row, activity]]
        for budget in range(len(prices.spare)):
            left = min(_MOST_SPARE, prices.weights[budget] * prices.spare[budget])
            total -= spare * prices.time_unit * left
        costs[row] += total

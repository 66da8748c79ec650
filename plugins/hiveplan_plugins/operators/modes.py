"""Moves of modes alone. The activity list stays as it is."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from hiveplan import Problem, parameter
from hiveplan.kernels import (
    FixedInts,
    Ints,
    Ints2D,
    below,
    flexible_activities,
    kernel,
    random_stream,
)
from hiveplan.modes import Prices, count_spare, draw_change, price_modes, save, switch
from hiveplan.protocols import Candidates
from hiveplan.traits import OperatorTraits

_DRAWS_FOR_A_SAVING = 12


@OperatorTraits(needs_modes=True)
def swap_modes(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """Two activities trade their mode numbers (figure 5b)."""
    with among_usable(problem, modes) as (compact, own):
        _pass_modes(compact.mode_counts, orders, own, True, random_stream(rng))
    return orders, modes


@OperatorTraits(needs_modes=True)
def insert_mode(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """One mode number moves to another place, and those in between shift along (figure 5d)."""
    with among_usable(problem, modes) as (compact, own):
        _pass_modes(compact.mode_counts, orders, own, False, random_stream(rng))
    return orders, modes


@OperatorTraits(needs_modes=True)
def change_mode(
    problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
) -> Candidates:
    """One activity takes another of its modes."""
    with among_usable(problem, modes) as (compact, own):
        flexible = compact.derived(flexible_activities)
        if len(flexible):
            draws, rows = rng.random((2, len(modes))), np.arange(len(modes))
            activities = flexible[(draws[0] * len(flexible)).astype(np.int64)]
            counts = compact.mode_counts[activities]
            steps = 1 + (draws[1] * (counts - 1)).astype(np.int64)
            own[rows, activities] = (own[rows, activities] + steps) % counts
    return orders, modes


@OperatorTraits(needs_modes=True)
def trade_modes(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    rng: np.random.Generator,
    *,
    draws: int = parameter(3, "Random changes, of which the cheapest is made.", minimum=1),
    savings: int = parameter(3, "Most changes to other activities that pay for it.", minimum=0),
) -> Candidates:
    """One activity takes a mode that is cheap at the budgets' prices, and others pay for it."""
    prices = problem.derived(price_modes)
    if len(prices.flexible):
        _trade(prices, modes, draws, savings, random_stream(rng))
    return orders, modes


@kernel
def _trade(prices: Prices, all_modes: Ints2D, draws: int, savings: int, stream: Ints) -> None:
    for row in range(len(all_modes)):
        modes, chosen, chosen_mode, lowest = all_modes[row], 0, 0, np.inf
        for _ in range(draws):
            activity, mode = draw_change(prices, modes, stream)
            cost = prices.total[activity, mode] - prices.total[activity, modes[activity]]
            if cost < lowest:
                chosen, chosen_mode, lowest = activity, mode, cost
        count_spare(prices, modes)
        switch(prices, modes, chosen, chosen_mode)
        save(prices, modes, chosen, savings, _DRAWS_FOR_A_SAVING, stream)


@contextlib.contextmanager
def among_usable(problem: Problem, modes: Ints2D) -> Iterator[tuple[Problem, Ints2D]]:
    """The problem and the modes in compact numbers. Changes to them are written back."""
    if problem.compact is problem:
        yield problem, modes
        return
    own = problem.renumbering.to_compact(modes)
    yield problem.compact, own
    modes[:] = problem.renumbering.to_full(own)


@kernel
def _pass_modes(counts: FixedInts, orders: Ints2D, modes: Ints2D, swap: bool, stream: Ints) -> None:
    size = len(counts)
    for row in range(len(orders) if size > 3 else 0):
        origin, destination = 1 + below(stream, size - 2), 1 + below(stream, size - 3)
        destination += destination >= origin
        step = destination - origin if swap else 1 if destination > origin else -1
        travelling = modes[row, orders[row, origin]]
        for place in range(origin, destination + step, step):
            activity = orders[row, place]
            mode = travelling if place == destination else modes[row, orders[row, place + step]]
            # A mode that its new owner lacks is repaired to a random one of its own.
            modes[row, activity] = (
                mode if mode < counts[activity] else below(stream, counts[activity])
            )

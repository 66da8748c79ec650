"""A schedule laid out period by period, with its cost kept up to date as activities move.

The lags always hold. A capacity or a budget may be exceeded, at a price. A peak is paid for as a
ceiling that the search chooses, and that limits the load as a capacity does.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import Floats, Floats2D, Ints, Ints2D, Network, State, inline, subroutine
from hiveplan_plugins.improvers.start_annealing.tables import Tables


class Totals(State):
    cost: float
    penalty: float  # what is exceeded, at its prices
    excess: int  # the same in plain amounts, so 0 for a feasible schedule


class Layout(NamedTuple):
    tables: Tables
    modes: Ints
    starts: Ints
    loads: Ints2D  # resource, period
    supply: Ints2D
    ceilings: Ints
    spare: Ints  # of each budget
    load_prices: Floats2D
    budget_prices: Floats
    totals: Totals
    pays_for_load: bool


@inline
def _add_load(layout: Layout, resource: int, first: int, end: int, amount: int) -> None:
    totals, by_load, ceiling = layout.totals, layout.tables.by_load, layout.ceilings[resource]
    highest, excess, penalty, cost = by_load.shape[1] - 1, 0, 0.0, 0.0
    for period in range(first, end):
        before, limit = (
            layout.loads[resource, period],
            min(ceiling, layout.supply[resource, period]),
        )
        layout.loads[resource, period] = after = before + amount
        rise = max(0, after - limit) - max(0, before - limit)
        excess, penalty = excess + rise, penalty + rise * layout.load_prices[resource, period]
        if layout.pays_for_load:
            cost += by_load[resource, min(after, highest)] - by_load[resource, min(before, highest)]
    totals.cost += cost
    totals.excess += excess
    totals.penalty += penalty


@subroutine
def book(network: Network, layout: Layout, activity: int, mode: int, start: int, sign: int) -> None:
    """Put an activity's demands into the profile, or with sign -1 take them out."""
    finish = start + network.durations[activity, mode]
    for resource in range(len(layout.ceilings)):
        if network.demands[activity, mode, resource]:
            _add_load(
                layout, resource, start, finish, sign * network.demands[activity, mode, resource]
            )
    for budget in range(len(layout.spare)):
        before = layout.spare[budget]
        layout.spare[budget] -= sign * network.consumption[activity, mode, budget]
        rise = max(0, -layout.spare[budget]) - max(0, -before)
        layout.totals.excess += rise
        layout.totals.penalty += rise * layout.budget_prices[budget]


@subroutine
def rebook(
    network: Network, layout: Layout, activity: int, old_mode: int, old: int, mode: int, new: int
) -> None:
    """Move an activity's demands. A short shift touches only the periods at its two ends."""
    duration = network.durations[activity, mode]
    if mode != old_mode or abs(new - old) >= duration:
        book(network, layout, activity, old_mode, old, -1)
        book(network, layout, activity, mode, new, 1)
        return
    first, last, sign = min(old, new), max(old, new), 1 if new > old else -1
    for resource in range(len(layout.ceilings)):
        demand = network.demands[activity, mode, resource]
        if demand:
            _add_load(layout, resource, first, last, -sign * demand)
            _add_load(layout, resource, first + duration, last + duration, sign * demand)


@subroutine
def set_ceiling(layout: Layout, resource: int, ceiling: int) -> None:
    totals, old = layout.totals, layout.ceilings[resource]
    totals.cost += layout.tables.by_peak[resource, ceiling] - layout.tables.by_peak[resource, old]
    layout.ceilings[resource] = ceiling
    for period in range(layout.loads.shape[1]):
        load, supply = layout.loads[resource, period], layout.supply[resource, period]
        rise = max(0, load - min(ceiling, supply)) - max(0, load - min(old, supply))
        totals.excess += rise
        totals.penalty += rise * layout.load_prices[resource, period]


@subroutine
def lay_out(network: Network, layout: Layout) -> None:
    """Work everything out afresh from the modes, the starts and the ceilings."""
    totals, tables = layout.totals, layout.tables
    totals.cost, totals.penalty, totals.excess = 0.0, 0.0, 0
    for resource in range(len(layout.ceilings)):
        totals.cost += tables.by_peak[resource, layout.ceilings[resource]]
        for period in range(layout.loads.shape[1]):
            layout.loads[resource, period] = 0
    for budget in range(len(layout.spare)):
        layout.spare[budget] = network.budgets[budget]
    for activity in range(len(layout.modes)):
        mode, start = layout.modes[activity], layout.starts[activity]
        totals.cost += tables.by_start[activity, mode, start]
        book(network, layout, activity, mode, start, 1)

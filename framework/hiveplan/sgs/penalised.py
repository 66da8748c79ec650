"""A resource profile by periods in which a capacity or a budget may be exceeded, at a price.

It keeps a schedule's cost, in the tables of a `CostForm`, up to date as activities move. A peak is
paid for as a ceiling that the search chooses, and that limits the load as a capacity does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.jit.arrays import Floats, Floats2D, Floats3D, Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, subroutine
from hiveplan.jit.state import State


class Totals(State):
    cost: float
    penalty: float  # what is exceeded, at its prices
    excess: int  # the same in plain amounts, so 0 for a feasible schedule


class PenalisedProfile(NamedTuple):
    by_start: Floats3D  # activity, mode, start
    by_load: Floats2D  # resource, load
    by_peak: Floats2D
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


def new_penalised_profile(
    network: Network, by_start: Floats3D, by_load: Floats2D, by_peak: Floats2D
) -> PenalisedProfile:
    """Set its modes, starts and ceilings, and then call `lay_out`."""
    size, periods = len(network.durations), by_start.shape[2] + int(network.durations.max())
    supply = np.repeat(network.capacities[:, None], periods, axis=1)
    if len(network.change_times):
        steps = np.searchsorted(network.change_times, np.arange(periods), side="right") - 1
        supply[:] = network.change_capacities[steps].T
    return PenalisedProfile(
        by_start,
        by_load,
        by_peak,
        modes=ints(size),
        starts=ints(size),
        loads=ints(*supply.shape),
        supply=supply,
        ceilings=ints(len(supply)),
        spare=ints(len(network.budgets)),
        load_prices=np.zeros(supply.shape),
        budget_prices=np.zeros(len(network.budgets)),
        totals=Totals(),
        pays_for_load=bool(by_load.any()),
    )


@inline
def _add_load(profile: PenalisedProfile, resource: int, first: int, end: int, amount: int) -> None:
    totals, by_load, ceiling = profile.totals, profile.by_load, profile.ceilings[resource]
    highest, excess, penalty, cost = by_load.shape[1] - 1, 0, 0.0, 0.0
    for period in range(first, end):
        before, limit = (
            profile.loads[resource, period],
            min(ceiling, profile.supply[resource, period]),
        )
        profile.loads[resource, period] = after = before + amount
        rise = max(0, after - limit) - max(0, before - limit)
        excess, penalty = excess + rise, penalty + rise * profile.load_prices[resource, period]
        if profile.pays_for_load:
            cost += by_load[resource, min(after, highest)] - by_load[resource, min(before, highest)]
    totals.cost += cost
    totals.excess += excess
    totals.penalty += penalty


@subroutine
def book(
    network: Network, profile: PenalisedProfile, activity: int, mode: int, start: int, sign: int
) -> None:
    """Put an activity's demands into the profile, or with sign -1 take them out."""
    finish = start + network.durations[activity, mode]
    for resource in range(len(profile.ceilings)):
        if network.demands[activity, mode, resource]:
            _add_load(
                profile, resource, start, finish, sign * network.demands[activity, mode, resource]
            )
    for budget in range(len(profile.spare)):
        before = profile.spare[budget]
        profile.spare[budget] -= sign * network.consumption[activity, mode, budget]
        rise = max(0, -profile.spare[budget]) - max(0, -before)
        profile.totals.excess += rise
        profile.totals.penalty += rise * profile.budget_prices[budget]


@subroutine
def rebook(
    network: Network,
    profile: PenalisedProfile,
    activity: int,
    old_mode: int,
    old: int,
    mode: int,
    new: int,
) -> None:
    """Move an activity's demands. A short shift touches only the periods at its two ends."""
    duration = network.durations[activity, mode]
    if mode != old_mode or abs(new - old) >= duration:
        book(network, profile, activity, old_mode, old, -1)
        book(network, profile, activity, mode, new, 1)
        return
    first, last, sign = min(old, new), max(old, new), 1 if new > old else -1
    for resource in range(len(profile.ceilings)):
        demand = network.demands[activity, mode, resource]
        if demand:
            _add_load(profile, resource, first, last, -sign * demand)
            _add_load(profile, resource, first + duration, last + duration, sign * demand)


@subroutine
def set_ceiling(profile: PenalisedProfile, resource: int, ceiling: int) -> None:
    totals, old = profile.totals, profile.ceilings[resource]
    totals.cost += profile.by_peak[resource, ceiling] - profile.by_peak[resource, old]
    profile.ceilings[resource] = ceiling
    for period in range(profile.loads.shape[1]):
        load, supply = profile.loads[resource, period], profile.supply[resource, period]
        rise = max(0, load - min(ceiling, supply)) - max(0, load - min(old, supply))
        totals.excess += rise
        totals.penalty += rise * profile.load_prices[resource, period]


@subroutine
def lay_out(network: Network, profile: PenalisedProfile) -> None:
    """Work everything out afresh from the modes, the starts and the ceilings."""
    totals = profile.totals
    totals.cost, totals.penalty, totals.excess = 0.0, 0.0, 0
    for resource in range(len(profile.ceilings)):
        totals.cost += profile.by_peak[resource, profile.ceilings[resource]]
        for period in range(profile.loads.shape[1]):
            profile.loads[resource, period] = 0
    for budget in range(len(profile.spare)):
        profile.spare[budget] = network.budgets[budget]
    for activity in range(len(profile.modes)):
        mode, start = profile.modes[activity], profile.starts[activity]
        totals.cost += profile.by_start[activity, mode, start]
        book(network, profile, activity, mode, start, 1)

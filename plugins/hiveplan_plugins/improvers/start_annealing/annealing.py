"""Annealing a profile. The price of whatever stays exceeded rises, and all other prices fade."""

from __future__ import annotations

import math
from typing import NamedTuple

from hiveplan.kernels import (
    Floats,
    Ints,
    Network,
    State,
    below,
    copy_into,
    kernel,
    subroutine,
    uniform,
)
from hiveplan.sgs.penalised import PenalisedProfile, lay_out, rebook, set_ceiling
from hiveplan_plugins.improvers.start_annealing.shifts import (
    Move,
    change_modes,
    place,
    settle,
    shift,
    swap,
    within_bounds,
)

# These two balance where one sweep in four meets a feasible schedule.
_TIGHTENING, _RELAXING = 1.02, 0.94
_LOWEST_LEVEL = 0.01
_RISE, _FADE = 2.5, 0.97
_MOST_LOWERINGS = 32


class Progress(State):
    temperature: float
    best_cost: float
    level: float  # of the prices, in temperatures
    highest_level: float
    was_feasible: bool  # at some time since the prices were last set


class Chain(NamedTuple):
    profile: PenalisedProfile
    move: Move
    best_modes: Ints
    best_starts: Ints
    load_weights: Floats  # what makes the resources' amounts comparable
    budget_weights: Floats
    ceilings: Ints  # to try
    least_ceilings: Ints
    progress: Progress
    pays_for_peak: bool


@subroutine
def _rebook_all(network: Network, profile: PenalisedProfile, move: Move, undo: bool) -> None:
    for number in range(move.counts.moved):
        each = move.moved[number]
        old_mode, old, mode, new = (
            move.old_modes[each],
            move.old_starts[each],
            profile.modes[each],
            profile.starts[each],
        )
        if undo:
            old_mode, old, mode, new = mode, new, old_mode, old
        rebook(network, profile, each, old_mode, old, mode, new)


@subroutine
def _rise_by_start(profile: PenalisedProfile, move: Move) -> float:
    rise, by_start = 0.0, profile.by_start
    for number in range(move.counts.moved):
        each = move.moved[number]
        if not 0 <= profile.starts[each] < by_start.shape[2]:
            return math.inf
        rise += by_start[each, profile.modes[each], profile.starts[each]]
        rise -= by_start[each, move.old_modes[each], move.old_starts[each]]
    return rise


@subroutine
def _conclude(network: Network, chain: Chain, possible: bool, allowance: float) -> bool:
    """Keep the move in hand if cost and penalty rise by no more than `allowance`, or undo it."""
    profile, move, totals = chain.profile, chain.move, chain.profile.totals
    rise = _rise_by_start(profile, move) if possible else math.inf
    # Most moves fail on their starts alone, before any load is touched.
    kept = rise < math.inf and (profile.pays_for_load or rise <= allowance + totals.penalty)
    if kept:
        cost, penalty = totals.cost, totals.penalty
        _rebook_all(network, profile, move, False)
        totals.cost += rise
        kept = totals.cost + totals.penalty <= cost + penalty + allowance
        if not kept:
            _rebook_all(network, profile, move, True)
            totals.cost, totals.penalty = cost, penalty
    for number in range(move.counts.moved):
        each = move.moved[number]
        if not kept:
            profile.modes[each], profile.starts[each] = move.old_modes[each], move.old_starts[each]
        move.old_modes[each] = -1
    move.counts.moved = move.counts.queued = 0
    return kept


@subroutine
def _try_ceilings(chain: Chain, allowance: float) -> None:
    """Raise one ceiling, and lower others until a feasible schedule would beat the best.

    Left free, the ceilings would rise long before the load had been pressed under them.
    """
    profile, stream, totals, wanted = (
        chain.profile,
        chain.move.stream,
        chain.profile.totals,
        chain.ceilings,
    )
    count, by_peak, cost = len(wanted), profile.by_peak, totals.cost
    copy_into(wanted, profile.ceilings)
    raised = below(stream, count)
    wanted[raised] = min(by_peak.shape[1] - 1, wanted[raised] + _stride(chain, raised))
    cost += by_peak[raised, wanted[raised]] - by_peak[raised, profile.ceilings[raised]]
    lowered = below(stream, count)
    for _ in range(_MOST_LOWERINGS):
        if cost < chain.progress.best_cost:
            break
        lower = max(chain.least_ceilings[lowered], wanted[lowered] - _stride(chain, lowered))
        cost += by_peak[lowered, lower] - by_peak[lowered, wanted[lowered]]
        wanted[lowered], lowered = lower, below(stream, count) if below(stream, 2) else lowered
    if cost < chain.progress.best_cost:
        allowed = totals.cost + totals.penalty + allowance
        forced = totals.cost >= chain.progress.best_cost and totals.excess == 0
        _trade_ceilings(chain)
        if totals.cost + totals.penalty > allowed and not forced:
            _trade_ceilings(chain)


@subroutine
def _stride(chain: Chain, resource: int) -> int:
    """A unit, or now and then up to a quarter of a typical demand."""
    stream = chain.move.stream
    return 1 + below(stream, 1 + int(0.25 / chain.load_weights[resource])) * below(stream, 2)


@subroutine
def _trade_ceilings(chain: Chain) -> None:
    """Exchange the profile's ceilings for the chain's."""
    for resource in range(len(chain.ceilings)):
        old = chain.profile.ceilings[resource]
        if old != chain.ceilings[resource]:
            set_ceiling(chain.profile, resource, chain.ceilings[resource])
            chain.ceilings[resource] = old


@subroutine
def _repriced(progress: Progress, price: float, weight: float, exceeded: bool) -> float:
    unit = weight * progress.temperature * progress.level
    return max(unit, price * _FADE) + _RISE * unit * exceeded


@subroutine
def _list_overloading(network: Network, profile: PenalisedProfile, move: Move) -> None:
    move.counts.overloading = 0
    for activity in range(len(profile.modes) if profile.totals.excess else 0):
        mode, start, overloads = profile.modes[activity], profile.starts[activity], False
        for resource in range(len(profile.ceilings)):
            length = (
                network.durations[activity, mode]
                if network.demands[activity, mode, resource]
                else 0
            )
            for period in range(start, start + length):
                overloads |= profile.loads[resource, period] > min(
                    profile.ceilings[resource], profile.supply[resource, period]
                )
        move.overloading[move.counts.overloading] = activity
        move.counts.overloading += overloads


@subroutine
def _reprice(chain: Chain) -> None:
    profile, progress, penalty = chain.profile, chain.progress, 0.0
    level = progress.level * (_RELAXING if progress.was_feasible else _TIGHTENING)
    progress.level, progress.was_feasible = (
        min(max(level, _LOWEST_LEVEL), progress.highest_level),
        False,
    )
    for resource in range(len(profile.ceilings)):
        prices, weight = profile.load_prices[resource], chain.load_weights[resource]
        for period in range(len(prices)):
            limit = min(profile.ceilings[resource], profile.supply[resource, period])
            over = max(0, profile.loads[resource, period] - limit)
            prices[period] = _repriced(progress, prices[period], weight, over > 0)
            penalty += over * prices[period]
    for budget in range(len(profile.spare)):
        over, price = max(0, -profile.spare[budget]), profile.budget_prices[budget]
        profile.budget_prices[budget] = _repriced(
            progress, price, chain.budget_weights[budget], over > 0
        )
        penalty += over * profile.budget_prices[budget]
    profile.totals.penalty = penalty


@kernel
def anneal(network: Network, chain: Chain, moves: int, sweep: int) -> None:
    """Try that many moves, with new prices after every `sweep` of them, and note the best."""
    profile, move, progress, stream = chain.profile, chain.move, chain.progress, chain.move.stream
    # Afresh in each turn, so that rounding errors do not add up.
    lay_out(network, profile)
    for number in range(moves):
        if number % sweep == 0:
            _reprice(chain)
            _list_overloading(network, profile, move)
        allowance, kind = -progress.temperature * math.log(1 - uniform(stream)), below(stream, 32)
        if kind == 0 and chain.pays_for_peak:
            _try_ceilings(chain, allowance)
        else:
            if kind >= 16 and len(move.flexible):
                possible = change_modes(network, profile, move)
            else:
                possible = (
                    swap(network, profile, move) if kind & 3 == 3 else shift(network, profile, move)
                )
            _conclude(network, chain, possible and within_bounds(network, profile, move), allowance)
        progress.was_feasible |= profile.totals.excess == 0
        if profile.totals.excess == 0 and profile.totals.cost < progress.best_cost:
            progress.best_cost = profile.totals.cost - 1e-9 * abs(profile.totals.cost)
            copy_into(chain.best_modes, profile.modes)
            copy_into(chain.best_starts, profile.starts)


@kernel
def recount(network: Network, profile: PenalisedProfile) -> None:
    lay_out(network, profile)


@kernel
def close_up(network: Network, chain: Chain) -> None:
    """Take out the waits that gain nothing. The prices must be too high for anything to exceed."""
    profile, move, moved = chain.profile, chain.move, True
    lay_out(network, profile)
    while moved:
        moved = False
        for activity in network.topological_order:
            stride = profile.starts[activity]
            while stride > 0:
                place(
                    profile,
                    move,
                    activity,
                    profile.modes[activity],
                    profile.starts[activity] - stride,
                )
                possible = settle(network, profile, move, False, False) and profile.starts[0] == 0
                kept = _conclude(network, chain, possible, 1e-12 * abs(profile.totals.cost))
                stride, moved = stride if kept else stride >> 1, moved or kept

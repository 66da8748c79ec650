"""The linear relaxation in which each activity runs a mix of its modes.

Every path of lags and every resource's work gives the makespan a floor that is linear in the modes,
and every budget a limit. Weigh them all, let each activity take the mode that is cheapest under
the weights, and the sum is a bound. The simplex method finds the best weights; its rows are the
modes, and its prices are their shares in the mix.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Floats, Floats2D, Ints, Network, ints, kernel, subroutine
from hiveplan_plugins.improvers.relaxations.energetic_reasoning import Distances, cuts, rounded_up
from hiveplan_plugins.improvers.relaxations.simplex import (
    TOLERANCE,
    Simplex,
    clear_entering,
    enter,
    new_simplex,
    release_a_row,
)

_WINDOW_CUTS = 4


class Mix(NamedTuple):
    """The last row holds the sum of the floors' weights to 1, and its price is the makespan."""

    simplex: Simplex
    first_rows: Ints  # of each activity's modes, and past the last
    columns: Floats2D  # those of the resources and the budgets
    gains: Floats
    heads: Floats  # under the mix
    last_arcs: Ints  # on the longest path to each activity


def new_mix(problem: Problem, distances: Distances, known: int) -> Mix:
    network, real = problem.network, problem.usable_modes
    floors = [(gain, cost[real], 1.0) for gain, cost in _work_floors(network, distances, known)]
    for budget, used in zip(network.budgets, network.consumption[real].T, strict=True):
        floors.append((-float(known * (budget > 0)), used * (known / max(1, budget)), 0.0))
    columns = np.array([np.append(-cost, weight) for _, cost, weight in floors])
    rows = int(real.sum()) + 1
    return Mix(
        new_simplex(np.arange(rows) == rows - 1),
        np.append(0, problem.mode_counts.cumsum()),
        columns.reshape(len(floors), rows),
        np.array([gain for gain, _, _ in floors], np.float64),
        np.zeros(problem.size),
        ints(problem.size),
    )


def _work_floors(
    network: Network, distances: Distances, known: int
) -> list[tuple[float, Floats2D]]:
    """For intervals that leave out some time at each end: that time, and the work inside."""
    lengths, floors = distances.lengths, []
    finishes, to_end = (
        distances.heads[:, None] + lengths,
        (distances.tails + distances.shortest)[:, None],
    )
    for before in cuts(finishes, known / 4, _WINDOW_CUTS):
        for after in cuts(to_end, known / 4, _WINDOW_CUTS):
            inside = np.minimum(finishes - before, np.maximum(to_end, lengths) - after)
            inside = np.clip(inside, 0, np.minimum(lengths, max(0, known - before - after)))
            for resource in np.flatnonzero(network.capacities):
                shares = network.demands[:, :, resource] / network.capacities[resource]
                floors.append((before + after, inside * shares))
    return floors


def mix_bound(mix: Mix) -> int:
    """What the present weights prove."""
    simplex = mix.simplex
    is_floor = (simplex.columns[:, -1] > 0) & (simplex.columns[:, :-1] < 0).any(axis=1)
    is_budget = (simplex.columns <= 0).all(axis=1)
    weights = np.maximum(0, simplex.values) * (is_floor | is_budget)
    costs, total = -(weights @ simplex.columns)[:-1], weights @ simplex.columns[:, -1]
    least = np.minimum.reduceat(costs, mix.first_rows[:-1]).sum() + weights @ simplex.gains
    sizes = np.maximum.reduceat((weights @ abs(simplex.columns))[:-1], mix.first_rows[:-1])
    size = sizes.sum() + weights @ abs(simplex.gains)
    return int(rounded_up(least / total, size / total)) if total > 0.5 and size < np.inf else 0


@subroutine
def _least_lag(network: Network, arc: int, mode: int) -> int:
    least = network.lags[arc, mode, 0]
    for other in range(1, network.mode_counts[network.targets[arc]]):
        least = min(least, network.lags[arc, mode, other])
    return least


@subroutine
def _longest_path(network: Network, mix: Mix) -> float:
    """Its length under the mix. `last_arcs` leads back along it."""
    for activity in range(len(mix.heads)):
        mix.heads[activity], mix.last_arcs[activity] = 0.0, -1
    for arc in range(network.forward_count):
        source, target = network.sources[arc], network.targets[arc]
        head = mix.heads[source]
        for mode in range(network.mode_counts[source]):
            share = mix.simplex.prices[mix.first_rows[source] + mode]
            head += share * _least_lag(network, arc, mode)
        if head > mix.heads[target]:
            mix.heads[target], mix.last_arcs[target] = head, arc
    mix.simplex.effort.work += 8 * network.lags.size
    return mix.heads[len(mix.heads) - 1]


@subroutine
def _enter_path(network: Network, mix: Mix) -> bool:
    simplex, arc = mix.simplex, mix.last_arcs[len(mix.heads) - 1]
    clear_entering(simplex)
    simplex.entering[len(simplex.entering) - 1] = 1.0
    while arc >= 0:
        source = network.sources[arc]
        for mode in range(network.mode_counts[source]):
            simplex.entering[mix.first_rows[source] + mode] = -_least_lag(network, arc, mode)
        arc = mix.last_arcs[source]
    return enter(simplex, 0.0)


@subroutine
def _complete_an_activity(mix: Mix) -> bool:
    """Bring in the cost of an activity whose shares do not yet add up to 1, if there is one."""
    simplex = mix.simplex
    for activity in range(len(mix.heads)):
        missing = 1.0
        for row in range(mix.first_rows[activity], mix.first_rows[activity + 1]):
            missing -= simplex.prices[row]
        if missing > TOLERANCE:
            clear_entering(simplex)
            for row in range(mix.first_rows[activity], mix.first_rows[activity + 1]):
                simplex.entering[row] = 1.0
            return enter(simplex, 1.0)
    return False


@subroutine
def _enter_most_exceeded(network: Network, mix: Mix) -> bool:
    """Bring in the floor or the budget that the mix exceeds most, if it exceeds any."""
    simplex, rows, chosen = mix.simplex, len(mix.simplex.prices), -1
    most = _longest_path(network, mix) - simplex.prices[rows - 1]
    for number in range(len(mix.gains)):
        excess = mix.gains[number]
        for row in range(rows):
            excess -= mix.columns[number, row] * simplex.prices[row]
        if excess > most:
            chosen, most = number, excess
    simplex.effort.work += 4 * mix.columns.size
    if most < 1e3 * TOLERANCE:
        return False
    if chosen < 0:
        return _enter_path(network, mix)
    for row in range(rows):
        simplex.entering[row] = mix.columns[chosen, row]
    return enter(simplex, mix.gains[chosen])


@kernel
def reweigh(network: Network, mix: Mix, work: int) -> bool:
    """Improve the weights for this much work. False once they are the best."""
    mix.simplex.effort.work = 0
    while mix.simplex.effort.work < work:
        if not (
            release_a_row(mix.simplex)
            or _complete_an_activity(mix)
            or _enter_most_exceeded(network, mix)
        ):
            return False
    return True

"""Lower bounds that take a while, proven between the other improvers' turns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hiveplan import Population, Search, parameter, sound_for
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.coarse import coarse
from hiveplan_plugins.improvers.relaxations import feasible_subsets, mode_mix
from hiveplan_plugins.improvers.relaxations.energetic_reasoning import (
    Distances,
    distances_of,
    energy_bound,
    rounded_up,
)
from hiveplan_plugins.improvers.turns import TURN, may_shorten, weight_parameter, weighted

# The tables grow with the square of these.
_MOST_ACTIVITIES, _MOST_MODES = 600, 1200
_WORK_IN_A_TURN = 200 * TURN
_TURNS_FOR_MODES = 40
# Setting up cannot be paused, and would take over a tenth of any shorter time limit.
_SECONDS_FOR_A_PAIR = 4e-6
# Sets may at first be this much too heavy, which is quicker to settle and already proves something.
_LENIENCIES = (2, 1.5, 1.2, 1.05, 1.01, 1.0002)


@sound_for(capacity_changes=True, any_decoder=True)
def linear_bounds(
    search: Search,
    *,
    fewest_activities: int = parameter(
        20, "Smaller projects are left to clause_learning, which closes them sooner.", minimum=0
    ),
    weight: float = weight_parameter(),
) -> Step | None:
    """Proves lower bounds: by the work in intervals, a mix of modes, and sets that run together."""
    if not may_shorten(search) or not fewest_activities <= search.problem.size <= _MOST_ACTIVITIES:
        return None
    if search.seconds_left < _SECONDS_FOR_A_PAIR * search.problem.size**2:
        return None
    turns, cost = _proofs(coarse(search)), TURN // search.problem.size

    def step(offered: Population, effort: int) -> float:
        if effort < cost:
            return 0
        if search.best is None:
            return 0.1
        search.charge(screened=cost)
        return next(turns, 0)

    return weighted(step, weight)


def _proofs(search: Search) -> Iterator[float]:
    """Yields its weight at the end of each turn."""
    problem, network = search.problem, search.problem.network
    distances = distances_of(problem)
    shares = network.demands.min(axis=1) / np.maximum(1, network.capacities)
    search.prove(energy_bound(distances, shares, search.lower_bound))
    yield 1
    if problem.size < problem.mode_counts.sum() <= _MOST_MODES:
        mix = mode_mix.new_mix(problem, distances, search.lower_bound)
        for _ in range(_TURNS_FOR_MODES):
            if not mode_mix.reweigh(network, mix, _WORK_IN_A_TURN):
                break
            yield 1
        search.prove(mode_mix.mix_bound(mix))
        yield 1
    if shares.any():
        yield from _by_feasible_subsets(search, distances, shares)


def _by_feasible_subsets(
    search: Search, distances: Distances, shares: np.ndarray
) -> Iterator[float]:
    # Where many activities run together, the sets are too many to search and seldom prove more.
    crowd = distances.shortest.sum() / max(1, search.lower_bound)
    weight = 3.0 if crowd < 3 else 0.3 if crowd < 4.5 else 0.02
    yield weight
    sets, turns = feasible_subsets.new_subsets(search.problem, distances), 0
    for heaviest in _LENIENCIES:
        while feasible_subsets.reweigh(sets, heaviest, _WORK_IN_A_TURN) == feasible_subsets.WORKING:
            if feasible_subsets.most_provable(sets, distances) <= search.lower_bound:
                return
            turns += 1
            yield weight * min(1, 40 / turns) ** 2
        weights = sets.weights / heaviest
        search.prove(int(rounded_up(float(weights @ distances.shortest))))
    search.prove(energy_bound(distances, np.column_stack((shares, weights)), search.lower_bound))

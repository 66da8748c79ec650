"""The relaxation of Mingozzi, Maniezzo, Ricciardelli and Bianco: sets that can run side by side.

Let activities be interrupted, and give each such set some time, so that all get their duration.
The prices of that linear programme give weights of which no set holds more than 1. They form a new
resource, and often a far tighter one than any in the project.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Floats, Ints, Ints2D, State, ints, kernel, subroutine
from hiveplan_plugins.improvers.relaxations.energetic_reasoning import Distances
from hiveplan_plugins.improvers.relaxations.simplex import (
    Simplex,
    clear_entering,
    enter,
    new_simplex,
)

WORKING, NONE_HEAVIER = range(2)
# A search that has found a set goes on for so many steps, in the hope of a heavier one.
_STEPS_FOR_A_BETTER = 40


class Pricing(State):
    """A depth-first search for a heavy set, which can be paused."""

    depth: int  # -1 between searches
    steps: int
    last_step: int
    to_beat: float
    found: int  # members of the heaviest so far


class Subsets(NamedTuple):
    """From `spare` on, entry `depth` describes the set of the first `depth` members."""

    simplex: Simplex  # a set's column saves one period for each member but one
    demands: Ints2D  # activity, resource
    apart: Ints2D  # 1 for two activities that the lags keep from overlapping
    weights: Floats
    sizes: Floats  # a blend of the shares of the capacities
    densities: Floats
    members: Ints
    heaviest: Ints
    spare: Ints2D
    candidates: Ints2D  # who may still join, densest first
    counts: Ints
    tried: Ints
    held: Floats  # the members' weight
    filled: Floats  # and their size
    pricing: Pricing


def new_subsets(problem: Problem, distances: Distances) -> Subsets:
    network, size, precedes = problem.network, problem.size, distances.precedes
    spare = ints(size + 1, len(network.capacities))
    spare[0] = network.capacities
    instant = distances.shortest == 0
    return Subsets(
        simplex=new_simplex(distances.shortest),
        demands=np.ascontiguousarray(network.demands.min(axis=1)),
        apart=(precedes | precedes.T | instant | instant[:, None]).astype(np.int64, order="C"),
        weights=np.zeros(size),
        sizes=np.zeros(size),
        densities=np.zeros(size),
        members=ints(size),
        heaviest=ints(size),
        spare=spare,
        candidates=ints(size + 1, size),
        counts=ints(size + 1),
        tried=ints(size + 1),
        held=np.zeros(size + 1),
        filled=np.zeros(size + 1),
        pricing=Pricing(depth=-1),
    )


@subroutine
def _begin(sets: Subsets, to_beat: float) -> None:
    """Take the weights from the prices, and list the activities by weight for their size."""
    pricing, resources, count = sets.pricing, sets.demands.shape[1], 0
    for activity in range(len(sets.weights)):
        weight, size = max(0.0, 1 - sets.simplex.prices[activity]), 0.0
        for resource in range(resources):
            size += sets.demands[activity, resource] / max(1, sets.spare[0, resource]) / resources
        density = weight / max(size, 1e-30)
        sets.weights[activity], sets.sizes[activity] = weight * (weight > 1e-9), size
        sets.densities[activity], place = density, count
        if weight > 1e-9:
            while place > 0 and sets.densities[sets.candidates[0, place - 1]] < density:
                sets.candidates[0, place], place = sets.candidates[0, place - 1], place - 1
            sets.candidates[0, place], count = activity, count + 1
    sets.counts[0], sets.tried[0] = count, 0
    pricing.depth, pricing.steps, pricing.found, pricing.to_beat = 0, 0, 0, to_beat
    sets.simplex.effort.work += count * count


@subroutine
def _most_weight(sets: Subsets, depth: int) -> float:
    """What the set could come to if the untried candidates could be cut to fit the blend."""
    weight, room = sets.held[depth], 1 + 1e-9 - sets.filled[depth]
    for place in range(sets.tried[depth], sets.counts[depth]):
        candidate = sets.candidates[depth, place]
        if sets.sizes[candidate] > room:
            return weight + sets.weights[candidate] * room / sets.sizes[candidate]
        weight, room = weight + sets.weights[candidate], room - sets.sizes[candidate]
    return weight


@subroutine
def _add_next_candidate(sets: Subsets, depth: int) -> None:
    """Fill the next row: the set with one more member, and those that still fit beside it."""
    member, count = sets.candidates[depth, sets.tried[depth]], 0
    sets.members[depth] = member
    sets.tried[depth] += 1
    for resource in range(sets.demands.shape[1]):
        sets.spare[depth + 1, resource] = (
            sets.spare[depth, resource] - sets.demands[member, resource]
        )
    for place in range(sets.tried[depth], sets.counts[depth]):
        candidate = sets.candidates[depth, place]
        clashes = sets.apart[member, candidate]
        for resource in range(sets.demands.shape[1]):
            clashes |= sets.demands[candidate, resource] > sets.spare[depth + 1, resource]
        sets.candidates[depth + 1, count] = candidate
        count += 1 - clashes
    sets.counts[depth + 1], sets.tried[depth + 1] = count, 0
    sets.held[depth + 1] = sets.held[depth] + sets.weights[member]
    sets.filled[depth + 1] = sets.filled[depth] + sets.sizes[member]
    sets.simplex.effort.work += 100 + 16 * (sets.counts[depth] - sets.tried[depth])


@subroutine
def _step(sets: Subsets) -> None:
    pricing, depth = sets.pricing, sets.pricing.depth
    pricing.steps += 1
    if sets.tried[depth] == sets.counts[depth] or _most_weight(sets, depth) <= pricing.to_beat:
        pricing.depth -= 1
        return
    _add_next_candidate(sets, depth)
    pricing.depth += 1
    if sets.held[depth + 1] > pricing.to_beat:
        if pricing.found == 0:
            pricing.last_step = pricing.steps + _STEPS_FOR_A_BETTER
        pricing.found, pricing.to_beat = depth + 1, sets.held[depth + 1]
        for place in range(depth + 1):
            sets.heaviest[place] = sets.members[place]


@subroutine
def _enter_heaviest(sets: Subsets) -> None:
    clear_entering(sets.simplex)
    for place in range(sets.pricing.found):
        sets.simplex.entering[sets.heaviest[place]] = 1.0
    enter(sets.simplex, sets.pricing.found - 1.0)


@kernel
def reweigh(sets: Subsets, heaviest_allowed: float, work: int) -> int:
    """Improve the weights for this much work, or until no set is heavier than allowed."""
    pricing, effort = sets.pricing, sets.simplex.effort
    effort.work = 0
    while effort.work < work:
        if pricing.depth < 0:
            _begin(sets, heaviest_allowed)
        _step(sets)
        if pricing.found and (pricing.depth < 0 or pricing.steps >= pricing.last_step):
            _enter_heaviest(sets)
            pricing.depth = -1
        elif pricing.depth < 0:
            return NONE_HEAVIER
    return WORKING


def most_provable(sets: Subsets, distances: Distances) -> float:
    """The length of the interrupted schedule so far. No weights add up to more."""
    return float(distances.shortest.sum() - sets.simplex.values @ sets.simplex.gains)

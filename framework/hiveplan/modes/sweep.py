"""Sweeping modes against the longest path.

A sweep visits the activities in topological order, or in reverse. Heads behind it are fresh and
tails ahead of it are still valid, so the longest path through each of an activity's modes costs
only a look at its own arcs. A lag depends on the modes at both its ends, so the modes of the
activity and of one neighbour are drawn together, by the heat-bath rule.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import compute_tails
from hiveplan.arrays.problem import Problem
from hiveplan.arrays.scale import budget_units, time_unit
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, Ints3D, ints
from hiveplan.jit.chance import below, gumbel_noise
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import copy_into
from hiveplan.modes.walk import (
    Walk,
    new_walk,
    overspend,
    restart,
    settle_lags,
    try_modes,
)

HOTTEST, COLDEST = 0.75, 0.15
# Slack of this many time units makes a path cost 1/e as much as a critical one.
_SOFTNESS = 2.0
NOT_VIABLE = 2**62
_NOISE_DRAWS = 2048
_STEPS = 4
_NO_ARC = -(2**56)
_REACH = 64


class Sweep(NamedTuple):
    walk: Walk
    prices: Floats  # of a unit over each budget, in time units
    base_prices: Floats
    strain: Floats  # the cost of a path by how far it falls short of the target
    noise: Floats
    pair_offsets: Ints
    pairs: Ints2D  # each activity with each of its neighbours
    pair_lags: Ints3D  # two tables for each pair: the lag there and the lag back
    heads: Ints2D  # for each activity of the pair in hand, by mode
    tails: Ints2D
    room: Ints  # the budgets that the other activities leave to that pair
    bias: Floats2D  # a cost of each mode of its own, which callers set to break ties
    time_unit: float


def new_sweep(problem: Problem) -> Sweep:
    network = problem.network
    width = network.durations.shape[1]
    base_prices = 1 / budget_units(problem)
    return Sweep(
        new_walk(problem),
        base_prices.copy(),
        base_prices,
        _SOFTNESS * np.exp(-np.arange(_REACH + 1) / _STEPS / _SOFTNESS),
        gumbel_noise(_NOISE_DRAWS, width**2 + 1),
        *_neighbours(network),
        ints(2, width),
        ints(2, width),
        ints(len(network.budgets)),
        np.zeros(network.durations.shape),
        time_unit(problem),
    )


def _neighbours(network: Network) -> tuple[Ints, Ints2D, Ints3D]:
    size, width = network.durations.shape
    there, back = network.sources * size + network.targets, network.targets * size + network.sources
    # An activity whose neighbours have no choice of mode is paired with the project's start.
    codes = np.unique(np.concatenate((there, back)))
    codes = codes[network.mode_counts[codes % size] > 1]
    codes = np.union1d(codes, np.setdiff1d(np.arange(size), codes // size) * size)
    lags = np.full((len(codes), 2, width, width), _NO_ARC)
    for side, (arcs, table) in enumerate(
        ((there, network.lags), (back, network.lags.transpose(0, 2, 1)))
    ):
        paired = np.isin(arcs, codes)
        np.maximum.at(lags[:, side], np.searchsorted(codes, arcs[paired]), table[paired])
    offsets = np.searchsorted(codes, np.arange(size + 1) * size)
    return offsets, np.column_stack(np.divmod(codes, size)), lags.reshape(-1, width, width)


def sweep_cost(problem: Problem) -> int:
    """Each activity looks at all pairs of modes, which is charged as that many whole candidates."""
    return int(np.ceil(problem.mode_counts.mean() ** 2))


@subroutine
def _look_at_modes(network: Network, sweep: Sweep, activity: int, partner: int, side: int) -> None:
    """The activity's head and tail in each mode, over all its arcs but those with the partner."""
    modes, paths, width = sweep.walk.modes, sweep.walk.paths, sweep.heads.shape[1]
    for mode in range(width):
        sweep.heads[side, mode], sweep.tails[side, mode] = 0, _NO_ARC
    for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
        arc = network.in_arcs[slot]
        source = network.sources[arc]
        head, row = _NO_ARC if source == partner else paths.heads[source], modes[source]
        for mode in range(width):
            sweep.heads[side, mode] = max(
                sweep.heads[side, mode], head + network.lags[arc, row, mode]
            )
    for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
        arc = network.out_arcs[slot]
        target = network.targets[arc]
        tail, column = _NO_ARC if target == partner else paths.tails[target], modes[target]
        for mode in range(width):
            sweep.tails[side, mode] = max(
                sweep.tails[side, mode], tail + network.lags[arc, mode, column]
            )


@inline
def _pair_paths(sweep: Sweep, pair: int, one: int, other: int) -> tuple[int, int, int, int]:
    """The heads and tails of a pair's two activities in these modes."""
    there, back = sweep.pair_lags[2 * pair, one, other], sweep.pair_lags[2 * pair + 1, one, other]
    heads, tails = sweep.heads, sweep.tails
    return (
        max(heads[0, one], heads[1, other] + back),
        max(tails[0, one], tails[1, other] + there),
        max(heads[1, other], heads[0, one] + there),
        max(tails[1, other], tails[0, one] + back),
    )


@inline
def _strain(sweep: Sweep, steps: float) -> float:
    """What a path costs that is this many steps longer than the target."""
    return max(0.0, steps) * (1 / _STEPS) + sweep.strain[int(min(_REACH, max(0.0, -steps)))]


@subroutine
def _draw_pair(network: Network, sweep: Sweep, pair: int, target: float, heat: float) -> None:
    walk, first, second = sweep.walk, sweep.pairs[pair, 0], sweep.pairs[pair, 1]
    _look_at_modes(network, sweep, first, second, 0)
    _look_at_modes(network, sweep, second, first, 1)
    chosen, chosen_other, lowest = walk.modes[first], walk.modes[second], np.inf
    draw, rate = below(walk.stream, _NOISE_DRAWS), _STEPS / sweep.time_unit
    for resource in range(len(walk.spare)):
        sweep.room[resource] = (
            walk.spare[resource]
            + network.consumption[first, chosen, resource]
            + network.consumption[second, chosen_other, resource]
        )
    for one in range(network.mode_counts[first]):
        for other in range(network.mode_counts[second]):
            head, tail, other_head, other_tail = _pair_paths(sweep, pair, one, other)
            energy = _strain(sweep, (head + tail - target) * rate) + _strain(
                sweep, (other_head + other_tail - target) * rate
            )
            for resource in range(len(walk.spare)):
                used = (
                    network.consumption[first, one, resource]
                    + network.consumption[second, other, resource]
                )
                energy += sweep.prices[resource] * max(0, used - sweep.room[resource])
            draw += 1
            energy += sweep.bias[first, one] + sweep.bias[second, other] + heat * sweep.noise[draw]
            better = (energy < lowest) & (
                sweep.pair_lags[2 * pair, one, other] + sweep.pair_lags[2 * pair + 1, one, other]
                <= 0
            )
            chosen, chosen_other = one if better else chosen, other if better else chosen_other
            lowest = energy if better else lowest
    try_modes(network, walk, first, chosen, second, chosen_other)
    paths = walk.paths
    paths.heads[first], paths.tails[first], paths.heads[second], paths.tails[second] = _pair_paths(
        sweep, pair, walk.modes[first], walk.modes[second]
    )


@inline
def _tension(sweep: Sweep, pair: int) -> int:
    """The longest path along the arcs between the two."""
    first, second, walk = sweep.pairs[pair, 0], sweep.pairs[pair, 1], sweep.walk
    one, other, paths = walk.modes[first], walk.modes[second], walk.paths
    return max(
        paths.heads[first] + sweep.pair_lags[2 * pair, one, other] + paths.tails[second],
        paths.heads[second] + sweep.pair_lags[2 * pair + 1, one, other] + paths.tails[first],
    )


@subroutine
def sweep_modes(
    network: Network, sweep: Sweep, backwards: bool, target: float, heat: float
) -> None:
    """One sweep, from heads that `settle_lags` has just computed."""
    walk, size = sweep.walk, len(network.mode_counts)
    compute_tails(network, walk.paths)
    for place in range(1, size - 1):
        activity = network.topological_order[size - 1 - place if backwards else place]
        first = sweep.pair_offsets[activity]
        count = sweep.pair_offsets[activity + 1] - first
        pair, rival = first + below(walk.stream, count), first + below(walk.stream, count)
        pair = rival if _tension(sweep, rival) > _tension(sweep, pair) else pair
        _draw_pair(network, sweep, pair, target, heat)
    for resource in range(len(walk.spare)):
        price = sweep.prices[resource] * (1.05 if walk.spare[resource] < 0 else 0.97)
        sweep.prices[resource] = min(
            max(price, 0.01 * sweep.base_prices[resource]), 1000 * sweep.base_prices[resource]
        )


@kernel
def anneal_modes(
    network: Network, sweep: Sweep, heats: Floats, found: Ints2D, lengths: Ints
) -> None:
    """A sweep at each heat. Each row of `found` gets the best modes of an equal part of the run.

    Their critical path goes into `lengths`, or NOT_VIABLE if they break a lag or a budget.
    """
    walk, least_excess, row = sweep.walk, 0, -1
    restart(network, walk)
    for step in range(len(heats)):
        if row < step * len(found) // len(heats):
            row, least_excess = row + 1, NOT_VIABLE
            lengths[row] = NOT_VIABLE
            copy_into(found[row], walk.modes)
        if not settle_lags(network, walk):
            continue
        excess, length = overspend(network, walk, 0, 0), walk.paths.heads[len(walk.modes) - 1]
        if excess < least_excess or (excess == 0 and length <= lengths[row]):
            least_excess, lengths[row] = excess, NOT_VIABLE if excess else length
            copy_into(found[row], walk.modes)
        sweep_modes(network, sweep, step % 2 == 1, length, heats[step])

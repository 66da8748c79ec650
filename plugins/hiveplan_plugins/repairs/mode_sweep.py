"""Annealing modes against the longest path.

A sweep visits the activities in topological order, or in reverse. Heads behind it are fresh and
tails ahead of it are still valid, so the longest path through each of an activity's modes costs
only a look at its own arcs. One mode is then drawn by the heat-bath rule.
"""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import (
    NO_PATH,
    Floats,
    Floats2D,
    Ints,
    Network,
    below,
    compute_tails,
    inline,
    ints,
    subroutine,
)
from hiveplan_plugins.repairs.mode_walk import Walk, new_walk, try_mode
from hiveplan_plugins.scale import time_unit

KNOBS = np.array(
    [float(x) for x in os.environ.get("KNOBS", "2,0.02,0.02,0.0,0.8,0.1,0,0,0,0").split(",")]
)
_NOISE_DRAWS = 1024
_STEPS = 4
_REACH = 64


class Sweep(NamedTuple):
    walk: Walk
    prices: Floats  # of a unit over each budget, in time units
    base_prices: Floats
    strain: Floats  # the cost of a path by how far it falls short of the target
    noise: Floats
    heads: Ints  # for each mode of the activity in hand
    tails: Ints
    bias: Floats2D
    knobs: Floats
    time_unit: float


def new_sweep(problem: Problem) -> Sweep:
    network = problem.network
    width = network.durations.shape[1]
    ranges = np.ptp(network.consumption, axis=1).sum(axis=0) / max(1, problem.size - 2)
    base_prices = 1 / np.maximum(ranges, 1e-9)
    quantiles = (np.arange(_NOISE_DRAWS) + 0.5) / _NOISE_DRAWS
    return Sweep(
        new_walk(problem),
        base_prices.copy(),
        base_prices,
        KNOBS[0] * np.exp(-np.arange(_REACH + 1) / _STEPS / KNOBS[0]),
        np.log(-np.log(quantiles)),
        ints(width),
        ints(width),
        np.zeros(network.durations.shape),
        KNOBS,
        time_unit(problem),
    )


def sweep_cost(problem: Problem) -> int:
    """A sweep looks at every mode once, which is charged as that many whole candidates."""
    return int(np.ceil(problem.mode_counts.mean()))


@inline
def _look_at_modes(network: Network, sweep: Sweep, activity: int) -> None:
    modes, paths, count = sweep.walk.modes, sweep.walk.paths, network.mode_counts[activity]
    for mode in range(count):
        head, tail = 0, NO_PATH
        for slot in range(network.in_offsets[activity], network.in_offsets[activity + 1]):
            arc = network.in_arcs[slot]
            source = network.sources[arc]
            head = max(head, paths.heads[source] + network.lags[arc, modes[source], mode])
        for slot in range(network.out_offsets[activity], network.out_offsets[activity + 1]):
            arc = network.out_arcs[slot]
            target = network.targets[arc]
            tail = max(tail, paths.tails[target] + network.lags[arc, mode, modes[target]])
        sweep.heads[mode], sweep.tails[mode] = head, tail


@inline
def _draw_mode(network: Network, sweep: Sweep, activity: int, target: float, heat: float) -> int:
    walk, chosen, lowest = sweep.walk, 0, np.inf
    for mode in range(network.mode_counts[activity]):
        overrun = (sweep.heads[mode] + sweep.tails[mode] - target) / sweep.time_unit
        energy = max(0.0, overrun) + sweep.strain[int(min(_REACH, max(0.0, -overrun * _STEPS)))]
        for resource in range(len(walk.spare)):
            extra = (
                network.consumption[activity, mode, resource]
                - network.consumption[activity, walk.modes[activity], resource]
            )
            energy += sweep.prices[resource] * max(0, extra - walk.spare[resource])
        energy += sweep.bias[activity, mode] + heat * sweep.noise[below(walk.stream, _NOISE_DRAWS)]
        chosen = mode if energy < lowest else chosen
        lowest = min(lowest, energy)
    return chosen


@subroutine
def sweep_modes(
    network: Network, sweep: Sweep, backwards: bool, target: float, heat: float
) -> None:
    """One sweep, from heads that `settle_lags` has just computed."""
    walk, size = sweep.walk, len(network.mode_counts)
    compute_tails(network, walk.paths)
    for place in range(1, size - 1):
        activity = network.topological_order[size - 1 - place if backwards else place]
        _look_at_modes(network, sweep, activity)
        mode = _draw_mode(network, sweep, activity, target, heat)
        if mode != walk.modes[activity]:
            try_mode(network, walk, activity, mode)
        walk.paths.heads[activity] = sweep.heads[walk.modes[activity]]
        walk.paths.tails[activity] = sweep.tails[walk.modes[activity]]
    for resource in range(len(walk.spare)):
        price = sweep.prices[resource] * (
            1 + sweep.knobs[1] if walk.spare[resource] < 0 else 1 - sweep.knobs[2]
        )
        sweep.prices[resource] = min(
            max(price, 0.01 * sweep.base_prices[resource]), 1000 * sweep.base_prices[resource]
        )

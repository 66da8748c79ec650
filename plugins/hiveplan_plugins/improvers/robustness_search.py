"""Stage 3's search, compiled."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan import Population, Search, sound_for
from hiveplan.kernels import (
    Floats,
    Floats2D,
    Ints2D,
    SlackWorkspace,
    compute_free_slack,
    compute_total_slack,
    copy_into,
    ints,
    kernel,
    slack_workspace,
    subroutine,
    uniform,
)
from hiveplan.protocols import Step
from hiveplan.sgs import CONTRADICTORY, Direction, new_directions, place_in_direction
from hiveplan_plugins.improvers.moves import Moves, mutate, new_moves
from hiveplan_plugins.improvers.turns import TURN
from hiveplan_plugins.objectives.robustness import Robustness, slack_weights, weigh_slack

_CURRENT, _TRIAL, _BEST = range(3)
# Temperatures, as shares of what an average activity adds to the best measure.
_HOTTEST, _COLDEST = 0.15, 0.01


class _Chain(NamedTuple):
    orders: Ints2D
    modes: Ints2D
    starts: Ints2D
    values: Floats
    moves: Moves
    room: SlackWorkspace
    weights: Floats2D
    frac: float
    free_slack: bool
    deadline: int
    end_buffer: bool


@sound_for(any_objective=True)
def robustness_search(search: Search) -> Step | str | None:
    """Anneals the activity list and the modes for equation 9, inside the time-frame."""
    search = search.compact
    problem, objective, size = search.problem, search.objective, search.problem.size
    if type(objective) is not Robustness or len(search.objectives) > 1:
        return "serves only the built-in robustness"
    if search.deadline is None or size < 3:
        return None
    direction, weights = problem.derived(new_directions)[0], problem.derived(slack_weights)
    chain = _Chain(
        ints(3, size),
        ints(3, size),
        ints(3, size),
        np.full(3, -math.inf),
        new_moves(problem, search.rng),
        slack_workspace(problem),
        weights,
        objective.frac,
        objective.slack == "free",
        search.deadline,
        search.end_buffer,
    )

    def step(offered: Population, effort: int) -> float:
        if search.best is None or effort == 0:
            return 0
        if -search.best_cost > chain.values[_BEST]:
            chain.orders[_CURRENT] = problem.orders_from_keys([search.best.starts])[0]
            chain.modes[_CURRENT] = search.best.modes
            # The best may hold buffers that no list decodes to, so any feasible neighbour will do.
            chain.values[[_CURRENT, _BEST]] = -math.inf, -search.best_cost
        heat = -search.best_cost / size * _HOTTEST * (_COLDEST / _HOTTEST) ** search.progress
        spent, decoded = _anneal(direction, chain, heat, effort)
        search.charge(screened=spent - decoded, decoded=decoded)
        if chain.values[_BEST] > -search.best_cost:
            search.submit(chain.modes[_BEST].copy(), chain.starts[_BEST].copy())
            chain.values[_BEST] = -search.best_cost
        return 1

    return step


@subroutine
def _measure(direction: Direction, chain: _Chain) -> float:
    network, modes, starts = direction.network, chain.modes[_TRIAL], chain.starts[_TRIAL]
    end, weights = len(modes) - 1, direction.scheme.paths.weights
    if chain.end_buffer:
        starts[end] = chain.deadline
        for slot in range(network.out_offsets[end], network.out_offsets[end + 1]):
            arc = network.out_arcs[slot]
            starts[end] = min(starts[end], starts[network.targets[arc]] - weights[arc])
    copy_into(chain.room.weights, weights)
    if chain.free_slack:
        compute_free_slack(network, chain.room, modes, starts)
    else:
        compute_total_slack(network, chain.room, modes, starts)
    return weigh_slack(network, chain.weights, chain.frac, modes, chain.room.slack)


@subroutine
def _copy(chain: _Chain, target: int, source: int) -> None:
    copy_into(chain.orders[target], chain.orders[source])
    copy_into(chain.modes[target], chain.modes[source])
    copy_into(chain.starts[target], chain.starts[source])
    chain.values[target] = chain.values[source]


@kernel
def _anneal(direction: Direction, chain: _Chain, heat: float, effort: int) -> tuple[int, int]:
    order, modes, starts = chain.orders[_TRIAL], chain.modes[_TRIAL], chain.starts[_TRIAL]
    spent = decoded = work = 0
    while spent < effort and work < TURN:
        _copy(chain, _TRIAL, _CURRENT)
        spent += 1
        work += len(order)
        if mutate(direction, chain.moves, order, modes) > 0:
            continue
        broken, placements = place_in_direction(direction, order, modes, starts)
        work += placements
        decoded += broken != CONTRADICTORY
        if broken != 0 or starts[len(starts) - 1] > chain.deadline:
            continue
        value = chain.values[_TRIAL] = _measure(direction, chain)
        if value >= chain.values[_CURRENT] + heat * math.log(1 - uniform(chain.moves.stream)):
            _copy(chain, _CURRENT, _TRIAL)
        if value > chain.values[_BEST]:
            _copy(chain, _BEST, _TRIAL)
    return spent, decoded

"""Annealing activity lists and modes, with justification, where renewable resources bind."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan import Population, Problem, Schedule, Search, parameter
from hiveplan.kernels import (
    Floats,
    Floats2D,
    Ints,
    Ints2D,
    below,
    copy_into,
    ints,
    kernel,
    sort_by,
    subroutine,
    uniform,
)
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.moves import Moves, mutate, new_moves
from hiveplan_plugins.improvers.sides import CONTRADICTORY, Side, decode, new_sides, turn
from hiveplan_plugins.improvers.turns import TURN, seeks_makespan
from hiveplan_plugins.scale import renewable_work, time_unit

_BROKEN = 1e9
_NONE = 2**60
# A first pass that misses acceptance by less than this share is worth justifying.
_NEAR = 0.02


class _Draft(NamedTuple):
    """A schedule as both sides see it. One that breaks a lag has only its forward list."""

    orders: Ints2D
    starts: Ints2D
    modes: Ints
    scores: Floats  # its length with the work of its modes, and its excess over the budgets


class _Chain(NamedTuple):
    current: _Draft
    trial: _Draft
    best: _Draft
    moves: Moves
    work: Floats2D  # by activity and mode
    price: Floats  # of the excess
    time_unit: float


def order_search(
    search: Search,
    *,
    hottest: float = parameter(0.6, "First temperature, for durations of 1 to 10.", minimum=0),
    coldest: float = parameter(0.12, "Last temperature.", minimum=0),
) -> Step | None:
    """Anneals the activity list and the modes, scheduling forwards and backwards in turn."""
    problem = search.problem
    if not seeks_makespan(search) or problem.size < 3:
        return None
    sides, chain = problem.derived(new_sides), _new_chain(problem, search.rng)
    chain.current.scores[0], chain.best.starts[0, -1] = math.inf, _NONE

    def step(offered: Population, effort: int) -> float:
        if search.best is not None and search.best.makespan < chain.best.starts[0, -1]:
            chain.best.starts[0, -1] = search.best.makespan
            _adopt(problem, chain, search.best)
        elif chain.current.scores[0] == math.inf:
            orders, modes = search.express(offered.genes)
            chain.current.orders[0], chain.current.modes[:] = orders[0], modes[0]
        heat = hottest + (coldest - hottest) * search.progress
        spent, screened = _anneal(*sides, chain, heat, effort)
        search.charge(screened=screened, decoded=spent - screened)
        if chain.best.starts[0, -1] < min(search.best_cost, _NONE):
            search.submit(chain.best.modes.copy(), chain.best.starts[0].copy())
        return float(effort >= 2)

    return step


def _new_chain(problem: Problem, rng: np.random.Generator) -> _Chain:
    size, unit = problem.size, time_unit(problem)
    # Lighter modes lead to shorter schedules sooner than the makespan alone can show.
    work = 0.5 * renewable_work(problem)
    drafts = (_Draft(ints(2, size), ints(2, size), ints(size), np.zeros(2)) for _ in range(3))
    return _Chain(
        next(drafts), next(drafts), next(drafts), new_moves(problem, rng), work, np.ones(1), unit
    )


def _adopt(problem: Problem, chain: _Chain, schedule: Schedule) -> None:
    current, modes, starts = chain.current, np.array(schedule.modes), np.array(schedule.starts)
    finishes = starts + problem.network.durations[np.arange(problem.size), modes]
    current.modes[:], current.orders[0] = modes, problem.orders_from_keys([starts])[0]
    current.orders[1] = problem.orders_from_keys([finishes])[0, ::-1]
    current.scores[:] = (
        schedule.makespan / chain.time_unit + chain.work[np.arange(problem.size), modes].sum(),
        0,
    )


@subroutine
def _copy(target: _Draft, source: _Draft) -> None:
    for way in range(2):
        copy_into(target.orders[way], source.orders[way])
        target.scores[way] = source.scores[way]
    copy_into(target.modes, source.modes)


@subroutine
def _judge(side: Side, chain: _Chain) -> tuple[int, int]:
    """Decode the trial's list for this side, and score it. Returns what `decode` does."""
    trial, way, end = chain.trial, int(side.backwards), len(chain.trial.modes) - 1
    order, starts = trial.orders[way], trial.starts[way]
    broken, work = decode(side, order, trial.modes, starts)
    if broken != 0:
        hopeless = broken == CONTRADICTORY or side.backwards
        trial.scores[0] = math.inf if hopeless else _BROKEN + 4 * broken / chain.time_unit
        return broken, work
    trial.scores[0] = (starts[order[end]] - way * side.overhang) / chain.time_unit
    for activity in range(end if len(chain.moves.flexible) else 0):
        trial.scores[0] += chain.work[activity, trial.modes[activity]]
    return broken, work


@subroutine
def _turn_round(side: Side, chain: _Chain) -> None:
    """Sort both lists by the trial's schedule, and note it if it is the best."""
    trial, way, end = chain.trial, int(side.backwards), len(chain.trial.modes) - 1
    sort_by(trial.orders[way][1:end], trial.starts[way])
    turn(
        side,
        trial.orders[way],
        trial.modes,
        trial.starts[way],
        trial.orders[1 - way],
        trial.starts[1 - way],
    )
    if trial.scores[1] == 0 and trial.starts[0, end] < chain.best.starts[0, end]:
        copy_into(chain.best.modes, trial.modes)
        copy_into(chain.best.starts[0], trial.starts[0])


@kernel
def _anneal(
    forward: Side, backward: Side, chain: _Chain, heat: float, effort: int
) -> tuple[int, int]:
    current, trial, stream = chain.current, chain.trial, chain.moves.stream
    spent = screened = work = 0
    while spent + 2 <= effort and work < TURN:
        side = backward if current.scores[0] < _BROKEN and below(stream, 2) else forward
        _copy(trial, current)
        trial.scores[1] = mutate(side, chain.moves, trial.orders[int(side.backwards)], trial.modes)
        allowed = current.scores[0] - heat * math.log(1 - uniform(stream))
        allowed += chain.price[0] * (current.scores[1] - trial.scores[1])
        for attempt in range(2):
            broken, done = _judge(side, chain)
            spent, screened, work = spent + 1, screened + (broken == CONTRADICTORY), work + done
            if trial.scores[0] >= _BROKEN or trial.scores[0] > allowed * (1 + _NEAR):
                break
            _turn_round(side, chain)
            if trial.scores[0] <= allowed and (attempt == 1 or len(forward.scheme.window_arcs)):
                break
            side = forward if side.backwards else backward
        if trial.scores[0] <= allowed and trial.scores[0] < math.inf:
            _copy(current, trial)
        drift = 1.001 if current.scores[1] > 0 else 0.999
        chain.price[0] = min(100.0, max(0.01, chain.price[0] * drift))
    return spent, screened

"""Annealing activity lists and modes, with justification, where renewable resources bind."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan import Population, Problem, Schedule, Search, parameter, sound_for
from hiveplan.kernels import (
    Floats2D,
    Ints,
    Ints2D,
    State,
    below,
    copy_into,
    ints,
    kernel,
    renewable_work,
    sort_by,
    subroutine,
    time_unit,
    uniform,
)
from hiveplan.protocols import Step
from hiveplan.sgs import (
    CONTRADICTORY,
    Direction,
    new_directions,
    place_in_direction,
    reverse,
)
from hiveplan_plugins.improvers.moves import Moves, mutate, new_moves
from hiveplan_plugins.improvers.turns import TURN, may_shorten, weight_parameter

_BROKEN = 1e9
_NONE = 2**60
# A first pass that misses acceptance by less than this share is worth justifying.
_NEAR = 0.02


class _Score(State):
    length: float  # the makespan, with the work of the modes, in time units
    excess: float  # over the budgets


class _Penalty(State):
    price: float  # of a unit of excess


class _Solution(NamedTuple):
    """A schedule as both directions see it. One that breaks a lag has only its forward list."""

    orders: Ints2D
    starts: Ints2D
    modes: Ints
    score: _Score


class _Chain(NamedTuple):
    current: _Solution
    trial: _Solution
    best: _Solution
    moves: Moves
    work: Floats2D  # by activity and mode
    penalty: _Penalty
    time_unit: float


@sound_for(capacity_changes=True, first_schedule=True, calendars=True)
def list_annealing(
    search: Search,
    *,
    hottest: float = parameter(0.6, "First temperature, for durations of 1 to 10.", minimum=0),
    coldest: float = parameter(0.12, "Last temperature.", minimum=0),
    weight: float = weight_parameter(),
    plain_weight: float = parameter(1.0, "The same with no maximum lags.", minimum=0, late=True),
) -> Step | None:
    """Anneals the activity list and the modes, scheduling forwards and backwards in turn."""
    search = search.compact
    problem = search.problem
    if not may_shorten(search) or problem.size < 3:
        return None
    directions, chain = problem.derived(new_directions), _new_chain(problem, search.rng)
    chain.current.score.length, chain.best.starts[0, -1] = math.inf, _NONE

    def step(offered: Population, effort: int) -> float:
        if search.best is not None and search.best.makespan < chain.best.starts[0, -1]:
            chain.best.starts[0, -1] = search.best.makespan
            _adopt(problem, chain, search.best)
        elif chain.current.score.length == math.inf:
            orders, modes = search.express(offered.genes)
            chain.current.orders[0], chain.current.modes[:] = orders[0], modes[0]
        heat = hottest + (coldest - hottest) * search.progress
        spent, screened = _anneal(*directions, chain, heat, effort)
        search.charge(screened=screened, decoded=spent - screened)
        if chain.best.starts[0, -1] < min(search.best_cost, _NONE):
            search.submit(chain.best.modes.copy(), chain.best.starts[0].copy())
        return (weight if problem.has_time_windows else plain_weight) if spent else 0

    return step


def _new_chain(problem: Problem, rng: np.random.Generator) -> _Chain:
    size, unit = problem.size, time_unit(problem)
    # Lighter modes lead to shorter schedules sooner than the makespan alone can show.
    work = 0.5 * renewable_work(problem)
    solutions = (_Solution(ints(2, size), ints(2, size), ints(size), _Score()) for _ in range(3))
    return _Chain(
        next(solutions),
        next(solutions),
        next(solutions),
        new_moves(problem, rng),
        work,
        _Penalty(price=1.0),
        unit,
    )


def _adopt(problem: Problem, chain: _Chain, schedule: Schedule) -> None:
    current, modes, starts = chain.current, np.array(schedule.modes), np.array(schedule.starts)
    finishes = problem.finishes(modes, starts)
    current.modes[:], current.orders[0] = modes, problem.orders_from_keys([starts])[0]
    current.orders[1] = problem.orders_from_keys([finishes])[0, ::-1]
    work = problem.chosen(chain.work, modes).sum()
    current.score.length, current.score.excess = schedule.makespan / chain.time_unit + work, 0


@subroutine
def _copy(target: _Solution, source: _Solution) -> None:
    for way in range(2):
        copy_into(target.orders[way], source.orders[way])
    copy_into(target.modes, source.modes)
    target.score.length, target.score.excess = source.score.length, source.score.excess


@subroutine
def _judge(direction: Direction, chain: _Chain) -> tuple[int, int]:
    """Decode the trial's list for this direction, and score it. Returns what `decode` does."""
    trial, way, end = chain.trial, int(direction.backwards), len(chain.trial.modes) - 1
    order, starts = trial.orders[way], trial.starts[way]
    broken, work = place_in_direction(direction, order, trial.modes, starts)
    if broken != 0:
        hopeless = broken == CONTRADICTORY or direction.backwards
        trial.score.length = math.inf if hopeless else _BROKEN + 4 * broken / chain.time_unit
        return broken, work
    trial.score.length = (starts[order[end]] - way * direction.overhang) / chain.time_unit
    for activity in range(end if len(chain.moves.flexible) else 0):
        trial.score.length += chain.work[activity, trial.modes[activity]]
    return broken, work


@subroutine
def _turn_round(direction: Direction, chain: _Chain) -> None:
    """Sort both lists by the trial's schedule, and note it if it is the best."""
    trial, way, end = chain.trial, int(direction.backwards), len(chain.trial.modes) - 1
    sort_by(trial.orders[way][1:end], trial.starts[way])
    reverse(
        direction,
        trial.orders[way],
        trial.modes,
        trial.starts[way],
        trial.orders[1 - way],
        trial.starts[1 - way],
    )
    if trial.score.excess == 0 and trial.starts[0, end] < chain.best.starts[0, end]:
        copy_into(chain.best.modes, trial.modes)
        copy_into(chain.best.starts[0], trial.starts[0])


@subroutine
def _shift_late(backward: Direction, chain: _Chain) -> int:
    """Reorder the forward list by a backward pass from the trial's end. Returns the work.

    Where time is not alike throughout, such a pass cannot be moved to start at 0.
    """
    trial = chain.trial
    broken, work = place_in_direction(backward, trial.orders[1], trial.modes, trial.starts[1])
    if broken == 0:
        sort_by(trial.orders[1][1 : len(trial.modes) - 1], trial.starts[1])
        reverse(
            backward,
            trial.orders[1],
            trial.modes,
            trial.starts[1],
            trial.orders[0],
            trial.starts[0],
        )
    return work


@subroutine
def _allowance(chain: _Chain, heat: float) -> float:
    """The longest that the trial may be and still be accepted, by the Metropolis rule."""
    current, trial = chain.current.score, chain.trial.score
    allowed = current.length - heat * math.log(1 - uniform(chain.moves.stream))
    return allowed + chain.penalty.price * (current.excess - trial.excess)


@kernel
def _anneal(
    forward: Direction, backward: Direction, chain: _Chain, heat: float, effort: int
) -> tuple[int, int]:
    """Mutate a list, decode it, justify it if it comes near acceptance, and keep it or not.

    Returns the passes made, and how many of them ended at contradictory lags.
    """
    current, trial, penalty = chain.current, chain.trial, chain.penalty
    reversible = not forward.anchored
    spent = screened = work = 0
    while spent + 3 - reversible <= effort and work < TURN:
        may_reverse = reversible and current.score.length < _BROKEN
        direction = backward if may_reverse and below(chain.moves.stream, 2) else forward
        _copy(trial, current)
        trial.score.excess = mutate(
            direction, chain.moves, trial.orders[int(direction.backwards)], trial.modes
        )
        allowed = _allowance(chain, heat)
        for attempt in range(2):
            broken, done = _judge(direction, chain)
            spent, screened, work = spent + 1, screened + (broken == CONTRADICTORY), work + done
            if trial.score.length >= _BROKEN or trial.score.length > allowed * (1 + _NEAR):
                break
            _turn_round(direction, chain)
            if trial.score.length <= allowed and (attempt == 1 or len(forward.scheme.window_arcs)):
                break
            if reversible:
                direction = forward if direction.backwards else backward
            elif attempt == 0:
                spent, work = spent + 1, work + _shift_late(backward, chain)
        if trial.score.length <= allowed and trial.score.length < math.inf:
            _copy(current, trial)
        # The price rises while the budgets are overspent, so the chain keeps near their edge.
        drift = 1.001 if current.score.excess > 0 else 0.999
        penalty.price = min(100.0, max(0.01, penalty.price * drift))
    return spent, screened

"""One cooling of a profile, from hot to cold, taken in turns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem, Search
from hiveplan.kernels import Floats, Ints, budget_units, flexible_activities, ints, random_stream
from hiveplan.sgs.penalised import new_penalised_profile
from hiveplan_plugins.improvers.start_annealing.annealing import (
    Chain,
    Progress,
    anneal,
    close_up,
    recount,
)
from hiveplan_plugins.improvers.start_annealing.shifts import Counts, Move
from hiveplan_plugins.improvers.start_annealing.tables import Tables

# Temperatures, in small changes of the cost.
_HOTTEST, _COLDEST = 10.0, 0.4
_HIGHEST_LEVEL = 1000.0
# The more activities, the higher the prices at which all of them fit under the ceilings at once.
_SIZE_AT_LEVEL_ONE, _LEAST_LEVEL_FOR_PEAKS = 40, 0.7
# A move looks at a few activities where a decoding places them all.
_MOVES_IN_AN_EVALUATION = 32
_EVALUATIONS_IN_A_TURN = 150
_FEWEST_TEMPERATURES = 30
_PROHIBITIVE = 1e100


class CoolingPlan(NamedTuple):
    """Where a cooling starts, which need only keep the lags, and what it is to do."""

    tables: Tables
    modes: Ints
    starts: Ints
    latest_end: int
    moves: int
    cost_to_beat: float


class Found(NamedTuple):
    modes: Ints
    starts: Ints
    cost: float


class Cooling:
    def __init__(self, search: Search, plan: CoolingPlan) -> None:
        self._search, self._plan, self._done, self._began = search, plan, 0, search.progress
        self._chain, self._tidying = _new_chain(search, plan), _new_chain(search, plan)
        self._tidying.profile.load_prices[:] = self._tidying.profile.budget_prices[:] = _PROHIBITIVE
        _put_on(search.problem, self._chain, plan.modes, plan.starts)
        self._chain.progress.best_cost = plan.cost_to_beat - 1e-9 * min(
            abs(plan.cost_to_beat), 1e15
        )
        self._unit = _small_change(plan, 1 / self._chain.load_weights)
        if self._unit == 0:
            # Only peaks cost anything. The ceilings are to stay as high as still beats the best,
            # and the prices so low that the load keeps moving under them.
            self._unit = 10 * float(np.abs(np.diff(plan.tables.by_peak)).max(initial=0)) or 1.0
            self._chain.progress.highest_level = max(
                _LEAST_LEVEL_FOR_PEAKS, (search.problem.size / _SIZE_AT_LEVEL_ONE) ** 1.5
            )

    @property
    def ended(self) -> bool:
        return self._done >= self._plan.moves

    def advance(self, effort: int) -> Found | None:
        """Take a turn, and return the schedule if it is the best so far."""
        search, chain, progress = self._search, self._chain, self._chain.progress
        # Near the end of the budget it cools faster, so as not to be cut off while hot.
        of_the_rest = (search.progress - self._began) / max(1e-9, 1 - self._began)
        at_one_temperature = 1 + self._plan.moves // (
            _FEWEST_TEMPERATURES * _MOVES_IN_AN_EVALUATION
        )
        sweep = max(4 * search.problem.size, chain.profile.loads.size // 4)
        allowed, charged, before = min(effort, _EVALUATIONS_IN_A_TURN), 0, progress.best_cost
        while charged < allowed and not self.ended:
            phase = max(self._done / self._plan.moves, of_the_rest)
            progress.temperature = self._unit * _HOTTEST * (_COLDEST / _HOTTEST) ** phase
            count = min(allowed - charged, at_one_temperature)
            anneal(search.problem.network, chain, count * _MOVES_IN_AN_EVALUATION, sweep)
            charged, self._done = charged + count, self._done + count * _MOVES_IN_AN_EVALUATION
        search.charge(screened=charged)
        return self._tidied() if progress.best_cost < before else None

    def _tidied(self) -> Found:
        problem, profile = self._search.problem, self._tidying.profile
        _put_on(problem, self._tidying, self._chain.best_modes, self._chain.best_starts)
        close_up(problem.network, self._tidying)
        _put_on(problem, self._tidying, profile.modes, profile.starts)
        return Found(profile.modes.copy(), profile.starts.copy(), profile.totals.cost)


def _new_chain(search: Search, plan: CoolingPlan) -> Chain:
    problem, network, size = search.problem, search.problem.network, search.problem.size
    move = Move(
        moved=ints(size),
        old_modes=ints(size) - 1,
        old_starts=ints(size),
        queue=ints(16 + 4 * size),
        flexible=flexible_activities(problem),
        overloading=ints(size + 1),
        spare=ints(len(network.budgets)),
        # Spawned, so that the moves do not depend on how much the optimiser has drawn.
        stream=random_stream(search.rng.spawn(1)[0]),
        counts=Counts(latest_end=plan.latest_end),
    )
    held = network.demands * (network.durations > 0)[:, :, None]
    typical_demands = held.sum(axis=(0, 1)) / np.maximum(1, (held > 0).sum(axis=(0, 1)))
    return Chain(
        profile=new_penalised_profile(network, *plan.tables),
        move=move,
        best_modes=ints(size),
        best_starts=ints(size),
        load_weights=1 / np.maximum(typical_demands, 1),
        budget_weights=1 / budget_units(problem),
        ceilings=ints(len(network.capacities)),
        least_ceilings=held.min(axis=1).max(axis=0),
        progress=Progress(level=1.0, highest_level=_HIGHEST_LEVEL),
        pays_for_peak=bool(plan.tables.by_peak.any()),
    )


def _put_on(problem: Problem, chain: Chain, modes: Ints, starts: Ints) -> None:
    """Lay a schedule out, under ceilings that just hold its peaks."""
    profile, highest = chain.profile, chain.profile.by_peak.shape[1] - 1
    profile.modes[:], profile.starts[:], profile.ceilings[:] = modes, starts, highest
    recount(problem.network, profile)
    if chain.pays_for_peak:
        profile.ceilings[:] = np.minimum(profile.loads.max(axis=1), highest)
        recount(problem.network, profile)


def _small_change(plan: CoolingPlan, demands: Floats) -> float:
    """What a small move typically changes the cost of the starts or of the loads by."""
    by_start, everyone = plan.tables.by_start, np.arange(len(plan.modes))
    with np.errstate(invalid="ignore"):
        by_time = np.diff(by_start[everyone, plan.modes], axis=1)
        here = by_start[everyone, plan.modes, plan.starts]
        by_mode = by_start[everyone, :, plan.starts] - here[:, None]
    by_load = np.diff(plan.tables.by_load, 2, axis=1)[:, :1] * demands[:, None] ** 2
    nearby = by_time[:, : 1 + int(plan.starts.max()) * 3 // 2]
    return max(_typical(nearby), _typical(by_mode) / 4, _typical(by_load))


def _typical(changes: Floats) -> float:
    sizes = np.abs(changes[np.isfinite(changes) & (changes != 0)])
    return float(sizes.mean()) if len(sizes) else 0.0

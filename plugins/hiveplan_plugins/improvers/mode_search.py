"""Searching modes against the longest path, where renewable resources hardly bind."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from hiveplan import Population, Schedule, Search, sound_for
from hiveplan.kernels import Floats, Ints, Ints2D, ints, random_stream, renewable_work
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.trading.trader import Trader
from hiveplan_plugins.improvers.turns import TURN, may_shorten, modestly
from hiveplan_plugins.repairs.best_modes import decoded_costs, shortlist
from hiveplan_plugins.repairs.mode_sweep import (
    COLDEST,
    HOTTEST,
    NOT_VIABLE,
    anneal_modes,
    new_sweep,
    sweep_cost,
)

_FIRST_RUN = 100
_LONGEST_RUN = 3000
_DECODED_PER_TURN = 8
# The more the resources delay what it finds, the fewer turns this search asks for.
_MOST_PROMISE, _LEAST_PROMISE = 6.0, 0.03
_TOLERABLE_DELAY = 0.04
_TURNS_BEFORE_TRADING, _ANNEALING_ONCE_IN = 4, 4


@sound_for(capacity_changes=True, first_schedule=True)
def mode_search(search: Search) -> Step | None:
    """Anneals the modes against the longest path, and decodes those that could beat the best.

    Where budgets bind, it also fuses the parts of many vectors that meet a deadline cheaply.
    """
    search = search.compact
    if not may_shorten(search) or search.problem.mode_counts.max() == 1:
        return None
    return _ModeSearch(search).step


class _ModeSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.sweep = search, new_sweep(search.problem)
        self.work = renewable_work(search.problem)
        self.sweep.walk.stream[:] = random_stream(search.rng)
        self.cost = sweep_cost(search.problem)
        self.runs = _runs()
        self.heats = np.empty(0)
        self.delay = 0.0
        self.trader: Trader | None = None
        self.turns = 0

    def step(self, offered: Population, effort: int) -> float:
        search = self.search
        if effort <= self.cost:
            return 0
        self.turns += 1
        is_due = self.turns > _TURNS_BEFORE_TRADING and self.turns % _ANNEALING_ONCE_IN
        may_pay = len(search.problem.network.budgets) and self.delay < _TOLERABLE_DELAY
        if is_due and may_pay and search.best and effort > 2 * self.cost + _DECODED_PER_TURN:
            self._trade(search.best, effort)
        else:
            self._anneal(effort)
        promise = _MOST_PROMISE / (1 + (self.delay / _TOLERABLE_DELAY) ** 2) + _LEAST_PROMISE
        return modestly(search, promise)

    def _trade(self, best: Schedule, effort: int) -> None:
        search, problem = self.search, self.search.problem
        self.trader = self.trader or Trader(problem, search.rng)
        cost = 3 * self.cost // 2  # a fusion takes about half as long as a sweep
        sweeps = min((effort - _DECODED_PER_TURN) // cost, 1 + 4 * TURN // (problem.size * cost))
        made, found = self.trader.advance(best, sweeps, self.delay / _TOLERABLE_DELAY * self.work)
        search.charge(screened=made * cost)
        if found is not None:
            self._decode(np.tile(found, (_DECODED_PER_TURN, 1)), np.array(self.trader.length))

    def _decode(self, modes: Ints2D, lengths: Ints) -> None:
        ratios = decoded_costs(self.search, modes) / np.maximum(lengths, 1)
        self.delay += (float(np.clip(ratios.min() - 1, 0, 0.5)) - self.delay) / 3

    def _anneal(self, effort: int) -> None:
        search, problem = self.search, self.search.problem
        if not len(self.heats):
            self.heats = next(self.runs)
            # Once resources delay what is found, lighter modes are worth a longer path.
            self.sweep.bias[:] = (
                min(1.0, self.delay / _TOLERABLE_DELAY) * search.rng.random() * self.work
            )
            # Cycles can wall some modes off, so half the runs start from somewhere else.
            near_best = search.best is not None and search.rng.random() < 0.5
            self.sweep.walk.modes[:] = (
                search.best.modes
                if search.best and near_best
                else search.rng.integers(problem.mode_counts)
            )
        sweeps = min(
            effort // (self.cost + 1), 1 + 4 * TURN // (problem.size * self.cost), len(self.heats)
        )
        heats, self.heats = self.heats[:sweeps], self.heats[sweeps:]
        found = ints(min(sweeps, _DECODED_PER_TURN), problem.size)
        lengths = ints(len(found))
        anneal_modes(problem.network, self.sweep, heats, found, lengths)
        search.charge(screened=sweeps * self.cost)
        if lengths.min(initial=NOT_VIABLE) < NOT_VIABLE:
            hopeful = shortlist(search, lengths)
            self._decode(found[hopeful], lengths[hopeful])


def _runs() -> Iterator[Floats]:
    for run in itertools.count():
        yield np.linspace(HOTTEST, COLDEST, min(_FIRST_RUN << min(run, 20), _LONGEST_RUN))

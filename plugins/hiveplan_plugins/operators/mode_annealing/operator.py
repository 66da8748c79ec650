"""The operator: a few milliseconds of annealing modes, or of fusing them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hiveplan import Population, Problem, Schedule, Search, parameter
from hiveplan.kernels import Floats, Ints, Ints2D, ints, random_stream, renewable_work
from hiveplan.modes import (
    COLDEST,
    HOTTEST,
    NOT_VIABLE,
    Sweep,
    anneal_modes,
    judge_modes,
    new_sweep,
    shortlist,
    sweep_cost,
)
from hiveplan.protocols import Candidates
from hiveplan.traits import ObjectiveTraits
from hiveplan_plugins.operators.mode_annealing.lagrangian import LagrangianSearch

_FIRST_RUN, _LONGEST_RUN = 100, 3000
_DECODED_IN_A_MOVE = 8
_LOOKS_IN_A_MOVE = 200_000  # at a pair of modes: about ten milliseconds
_MOVES_BEFORE_FUSING = 4


@dataclass
class AnnealModes:
    """Anneals all the modes against the longest path, and lists the most urgent activities first.

    Where budgets bind, it also fuses the parts of many vectors that meet a deadline cheaply. One
    move costs thousands of evaluations, so it is drawn only while it has had less than its share.
    """

    share: float = parameter(
        0.85, "Its share of the evaluations under maximum lags.", minimum=0, maximum=0.99
    )
    plain_share: float = parameter(0.05, "Its share with no maximum lags.", minimum=0, maximum=0.99)
    tolerance: float = parameter(
        0.04,
        "Its share falls once resources delay what it finds by this much of the longest path.",
        minimum=0.001,
    )
    fusion: float = parameter(0.75, "Share of its moves that fuse.", minimum=0, maximum=1)

    needs_modes = True

    def __call__(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
    ) -> Candidates:
        """Outside a search, each row gets one short run and keeps its list."""
        compact, numbers = problem.compact, problem.renumbering
        sweep, heats, found = compact.derived(new_sweep), next(_runs()), ints(1, problem.size)
        for row in modes:
            sweep.walk.modes[:], sweep.walk.stream[:] = numbers.to_compact(row), random_stream(rng)
            anneal_modes(compact.network, sweep, heats, found, ints(1))
            row[:] = numbers.to_full(found[0])
        return orders, modes

    def for_search(self, search: Search) -> _Annealing:
        return _Annealing(self, search)


class _Annealing:
    """A run outlasts a move, so the chain goes on from one move to the next."""

    def __init__(self, settings: AnnealModes, search: Search) -> None:
        self._settings, self._search, problem = settings, search.compact, search.problem.compact
        self._cost, self._runs, self._heats = sweep_cost(problem), _runs(), np.empty(0)
        self._sweep: Sweep | None = None
        self._lagrangian: LagrangianSearch | None = None
        self._delay, self._moves, self._spent = 0.0, 0, 0
        share = settings.share if problem.has_time_windows else settings.plain_share
        for_makespan = [ObjectiveTraits.of(each).is_makespan for each in search.objectives] == [
            True
        ]
        # Its sweeps are not counted in schedules.
        serves = problem.mode_counts.max() > 1 and search.schedules_left == np.inf
        serves = serves and (for_makespan or search.deadline == search.problem.project.deadline)
        self._odds, self._only_first = serves * share / (1 - share), not for_makespan

    def weight(self) -> float:
        search = self._search
        odds = self._odds / (1 + (self._delay / self._settings.tolerance) ** 2)
        due = self._spent < odds * (search.evaluations - self._spent)
        wanted = search.best is None or not self._only_first
        return float(due and wanted and self._effort > 2 * self._cost + _DECODED_IN_A_MOVE)

    def __call__(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator
    ) -> Candidates:
        search = self._search
        for row in range(len(modes)):
            if not (self.weight() and search.running):
                break
            before, self._moves = search.evaluations, self._moves + 1
            pays = len(problem.network.budgets) and self._delay < self._settings.tolerance
            fuses = self._moves * self._settings.fusion % 1 < self._settings.fusion
            if fuses and pays and search.best and self._moves > _MOVES_BEFORE_FUSING:
                found = self._fuse(search.best)
            else:
                found = self._anneal(problem.renumbering.to_compact(modes[row]))
            if found is not None:
                orders[row] = search.express(found.genes)[0][0]
                modes[row] = problem.renumbering.to_full(found.modes[0])
            self._spent += search.evaluations - before
        return orders, modes

    @property
    def _effort(self) -> int:
        return self._search.evaluations_left // 4

    def _sweeps(self, cost: int) -> int:
        in_a_move = 1 + _LOOKS_IN_A_MOVE // (self._search.problem.size * cost)
        return min((self._effort - _DECODED_IN_A_MOVE) // cost, in_a_move)

    def _lightness(self) -> Floats:
        """Once resources delay what is found, lighter modes are worth a longer path."""
        work = self._search.problem.derived(renewable_work)
        return min(1.0, self._delay / self._settings.tolerance) * work

    def _fuse(self, best: Schedule) -> Population | None:
        search = self._search
        self._lagrangian = self._lagrangian or LagrangianSearch(search.problem, search.rng)
        cost = 3 * self._cost // 2  # a fusion takes about half as long as a sweep
        made, found = self._lagrangian.advance(best, self._sweeps(cost), self._lightness())
        search.charge(screened=made * cost)
        if found is None:
            return None
        return self._best_of(np.tile(found, (_DECODED_IN_A_MOVE, 1)), self._lagrangian.length)

    def _anneal(self, given: Ints) -> Population | None:
        search, problem = self._search, self._search.problem
        sweep = self._sweep = self._sweep or new_sweep(problem)
        if not len(self._heats):
            self._heats, sweep.walk.stream[:] = next(self._runs), random_stream(search.rng)
            sweep.bias[:] = search.rng.random() * self._lightness()
            # Cycles can wall some modes off, so half the runs start from somewhere else.
            elsewhere = search.rng.random() < 0.5
            sweep.walk.modes[:] = search.rng.integers(problem.mode_counts) if elsewhere else given
        heats, self._heats = np.split(self._heats, [self._sweeps(self._cost)])
        found = ints(min(len(heats), _DECODED_IN_A_MOVE), problem.size)
        lengths = ints(len(found))
        anneal_modes(problem.network, sweep, heats, found, lengths)
        search.charge(screened=len(heats) * self._cost)
        if lengths.min(initial=NOT_VIABLE) == NOT_VIABLE:
            return None
        hopeful = shortlist(search, lengths)
        return self._best_of(found[hopeful], lengths[hopeful])

    def _best_of(self, modes: Ints2D, lengths: Ints | int) -> Population:
        judged = judge_modes(self._search, modes)
        delay = (judged.costs / np.maximum(lengths, 1)).min() - 1
        self._delay += (float(np.clip(delay, 0, 0.5)) - self._delay) / 3
        return judged.best()


def _runs() -> Iterator[Floats]:
    for run in itertools.count():
        yield np.linspace(HOTTEST, COLDEST, min(_FIRST_RUN << min(run, 20), _LONGEST_RUN))

"""Who is spending a search's budget, and whether anybody still is."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from hiveplan.errors import PluginError
from hiveplan.search.budget import Budget, BudgetSpent

OPTIMISER, INITIALISER = "optimiser", "initialiser"
# A call that makes candidates weighs as much as this many looks at the budget.
WORK = 100
_PATIENCE = 10_000 * WORK
_PATIENCE_AFTER_THE_END = 10 * WORK
# Hopeless modes cost no schedule, so a budget of schedules alone would never end a search of them.
_MOST_UNPLACED_EVALUATIONS, _MOST_UNPLACED_CALLS = 2_000_000, 10_000


class Stalled(BudgetSpent):
    """The optimiser has stopped judging candidates, so an evaluation budget would never end."""


class Meter:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.spender = OPTIMISER
        self.spent_by_operators = 0  # those that search by themselves
        self._idle = 0
        self._unplaced = 0.0

    def spend(self, screened: int, decoded: int, placed: int) -> None:
        budget = self.budget
        if placed > budget.placements_left:
            raise PluginError(
                f"{self.spender} made {placed / budget.size:.6g} schedules with "
                f"{budget.placements_left / budget.size:.6g} left. "
                "Stay within search.schedules_left."
            )
        budget.spend(self.spender, screened, decoded, placed)
        if screened or decoded or placed:
            self._idle = 0
        if placed:
            self._unplaced = 0.0
        elif screened and not decoded and budget.evaluations is None and budget.seconds is None:
            self._unplaced += max(screened / _MOST_UNPLACED_EVALUATIONS, 1 / _MOST_UNPLACED_CALLS)
            if self._unplaced >= 1:
                raise BudgetSpent

    def keep_alive(self) -> None:
        self._idle = 0
        self.budget.keep_alive()

    def note_call(self, weight: int = 1) -> None:
        """Count a call that need not spend anything, and end an optimiser that makes no other."""
        if self.spender != OPTIMISER:
            return
        self._idle += weight
        if self._idle > _PATIENCE_AFTER_THE_END and self.budget.exhausted:
            raise BudgetSpent
        if self._idle > _PATIENCE and self.budget.seconds is None:
            raise Stalled

    @contextlib.contextmanager
    def spending_as(self, spender: str) -> Iterator[None]:
        previous, self.spender = self.spender, spender
        try:
            yield
        finally:
            self.spender = previous

"""Curves of the gap, and of the share of runs at a target, gathered an instance at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats, Floats2D
from hiveplan.study.runs import Unit

# A fixed grid keeps memory flat, however many runs there are. It has 20 points to a decade.
_GRID = 10.0 ** (np.arange(-120, 381) / 20)


class History(NamedTuple):
    """A run's new bests as (count, seconds, gap), and what it spent in all.

    The count is of schedules under a budget of those, and otherwise of evaluations.
    """

    contender: int
    points: Sequence[tuple[float, float, float]]
    spent: tuple[float, float]


class Curves(NamedTuple):
    """`gaps` and `reached` have a row for each contender, in per cent."""

    spent: Floats
    gaps: Floats2D
    reached: Floats2D


class Convergence:
    """Until it has a schedule, a run counts with the worst gap that any run saw on its instance."""

    def __init__(self, contenders: int, target: float, unit: Unit, allowance: float) -> None:
        self.axes: tuple[Unit, Unit] = (
            "schedules" if unit == "schedules" else "evaluations",
            "seconds",
        )
        self._target, self._unit, self._allowance = target, unit, allowance
        self._runs = np.zeros(contenders)
        self._gap_steps = np.zeros((len(self.axes), contenders, len(_GRID)))
        self._arrivals = np.zeros_like(self._gap_steps)
        self._first, self._last = np.full(len(self.axes), np.inf), np.zeros(len(self.axes))

    def __bool__(self) -> bool:
        return bool(self._runs.any())

    def add_instance(self, histories: Sequence[History]) -> list[float | None]:
        """Returns the area under each run's curve, as its mean gap over the budget."""
        worst = max((gap for each in histories for *_, gap in each.points), default=None)
        if worst is None:
            return [None] * len(histories)
        steps = []
        for contender, points, _ in histories:
            self._runs[contender] += 1
            self._gap_steps[:, contender, 0] += worst
            previous, arrived = worst, False
            for count, seconds, gap in points:
                arrives = not arrived and gap <= self._target + 1e-9
                steps.append((max(1, count), seconds, contender, gap - previous, arrives))
                previous, arrived = gap, arrived or arrives
        table = np.array(steps, float)
        spent, contenders = table[:, : len(self.axes)], table[:, 2].astype(int)
        for axis in range(len(self.axes)):
            places = np.searchsorted(_GRID[:-1], spent[:, axis])
            np.add.at(self._gap_steps[axis], (contenders, places), table[:, 3])
            np.add.at(self._arrivals[axis], (contenders, places), table[:, 4])
        self._first = np.minimum(self._first, spent.min(axis=0))
        totals = np.array([each.spent for each in histories], float)
        self._last = np.max([self._last, spent.max(axis=0), totals.max(axis=0)], axis=0)
        return [self._area(each, worst) for each in histories]

    def _area(self, history: History, worst: float) -> float:
        area = previous = worst
        for *spent, gap in history.points:
            rest = 1 - spent[self.axes.index(self._unit)] / self._allowance
            area, previous = area + (gap - previous) * max(0.0, rest), gap
        return round(area, 6) + 0.0

    def curves(self, axis: Unit) -> Curves:
        place = self.axes.index(axis)
        first, last = np.searchsorted(_GRID[:-1], [self._first[place], self._last[place]])
        shown, runs = slice(first, max(last, first + 20) + 1), np.maximum(self._runs, 1)[:, None]
        return Curves(
            _GRID[shown],
            (self._gap_steps[place].cumsum(axis=1)[:, shown] / runs).round(9),
            100 * self._arrivals[place].cumsum(axis=1)[:, shown] / runs,
        )

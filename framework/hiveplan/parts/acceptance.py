"""Acceptance rules: whether each chain of a search moves to its neighbour.

Each is called with the search, the current members and their neighbours, and returns a truth value
for each row. None depends on the objective's unit.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from hiveplan.arrays.narrowing import Mask
from hiveplan.jit.arrays import Floats
from hiveplan.search.context import Search
from hiveplan.search.population import Population


class Acceptance(Protocol):
    def __call__(self, search: Search, current: Population, neighbours: Population, /) -> Mask: ...


class HillClimbing:
    """Accepts what is no worse."""

    def __call__(self, search: Search, current: Population, neighbours: Population) -> Mask:
        return neighbours.costs <= current.costs


@dataclass
class Metropolis:
    """Accepts a rise in cost with the chance `exp(-rise / temperature)`.

    The temperature falls geometrically over the budget, in shares of the mean rise so far.
    """

    hottest: float = 0.1
    coldest: float = 0.01
    _total_rise: float = field(default=0.0, init=False, repr=False)
    _rises_seen: int = field(default=0, init=False, repr=False)

    def __call__(self, search: Search, current: Population, neighbours: Population) -> Mask:
        rises = neighbours.costs - current.costs
        uphill = rises[neighbours.feasible & (rises > 0)]
        self._total_rise += uphill.sum()
        self._rises_seen += len(uphill)
        mean_rise = self._total_rise / self._rises_seen if self._rises_seen else 1.0
        temperature = mean_rise * self.temperature(search.progress)
        # An exponential draw exceeds rise / temperature with just that chance.
        return rises <= temperature * search.rng.standard_exponential(len(rises))

    def temperature(self, progress: float) -> float:
        return self.hottest * (self.coldest / self.hottest) ** progress


@dataclass
class RecordToRecord:
    """Accepts what is no worse, or within a share of the best cost that falls to 0 (Dueck)."""

    deviation: float = 0.02

    def __call__(self, search: Search, current: Population, neighbours: Population) -> Mask:
        record = min(search.best_cost, current.costs.min())
        threshold = record + abs(record) * self.deviation * (1 - search.progress)
        near = neighbours.feasible & (neighbours.costs <= threshold)
        return near | (neighbours.costs <= current.costs)


@dataclass
class LateAcceptance:
    """Accepts what is no worse than the chain is, or was so many steps ago (Burke and Bykov)."""

    length: int = 20
    _history: deque[Floats] = field(default_factory=deque, init=False, repr=False)

    def __call__(self, search: Search, current: Population, neighbours: Population) -> Mask:
        self._history.append(current.costs.copy())
        then = self._history.popleft() if len(self._history) > self.length else self._history[0]
        return neighbours.costs <= np.maximum(current.costs, then)

"""A search seen with only its usable modes, for kernels that draw or loop over modes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.jit.arrays import Floats, Ints2D
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Candidates, Genes
from hiveplan.search.population import Population


class CompactSearch:
    """It translates the modes that go in and out, and passes all else on to the search."""

    def __init__(self, search: Any) -> None:
        self.problem, self.compact = search.problem.compact, self
        self._search, self._numbers = search, search.problem.renumbering
        self._best: tuple[Schedule | None, Schedule | None] = None, None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._search, name)

    @property
    def best(self) -> Schedule | None:
        if (best := self._search.best) is not self._best[0]:
            self._best = best, Schedule(tuple(self._numbers.to_compact(best.modes)), best.starts)
        return self._best[1]

    def evaluate(self, genes: Genes, **options: Any) -> Population:
        judged: Population = self._search.evaluate(genes, **options)
        return replace(judged, modes=self._numbers.to_compact(judged.modes))

    def express(self, genes: Genes) -> Candidates:
        orders, modes = self._search.express(genes)
        return orders, self._numbers.to_compact(modes)

    def encode(self, orders: ArrayLike, modes: ArrayLike, parents: Genes | None = None) -> Genes:
        return self._search.encode(orders, self._numbers.to_full(modes), parents)

    def repair(self, modes: ArrayLike) -> Ints2D:
        return self._numbers.to_compact(self._search.repair(self._numbers.to_full(modes)))

    def submit(self, modes: ArrayLike, starts: ArrayLike) -> float:
        return self._search.submit(self._numbers.to_full(modes), starts)

    def judge(self, modes: ArrayLike, starts: ArrayLike) -> Floats:
        return self._search.judge(self._numbers.to_full(np.asarray(modes)), starts)

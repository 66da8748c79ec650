"""A search seen in longer periods, so that a plan in minutes is searched as the same in days is."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from hiveplan import Schedule, Search
from hiveplan.kernels import coarsened, time_step


def coarse(search: Search, step: int | None = None) -> Search:
    """`search.compact` in periods of `step`, by default the longest that lose no makespan.

    A schedule stays feasible when its starts are rounded down to such periods.
    """
    search = search.compact
    step = step or time_step(search.problem)
    return search if step == 1 else cast(Search, _CoarseSearch(search, step))


class _CoarseSearch:
    """It translates the times of `best`, the bounds and `submit`, and passes all else on."""

    def __init__(self, search: Search, step: int) -> None:
        self.problem, self._search, self._step = coarsened(search.problem, step), search, step
        self._fine_best: Schedule | None = None
        self._best: Schedule | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._search, name)

    @property
    def best(self) -> Schedule | None:
        if (best := self._search.best) is not None and best is not self._fine_best:
            starts = tuple(start // self._step for start in best.starts)
            self._fine_best, self._best = best, Schedule(best.modes, starts)
        return self._best

    @property
    def deadline(self) -> int | None:
        return self._search.deadline and self._search.deadline // self._step

    @property
    def lower_bound(self) -> int:
        return -(-self._search.lower_bound // self._step)

    def prove(self, lower_bound: int) -> None:
        self._search.prove(lower_bound * self._step)

    def submit(self, modes: ArrayLike, starts: ArrayLike) -> float:
        return self._search.submit(modes, np.asarray(starts) * self._step)

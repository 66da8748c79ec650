"""The price at which a population may keep members that overspend a budget.

Where budgets are tight, the shortest schedules lie on their edge, and a search that may cross it
finds more of them. The price is steered so that half of the members keep the budgets.
"""

from __future__ import annotations

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.arrays.scale import time_unit
from hiveplan.search.population import Population

_FIRST_PRICE, _LOWEST, _HIGHEST = 1.5, 0.05, 30.0  # of a typical change of mode, in time units
_STEP = 1.03


class Overspending:
    def __init__(self, problem: Problem) -> None:
        uses, usable = problem.network.consumption, problem.usable_modes[:, :, None]
        ranges = np.where(usable, uses, 0).max(axis=1) - np.where(usable, uses, np.inf).min(axis=1)
        typical_change = ranges.sum() / max(1, np.count_nonzero(ranges))
        self._scale, self._level = time_unit(problem) / max(1.0, typical_change), _FIRST_PRICE

    @property
    def price(self) -> float:
        """In periods, for each unit beyond a budget."""
        return self._scale * self._level

    def reprice(self, members: Population) -> None:
        too_few = 2 * np.count_nonzero(members.feasible) < len(members)
        level = min(_HIGHEST, max(_LOWEST, self._level * (_STEP if too_few else 1 / _STEP)))
        if members.penalties is not None:
            members.penalties *= level / self._level
        self._level = level

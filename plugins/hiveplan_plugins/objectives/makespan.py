"""Stage 1's objective."""

from __future__ import annotations

import numpy as np

from hiveplan import CostForm, Problem, sound_for
from hiveplan.kernels import Ints, Ints2D


@sound_for(calendars=True)
class Makespan:
    """The start of the project's end (equation 4)."""

    is_makespan = True

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Ints:
        return starts[:, -1]

    def form(self, problem: Problem, times: Ints, loads: Ints) -> CostForm:
        is_end = np.arange(problem.size) == problem.size - 1
        return CostForm(by_start=is_end[:, None, None] * times)

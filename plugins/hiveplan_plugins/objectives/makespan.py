"""Stage 1's objective."""

from __future__ import annotations

from hiveplan import Problem
from hiveplan.kernels import Ints, Ints2D


class Makespan:
    """The start of the project's end (equation 4)."""

    is_makespan = True

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Ints:
        return starts[:, -1]

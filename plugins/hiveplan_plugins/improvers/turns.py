"""What all improvers need to take their turns."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hiveplan import Population, Search, parameter
from hiveplan.kernels import Ints
from hiveplan.protocols import Step

# Activities placed in one turn, or work worth as much: about five milliseconds.
TURN = 50_000


def may_shorten(search: Search) -> bool:
    """False inside a stage's time-frame, where the shortest schedule is known and not wanted."""
    return search.deadline in (None, search.problem.project.deadline) and not search.end_buffer


def offered_modes(search: Search, offered: Population) -> Ints:
    """The offered candidate's modes, in the numbers of this search, which may be compact."""
    return search.express(offered.genes)[1][0]


def weight_parameter() -> Any:
    return parameter(1.0, "Its claim on the improvers' turns.", minimum=0, late=True)


def weighted(step: Callable[[Population, int], float], weight: float) -> Step:
    """The step, with the weight that it returns multiplied by the recipe's."""
    return step if weight == 1 else lambda offered, effort: weight * step(offered, effort)

"""What all improvers need to take their turns."""

from __future__ import annotations

from hiveplan import Population, Search
from hiveplan.kernels import Ints

# Activities placed in one turn, or work worth as much: about five milliseconds.
TURN = 50_000


def may_shorten(search: Search) -> bool:
    """False inside a stage's time-frame, where the shortest schedule is known and not wanted."""
    return search.deadline in (None, search.problem.project.deadline) and not search.end_buffer


def offered_modes(search: Search, offered: Population) -> Ints:
    """The offered candidate's modes, in the numbers of this search, which may be compact."""
    return search.express(offered.genes)[1][0]

"""Justification as a component."""

from __future__ import annotations

from hiveplan import Search, parameter, sound_for
from hiveplan.kernels import Ints2D
from hiveplan.protocols import Tally
from hiveplan.sgs import justify

_UNLIMITED = 2**62


@sound_for(calendars=True)
def backward(
    search: Search,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    *,
    always_return: bool = parameter(False, "Give every schedule the forward pass too."),
) -> Ints2D:
    """Moves each activity as late as it can go, the last to finish first (Valls et al.).

    That never lengthens a schedule, and often closes gaps in it. Double justification would now
    move them all forwards again. Decoding a child of the justified list does much the same, so
    only a new best schedule is given that pass, and a candidate costs two schedules, not three.
    """
    tally = Tally(limit=int(min(search.schedules_left * search.problem.size, _UNLIMITED)))
    always_return |= search.problem.project.has_calendars
    best = 0 if always_return else int(min(search.best_cost, _UNLIMITED))
    justify(search.problem, orders, modes, starts, best, tally)
    search.charge(placements=tally.placed)
    return starts

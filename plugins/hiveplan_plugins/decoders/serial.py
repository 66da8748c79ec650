"""The serial generation scheme as a component."""

from __future__ import annotations

from hiveplan import Problem, parameter, sound_for
from hiveplan.kernels import Ints2D
from hiveplan.protocols import Tally
from hiveplan.sgs import decode_serially


@sound_for(calendars=True)
def serial(
    problem: Problem,
    orders: Ints2D,
    modes: Ints2D,
    tally: Tally | None = None,
    backwards: bool = False,
    *,
    retries: int = parameter(
        10,
        "Bound on unscheduling: how often, on average, an activity may be placed again.",
        minimum=0,
        maximum=1000,
    ),
) -> Ints2D:
    """Places each activity of the list in turn at its earliest feasible start.

    When one misses its window, the activities that closed the window are delayed, and the list is
    placed again from there.
    """
    return decode_serially(problem, orders, modes, retries, tally, backwards)


# Every schedule that cannot be shortened comes from some list, so improvers may work beside it.
serial.unrestricted = True  # type: ignore[attr-defined]

"""The parallel generation scheme as a component."""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Problem, parameter, sound_for
from hiveplan.kernels import Ints2D
from hiveplan.protocols import Tally
from hiveplan.sgs import decode_in_parallel


@sound_for(calendars=True)
@dataclass
class Parallel:
    """Moves forward in time, and at each moment starts what fits, in the order of the list.

    When an activity misses its window, those that closed the window are delayed, and time goes
    back to the first of them. No resource idles while an activity could use it, so for some
    projects no list gives a shortest schedule.
    """

    retries: int = parameter(
        10,
        "Bound on unscheduling: how often, on average, an activity may be placed again.",
        minimum=0,
        maximum=1000,
    )

    delayable = True

    def __call__(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, tally: Tally | None = None
    ) -> Ints2D:
        return decode_in_parallel(problem, orders, modes, self.retries, tally)

"""Several calendars in an execution, where times have fractions. Never is infinity."""

from __future__ import annotations

import math

from hiveplan.arrays.calendars import ALWAYS, Calendars
from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.arrays.working import time_of, worked_by
from hiveplan.jit.arrays import Floats2D, Ints, Ints2D
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.simulation.kernel import TOLERANCE

# The columns of `Links.counting`.
_CALENDAR, _TIME_OFF = range(2)
_FAR = 1e15
# An error of rounding must not carry the last of some work over a weekend.
_SLIVER = TOLERANCE / 10


@subroutine
def work_by(calendars: Calendars, calendar: int, time: float) -> float:
    if calendar == ALWAYS or not time < _FAR:
        return time
    period = math.floor(time)
    before = worked_by(calendars, calendar, period)
    if time == period:
        return float(before)
    return before + (time - period) * (worked_by(calendars, calendar, period + 1) - before)


@subroutine
def goes_on_at(calendars: Calendars, calendar: int, worked: float) -> float:
    if calendar == ALWAYS or not worked < _FAR:
        return worked
    whole = math.floor(worked + _SLIVER)
    return time_of(calendars, calendar, whole) + max(0.0, worked - whole)


@subroutine
def done_at(calendars: Calendars, calendar: int, worked: float) -> float:
    if calendar == ALWAYS or not worked < _FAR:
        return worked
    whole = math.ceil(worked - _SLIVER) - 1
    return time_of(calendars, calendar, whole) + min(1.0, worked - whole)


@inline
def on_duty_from(calendars: Calendars, calendar: int, time: float) -> float:
    found = goes_on_at(calendars, calendar, work_by(calendars, calendar, time))
    return found if found > time + _SLIVER else time


@inline
def ends_after(calendars: Calendars, calendar: int, start: float, work: float) -> float:
    if work <= 0:
        return start
    return max(start, done_at(calendars, calendar, work_by(calendars, calendar, start) + work))


@inline
def _stated_lag(edges: Ints2D, edge: int, probable: Ints) -> int:
    leaving = edges[edge, FROM_FINISH] * probable[edges[edge, SOURCE]]
    return edges[edge, LAG] - leaving + edges[edge, TO_FINISH] * probable[edges[edge, TARGET]]


@subroutine
def edge_allows(
    calendars: Calendars,
    edges: Ints2D,
    edge: int,
    counted: Ints2D,
    probable: Ints,
    leaves: float,
    calendar: int,
    work: float,
) -> float:
    """The earliest start for a target with this `work` on `calendar`, if the edge `leaves` then."""
    lag, own = _stated_lag(edges, edge, probable), counted[edge, _CALENDAR]
    time = done_at(calendars, own, work_by(calendars, own, leaves) + lag)
    if not edges[edge, TO_FINISH] or work <= 0:
        return time
    worked = work_by(calendars, calendar, time)
    # To finish after some time off, it keeps a period of work for then, as a schedule does.
    if not counted[edge, _TIME_OFF]:
        worked += done_at(calendars, calendar, worked) < time - _SLIVER
    return goes_on_at(calendars, calendar, worked - work)


@kernel
def count_breaks_on_calendars(
    calendars: Calendars,
    edges: Ints2D,
    counted: Ints2D,
    of_work: Ints,
    probable: Ints,
    overruns: Floats2D,
    starts: Floats2D,
    by_scenario: Ints,
    by_edge: Ints,
) -> None:
    for edge in range(len(edges)):
        source, target = edges[edge, SOURCE], edges[edge, TARGET]
        lag = _stated_lag(edges, edge, probable)
        for scenario in range(starts.shape[1]):
            leaves, arrives = starts[source, scenario], starts[target, scenario]
            if edges[edge, FROM_FINISH]:
                leaves += probable[source] + overruns[source, scenario]
            if edges[edge, TO_FINISH]:
                arrives += probable[target] + overruns[target, scenario]
            if counted[edge, _TIME_OFF]:
                arrives = on_duty_from(calendars, of_work[target], arrives)
            needed = work_by(calendars, counted[edge, _CALENDAR], leaves) + lag
            broken = needed > work_by(calendars, counted[edge, _CALENDAR], arrives) + TOLERANCE
            by_scenario[scenario] += broken
            by_edge[edge] += broken

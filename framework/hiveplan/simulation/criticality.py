"""The chain of activities that decides the finish, in each scenario.

It is traced back from the end, through whatever each start waited for last: a link, a wait, or the
resources of an activity that finished just then. Where a date or a fall of capacity held a start
back, it goes on through what would have held it otherwise. Of chains that tie, all count.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.calendars import Calendars
from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.simulation.execution import Execution
from hiveplan.simulation.working import edge_allows, on_duty_from, work_by

_TIE = 1e-6
_ONE_CALENDAR = Calendars()


class _Trace(NamedTuple):
    """Tables go by scenario, then activity. `demands` is empty unless work waits until it fits."""

    edges: Ints2D  # those into `i` are `offsets[i]:offsets[i + 1]`
    caps: Floats
    offsets: Ints
    demands: Ints2D
    probable: Ints
    starts: Floats2D
    overruns: Floats2D
    critical: Ints2D
    stack: Ints
    calendars: Calendars
    counted: Ints2D
    of_work: Ints


def on_critical_chain(execution: Execution, starts: Floats2D, overruns: Floats2D) -> Ints2D:
    """For what `execution.play` returned, 1 or 0 by activity and scenario."""
    size, site = len(starts), execution.site
    order = np.argsort(execution.binding[:, TARGET], kind="stable")
    trace = _Trace(
        execution.binding[order],
        np.full(len(order), math.inf) if execution.caps is None else execution.caps[order],
        np.searchsorted(execution.binding[order, TARGET], np.arange(size + 1)),
        ints(0, 0) if site is None else site.demands,
        ints(size) if site is None else site.probable,
        starts.T.copy(),
        overruns.T.copy(),
        ints(starts.shape[1], size),
        ints(size),
        _ONE_CALENDAR if site is None else site.calendars,
        ints(0, 2) if site is None else site.counted,
        ints(0) if site is None else site.of_work,
    )
    _trace_back(trace)
    trace.critical[:, 0] = 1
    return trace.critical.T


@inline
def _finish(trace: _Trace, scenario: int, activity: int) -> float:
    start = trace.starts[scenario, activity]
    return start + trace.probable[activity] + trace.overruns[scenario, activity]


@inline
def _could_start(trace: _Trace, scenario: int, activity: int, time: float) -> float:
    works = _finish(trace, scenario, activity) > trace.starts[scenario, activity]
    if trace.calendars.several and works and time > -math.inf:
        return on_duty_from(trace.calendars, trace.of_work[activity], time)
    return time


@subroutine
def _allowed_on_calendars(trace: _Trace, scenario: int, edge: int) -> float:
    calendars, edges = trace.calendars, trace.edges
    source, target = edges[edge, SOURCE], edges[edge, TARGET]
    on, start = trace.of_work[target], trace.starts[scenario, source]
    work = work_by(calendars, on, _finish(trace, scenario, target))
    work -= work_by(calendars, on, trace.starts[scenario, target])
    leaves = _finish(trace, scenario, source) if edges[edge, FROM_FINISH] else start
    time = edge_allows(calendars, edges, edge, trace.counted, trace.probable, leaves, on, work)
    return min(time, start + trace.caps[edge])


@inline
def _allowed(trace: _Trace, scenario: int, edge: int) -> float:
    if trace.calendars.several:
        return _allowed_on_calendars(trace, scenario, edge)
    source, target = trace.edges[edge, SOURCE], trace.edges[edge, TARGET]
    gap = float(trace.edges[edge, LAG])
    if trace.edges[edge, FROM_FINISH]:
        gap += trace.overruns[scenario, source]
    if trace.edges[edge, TO_FINISH]:
        gap -= trace.overruns[scenario, target]
    return trace.starts[scenario, source] + min(gap, trace.caps[edge])


@subroutine
def _mark(trace: _Trace, scenario: int, activity: int, height: int) -> int:
    if trace.critical[scenario, activity]:
        return height
    trace.critical[scenario, activity], trace.stack[height] = 1, activity
    return height + 1


@subroutine
def _freed_for(trace: _Trace, scenario: int, other: int, activity: int) -> bool:
    start, finish = trace.starts[scenario, activity], _finish(trace, scenario, other)
    ended = trace.starts[scenario, other] < finish <= start + _TIE
    if ended and _could_start(trace, scenario, activity, finish) >= start - _TIE:
        for resource in range(trace.demands.shape[1]):
            if trace.demands[other, resource] and trace.demands[activity, resource]:
                return True
    return False


@kernel
def _trace_back(trace: _Trace) -> None:
    for scenario in range(len(trace.starts)):
        height = _mark(trace, scenario, len(trace.stack) - 1, 0)
        while height:
            height -= 1
            activity, last, freed = trace.stack[height], -math.inf, False
            for edge in range(trace.offsets[activity], trace.offsets[activity + 1]):
                last = max(last, _allowed(trace, scenario, edge))
            ready = _could_start(trace, scenario, activity, last)
            waited = trace.starts[scenario, activity] > ready + _TIE
            for other in range(len(trace.demands) if waited else 0):
                if _freed_for(trace, scenario, other, activity):
                    height, freed = _mark(trace, scenario, other, height), True
            for edge in range(trace.offsets[activity], trace.offsets[activity + 1]):
                if not freed and _allowed(trace, scenario, edge) >= last - _TIE:
                    height = _mark(trace, scenario, trace.edges[edge, SOURCE], height)

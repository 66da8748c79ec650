"""Feasible schedules whose starts lie near wanted ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from hiveplan.floats.hand_overs import hand_overs
from hiveplan.floats.timing import NEVER, Edge, Timing
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule, faults_before_deadline


def retimed(project: Project, order: Schedule, wanted: list[int]) -> Iterator[Schedule]:
    """In the order of work of a feasible schedule."""
    timing = Timing(project, order)
    if times := _nearest(timing, [*timing.links, *hand_overs(timing, wanted)], wanted):
        yield replace(order, starts=tuple(times))


def in_wanted_order(project: Project, found: Schedule, wanted: list[int]) -> Iterator[Schedule]:
    """The earlier plan with each activity put off until it fits. It may end later."""
    timing = Timing(project, found)
    if (times := _nearest(timing, timing.links, wanted)) is None:
        return
    for activity, start in enumerate(found.starts):
        _book(timing, activity, start, -1)
    for activity in sorted(range(timing.end), key=lambda each: (times[each], found.starts[each])):
        times[activity] = _opening(timing, activity, times[activity])
        if times[activity] == NEVER:
            return
        _book(timing, activity, times[activity])
        _raise_once(timing, timing.leaving[activity], times)
    schedule = replace(found, starts=tuple(times))
    if not faults_before_deadline(project, schedule):
        yield schedule


def one_by_one(project: Project, schedule: Schedule, wanted: list[int]) -> Schedule:
    """Puts back each activity that fits at its wanted start with the others where they are."""
    timing, starts = Timing(project, schedule), list(schedule.starts)
    off = sorted((a for a, at in enumerate(wanted) if 0 <= at != starts[a]), key=wanted.__getitem__)
    for activity in (*off, *reversed(off)):
        _book(timing, activity, old := starts[activity], -1)
        starts[activity] = wanted[activity]
        linked = all(
            timing.earliest_for(edge, starts) <= starts[edge.second.activity]
            for edge in (*timing.arriving[activity], *timing.leaving[activity])
        )
        if not linked or _opening(timing, activity, wanted[activity]) != wanted[activity]:
            starts[activity] = old
        _book(timing, activity, starts[activity])
    return replace(schedule, starts=tuple(starts))


def _nearest(timing: Timing, edges: list[Edge], wanted: list[int]) -> list[int] | None:
    """The least times from the wanted ones on, which first come down to what the end allows."""
    edges = sorted(edges, key=lambda edge: wanted[edge.first.activity])
    late = [0, *(time.start(wanted[-1] + 1, 1) for time in timing.times[1:])]
    falling = True
    while falling:
        falling = False
        for edge in reversed(edges):
            if (latest := timing.latest_for(edge, late)) < late[edge.first.activity]:
                late[edge.first.activity], falling = latest, True
        if min(late) < 0:
            return None
    rows = zip(timing.times, wanted, late, strict=True)
    times = [time.next_start(max(0, min(start, latest))) for time, start, latest in rows]
    while _raise_once(timing, edges, times):
        pass
    return times


def _raise_once(timing: Timing, edges: list[Edge], times: list[int]) -> bool:
    raised = False
    for edge in edges:
        if (earliest := timing.earliest_for(edge, times)) > times[edge.second.activity]:
            times[edge.second.activity], raised = earliest, True
    return raised


def _book(timing: Timing, activity: int, start: int, sign: int = 1) -> None:
    for load, amount in timing.needs[activity]:
        for span in timing.spans(activity, start, load.resource):
            load.take(*span, sign * amount)


def _opening(timing: Timing, activity: int, start: int) -> int:
    """The first time from `start` on at which the activity fits."""
    time = timing.times[activity]
    while start < NEVER:
        start = time.next_start(start)
        span = start, timing.when(timing.finish(activity), start)
        ends = (
            load.step_after(begin)
            for load, amount in timing.needs[activity]
            for begin, _ in load.shortages(amount, time, *span, backwards=True)
        )
        if (later := next(ends, None)) is None:
            break
        start = later
    return start

"""Late dates and float, by a backward pass over links, deadlines and hand-overs of resources.

The pass hands each unit of a resource on to the later task that leaves the earlier one most room.
So float is real: a task that slips by it can push others, and no resource is overloaded.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

from hiveplan.floats.hand_overs import hand_overs
from hiveplan.floats.timing import Edge, Timing

# Before their planned dates, tightly linked tasks on different calendars may never come to rest.
_MOST_PASSES = 200


class Float(NamedTuple):
    """In periods of the task's working time. `total` is negative where a deadline is missed.

    `slack` is the total float up to the schedule's end, so it takes in a buffer after the work.
    """

    total: int
    free: int
    slack: int
    late_start: int
    late_finish: int


def floats(timing: Timing) -> list[Float]:
    starts, end = timing.starts, timing.end
    links = [[e for e in own if not _is_pin(timing, e)] for own in timing.leaving]
    finish = max([*timing.finishes[:-1], *map(timing.earliest_for, timing.arriving[end])])
    limits = _limits(timing, min(finish, starts[end]), dues=True)
    edges, late = [list(own) for own in links], list(limits)
    _pass_backwards(timing, edges, late)
    for edge in hand_overs(timing, late, lambda activity: _relax(timing, edges, late, activity)):
        edges[edge.first.activity].append(edge)
    _pass_backwards(timing, edges, late)
    buffered = _limits(timing, starts[end], dues=False)
    _pass_backwards(timing, edges, buffered)
    on_time = all(latest >= start for latest, start in zip(late[:end], starts, strict=False))
    planned, found = [*starts[:end], limits[end]], []
    for activity, start in enumerate(starts):
        alone = _latest_alone(timing, activity, links[activity], planned, limits[activity])
        # Where two tasks could each use the same spare unit, the hand-overs gave it to one.
        latest = max(late[activity], alone) if on_time else late[activity]
        time = timing.counted_in(activity)
        total, free, slack = (time.between(start, e) for e in (latest, alone, buffered[activity]))
        if not timing.modes[activity].duration:
            latest = time.finish(start, total)
        last = timing.when(timing.finish(activity), latest)
        found.append(Float(total, max(0, min(free, total)), max(0, slack, total), latest, last))
    return found


def _is_pin(timing: Timing, edge: Edge) -> bool:
    """Work in hand cannot start later, but it may well run longer without harm."""
    begun = timing.entries[edge.first.activity].actual_start is not None
    return begun and not edge.second.activity and not edge.first.ends


def _is_fixed(timing: Timing, activity: int) -> bool:
    return not activity or timing.entries[activity].done >= 1


def _limits(timing: Timing, end: int, *, dues: bool) -> list[int]:
    """The latest starts that the end and the tasks' own deadlines allow."""
    if dues and timing.project.record.due is not None:
        end = min(end, timing.project.record.due)
    limits = []
    for activity, entry in enumerate(timing.entries):
        by = end if entry.due is None or not dues else min(end, math.floor(entry.due))
        fixed, finish = _is_fixed(timing, activity), timing.finish(activity)
        limits.append(timing.starts[activity] if fixed else timing.latest_start(finish, by))
    return limits


def _relax(timing: Timing, edges: list[list[Edge]], late: list[int], activity: int) -> bool:
    before = late[activity]
    for edge in () if _is_fixed(timing, activity) else edges[activity]:
        late[activity] = min(late[activity], timing.latest_for(edge, late))
    return late[activity] < before


def _pass_backwards(timing: Timing, edges: list[list[Edge]], late: list[int]) -> None:
    order = sorted(range(timing.end), key=lambda each: (timing.starts[each], each), reverse=True)
    for count in itertools.count():
        changed = sum(_relax(timing, edges, late, each) for each in order)
        early = any(late[each] < timing.starts[each] for each in order)
        if not changed or (early and count >= _MOST_PASSES):
            return


def _latest_alone(
    timing: Timing, activity: int, links: list[Edge], planned: list[int], limit: int
) -> int:
    """The latest start with every other task as planned."""
    if _is_fixed(timing, activity):
        return limit
    latest = min([limit, *(timing.latest_for(e, planned) for e in links)])
    finish, time = timing.finish(activity), timing.times[activity]
    for load, amount in timing.needs[activity]:
        span = timing.finishes[activity], timing.when(finish, latest)
        for begin, _ in itertools.islice(load.shortages(amount, time, *span), 1):
            latest = timing.latest_start(finish, begin)
    return latest

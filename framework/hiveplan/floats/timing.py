"""A schedule's links and use of resources, with the arithmetic of its calendars."""

from __future__ import annotations

import bisect
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hiveplan.model.clock import Clock
from hiveplan.model.day_lengths import clock_on, task_clock
from hiveplan.model.project import Arc, Project
from hiveplan.model.resource import Resource
from hiveplan.model.schedule import Schedule
from hiveplan.model.working_time import WorkingTime

NEVER = 2**62


class Point(NamedTuple):
    """The moment at which an activity has `done` so much work: as that `ends`, or as it goes on."""

    activity: int
    done: int = 0
    ends: bool = False


class Edge(NamedTuple):
    """`second` comes at least `lag` of working `time` after `first`. A hand-over has no `arc`."""

    first: Point
    second: Point
    lag: int = 0
    time: WorkingTime = WorkingTime()
    arc: Arc | None = None


class Use(NamedTuple):
    """An unbroken span in which an activity has `amount` of a resource."""

    begin: int
    end: int
    amount: int
    takes: Point
    gives: Point


class Load:
    """What is free of a renewable resource, as steps. `released` says who lets go of it when."""

    def __init__(self, resource: Resource, uses: list[Use]) -> None:
        self.resource, self.uses = resource, uses
        self._times = [*(time for time, _ in resource.steps), NEVER]
        self._free = [level for _, level in resource.steps]
        self.released: dict[int, list[int]] = {}
        for use in sorted(uses):
            self.take(use.begin, use.end, use.amount)
            self.released.setdefault(use.end, []).append(use.gives.activity)

    def take(self, begin: int, end: int, amount: int) -> None:
        for step in range(self._step_from(begin), self._step_from(end)):
            self._free[step] -= amount

    def step_after(self, time: int) -> int:
        return self._times[bisect.bisect_right(self._times, time)]

    def _step_from(self, time: int) -> int:
        if self._times[step := bisect.bisect_left(self._times, time)] != time:
            self._times.insert(step, time)
            self._free.insert(step, self._free[step - 1])
        return step

    def shortages(
        self, amount: int, time: WorkingTime, first: int, last: int, *, backwards: bool = False
    ) -> Iterator[tuple[int, int]]:
        """The spans between two times in which one who works by `time` would lack `amount`."""
        steps = range(
            max(0, bisect.bisect_right(self._times, first) - 1),
            bisect.bisect_left(self._times, last),
        )
        for step in reversed(steps) if backwards else steps:
            if self._free[step] < amount:
                begin, end = max(first, self._times[step]), min(last, self._times[step + 1])
                if begin < end and (self.resource.held or time.between(begin, end)):
                    yield begin, end


class Timing:
    """`leaving` and `arriving` hold each activity's links, and `needs` its loads with amounts."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        project = schedule.carried_out(project)
        self.project, self.schedule, self.starts = project, schedule, schedule.starts
        self.modes, self.finishes = schedule.chosen_modes(project), schedule.finishes(project)
        self.entries = [project.record.entry(each.name) for each in project.activities]
        self.end = len(self.starts) - 1
        self.times = [project.working_time(*each) for each in enumerate(schedule.modes)]
        self.leaving: list[list[Edge]] = [[] for _ in self.starts]
        self.arriving: list[list[Edge]] = [[] for _ in self.starts]
        self.links = list(map(self._edge, project.arcs))
        for edge in self.links:
            self.leaving[edge.first.activity].append(edge)
            self.arriving[edge.second.activity].append(edge)
        self.loads: list[Load] = []
        self.needs: list[list[tuple[Load, int]]] = [[] for _ in self.starts]
        for number, resource in enumerate(project.resources):
            if resource.steps:
                self._add_load(number, resource)

    def when(self, point: Point, start: int) -> int:
        time = self.times[point.activity]
        if point.ends:
            return time.finish(start, point.done)
        return time.time_of(time.worked(start) + point.done)

    def latest_start(self, point: Point, by: int) -> int:
        """The last start with which the point comes by that time."""
        time = self.times[point.activity]
        return time.start(by, point.done) if point.ends else time.start(by + 1, point.done + 1)

    def latest_for(self, edge: Edge, starts: Sequence[int]) -> int:
        """The last start of the edge's first activity."""
        arrives = self.when(edge.second, starts[edge.second.activity])
        leaves = edge.time.time_of(edge.time.worked(arrives) - edge.lag)
        return self.latest_start(edge.first, leaves)

    def earliest_for(self, edge: Edge, starts: Sequence[int] = ()) -> int:
        """The first start of the edge's second activity. Without `starts`, all is as planned."""
        leaves = self.when(edge.first, (starts or self.starts)[edge.first.activity])
        arrives = edge.time.time_of(edge.time.worked(leaves) + edge.lag - 1) + 1
        time = self.times[edge.second.activity]
        if edge.second.ends:
            return time.start_to_reach(arrives, edge.second.done)
        return time.time_of(time.worked(arrives) - edge.second.done)

    def finish(self, activity: int) -> Point:
        duration = self.modes[activity].duration
        return Point(activity, duration, duration > 0)

    def spans(self, activity: int, start: int, resource: Resource) -> Iterable[tuple[int, int]]:
        """When it would have the resource."""
        whole = start, self.when(self.finish(activity), start)
        return [whole] if resource.held else self.times[activity].stretches(*whole)

    def counted_in(self, activity: int) -> WorkingTime:
        """The time in which its float counts: its own, or the plan's if it never pauses."""
        own = self.times[activity]
        return own if own.calendar else self.project.working_times.of([""])

    def float_clock(self, activity: int) -> Clock:
        if self.times[activity].calendar is None:
            return clock_on(self.project, "")
        return task_clock(self.project, activity, self.modes[activity])

    def _edge(self, arc: Arc) -> Edge:
        first = self.finish(arc.source) if arc.from_finish else Point(arc.source)
        second = self.finish(arc.target) if arc.to_finish else Point(arc.target)
        if self.project.includes_time_off(arc):
            second = second._replace(ends=False)
        lag = arc.lags[self.schedule.modes[arc.source]][self.schedule.modes[arc.target]]
        lag += second.done - first.done
        time = self.project.working_times.of([arc.calendar] if lag or arc.maximum else [])
        return Edge(first, second, lag, time, arc)

    def _add_load(self, number: int, resource: Resource) -> None:
        amounts = {
            activity: mode.demands[number]
            for activity, mode in enumerate(self.modes)
            if mode.duration and mode.demands[number]
        }
        uses = []
        for activity, amount in amounts.items():
            time, start = self.times[activity], self.starts[activity]
            for begin, end in self.spans(activity, start, resource):
                takes = Point(activity, time.between(start, begin))
                gives = Point(activity, time.between(start, end), ends=True)
                uses.append(Use(begin, end, amount, takes, gives))
        self.loads.append(load := Load(resource, uses))
        for activity, amount in amounts.items():
            self.needs[activity].append((load, amount))

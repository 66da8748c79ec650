"""Feasible schedules whose starts lie near wanted ones."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence

from hiveplan.arrays.problem import Problem
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule, faults_before_deadline

Edge = tuple[int, int, int]


def _lags(project: Project, modes: Sequence[int]) -> list[Edge]:
    return [(a.source, a.target, a.lags[modes[a.source]][modes[a.target]]) for a in project.arcs]


def _nearest(edges: list[Edge], wanted: list[int]) -> list[int] | None:
    """The least times from the wanted ones on, which first come down to what the end allows."""
    edges.sort(key=lambda edge: wanted[edge[0]])
    before_end = [0, *[-wanted[-1]] * (len(wanted) - 1)]
    _raise(before_end, [(second, first, lag) for first, second, lag in reversed(edges)])
    if before_end[0]:
        return None
    times = [max(0, min(wish, -latest)) for wish, latest in zip(wanted, before_end, strict=True)]
    _raise(times, edges)
    return times


def _raise(times: list[int], edges: list[Edge]) -> None:
    rising = True
    while rising:
        rising = False
        for first, second, lag in edges:
            if times[first] + lag > times[second]:
                times[second], rising = times[first] + lag, True


def retimed(problem: Problem, order: Schedule, wanted: list[int]) -> Iterator[Schedule]:
    """In the order of work of a feasible schedule. Fixed activities stand for missing capacity."""
    steady, own = problem.steady, problem.size - 1
    modes, starts = (each[0].tolist() for each in problem.as_steady([order.modes], [order.starts]))
    whole = Schedule(modes, starts)
    durations = [mode.duration for mode in whole.chosen_modes(steady.project)]
    edges = _lags(steady.project, modes)
    edges += [(giver, taker, durations[giver]) for giver, taker in steady.handovers(whole)]
    # Those that lie after the end must not be pulled in front of it.
    end, fixed = wanted[-1], starts[own:-1]
    inside = [
        edge
        for edge in edges
        if all(e < own or e == len(starts) - 1 or starts[e] <= end for e in edge[:2])
    ]
    if times := _nearest(inside, [*wanted[:-1], *fixed, end]):
        yield Schedule(order.modes, (*times[:own], times[-1]))


def in_wanted_order(problem: Problem, found: Schedule, wanted: list[int]) -> Iterator[Schedule]:
    """The earlier plan with each activity put off until it fits. It may end later."""
    project, edges = problem.project, _lags(problem.project, found.modes)
    if (times := _nearest(edges, wanted)) is None:
        return
    following: list[list[tuple[int, int]]] = [[] for _ in times]
    for first, second, lag in edges:
        following[first].append((second, lag))
    loads, end = _Loads(project, found), len(times) - 1
    for activity in sorted(range(end), key=lambda each: (times[each], found.starts[each])):
        if (start := loads.opening(activity, times[activity])) is None:
            return
        times[activity] = start
        loads.add(activity, start)
        for second, lag in following[activity]:
            times[second] = max(times[second], start + lag)
    _raise(times, edges)
    if not faults_before_deadline(project, schedule := Schedule(found.modes, tuple(times))):
        yield schedule


def one_by_one(project: Project, schedule: Schedule, wanted: list[int]) -> Schedule:
    """Puts back each activity that fits at its wanted start with the others where they are."""
    starts, loads = list(schedule.starts), _Loads(project, schedule)
    touching: list[list[Edge]] = [[] for _ in starts]
    for edge in _lags(project, schedule.modes):
        touching[edge[0]].append(edge)
        touching[edge[1]].append(edge)
    for activity, start in enumerate(starts):
        loads.add(activity, start)
    off = sorted(
        (a for a, wish in enumerate(wanted) if 0 <= wish != starts[a]), key=wanted.__getitem__
    )
    for activity in (*off, *reversed(off)):
        loads.add(activity, old := starts[activity], -1)
        starts[activity] = wanted[activity]
        linked = all(starts[a] + lag <= starts[b] for a, b, lag in touching[activity])
        if not linked or loads.opening(activity, wanted[activity]) != wanted[activity]:
            starts[activity] = old
        loads.add(activity, starts[activity])
    return Schedule(schedule.modes, tuple(starts))


class _Loads:
    """What is free of each renewable resource, as steps."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        self._modes = schedule.chosen_modes(project)
        self._steps = {
            number: ([time for time, _ in each.steps], [free for _, free in each.steps])
            for number, each in enumerate(project.resources)
            if each.steps
        }

    def add(self, activity: int, start: int, sign: int = 1) -> None:
        end = start + self._modes[activity].duration
        for times, free, demand in self._needs(activity):
            for time in (start, end):
                if times[(place := bisect.bisect_right(times, time)) - 1] != time:
                    times.insert(place, time)
                    free.insert(place, free[place - 1])
            for step in range(bisect.bisect_left(times, start), bisect.bisect_left(times, end)):
                free[step] -= sign * demand

    def opening(self, activity: int, start: int) -> int | None:
        """The first time from `start` on at which the activity fits."""
        duration, tried = self._modes[activity].duration, -1
        while start != tried:
            tried = start
            for times, free, demand in self._needs(activity):
                for step in range(bisect.bisect_right(times, start) - 1, len(times)):
                    if times[step] >= start + duration:
                        break
                    if free[step] < demand:
                        if step + 1 == len(times):
                            return None
                        start = times[step + 1]
        return start

    def _needs(self, activity: int) -> list[tuple[list[int], list[int], int]]:
        mode = self._modes[activity]
        used = (k for k in self._steps if mode.demands[k] and mode.duration)
        return [(*self._steps[k], mode.demands[k]) for k in used]

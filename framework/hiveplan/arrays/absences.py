"""Capacity that changes, restated as fixed activities that take what is missing.

That lets code which knows only constant capacities serve projects whose capacities change.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

from hiveplan import limits
from hiveplan.model.project import Activity, Arc, Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.working_time import ELAPSED


def with_absences(project: Project) -> tuple[Project, list[int]]:
    """The project at its peak capacities, and the starts of the activities that were added.

    They stand just before the project's end, and two lags hold each to its start.
    """
    peaks = [max((most for _, most in each.steps), default=0) for each in project.resources]
    last = len(project.activities) - 1
    absences, starts = [], []
    for start, end in itertools.pairwise((*project.change_times, 2 * project.horizon + 1)):
        missing = [
            peak - each.capacity_at(start) if each.steps else 0
            for each, peak in zip(project.resources, peaks, strict=True)
        ]
        if any(missing):
            # What is missing is not consumed, so budgets get columns of their own.
            demands = (*missing, *[0] * len(missing))
            absences.append(Mode(min(end - start, limits.NUMBER), demands, calendars=(ELAPSED,)))
            starts.append(start)
    resources = [
        Resource(f"capacity {k}", peaks[k], held=each.held) if each.steps else None
        for k, each in enumerate(project.resources)
    ]
    resources += [
        None if each.budget is None else Resource(f"budget {k}", budget=each.budget)
        for k, each in enumerate(project.resources)
    ]

    def restated(modes: tuple[Mode, ...], repeats: int) -> tuple[Mode, ...]:
        return tuple(
            replace(mode, demands=tuple(itertools.compress(mode.demands * repeats, resources)))
            for mode in modes
        )

    modes = [restated(each.modes, 2) for each in project.activities]
    if project.has_calendars:
        modes = [
            tuple(
                replace(mode, calendars=project.calendars_of(n, m)) if mode.duration else mode
                for m, mode in enumerate(row)
            )
            for n, row in enumerate(modes)
        ]
    modes[last:last] = [restated((each,), 1) for each in absences]
    moved = {last: last + len(absences)}
    arcs = [
        replace(
            arc, source=moved.get(arc.source, arc.source), target=moved.get(arc.target, arc.target)
        )
        for arc in project.arcs
    ]
    for number, start in enumerate(starts, last):
        arcs += [Arc(0, number, ((start,),)), Arc(number, 0, ((-start,),), maximum=True)]
    activities = tuple(
        Activity(str(number), each, ignores_resource_calendars=True)
        for number, each in enumerate(modes)
    )
    steady = Project(activities, tuple(filter(None, resources)), tuple(arcs), project.name)
    if project.has_calendars:
        steady = replace(steady, calendar=project.calendar, calendars=project.calendars)
    return steady, starts

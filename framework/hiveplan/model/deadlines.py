"""Deadlines that give way when no schedule meets them.

Each belongs to an activity, and the project's own to its end.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from hiveplan.model.project import Arc, Project


def soft_deadlines(project: Project) -> dict[int, int]:
    """The period by which each such activity is due."""
    entries = map(project.record.entry, (each.name for each in project.activities))
    found = {number: int(each.due or 0) for number, each in enumerate(entries) if each.soft}
    if project.record.due is not None:
        found[len(project.activities) - 1] = project.record.due
    return found


def with_deadlines_moved(project: Project, delays: Mapping[str, int | None]) -> Project:
    """By activity name, how many periods later a deadline lies. None drops it."""
    names = {number: project.activities[number].name for number in soft_deadlines(project)}
    moved = {number: delays[name] for number, name in names.items() if delays.get(name, 0) != 0}
    if not moved or project.record.deadlines_moved:
        return project
    arcs = []
    for arc in project.arcs:
        if not (arc.source in moved and _is_deadline(arc)):
            arcs.append(arc)
        elif (delay := moved[arc.source]) is not None:
            arcs.append(shifted(arc, -delay))
    deadline, delay = project.deadline, moved.get(len(project.activities) - 1, 0)
    return replace(
        project,
        arcs=tuple(arcs),
        deadline=None if deadline is None or delay is None else deadline + delay,
        record=replace(project.record, deadlines_moved={names[n]: moved[n] for n in moved}),
    )


def deadline_arcs(project: Project, activities: Collection[int]) -> list[Arc]:
    """These activities' deadlines as arcs to the start. The end's falls on all that leads to it."""
    end = len(project.activities) - 1
    arcs = [arc for arc in project.arcs if arc.source in activities and _is_deadline(arc)]
    if end in activities and project.deadline is not None:
        last = (replace(arc, target=0, maximum=True) for arc in project.arcs if arc.target == end)
        arcs += [shifted(arc, -project.deadline) for arc in last]
    return arcs


def with_lateness_for_makespan(project: Project, limits: Collection[Arc]) -> Project:
    """Each limit becomes a lag to the end, so long that the latest task sets the makespan."""
    end, dropped = len(project.activities) - 1, set(limits)
    room = project.horizon + max([0, *(-lag for a in limits for row in a.lags for lag in row)])
    tails = [shifted(replace(arc, target=end, maximum=False), room) for arc in limits]
    # A search has nothing to gain once no limit is missed.
    arcs = (*(arc for arc in project.arcs if arc not in dropped), *tails, Arc(0, end, ((room,),)))
    return replace(project, arcs=arcs, deadline=None)


def shifted(arc: Arc, by: int) -> Arc:
    return replace(arc, lags=tuple(tuple(lag + by for lag in row) for row in arc.lags))


def _is_deadline(arc: Arc) -> bool:
    return arc.target == 0 and arc.maximum and arc.from_finish

"""The project as most planning programs schedule it: by links and dates alone."""

from __future__ import annotations

from dataclasses import replace

from hiveplan.model.project import Arc, Mode, Project


def without_resources(project: Project) -> Project:
    """Waits that the file's own program added for resources stay, so that its dates come out."""
    record = project.record
    if record.resources_ignored:
        return project
    activities, pauses, holds = [], [], []
    for number, activity in enumerate(project.activities):
        start, duration = record.entry(activity.name).levelled or (0, 0)
        pauses.append(max(0, duration - activity.modes[0].duration))
        modes = tuple(_without_demands(mode, pauses[-1]) for mode in activity.modes)
        if project.has_calendars and not record.dates_ignore_days_off:
            modes = tuple(
                replace(mode, calendars=project.calendars_of(number, place))
                if mode.duration
                else mode
                for place, mode in enumerate(modes)
            )
        activities.append(replace(activity, modes=modes))
        if start:
            holds.append(Arc(0, number, ((start,) * len(modes),)))
    arcs = [
        _lengthened(arc, pauses[arc.source] * arc.from_finish - pauses[arc.target] * arc.to_finish)
        for arc in project.arcs
    ]
    return replace(
        project,
        activities=tuple(activities),
        resources=(),
        arcs=(*arcs, *holds),
        record=replace(record, resources_ignored=True),
    )


def _without_demands(mode: Mode, pause: int) -> Mode:
    shortest, longest = (None if e is None else e + pause for e in (mode.shortest, mode.longest))
    duration = mode.duration + pause
    return Mode(duration, (), shortest, longest, mode.name, mode.data, mode.calendars)


def _lengthened(arc: Arc, by: int) -> Arc:
    if not by:
        return arc
    return replace(arc, lags=tuple(tuple(lag + by for lag in row) for row in arc.lags))

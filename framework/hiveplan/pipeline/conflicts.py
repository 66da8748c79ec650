"""Which task misses its date, and by how much, when a plan has no schedule."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from hiveplan.errors import InputError
from hiveplan.model.clock import Clock, long_text
from hiveplan.model.deadlines import with_lateness_for_makespan
from hiveplan.model.project import Arc, Project
from hiveplan.model.record import Record
from hiveplan.model.unlimited import without_resources
from hiveplan.pipeline.result import Result

_MOST_TASKS = 3


def explained(result: Result, shortest: Callable[[Project], Result]) -> Result:
    """A result without a schedule, with the dates that are in the way. `shortest` seeks one."""
    project, clock = result.project, Clock(result.project.calendar)
    missed = _missed_dates(project, shortest)
    if missed is None and project.deadline is not None and clock.dated:
        said = " ".join([result.reason or "", *result.notes])
        date = f"The deadline is {long_text(clock.finish(project.deadline))}"
        if "misses the deadline" in said:
            missed = f"{result.reason}. {date}" if result.status == "infeasible" else date
    if missed is None:
        return result
    if result.status == "infeasible":
        return replace(result, reason=missed)
    return replace(result, notes=(*result.notes, f"{missed}."))


def _missed_dates(project: Project, shortest: Callable[[Project], Result]) -> str | None:
    """None unless the tasks' latest dates alone stand in the way."""
    entries = [project.record.entry(each.name) for each in project.activities]
    limits = [
        arc
        for arc in project.arcs
        if arc.maximum and arc.target == 0 and entries[arc.source].actual_start is None
    ]
    if project.calendar is None or not limits:
        return None
    try:
        relaxed = with_lateness_for_makespan(project, limits)
    except InputError:
        return None
    plain = without_resources(replace(relaxed, record=Record()))
    if said := _misses(project, limits, shortest(plain), "its links and dates"):
        return said
    if project.resources and (said := _misses(project, limits, shortest(relaxed), "the resources")):
        return f"{said}. With --ignore-resources every date is met"
    return None


def _misses(project: Project, limits: list[Arc], found: Result, obstacle: str) -> str | None:
    if found.schedule is None:
        return None
    clock, modes, starts = Clock(project.calendar), found.schedule.modes, found.schedule.starts
    lateness = {arc: starts[arc.source] + arc.lags[modes[arc.source]][0] for arc in limits}
    if (worst := max(lateness.values())) <= 0:
        return None
    said = []
    for arc in [arc for arc in limits if lateness[arc] == worst][:_MOST_TASKS]:
        activity, start = project.activities[arc.source], starts[arc.source] - worst
        duration = activity.modes[modes[arc.source]].duration
        begins, ends = (
            long_text(moment) if clock.dated else f"{clock.unit} {long_text(moment)}"
            for moment in clock.interval(start, duration)
        )
        dates = f"finish by {ends}" + f", and so start by {begins}" * bool(duration)
        said.append(f"'{activity.name}' must {dates if arc.from_finish else f'start by {begins}'}")
    sure = "" if found.status == "optimal" else " in the best schedule found"
    return f"{'; '.join(said)}, but {obstacle} make it {clock.span(worst)} late{sure}"

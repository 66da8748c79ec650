"""A schedule, and the check that every schedule passes before it is returned.

The check is plain Python over the project itself. It shares no code with the decoders.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hiveplan.errors import InputError
from hiveplan.model.project import Arc, Mode, Project
from hiveplan.model.teams import Assignment, Team, team_faults, with_teams


class KeptLink(NamedTuple):
    """`second` starts no sooner than `gap` periods after `first` has finished."""

    first: int
    second: int
    gap: int


@dataclass(frozen=True)
class Schedule:
    """A mode and a start for each activity. Modes count from 0 here, and from 1 in files.

    Where the project needs skills, `assignments` holds each activity's team. `links` are those by
    which the recipe's constraints are kept when the schedule is carried out. `genes` is the
    candidate's row as a list, where a decoder, an objective or a constraint reads genes.
    """

    modes: tuple[int, ...]
    starts: tuple[int, ...]
    assignments: tuple[Team, ...] = field(default=(), repr=False)
    links: tuple[KeptLink, ...] = field(default=(), repr=False, compare=False)
    genes: Any = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "modes", tuple(map(int, self.modes)))
        object.__setattr__(self, "starts", tuple(map(int, self.starts)))
        teams = tuple(tuple(Assignment(*each) for each in team) for team in self.assignments)
        object.__setattr__(self, "assignments", teams)

    @property
    def makespan(self) -> int:
        return self.starts[-1]

    def staffed(self, project: Project) -> Project:
        """The project with no needs, in which the people assigned are demands like any other."""
        if not (self.assignments and project.skills):
            return project
        known = vars(self).get("_staffed")
        if known is None or known[0] is not project:
            known = vars(self)["_staffed"] = (
                project,
                with_teams(project, self.modes, self.assignments),
            )
        return known[1]

    def carried_out(self, project: Project) -> Project:
        """The project as the work meets it: with the teams and the links of this schedule."""
        return with_links(self.staffed(project), self)

    def chosen_modes(self, project: Project) -> list[Mode]:
        """Their demands include the people who are assigned."""
        project = self.staffed(project)
        return [each.modes[mode] for each, mode in zip(project.activities, self.modes, strict=True)]

    def finishes(self, project: Project) -> list[int]:
        """Later than start plus duration where work pauses."""
        project = self.staffed(project)
        rows = enumerate(zip(self.modes, self.starts, self.chosen_modes(project), strict=True))
        return [
            project.working_time(number, mode).finish(start, chosen.duration)
            for number, (mode, start, chosen) in rows
        ]

    def stretches(self, project: Project, activity: int) -> list[tuple[int, int]]:
        """The spans in which an activity works, between its pauses."""
        project = self.staffed(project)
        mode, start = self.modes[activity], self.starts[activity]
        time = project.working_time(activity, mode)
        finish = time.finish(start, project.activities[activity].modes[mode].duration)
        return list(time.stretches(start, finish))


def with_links(project: Project, schedule: Schedule) -> Project:
    arcs = []
    for first, second, gap in schedule.links:
        if max(first, second) >= len(project.activities):
            raise InputError(f"the link {first} -> {second} leaves the project")
        columns = len(project.activities[second].modes)
        lags = tuple((mode.duration + gap,) * columns for mode in project.activities[first].modes)
        arcs.append(Arc(first, second, lags, from_finish=True))
    return replace(project, arcs=(*project.arcs, *arcs)) if arcs else project


def check(project: Project, schedule: Schedule) -> list[str]:
    """Everything that is wrong with a schedule. The list is empty if it is feasible."""
    faults = faults_before_deadline(project, schedule)
    if project.deadline is not None and schedule.starts[-1:] > (project.deadline,):
        faults.append(
            f"the project ends at {schedule.makespan}; its deadline is {project.deadline}"
        )
    return faults


def faults_before_deadline(project: Project, schedule: Schedule) -> list[str]:
    """The faults in the modes, the teams, the lags and the resources."""
    size = len(project.activities)
    if len(schedule.modes) != size or len(schedule.starts) != size:
        return [f"expected {size} modes and {size} starts, the project's start and end included"]
    missing = [
        f"activity '{activity.name}' has no mode {mode + 1}"
        for activity, mode in zip(project.activities, schedule.modes, strict=True)
        if not 0 <= mode < len(activity.modes)
    ]
    if project.skills and not missing:
        missing = list(team_faults(project, schedule.modes, schedule.assignments))
    if missing:
        return missing
    try:
        project = schedule.staffed(project)
        return [*_time_faults(project, schedule), *_resource_faults(project, schedule)]
    except InputError as error:
        return [error.cause]
    except OverflowError:
        return ["the schedule lies outside the years 1 to 9999"]


def _time_faults(project: Project, schedule: Schedule) -> Iterator[str]:
    modes, starts = schedule.modes, schedule.starts
    if starts[0] != 0:
        yield f"the project starts at {starts[0]}, not at 0"
    for number, (activity, start) in enumerate(zip(project.activities, starts, strict=True)):
        if start < 0:
            yield f"activity '{activity.name}' starts at {start}, before the project"
        elif project.working_time(number, modes[number]).next_start(start) != start:
            yield f"activity '{activity.name}' starts at {start}, in its time off"
    chosen, finishes = schedule.chosen_modes(project), schedule.finishes(project)
    for arc in project.arcs:
        lag = arc.lags[modes[arc.source]][modes[arc.target]]
        lag += chosen[arc.target].duration * arc.to_finish
        lag -= chosen[arc.source].duration * arc.from_finish
        leaves = (finishes if arc.from_finish else starts)[arc.source]
        arrives = (finishes if arc.to_finish else starts)[arc.target]
        if project.includes_time_off(arc):
            arrives = project.working_time(arc.target, modes[arc.target]).next_start(arrives)
        # A minimum lag of 0 keeps its ends in order, even where its calendar is off.
        counted = project.working_times.of([arc.calendar] if lag or arc.maximum else [])
        missed = lag - counted.between(leaves, arrives)
        if missed > 0:
            source, target = (project.activities[end].name for end in (arc.source, arc.target))
            if arc.maximum:
                yield f"the maximum lag from '{target}' to '{source}' is exceeded by {missed}"
            else:
                yield f"the minimum lag from '{source}' to '{target}' is short by {missed}"


def _resource_faults(project: Project, schedule: Schedule) -> Iterator[str]:
    chosen = schedule.chosen_modes(project)
    whole = [[span] for span in zip(schedule.starts, schedule.finishes(project), strict=True)]
    worked = whole
    if project.has_calendars:
        times = (project.working_time(*each) for each in enumerate(schedule.modes))
        worked = [[*next(times).stretches(*span)] for (span,) in whole]
    for index, resource in enumerate(project.resources):
        demands = [mode.demands[index] for mode in chosen]
        if resource.budget is not None and (total := sum(demands)) > resource.budget:
            yield f"resource '{resource.name}' needs {total}; its budget is {resource.budget}"
        if resource.capacity is None:
            continue
        changes = {time: 0 for time, _ in resource.steps}
        for demand, spans in zip(demands, whole if resource.held else worked, strict=True):
            for start, finish in spans if demand else ():
                changes[start] = changes.get(start, 0) + demand
                changes[finish] = changes.get(finish, 0) - demand
        load = 0
        for time in sorted(changes):
            load += changes[time]
            capacity = resource.capacity_at(max(0, time)) if resource.changes else resource.capacity
            if load > capacity:
                yield (
                    f"resource '{resource.name}' carries {load} at time {time}; "
                    f"its capacity is {capacity}"
                )
                break

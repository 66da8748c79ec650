"""What the first stage searches where activities need skills."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hiveplan.arrays.problem import Problem
from hiveplan.arrays.team_calendars import TeamCalendars
from hiveplan.errors import Infeasible, unknown_name
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule, check
from hiveplan.model.stage_result import FrontPoint
from hiveplan.model.teams import Shortage, find_team
from hiveplan.pipeline.restating import Restatement
from hiveplan.pipeline.stage_run import Outcome, StageRun
from hiveplan.sgs.hall import with_hall_sets
from hiveplan.sgs.staffer import Staffer

_NOT_EVERY_TEAM = (
    "People's calendars differ in too many ways for every team to be tried, so nothing is proven."
)


class Relaxation(Restatement):
    """It prefers the teams of the first of the `starts` that has any."""

    staffer: Staffer

    def __init__(self, project: Project, starts: Sequence[Schedule]) -> None:
        self._project, self._calendars = project, TeamCalendars(project)
        self.bounds_hold, restated = self._calendars.complete, self._calendars.project
        if not self.bounds_hold:
            self.notes = (_NOT_EVERY_TEAM,)
        problem = Problem(with_hall_sets(restated))
        usable = problem.usable_modes.copy()
        for number, activity in enumerate(project.activities):
            faults = [self._fault(number, mode) for mode in range(len(activity.modes))]
            if all(faults):
                first = "" if len(faults) == 1 else " has no mode that can be staffed: its first"
                raise Infeasible(f"activity '{activity.name}'{first} {faults[0]}")
            usable[number, : len(faults)] = [not fault for fault in faults]
        super().__init__(problem.restricted(usable))
        self.staffer = Staffer(restated, next((e.assignments for e in starts if e.assignments), ()))

    def inward(self, schedule: Schedule) -> Schedule:
        restated = self._calendars.inward(schedule)
        if schedule.assignments and not check(self._project, schedule):
            self.staffer.staffed(restated)
        return replace(restated, assignments=())

    def outcome(self, outcome: Outcome, run: StageRun) -> Outcome | None:
        """Where a stage has made its schedule without a search, activities may wait for teams.

        A promise is dropped, as its rules know nothing of who does what.
        """
        staffed = self.staffer._delayed(outcome.schedule)
        if not (staffed and (schedule := self._outward(staffed))) or run.faults(staffed):
            run.note("The schedule that was found could not be staffed.")
            return None
        if waited := schedule.starts != outcome.schedule.starts:
            outcome = replace(outcome, objective=None, time_frame=None)
        if run._optimal and (waited or not self.bounds_hold):
            run._optimal = False
        points = (
            (e.values, self._outward(self.staffer.staffed(e.schedule))) for e in outcome.front
        )
        front = tuple(FrontPoint(values, each) for values, each in points if each)
        return replace(outcome, schedule=schedule, front=front, promise=None)

    def _outward(self, staffed: Schedule | None) -> Schedule | None:
        staffed = staffed and self._calendars.outward(staffed)
        return None if staffed is None or check(self._project, staffed) else staffed

    def _fault(self, activity: int, number: int) -> str:
        project, mode = self._project, self._project.activities[activity].modes[number]
        if (activity, number) in self._calendars.idle:
            return "has no team whose calendars have working time in common"
        if not (mode.needs and isinstance(short := find_team(project, mode), Shortage)):
            return ""
        known = {skill for each in project.resources for skill in each.skills}
        if unknown := [skill for skill in short.skills if skill not in known]:
            return f"needs the {unknown_name('skill', unknown[0], known)}".rstrip(".")
        return str(short)

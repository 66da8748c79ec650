"""The ordinary project on which a stage runs in place of one that needs skills.

The first stage searches a relaxation, and staffs what it finds. Later ones keep those teams.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from hiveplan.arrays.narrowing import with_modes
from hiveplan.arrays.problem import Problem
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.teams import with_teams
from hiveplan.pipeline.stage_run import Outcome, StageRun

if TYPE_CHECKING:
    from hiveplan.sgs.staffer import Staffer


class Restatement:
    """Of a project that needs no skills. `inward` gives a schedule as `problem` has it."""

    bounds_hold = True
    """Whether what is proven about `problem` is true of the project."""
    staffer: Staffer | None = None
    notes: tuple[str, ...] = ()

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def inward(self, schedule: Schedule) -> Schedule:
        return schedule

    def outcome(self, outcome: Outcome, run: StageRun) -> Outcome | None:
        """The stage's outcome, for the project itself."""
        return outcome


class KeptTeams(Restatement):
    """An activity with a team keeps that and its mode. No other takes up a mode that needs one."""

    bounds_hold = False

    def __init__(self, project: Project, staffed: Schedule) -> None:
        self._teams = staffed.assignments
        self._modes = [
            [chosen if team or mode.needs else number for number, mode in enumerate(each.modes)]
            for each, chosen, team in zip(
                project.activities, staffed.modes, self._teams, strict=True
            )
        ]
        # Copies of the chosen mode stand where the others were, so that modes keep their numbers.
        problem = Problem(with_modes(with_teams(project, staffed.modes, self._teams), self._modes))
        usable = problem.usable_modes.copy()
        for row, modes in zip(usable, self._modes, strict=True):
            row[: len(modes)] = [mode == number for number, mode in enumerate(modes)]
        super().__init__(problem.restricted(usable))

    def inward(self, schedule: Schedule) -> Schedule:
        return replace(schedule, assignments=())

    def outcome(self, outcome: Outcome, run: StageRun) -> Outcome:
        modes = (own[mode] for own, mode in zip(self._modes, outcome.schedule.modes, strict=True))
        return replace(
            outcome, schedule=Schedule(tuple(modes), outcome.schedule.starts, self._teams)
        )

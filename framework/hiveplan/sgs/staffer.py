"""The teams of the schedules that a stage finds."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Ints, ints
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule, faults_before_deadline
from hiveplan.model.teams import Assignment, Team
from hiveplan.sgs.profile import NEVER
from hiveplan.sgs.staffing import Staffing

_ROUNDS = 300


class Seating(NamedTuple):
    """Teams that are put into names only if their schedule is wanted."""

    staffing: Staffing
    seats: Ints


class Staffer:
    """`search.staffing`. Its `project` has the skills and the needs that the search's has not.

    A search for teams has luck, so those that were found are kept, under their schedule's key.
    """

    def __init__(self, project: Project, preferred: Sequence[Team] = ()) -> None:
        self.project, self._preferred = project, preferred
        self._own: dict[int, Staffing] = {}
        self._found: dict[bytes, Seating | tuple[Team, ...]] = {}

    def prefer(self, teams: Sequence[Iterable[str]]) -> None:
        """From now on take these resources first. There is a list of names for each activity."""
        preferred = [tuple(Assignment(name, "") for name in team) for team in teams]
        names = {name for team in preferred for name, _ in team}
        if len(preferred) != len(self.project.activities) or names - {
            *self.project.resource_numbers
        }:
            raise PluginError("prefer takes, for each activity, a list of the resources' names")
        self._own[threading.get_ident()] = Staffing(self.project, preferred)

    def staffed(self, schedule: Schedule) -> Schedule | None:
        """The schedule with its assignments, or None if none are found for its times.

        Any that it comes with are kept if they are right, and then serve when it is submitted.
        """
        modes, starts = np.array(schedule.modes), np.array(schedule.starts)
        key = key_of(modes, starts)
        if schedule.assignments and not faults_before_deadline(self.project, schedule):
            self._found[key] = schedule.assignments
        elif key not in self._found:
            self._with_waits(modes, starts)
        if isinstance(teams := self._found.get(key), Seating):
            teams = teams.staffing.teams(modes, starts, teams.seats)
        return None if teams is None else Schedule(schedule.modes, schedule.starts, teams)

    def _delayed(self, schedule: Schedule) -> Schedule | None:
        """As `staffed`, but an activity may wait for its team."""
        if not (staffed := self.staffed(schedule)):
            starts = self._with_waits(np.array(schedule.modes), np.array(schedule.starts))
            staffed = None if starts is None else self.staffed(Schedule(schedule.modes, (*starts,)))
        return staffed

    @property
    def _staffing(self) -> Staffing:
        if (thread := threading.get_ident()) not in self._own:
            self._own[thread] = Staffing(self.project, self._preferred)
        return self._own[thread]

    def _with_waits(self, modes: Ints, starts: Ints) -> Ints | None:
        staffing = self._staffing
        overbooked, seats = staffing.match(modes, starts, _ROUNDS, ints(1))
        if overbooked > 0:
            starts, _ = staffing.reschedule(modes, starts, seats, keep_waits=True)
        if overbooked < 0 or starts.max() >= NEVER:
            return None
        self._found.setdefault(key_of(modes, starts), Seating(staffing, seats))
        return starts


def key_of(modes: ArrayLike, starts: ArrayLike) -> bytes:
    return hashlib.blake2b(np.array([modes, starts], np.int64).tobytes(), digest_size=16).digest()

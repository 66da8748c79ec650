"""Which of a file's tasks a schedule moves, and which of them their links would pull back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from hiveplan import Calendar
from hiveplan.writing import StageView
from hiveplan_plugins.planning.moments import moments
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars
from hiveplan_plugins.planning.programs.saved import (
    SavedFile,
    SavedTask,
    distinct_names,
    task_names,
)

_LATE = "AS_LATE_AS_POSSIBLE"


@dataclass(frozen=True)
class Move:
    """A task's new dates. The work that is left begins at `resume`.

    A `held` task needs a constraint, or its program would schedule it otherwise.
    """

    row: SavedTask
    start: datetime
    finish: datetime
    resume: datetime
    calendar: Calendar
    started: bool
    team: tuple[tuple[str, str], ...] = ()
    """The resource and the skill of each person who was chosen."""
    held: bool = False

    @property
    def changed(self) -> bool:
        until, row = self.calendar.minutes_until, self.row
        if row.start is None or row.finish is None:
            return True
        return (until(row.start), until(row.finish)) != (until(self.start), until(self.finish))

    def shifted(self, moment: datetime | None, *, finish: bool = False) -> datetime:
        """Where a moment of its remaining work goes, such as the start of an assignment."""
        until, row = self.calendar.minutes_until, self.row
        old, new = (row.finish, self.finish) if self.started else (row.start, self.start)
        if moment is None or old is None or moment == (row.finish if finish else row.start):
            return self.finish if finish else self.resume
        shifted = self.calendar.moment_at(until(moment) + until(new) - until(old), finish=finish)
        return min(self.finish, max(self.resume, shifted))


class Moves:
    """`tasks` holds those to edit, and `spans` the new dates of the summaries above them."""

    def __init__(self, view: StageView, saved: SavedFile, *, from_status: bool) -> None:
        self._saved, self._time = saved, FileCalendars(saved)
        self._first = {each.key: [each.start, each.status] for each in saved.projects}
        self._first[""] = [saved.start, saved.status if from_status else None]
        self._all = {move.row.key: move for move in self._placed(view)}
        self._changed = {key for key, move in self._all.items() if move.changed}
        self.finish = max((move.finish for move in self._all.values()), default=None)
        self.spans: dict[str, tuple[datetime, datetime]] = {}
        self.tasks: dict[str, Move] = {}
        above = dict(self._summaries())
        self._changed |= {each.key for key in self._changed for each in above[key]}
        for key, move in self._all.items():
            for each in (each for each in above[key] if each.key in self._changed):
                start, finish = self.spans.get(each.key, (move.start, move.finish))
                self.spans[each.key] = min(start, move.start), max(finish, move.finish)
            if move.row.actual_finish or not self._disturbed(move, above[key]):
                continue
            held = not move.row.manual and not self._explained(move)
            if key in self._changed or (not move.started and (held or move.row.delayed)):
                self.tasks[key] = replace(move, held=held)

    def staffing(self) -> Iterator[tuple[SavedTask, str, dict[str, str]]]:
        """For each assignment of a role: its task, its key, and the chosen resources by key."""
        resources, names = self._saved.resources, distinct_names(self._saved.resources, "Resource")
        keys = {name: each.key for each, name in zip(resources, names, strict=True)}
        roles = Counter((each.task, each.resource) for each in self._saved.assignments)
        turns = Counter[tuple[str, str]]()
        for each in self._saved.assignments:
            if move := self._all.get(each.task):
                people = [name for name, skill in move.team if keys.get(skill) == each.resource]
                if roles[place := (each.task, each.resource)] == len(people):
                    # The file has an assignment for each of them.
                    people = [people[turns[place]]]
                    turns[place] += 1
                if people:
                    yield move.row, each.key, {keys[name]: name for name in people}

    def finish_of(self, project: str) -> datetime:
        return max(move.finish for move in self._all.values() if move.row.project == project)

    def _placed(self, view: StageView) -> Iterator[Move]:
        rows = dict(zip(task_names(self._saved), self._saved.tasks, strict=True))
        calendar, schedule = view.project.calendar or Calendar(), view.stage.schedule
        staffed = schedule.staffed(view.project)
        for bar in view.bars:
            if (row := rows.get(bar.name, rows.get(f"{view.project.name}: {bar.name}"))) is None:
                continue
            start, finish = moments(calendar, bar)
            resume = calendar.start_of(bar.start) if bar.started else start
            if bar.started:
                start = row.actual_start or row.start or start
            if bar.done == 1:
                finish = row.finish or row.actual_finish or finish
            own = staffed.working_time(bar.number, schedule.modes[bar.number]).calendar or calendar
            own = own if bar.mode.duration or not calendar.own else self._time.of(row.calendar)
            team = tuple(schedule.assignments[bar.number]) if schedule.assignments else ()
            yield Move(row, start, finish, resume, own, bar.started, team)

    def _summaries(self) -> Iterator[tuple[str, list[SavedTask]]]:
        above: list[SavedTask] = []
        for row in self._saved.tasks:
            above = [each for each in above if each.level < row.level]
            yield row.key, above
            above = [*above, row]

    def _disturbed(self, move: Move, above: list[SavedTask]) -> bool:
        """Whether it has moved, or anything has from which its program works out its dates."""
        late = self._saved.backwards or any(kind == _LATE for kind, _ in move.row.constraints)
        before = {link.predecessor for row in (move.row, *above) for link in row.links}
        return bool(self._changed) if late else bool(self._changed & {move.row.key, *before})

    def _explained(self, move: Move) -> bool:
        """Whether a link or a date that the file has already puts it where it is."""
        row, until = move.row, move.calendar.minutes_until
        if any(kind == _LATE for kind, _ in row.constraints):
            return False
        limits = [("S", moment) for moment in self._first.get(row.project, self._first[""])]
        limits += [(k[0], at) for k, at in row.constraints if k.endswith("NO_EARLIER_THAN")]
        limits += [(k[5], at) for k, at in row.constraints if k.startswith("MUST_")]
        for link in row.links:
            before = self._all.get(link.predecessor)
            # Programs differ in what they make of a remainder that has moved.
            if before and not (before.started and before.row.key in self._changed):
                leaves = before.start if link.kind[0] == "S" else before.finish
                limits.append((link.kind[1], self._time.after_lag(leaves, link, before.row, row)))
        ours = {"S": move.resume, "F": move.finish}
        if move.start == move.finish and not row.start_milestone:
            return any(moment and moment >= move.start for _, moment in limits)
        return any(moment and until(moment) >= until(ours[end]) for end, moment in limits)

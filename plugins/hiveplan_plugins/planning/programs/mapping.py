"""The one mapping from what a planning program saved to a plan."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

from hiveplan import InputError, Project
from hiveplan.reading import long_text
from hiveplan_plugins.planning.building import build_project
from hiveplan_plugins.planning.parts import PlanProject, Task, TaskLink, TaskMode, Wait, at
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars
from hiveplan_plugins.planning.programs.out_of_sequence import override_by_progress, retain_logic
from hiveplan_plugins.planning.programs.saved import (
    SavedFile,
    SavedLink,
    SavedTask,
    project_names,
    task_names,
)
from hiveplan_plugins.planning.programs.supplies import Supplies
from hiveplan_plugins.planning.programs.task_calendars import TaskCalendars

# For each constraint: whether its date is a finish, an earliest date and a latest date.
_CONSTRAINTS = {
    "MUST_START_ON": (False, True, True),
    "START_ON": (False, True, True),
    "MUST_FINISH_ON": (True, True, True),
    "FINISH_ON": (True, True, True),
    "START_NO_EARLIER_THAN": (False, True, False),
    "START_NO_LATER_THAN": (False, False, True),
    "FINISH_NO_EARLIER_THAN": (True, True, False),
    "FINISH_NO_LATER_THAN": (True, False, True),
}
_LEVELLED = "the file's levelling delay is kept only when resources are ignored"
_LATE = "as late as possible, so it is held to its date in the file"
_LATE_IF_FREE = "as late as possible, which is kept only when resources are ignored"


def project_from(saved: SavedFile) -> Project:
    with within_the_years():
        return build_project(Mapping(saved).plan)


@contextlib.contextmanager
def within_the_years() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise InputError("a date lies outside the years 1 to 9999") from None


class Mapping:
    """`tasks` holds the plan's tasks by their keys in the file."""

    def __init__(self, saved: SavedFile) -> None:
        self._saved, self._time = saved, FileCalendars(saved)
        self.plan = plan = Plan(saved.name, settles_conflicts=saved.settles_conflicts)
        plan.dates_ignore_days_off = saved.dates_ignore_days_off
        self._calendars = TaskCalendars(plan, self._time)
        for kind, name, cause in saved.notes:
            plan.warn(name, cause, kind)
        names = task_names(saved)
        self._rows = {each.key: each for each in saved.tasks}
        self.tasks: dict[str, Task] = {}
        deeper = [after.level for after in saved.tasks[1:]]
        self._summaries = {
            row.key for row, below in zip(saved.tasks, deeper, strict=False) if below > row.level
        }
        self._set_calendar_and_dates()
        projects = self._add_projects()
        for row, name in zip(saved.tasks, names, strict=True):
            if row.spanning:
                plan.warn(name, "it only spans other work, so it is left out with its links")
                continue
            self.tasks[row.key] = Task(name, row.line, row.id, row.level, wbs=row.wbs)
            self.tasks[row.key].project = projects.get(row.project, "")
            with at(row.line, f"task '{name}'"):
                self._describe(row, self.tasks[row.key])
            plan.add_task(self.tasks[row.key])
        self._supplies = Supplies(plan, saved, self._calendars, self.tasks)
        for key, task in self.tasks.items():
            with at(task.line, f"task '{task.name}'"):
                self._fit_to_dates(self._rows[key], task)
        for key, task in self.tasks.items():
            for link in self._rows[key].links:
                with at(link.line, f"task '{task.name}'"):
                    self._add_link(link, self._rows[key], task)
        if saved.out_of_sequence == "RETAINED_LOGIC":
            retain_logic(plan)
        elif saved.out_of_sequence == "PROGRESS_OVERRIDE":
            override_by_progress(plan)

    def _set_calendar_and_dates(self) -> None:
        plan, saved = self.plan, self._saved
        work = [
            row
            for row in saved.tasks
            if row.active and not (row.spanning or row.section or row.key in self._summaries)
        ]
        finish = max((row.finish for row in work if row.finish), default=None)
        plan.calendar, plan.start = self._time.main, self._time.start
        if plan.start:
            plan.count_clock_time()
        plan.status = self._minutes(saved.status)
        if not all(row.finish or not row.duration for row in work):
            finish = saved.finish
        elif finish and saved.finish and saved.finish.date() != finish.date():
            dates = long_text(saved.finish.date()), long_text(finish.date())
            cause = "the file gives its finish as {}, but its last task ends on {}".format(*dates)
            plan.warn(plan.name, cause, "project")
        if finish and plan.calendar.start:
            plan.stated_finish, plan.stated_finish_date = self._minutes(finish), finish.date()
        if saved.backwards:
            cause = "it is planned forwards from its start, not from its finish"
            plan.warn(plan.name, cause, "project")

    def _add_projects(self) -> dict[str, str]:
        """Their names, by key. P6 schedules a project that misses its date, and so do we."""
        names = project_names(self._saved)
        self.plan.soft_deadline = bool(names)
        for each in self._saved.projects:
            start = max(self._minutes(each.start) or 0, self._minutes(each.status) or 0, 0)
            deadline = self._minutes(each.deadline)
            deadline = deadline if deadline and deadline > 0 else None
            self.plan.add_project(PlanProject(names[each.key], None, start, deadline))
        return names

    def _minutes(self, moment: datetime | None) -> int | None:
        return self._calendars.time_of(moment) if moment and self.plan.start else None

    def _describe(self, row: SavedTask, task: Task) -> None:
        task.active, task.summary = row.active, row.section
        task.stated_start = self._minutes(row.start)
        task.stated_finish = self._minutes(row.finish)
        minutes = self.plan.whole_minutes(Fraction(round(row.duration or 0, 3)), task.name)
        task.modes.append(TaskMode(row.line, [minutes]))
        task.finish_includes_time_off = True

    def _fit_to_dates(self, row: SavedTask, task: Task) -> None:
        if row.key in self._summaries or row.section:
            self._constrain_summary(row, task)
            return
        if not row.active:
            return
        crew, begun = (
            self._supplies.crew(task),
            row.percent or row.actual_start or row.actual_finish,
        )
        task.actual_finish = self._minutes(row.actual_finish)
        self._calendars.choose(row, task, crew)
        if begun:
            self._add_progress(row, task)
        else:
            self._calendars.fit_duration(row, task, crew)
            self._supplies.warn_of_uneven_work(task)
            task.wait = self._wait(row, task)
            task.fixed_start = task.stated_start if row.manual else None
        if not row.manual or task.stated_start is None:
            self._constrain(row, task)
        self._place_milestone(row, task)
        task.due = self._minutes(row.deadline)

    def _place_milestone(self, row: SavedTask, task: Task) -> None:
        mode, moment = task.modes[0], row.actual_finish or row.finish or row.start
        if mode.duration or not self.plan.start:
            return
        calendar, task.morning = self._time.of(row.calendar), row.start_milestone
        if moment and not task.morning:
            opens, closes = (calendar.moment_at(calendar.minutes_until(moment) - n) for n in (0, 1))
            task.morning = opens.date() == moment.date() != closes.date()
        if not (task.started or row.manual):
            mode.calendars = (self._calendars.name(row.calendar),)
            task.may_close_day = not row.start_milestone

    def _wait(self, row: SavedTask, task: Task) -> Wait | None:
        shares = any(task.modes[0].uses.values())
        if row.delayed and shares:
            return Wait(_LEVELLED, for_resources=True)
        if self._saved.backwards or any(k == "AS_LATE_AS_POSSIBLE" for k, _ in row.constraints):
            return Wait(_LATE_IF_FREE if shares else _LATE, for_resources=shares)
        return None

    def _add_progress(self, row: SavedTask, task: Task) -> None:
        task.done = min(Fraction(1), max(Fraction(), Fraction(round(row.percent * 100), 10_000)))
        task.actual_start = self._minutes(row.actual_start or row.start)
        if task.done == 1 and row.remaining:
            # Primavera lets all the units be spent while days remain.
            task.done = Fraction(1) if row.actual_finish or not row.resume else Fraction(99, 100)
        mode, first, last = task.modes[0], row.actual_start, row.actual_finish
        if not (mode.duration or row.milestone) and first and last and first < last:
            # P6 gives no duration to work that was done in time off.
            mode.estimates = [self.plan.calendar.minutes_in("day")]
        task.planned = round(row.planned) if row.planned and row.planned > 0 else None
        if task.finished and task.actual_finish is None:
            task.actual_finish = task.stated_finish
        task.remaining = None if row.remaining is None else max(0, round(row.remaining))
        if not task.finished:
            self._place_remainder(row, task)
        if (resume := self._minutes(row.suspended_until)) and not task.finished:
            task.resume = max(resume, task.resume or resume)

    def _place_remainder(self, row: SavedTask, task: Task) -> None:
        begin, finish, mode = task.actual_start, task.stated_finish, task.modes[0]
        if begin is None or finish is None or not row.finish or finish < begin:
            return
        names = [task.calendar] if self._saved.dates_ignore_days_off else None
        time = self.plan.working_on(names or self.plan.calendars_of(task, mode))
        rest = float((1 - task.done) * mode.duration) if row.remaining is None else row.remaining
        resume = time.start(finish, round(max(0.0, rest)))
        if row.resume and (row.actual_start or row.resume) <= row.resume < row.finish:
            resume = self._minutes(row.resume) or 0
        task.resume = min(finish, max(begin, resume))
        span = time.between(task.resume, finish)
        # P6 takes the remaining duration as it is stated, so a longer one is newer than the dates.
        stale = row.works_by == "task" and (task.remaining or 0) > span + 1
        task.remaining = task.remaining if stale else span
        if not task.remaining:
            task.actual_finish = finish

    def _constrain(self, row: SavedTask, task: Task) -> None:
        work, working = task.modes[0].duration, self.plan.working_time(task)
        for kind, moment in row.constraints:
            if kind not in _CONSTRAINTS or (time := self._minutes(moment)) is None:
                continue
            of_finish, earliest, latest = _CONSTRAINTS[kind]
            if task.started and not (of_finish and latest):
                continue
            start = working.next_start(working.start(time, work) if of_finish else time)
            if earliest and not task.started:
                if working.worked(start) > 0:
                    task.earliest_start = max(task.earliest_start, start)
                if start < 0 and task.stated_start is None and (latest or not row.links):
                    task.stated_start = start
            if latest:
                limits = (task.latest_finish, working.finish(start, work))
                task.latest_finish = min(each for each in limits if each is not None)

    def _constrain_summary(self, row: SavedTask, task: Task) -> None:
        for kind, moment in row.constraints:
            if kind not in _CONSTRAINTS or (time := self._minutes(moment)) is None:
                continue
            if kind == "START_NO_EARLIER_THAN":
                task.earliest_start = time
            elif kind == "FINISH_NO_LATER_THAN":
                task.latest_finish = time
            else:
                self.plan.warn(task.name, "this kind of constraint on a summary is not used")
        task.due = self._minutes(row.deadline)

    def _add_link(self, link: SavedLink, row: SavedTask, task: Task) -> None:
        before = self._rows.get(link.predecessor)
        if before is None or before is row:
            if row.start is None:
                raise InputError(
                    f"unknown predecessor: no other task has the UID '{link.predecessor}'"
                )
            self.plan.warn(task.name, "a link from a task that is not in the file is not used")
        elif predecessor := self.tasks.get(link.predecessor):
            lag, key = self._time.lag_of(link, before, row)
            minutes = self.plan.whole_minutes(Fraction(round(lag, 3)), task.name)
            added = TaskLink(predecessor, task, link.line, link.kind, minutes)
            if minutes and key is None:
                added.lag, added.calendar = self._calendars.elapsed(minutes, task)
            elif minutes:
                added.calendar = self._calendars.name(key or "")
            self.plan.add_link(added)

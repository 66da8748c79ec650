"""The one mapping from what a planning program saved to a plan.

A plan has one calendar and no interruptions. Where a task has others, its dates in the file say
how much of the plan's working time it takes.
"""

from __future__ import annotations

from datetime import datetime, timedelta
from fractions import Fraction

from hiveplan import InputError, Project
from hiveplan.reading import long_text
from hiveplan_plugins.planning.dating.plain import ELAPSED
from hiveplan_plugins.planning.parts import Task, TaskLink, TaskMode, Wait, at
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.out_of_sequence import override_by_progress, retain_logic
from hiveplan_plugins.planning.programs.saved import (
    SavedFile,
    SavedLink,
    SavedTask,
    distinct_names,
)
from hiveplan_plugins.planning.programs.supplies import Supplies
from hiveplan_plugins.planning.programs.working_time import WorkingTime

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
_OWN_CALENDAR = (
    "it works on another calendar, so it takes the plan's working time between its dates in the "
    "file, which may be out by the days off if it moves"
)
_RESOURCE_CALENDAR = "its resources keep other hours, so it takes the time between its dates"
_SPLIT = "its dates span more than its duration, as when it is split; it takes the whole span"
_LEVELLED = "the file's levelling delay is kept only when resources are ignored"
_AWAY = "its wait for a resource's days off is kept only when resources are ignored"
_LATE = "as late as possible, so it is held to its date in the file"
_LATE_IF_FREE = "as late as possible, which is kept only when resources are ignored"


def project_from(saved: SavedFile) -> Project:
    try:
        return _Mapping(saved).plan.build()
    except OverflowError:
        raise InputError("a date lies outside the years 1 to 9999") from None


class _Mapping:
    def __init__(self, saved: SavedFile) -> None:
        self._saved, self._time = saved, WorkingTime(saved)
        self.plan = plan = Plan(saved.name, settles_conflicts=saved.settles_conflicts)
        for kind, name, cause in saved.notes:
            plan.warn(name, cause, kind)
        names = distinct_names(saved.tasks, "Task")
        self._rows = {each.key: each for each in saved.tasks}
        self._tasks: dict[str, Task] = {}
        deeper = [after.level for after in saved.tasks[1:]]
        self._summaries = {
            row.key for row, below in zip(saved.tasks, deeper, strict=False) if below > row.level
        }
        self._set_calendar_and_dates()
        for row, name in zip(saved.tasks, names, strict=True):
            if row.spanning:
                plan.warn(name, "it only spans other work, so it is left out with its links")
                continue
            self._tasks[row.key] = Task(name, row.line, row.id, row.level, wbs=row.wbs)
            with at(row.line, f"task '{name}'"):
                self._describe(row, self._tasks[row.key])
            plan.add_task(self._tasks[row.key])
        resources = distinct_names(saved.resources, "Resource")
        self._supplies = Supplies(plan, saved, self._time, self._tasks, resources)
        for key, task in self._tasks.items():
            with at(task.line, f"task '{task.name}'"):
                self._fit_to_dates(self._rows[key], task)
        for key, task in self._tasks.items():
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
        last = max(work, key=lambda row: row.finish or datetime.min, default=None)
        finish = last.finish if last else None
        if last and finish and self._time.open_for(finish, milestone=last.start == finish):
            cause = f"the file's last task ends on {long_text(finish.date())}, so work is done then"
            plan.warn(plan.name, cause, "project")
        plan.calendar = self._time.main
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

    def _minutes(self, moment: datetime | None) -> int | None:
        calendar = self.plan.calendar
        return calendar.minutes_until(moment) if moment and calendar.start else None

    def _describe(self, row: SavedTask, task: Task) -> None:
        task.active, task.summary = row.active, row.section
        task.stated_start = self._minutes(row.start)
        task.stated_finish = self._minutes(row.finish)
        minutes = self.plan.whole_minutes(Fraction(round(row.duration or 0, 3)), task.name)
        task.modes.append(TaskMode(row.line, [minutes], elapsed=row.elapsed and minutes > 0))

    def _fit_to_dates(self, row: SavedTask, task: Task) -> None:
        if row.key in self._summaries or row.section:
            self._constrain_summary(row, task)
            return
        if not row.active:
            return
        if row.percent or row.actual_start or row.actual_finish:
            self._add_progress(row, task)
            if (resume := self._minutes(row.suspended_until)) and not task.finished:
                task.resume = max(resume, task.resume or resume)
        else:
            self._fit_duration(row, task)
            task.wait = self._wait(row, task)
            task.fixed_start = task.stated_start if row.manual else None
        if not row.manual or task.stated_start is None:
            self._constrain(row, task)
        task.due = self._minutes(row.deadline)
        moment = row.actual_finish or row.finish or row.start
        if moment and (time := self._minutes(moment)) is not None:
            calendar, instant = self.plan.calendar, not task.modes[0].duration
            opens, closes = (calendar.moment_at(time - each).date() for each in (0, 1))
            task.morning = instant and (row.start_milestone or opens == moment.date() != closes)

    def _fit_duration(self, row: SavedTask, task: Task) -> None:
        mode, warn = task.modes[0], self.plan.warn
        other = self._time.differs(row.calendar)
        start, finish = task.stated_start, task.stated_finish
        if start is None or finish is None or finish < start:
            if other and mode.duration:
                warn(task.name, "it has no dates to go by, so its own calendar is not used")
            if row.duration is None and not row.milestone:
                warn(task.name, "it has no duration, so it is a milestone")
            return
        span, duration = finish - start, mode.duration
        if not duration and (row.milestone or not span):
            return
        if mode.elapsed or other:
            warn(task.name, ELAPSED if mode.elapsed else _OWN_CALENDAR)
        elif abs(span - duration) <= 1:
            span = span if span % 5 == 0 else duration
        elif self._supplies.keep_other_hours(task):
            task.pause = max(0, min(span - duration, self._supplies.time_off(task, start, finish)))
            if span - task.pause != duration:
                warn(task.name, _RESOURCE_CALENDAR)
        elif row.duration is not None and not (row.manual and span):
            if span < duration:
                return
            warn(task.name, _SPLIT)
        mode.estimates, mode.elapsed = [span - task.pause], False

    def _wait(self, row: SavedTask, task: Task) -> Wait | None:
        shares = any(task.modes[0].uses.values())
        if row.delayed and shares:
            return Wait(_LEVELLED, for_resources=True)
        if self._saved.backwards or any(k == "AS_LATE_AS_POSSIBLE" for k, _ in row.constraints):
            return Wait(_LATE_IF_FREE if shares else _LATE, for_resources=shares)
        start = task.stated_start
        if row.links and start is not None and self._supplies.time_off(task, start - 1, start):
            return Wait(_AWAY, for_resources=True)
        return Wait(_OWN_CALENDAR) if self._time.differs(row.calendar) else None

    def _add_progress(self, row: SavedTask, task: Task) -> None:
        mode = task.modes[0]
        task.done = min(Fraction(1), max(Fraction(), Fraction(round(row.percent * 100), 10_000)))
        task.actual_start = self._minutes(row.actual_start or row.start)
        task.actual_finish = self._minutes(row.actual_finish)
        if task.done == 1 and row.remaining:
            # Primavera lets all the units be spent while days remain.
            task.done = Fraction(1) if row.actual_finish or not row.resume else Fraction(99, 100)
        if task.finished and task.actual_finish is None:
            task.actual_finish = task.stated_finish
        task.remaining = None if row.remaining is None else max(0, round(row.remaining))
        begin, finish = task.actual_start, task.stated_finish
        if task.finished or begin is None or finish is None or not row.finish or finish < begin:
            return
        rest = float((1 - task.done) * mode.duration) if row.remaining is None else row.remaining
        rest = max(0.0, rest)
        if row.resume and (row.actual_start or row.resume) <= row.resume < row.finish:
            resume = row.resume
        elif mode.elapsed:
            resume = row.finish - timedelta(minutes=rest)
        else:
            own = self._time.of(row.calendar)
            resume = own.moment_at(own.minutes_until(row.finish) - round(rest))
        task.resume = min(finish, max(begin, self._minutes(resume) or 0))
        task.remaining, mode.elapsed = finish - task.resume, False
        if not task.remaining:
            task.actual_finish = finish

    def _constrain(self, row: SavedTask, task: Task) -> None:
        span = task.modes[0].duration + task.pause
        for kind, moment in row.constraints:
            if kind not in _CONSTRAINTS or (time := self._minutes(moment)) is None:
                continue
            of_finish, earliest, latest = _CONSTRAINTS[kind]
            if task.started and not (of_finish and latest):
                continue
            start = time - span * of_finish
            if earliest and not task.started:
                task.earliest_start = max(task.earliest_start, start)
                if start < 0 and task.stated_start is None and (latest or not row.links):
                    task.stated_start = start
            if latest:
                limits = (task.latest_finish, start + span)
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
        elif predecessor := self._tasks.get(link.predecessor):
            lag, elapsed = self._lag(link, before, row)
            minutes = self.plan.whole_minutes(Fraction(round(lag, 3)), task.name)
            self.plan.add_link(
                TaskLink(predecessor, task, link.line, link.kind, minutes, elapsed=elapsed)
            )

    def _lag(self, link: SavedLink, before: SavedTask, row: SavedTask) -> tuple[float, bool]:
        """In the plan's working minutes where the file's dates allow, and whether it is not."""
        lag, lags_on = link.lag, self._saved.lags_on
        elapsed = link.measure == "elapsed" or lags_on == "clock"
        if link.measure.endswith("percent"):
            lag = lag * (before.duration or 0) / 100
            elapsed = before.elapsed or link.measure.startswith("elapsed")
        key = {"predecessor": before.calendar, "successor": row.calendar}.get(lags_on, "")
        moment = before.start if link.kind[0] == "S" else before.finish
        if not lag or not (elapsed or self._time.differs(key)):
            return lag, False
        if moment is None or (time := self._minutes(moment)) is None:
            return lag, elapsed
        if elapsed:
            self.plan.warn(self._tasks[row.key].name, ELAPSED)
            end = moment + timedelta(minutes=lag)
        else:
            own = self._time.of(key)
            end = own.moment_at(own.minutes_until(moment) + round(lag), finish=lag > 0)
        return self.plan.calendar.minutes_until(end) - time, False

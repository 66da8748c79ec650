"""From what a planner's file says to a project in whole periods."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import Any

from hiveplan import Calendar, InputError, Project, ProjectBuilder, limits
from hiveplan.reading import (
    Clock,
    Entry,
    Record,
    Section,
    SpentLink,
    in_periods_of,
    long_text,
    longest_period,
    unknown_name,
)
from hiveplan_plugins.planning.axis import settle_axis
from hiveplan_plugins.planning.calendars import Calendars
from hiveplan_plugins.planning.dating import Dating, date_tasks
from hiveplan_plugins.planning.outline import Outline
from hiveplan_plugins.planning.parts import (
    Lag,
    PlanProject,
    Supply,
    Task,
    TaskLink,
    TaskRisk,
    at,
    in_periods,
    in_units,
    within_limit,
)
from hiveplan_plugins.planning.supplies import Supplies

_FIRST_CONFLICTS = 3


@dataclass
class Plan(Calendars):
    """`unit` is None unless the file states one. `resolution` is the longest period allowed.

    No unfinished work lies before `status`. With `settles_conflicts`, the file's own dates show
    whether a constraint or a link gives way where the two conflict. With `soft_dues`, a task
    is held to its `due` if that can be done, and so is the project with `soft_deadline`.
    """

    name: str
    unit: str | None = None
    resolution: int = 0
    deadline: int | None = None
    status: int | None = None
    stated_finish: int | None = None
    stated_finish_date: date | None = None
    settles_conflicts: bool = False
    soft_dues: bool = False
    soft_deadline: bool = False
    weight: float = 1
    projects: dict[str, PlanProject] = field(default_factory=dict)
    tasks: dict[str, Task] = field(default_factory=dict)
    links: list[TaskLink] = field(default_factory=list)
    risks: dict[str, TaskRisk] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)
    """Names that several tasks share. Each of them is given its id: `Inspect (#4)`."""
    _warnings: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)

    def add_supply(self, supply: Supply) -> None:
        _add("resource", self.supplies, supply, limits.RESOURCES)

    def add_project(self, project: PlanProject) -> None:
        _add("project", self.projects, project, limits.PROJECTS)

    def add_task(self, task: Task) -> None:
        # A file may list the project's start and end too; the project has the exact limit.
        within_limit(len(self.tasks) - 1, limits.ACTIVITIES, "activities", task.line)
        twin = self.tasks.get(task.name)
        if twin and (twin.id, twin.wbs) != (task.id, task.wbs) and (task.id or task.wbs):
            self.repeated.add(task.name)
            task.name = _numbered(task)
        _add("activity", self.tasks, task, limits.ACTIVITIES + 2)

    def add_link(self, link: TaskLink) -> None:
        self.links.append(link)
        within_limit(len(self.links), limits.ARCS, "links", link.line)

    def add_risk(self, risk: TaskRisk) -> None:
        _add("risk", self.risks, risk, limits.ACTIVITIES)

    def warn(self, name: str, cause: str, kind: str = "task") -> None:
        """Note what cannot be honoured. Names that share a cause share a warning."""
        self._warnings.setdefault((kind, cause), {})[name] = None

    def whole_minutes(self, minutes: Fraction, task: str) -> int:
        if minutes.denominator > 1:
            self.warn(task, "a time was rounded to the nearest working minute")
        return round(minutes)

    def date_text(self, minutes: int, *, finish: bool = False) -> str:
        """Such as `Mon 1 Mar 2027`, for a message."""
        if self.calendar.start is None:
            return self.span_text(minutes)
        return long_text(self.axis.moment_at(minutes - finish).date())

    def span_text(self, minutes: int) -> str:
        day = self.calendar.minutes_in("day")
        unit = "day" if abs(minutes) >= day or self.unit == "period" else "hour"
        in_minutes = replace(
            self.calendar, unit=unit, periods_per_unit=self.calendar.minutes_in(unit)
        )
        return Clock(None if self.unit == "period" else in_minutes).span(
            minutes / day if self.unit == "period" else minutes
        )

    def build(self, *, add_ends: bool = True) -> Project:
        for name in self.repeated:
            self.tasks[name].name = _numbered(self.tasks[name])
        outline = Outline(list(self.tasks.values()), self.links, self.warn)
        for task in outline.leaves:
            _check_modes(task)
        supplies = Supplies(self.supplies, self.warn)
        supplies.settle(outline.leaves)
        settle_axis(self, outline)
        self._hold_to_project_starts(outline.leaves)
        soft = {
            task
            for task in outline.leaves
            if self.soft_dues and task.due is not None and task.latest_finish is None
        }
        for task in soft:
            task.latest_finish = task.due
        outturns = {task: self._outturn(task) for task in outline.leaves}
        dating = date_tasks(self, outline)
        calendar = self._scaled_calendar(outline, dating)
        period = calendar.period_minutes
        builder = ProjectBuilder(
            self.name,
            None if self.unit == "period" else calendar,
            deadline=in_periods(period, self.deadline),
        )
        for name, each in self.calendars.items():
            builder.calendar(name, each)
        scales = supplies.add_to(builder, outline.leaves, calendar)
        self._add_projects(builder, outline.leaves, period)
        for task in outline.leaves:
            earliest, latest = max(0, task.earliest_start) // period, task.latest_finish
            builder.activity(
                task.name,
                earliest_start=earliest,
                latest_finish=in_periods(period, latest),
                latest_start=in_periods(period, task.latest_start),
                id=task.id,
                data=in_units(task.data, calendar),
                calendar=task.calendar,
                ignores_resource_calendars=task.ignores_resource_calendars,
                project=task.project,
            )
            for mode in task.modes:
                uses = {name: int(amount * scales[name]) for name, amount in mode.uses.items()}
                duration = mode.estimates if len(mode.estimates) > 1 else mode.duration
                with at(mode.line):
                    builder.mode(
                        task.name,
                        in_periods(period, duration),
                        uses,
                        name=mode.name,
                        data=in_units(mode.data, calendar),
                        calendars=mode.calendars,
                        needs={} if task.finished else mode.needs,
                    )
        for link in outline.links:
            with at(link.line):
                _check_lags(link, period)
                ends = link.predecessor.name, link.successor.name
                lag, max_lag = in_periods(period, link.lag), in_periods(period, link.max_lag)
                builder.link(*ends, link.kind, lag=lag, max_lag=max_lag, calendar=link.calendar)
        self._add_risks(builder, set(outline.leaves), period)
        stated = dating.stated_finish
        record = Record(
            {
                task.name: replace(entry, outturn=pair and (pair[0] / period, pair[1] / period))
                for task, pair in outturns.items()
                if (entry := _entry(task, outline, dating, period, soft=task in soft)) != Entry()
            },
            in_periods(period, self.status),
            stated
            and stated._replace(periods=stated.periods / period, plain=stated.plain // period),
            due=in_periods(period, self.deadline) if self.soft_deadline else None,
        )
        # A flood of missed dates must not push the other kinds off the screen.
        first, others = dating.sentences[:_FIRST_CONFLICTS], dating.sentences[_FIRST_CONFLICTS:]
        warnings = (*first, *self._sentences(), *others)
        project = builder.build(add_ends=add_ends)
        if self.soft_deadline:
            dues = {project.activities[each.end].name: each.deadline for each in project.projects}
            marked = {
                name: Entry(due=due, soft=True) for name, due in dues.items() if due is not None
            }
            record = replace(record, entries={**record.entries, **marked})
        return replace(project, warnings=warnings, record=record, weight=self.weight)

    def _outturn(self, task: Task) -> tuple[int, int] | None:
        """Its planned and its actual duration, before dating puts the one for the other."""
        mode, start, finish = (
            task.modes[task.begun_mode or 0],
            task.actual_start,
            task.actual_finish,
        )
        if start is None or finish is None or finish < start or mode.elapsed or not mode.duration:
            return None
        return mode.duration, self.working_time(task, mode).between(start, finish)

    def _hold_to_project_starts(self, tasks: list[Task]) -> None:
        for task in tasks:
            if task.project and task.project not in self.projects:
                cause = unknown_name("project", task.project, self.projects)
                raise InputError(f"activity '{task.name}': {cause}", line=task.line)
            if task.project and not task.started:
                task.earliest_start = max(task.earliest_start, self.projects[task.project].start)

    def _add_projects(self, builder: ProjectBuilder, tasks: list[Task], period: int) -> None:
        """The tasks keep their project's start already, as far as progress lets them."""
        used = {task.project for task in tasks}
        for name, project in self.projects.items():
            if name not in used:
                self.warn(name, "it has no task, and is left out", "project")
                continue
            with at(project.line):
                deadline = in_periods(period, project.deadline)
                builder.project(name, deadline=deadline, weight=project.weight)

    def _scaled_calendar(self, outline: Outline, dating: Dating) -> Calendar:
        """The calendar with the longest period of which every time in the plan is a multiple."""
        modes = [mode for task in outline.leaves for mode in task.modes]
        times = [self.resolution, *(each for mode in modes for each in mode.estimates)]
        for task in outline.leaves:
            times += [max(0, task.earliest_start), task.latest_finish or 0, task.latest_start or 0]
            times += [task.actual_start or 0, *dating.levelled.get(task, ())]
        times += [self.deadline or 0, self.status or 0]
        times += [each.deadline or 0 for each in self.projects.values()]
        times += [t for risk in self.risks.values() for each in risk.delays.values() for t in each]
        for supply in self.supplies.values():
            times += [time or 0 for change in supply.changes for time in change[:2]]
        for link in outline.links:
            times += [*_numbers(link.lag), *_numbers(link.max_lag)]
        unit = "day" if self.unit == "period" else self.unit
        if unit is None:
            day = self.calendar.minutes_in("day")
            usual = statistics.median_high([m.duration for m in modes if m.duration] or [day])
            unit = "day" if usual >= day else "hour" if usual >= 60 else "minute"
        if self.axis.own:
            times.append(longest_period(self.axis, self.calendars.values()))
        minutes = self.calendar.minutes_in(unit)
        own = replace(
            self.calendar, unit=unit, periods_per_unit=minutes // math.gcd(minutes, *times)
        )
        return in_periods_of(self.axis, own) if self.axis.own else own

    def _add_risks(self, builder: ProjectBuilder, leaves: set[Task], period: int) -> None:
        """Finished work is past all risk."""
        for name, line, chance, delays in self.risks.values():
            with at(line):
                for task in delays:
                    if task.active and task not in leaves:
                        raise InputError(f"risk '{name}': '{task.name}' is a summary, not a task")
                if open_delays := {
                    task.name: in_periods(period, each if len(each) > 1 else each[0])
                    for task, each in delays.items()
                    if task in leaves and not task.finished
                }:
                    builder.risk(name, float(chance), open_delays)

    def _sentences(self) -> Iterator[str]:
        for (kind, cause), names in self._warnings.items():
            quoted = ", ".join(f"'{name}'" for name in names)
            yield f"{kind}{'s' * (len(names) > 1)} {quoted}: {cause}"


def _add(
    what: str, known: dict[str, Any], part: Supply | Task | TaskRisk | PlanProject, limit: int
) -> None:
    if part.name in known:
        cause = f"the {what} name '{part.name}' is repeated; it is also on line"
        raise InputError(f"{cause} {known[part.name].line}", line=part.line)
    known[part.name] = part
    within_limit(len(known), limit, f"{what} names", part.line)


def _entry(task: Task, outline: Outline, dating: Dating, period: int, *, soft: bool) -> Entry:
    levelled = dating.levelled.get(task)
    return Entry(
        tuple(Section(_unnumbered(each), each.id, each.wbs) for each in outline.above[task]),
        task.wbs,
        float(task.done),
        in_periods(period, task.actual_start),
        bool(task.morning),
        levelled and (levelled[0] // period, levelled[1] // period),
        tuple(
            SpentLink(link.predecessor.name, link.kind, round(link.least_lag / period))
            for link in dating.spent_links.get(task, ())
        ),
        tuple((name, float(amount)) for name, amount in dating.used.get(task, {}).items()),
        None if task.due is None or task.finished else task.due / period,
        task.fixed_start is not None and not task.started,
        soft=soft and task.latest_finish is not None,
    )


def _unnumbered(task: Task) -> str:
    return task.name.removesuffix(f" (#{task.id or task.wbs})")


def _numbered(task: Task) -> str:
    return f"{task.name} (#{task.id or task.wbs})"


def _check_modes(task: Task) -> None:
    if not task.modes:
        raise InputError(
            f"activity '{task.name}' has no duration. A milestone has 0", line=task.line
        )
    within_limit(len(task.modes), limits.MODES, f"modes of '{task.name}'", task.line)


def _check_lags(link: TaskLink, period: int) -> None:
    shape = [len(link.successor.modes)] * len(link.predecessor.modes)
    what = f"the lag from '{link.predecessor.name}' to '{link.successor.name}'"
    for lag in (link.lag, link.max_lag):
        if isinstance(lag, list) and list(map(len, lag)) != shape:
            raise InputError(f"{what} needs one value for each pair of modes")
        if any(abs(each) > limits.NUMBER * period for each in _numbers(lag)):
            raise InputError(f"{what} is past the limit of {limits.NUMBER:,}")


def _numbers(lag: Lag | None) -> list[int]:
    return [each for row in lag for each in row] if isinstance(lag, list) else [lag or 0]

"""All that a planner's file says, as a reader collects it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import Any

from hiveplan import InputError, limits
from hiveplan.reading import (
    Clock,
    long_text,
)
from hiveplan_plugins.planning.calendars import Calendars
from hiveplan_plugins.planning.parts import (
    Data,
    Moment,
    PlanProject,
    Supply,
    Task,
    TaskLink,
    TaskRisk,
    with_moments,
    within_limit,
)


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
    dates_ignore_days_off: bool = False
    """Whether the file's own dates were worked out without its resources' calendars."""
    in_format_1: bool = False
    """Whether it is read for a result in format 1, which knew only one calendar."""
    soft_dues: bool = False
    soft_deadline: bool = False
    weight: float = 1
    data: Data = field(default_factory=dict)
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
            task.name = numbered(task)
        _add("activity", self.tasks, task, limits.ACTIVITIES + 2)

    def add_link(self, link: TaskLink) -> None:
        self.links.append(link)
        within_limit(len(self.links), limits.ARCS, "links", link.line)

    def add_risk(self, risk: TaskRisk) -> None:
        _add("risk", self.risks, risk, limits.ACTIVITIES)

    def move_data(self, tasks: Iterable[Task], moved: Callable[[int], int]) -> None:
        """Change every time that stands in the data of the plan, its resources or these tasks."""
        owners: list[Any] = [self, *self.supplies.values()]
        for owner in owners + [each for task in tasks for each in (task, *task.modes)]:
            owner.data = with_moments(owner.data, lambda minutes: Moment(moved(minutes)))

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

    def warnings(self) -> Iterator[str]:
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


def numbered(task: Task) -> str:
    return f"{task.name} (#{task.id or task.wbs})"

"""Microsoft Project XML (MSPDI)."""

from __future__ import annotations

import re
from fractions import Fraction

from hiveplan import InputError, Project, Source, limits
from hiveplan_plugins.readers.plans.notation import ELAPSED, share_of_duration
from hiveplan_plugins.readers.plans.parts import Lag, Task, TaskLink, TaskMode, at, within_limit
from hiveplan_plugins.readers.plans.plan import Plan
from hiveplan_plugins.readers.plans.xml_calendars import Calendars
from hiveplan_plugins.readers.plans.xml_resources import add_resources, distinct_names
from hiveplan_plugins.readers.plans.xml_tree import Element, parse_xml

_OPENING = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|(?:\w+:)?Project\b)")
_LINK_TYPES = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
# Formats of durations and lags. Project adds 32 to mark an estimate.
_ELAPSED_UNITS = {4: "minute", 6: "minute", 8: "day", 10: "week", 12: "week"}
_CLOCK_MINUTES = {"minute": 1, "day": 24 * 60, "week": 7 * 24 * 60}
_PERCENT = (19, 20)
# For each constraint type: whether its date is a finish, an earliest date and a latest date.
_CONSTRAINTS = {
    "2": (False, True, True),
    "3": (True, True, True),
    "4": (False, True, False),
    "5": (False, False, True),
    "6": (True, True, False),
    "7": (True, False, True),
}
_IF_FLAGGED = {
    "Manual": "manually scheduled, but planned anew like the others",
    "Recurring": "each occurrence is planned as a task of its own",
    "IsSubproject": "the file of the subproject is not read",
    "ExternalTask": "it belongs to another project, but is planned with this one",
}


def read_project_xml(source: Source) -> Project | None:
    """Microsoft Project XML: tasks, links, constraints, resources and the project's calendar."""
    if not _OPENING.match(source.text):
        return None
    # Parsing takes far longer than counting. The task with UID 0 stands for the whole project.
    count = source.text.count("<Task>") - ("<UID>0</UID>" in source.text)
    within_limit(count, limits.ACTIVITIES, "activities", 1)
    root = parse_xml(source)
    if root.tag != "Project":
        raise source.error(f"this XML holds <{root.tag}>, not a Microsoft <Project>", root.line)
    plan, calendars = Plan(root.text("Title", source.path.stem)), Calendars(root)
    plan.calendar = calendars.project_calendar(
        root.moment("StartDate"), lambda name, cause: plan.warn(name, cause, "calendar")
    )
    if not root.flag("ScheduleFromStart", True):
        plan.warn(
            plan.name, "it is planned forwards from its start, not from its finish", "project"
        )
    rows = [each for each in root.all("Tasks", "Task") if not _is_blank(each)]
    tasks: dict[str, Task | None] = {"0": None}
    links: list[tuple[Task, Element]] = []
    for element, name in zip(rows, distinct_names(plan, rows, "task"), strict=True):
        if tasks.get(uid := element.text("UID", name)):
            raise source.error(f"the UID {uid} of '{name}' is repeated", element.line)
        with at(element.line, f"task '{name}'"):
            tasks[uid] = _task(plan, element, name, calendars)
        if task := tasks[uid]:
            plan.add_task(task)
            links += [(task, link) for link in element.all("PredecessorLink")]
    for successor, link in links:
        with at(link.line, f"task '{successor.name}'"):
            _add_link(plan, link, successor, tasks)
    add_resources(plan, root, tasks, calendars)
    with at(root.line):
        return plan.build()


def _is_blank(element: Element) -> bool:
    """An empty row, or the row that stands for the whole project."""
    whole = element.text("UID") == "0" and (
        element.flag("Summary") or element.text("OutlineLevel") == "0"
    )
    return whole or element.flag("IsNull") or not (element.text("Name") or element.text("Duration"))


def _task(plan: Plan, element: Element, name: str, calendars: Calendars) -> Task | None:
    if not element.flag("Active", True):
        plan.warn(name, "inactive, so left out together with its links")
        return None
    duration = _working(plan, element.minutes("Duration"), element, "DurationFormat", name)
    task = Task(name, element.line, element.text("ID"), int(element.number("OutlineLevel", 1)))
    task.modes.append(TaskMode(element.line, [duration]))
    causes = [cause for tag, cause in _IF_FLAGGED.items() if element.flag(tag)]
    if not element.text("Duration") and not (element.flag("Milestone") or element.flag("Summary")):
        causes.append("it has no duration, so it is a milestone")
    if element.number("PercentComplete") or element.text("ActualStart"):
        causes.append("progress is not used; the whole task is planned")
    if element.text("Deadline"):
        causes.append("a deadline is only a reminder; Finish No Later Than would be enforced")
    if element.number("LevelingDelay"):
        causes.append("the levelling delay is replaced by the new schedule")
    if element.text("Resume") > element.text("Stop") and not element.number("PercentComplete"):
        causes.append("a split task is planned in one piece")
    if calendars.differs(element.text("CalendarUID")):
        causes.append("the task's own calendar is not used")
    if element.text("ConstraintType") == "1":
        causes.append("As Late As Possible is not used")
    for cause in causes:
        plan.warn(name, cause)
    _constrain(plan, element, task)
    return task


def _constrain(plan: Plan, element: Element, task: Task) -> None:
    constraint = _CONSTRAINTS.get(element.text("ConstraintType"))
    if constraint is None or (moment := element.moment("ConstraintDate")) is None:
        return
    (of_finish, earliest, latest), duration = constraint, task.modes[0].duration
    if element.flag("Summary") and (earliest if of_finish else latest):
        plan.warn(task.name, "this kind of constraint on a summary is not used")
        return
    start = plan.calendar.minutes_until(moment) - duration * of_finish
    if latest and start < 0:
        plan.warn(task.name, "its constraint lies before the project's start, so it is not used")
        return
    task.earliest_start = start if earliest else 0
    task.latest_finish = start + duration if latest else None


def _add_link(plan: Plan, link: Element, task: Task, tasks: dict[str, Task | None]) -> None:
    uid = link.text("PredecessorUID")
    if uid not in tasks and link.flag("CrossProject"):
        plan.warn(task.name, "a link to another project is not used")
        return
    if uid not in tasks:
        raise InputError(f"unknown predecessor: no task has the UID '{uid}'")
    if (kind := _LINK_TYPES.get(link.text("Type", "1"))) is None:
        raise InputError(f"the link type must be 0, 1, 2 or 3, not '{link.text('Type')}'")
    if (predecessor := tasks[uid]) is None:
        return
    lag: Lag
    if link.number("LagFormat") % 32 in _PERCENT:
        lag = share_of_duration(plan, link.number("LinkLag"), predecessor, task)
    else:
        # Whatever unit it is shown in, a lag is stored in tenths of a minute.
        lag = _working(plan, link.number("LinkLag") / 10, link, "LagFormat", task.name)
    plan.add_link(TaskLink(predecessor, task, link.line, kind, lag))


def _working(plan: Plan, minutes: Fraction, element: Element, format_tag: str, task: str) -> int:
    unit = _ELAPSED_UNITS.get(int(element.number(format_tag)) % 32)
    if unit and minutes:
        minutes = minutes * plan.calendar.minutes_in(unit) / _CLOCK_MINUTES[unit]
        if plan.calendar.minutes_in("week") < _CLOCK_MINUTES["week"] or plan.calendar.holidays:
            plan.warn(task, ELAPSED)
    return plan.whole_minutes(minutes, task)

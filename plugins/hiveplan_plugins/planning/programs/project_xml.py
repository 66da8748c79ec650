"""Microsoft Project XML (MSPDI), which needs no Java."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

from hiveplan import InputError, Project, Source, limits
from hiveplan_plugins.planning.parts import at, within_limit
from hiveplan_plugins.planning.programs.reading import read_saved
from hiveplan_plugins.planning.programs.saved import (
    PROJECT_XML,
    Availability,
    SavedAssignment,
    SavedFile,
    SavedLink,
    SavedResource,
    SavedTask,
)
from hiveplan_plugins.planning.programs.xml_calendars import saved_calendar
from hiveplan_plugins.planning.programs.xml_tree import Element, parse_xml

Value = TypeVar("Value")

_OPENING = re.compile(r"\s*<(?:\?xml|!DOCTYPE|!--|(?:\w+:)?Project\b)")
_LINK_TYPES: dict[str, Any] = {"0": "FF", "1": "FS", "2": "SF", "3": "SS"}
# Formats of durations and lags. Project adds 32 to mark an estimate.
_ELAPSED = (4, 6, 8, 10, 12)
_PERCENT: dict[Any, Any] = {19: "percent", 20: "elapsed percent"}
_CONSTRAINTS = {
    "1": "AS_LATE_AS_POSSIBLE",
    "2": "MUST_START_ON",
    "3": "MUST_FINISH_ON",
    "4": "START_NO_EARLIER_THAN",
    "5": "START_NO_LATER_THAN",
    "6": "FINISH_NO_EARLIER_THAN",
    "7": "FINISH_NO_LATER_THAN",
}
_IF_FLAGGED = {
    "IsSubproject": "the file of the subproject is not read",
    "ExternalTask": "it belongs to another project, but is planned with this one",
}
_KINDS: dict[str, Any] = {"0": "material", "2": "cost"}
_NOBODY = ("-65535", "-1", "0", "")


def read_project_xml(source: Source) -> Project | None:
    """Microsoft Project XML: tasks, links, constraints, progress, resources and calendars."""
    if not _OPENING.match(source.text):
        return None
    # Parsing takes far longer than counting. The task with UID 0 stands for the whole project.
    count = source.text.count("<Task>") - ("<UID>0</UID>" in source.text)
    within_limit(count, limits.ACTIVITIES, "activities", 1)
    root = parse_xml(source)
    if root.tag != "Project":
        raise source.error(f"this XML holds <{root.tag}>, not a Microsoft <Project>", root.line)
    with at(root.line):
        return read_saved(_Reader(root, source.path.stem).saved, source, PROJECT_XML)


class _Reader:
    def __init__(self, root: Element, name: str) -> None:
        self.saved = saved = SavedFile(root.text("Title", name), root.moment("StartDate"))
        self._subject = "project", saved.name
        saved.finish = self._odd(root.moment, "FinishDate")
        saved.status = self._odd(root.moment, "StatusDate")
        saved.calendar = root.text("CalendarUID", "1")
        saved.backwards = not root.flag("ScheduleFromStart", True)
        saved.settles_conflicts = bool(root.text("HonorConstraints"))
        days = 0
        for each in root.all("Calendars", "Calendar"):
            calendar = saved.calendars[each.text("UID")] = saved_calendar(each, saved.notes)
            days += len(calendar.exceptions) + len(calendar.seasons)
            within_limit(days, limits.CALENDAR_DAYS, "exceptions in its calendars", each.line)
        self._blank = {"0"}
        self._add_tasks(root.all("Tasks", "Task"))
        for each in root.all("Resources", "Resource"):
            if not each.flag("IsNull") and (each.text("UID") != "0" or each.text("Name")):
                saved.resources.append(self._resource(each))
        self._add_assignments(root.all("Assignments", "Assignment"))

    def _odd(self, read: Callable[[str], Value], tag: str) -> Value | None:
        """A field that the plan can do without: one that cannot be read is a warning."""
        try:
            return read(tag)
        except InputError:
            self.saved.notes.append((*self._subject, f"its {tag} cannot be read, and is not used"))
            return None

    def _number(self, element: Element, tag: str, default: float = 0) -> float:
        number = self._odd(element.number, tag) if element.text(tag) else None
        return default if number is None else float(number)

    def _add_tasks(self, elements: list[Element]) -> None:
        keys: set[str] = set()
        for element in elements:
            key = element.text("UID", f"line {element.line}.{len(keys)}")
            self._subject = "task", element.text("Name", key)
            if _is_blank(element):
                self._blank.add(key)
                continue
            if key in keys:
                cause = f"the UID {key} of '{self._subject[1]}' is repeated"
                raise InputError(cause, line=element.line)
            keys.add(key)
            with at(element.line, f"task '{self._subject[1]}'"):
                self.saved.tasks.append(self._task(element, key))
        self._blank -= keys
        for task in self.saved.tasks:
            task.links = [link for link in task.links if link.predecessor not in self._blank]

    def _task(self, element: Element, key: str) -> SavedTask:
        def moment(tag: str) -> datetime | None:
            return self._odd(element.moment, tag)

        task = SavedTask(
            key,
            element.text("Name"),
            element.text("ID"),
            element.text("WBS"),
            int(self._number(element, "OutlineLevel", 1)),
            element.line,
            elapsed=self._number(element, "DurationFormat") % 32 in _ELAPSED,
            milestone=element.flag("Milestone"),
            active=element.flag("Active", True),
            manual=element.flag("Manual"),
            start=moment("Start"),
            finish=moment("Finish"),
            calendar=element.text("CalendarUID"),
            ignores_resource_calendars=element.flag("IgnoreResourceCalendar"),
            fixed_duration=element.text("Type") == "1",
            deadline=moment("Deadline"),
            delayed=self._number(element, "LevelingDelay") > 0,
            percent=self._number(element, "PercentComplete"),
            actual_start=moment("ActualStart"),
            actual_finish=moment("ActualFinish"),
            resume=moment("Resume"),
        )
        dated = task.start and task.finish
        if element.text("Duration"):
            span = self._odd(element.minutes, "Duration") if dated else element.minutes("Duration")
            task.duration = None if span is None else float(span)
        for baseline in element.all("Baseline") if task.actual_finish else ():
            if baseline.text("Number", "0") == "0":
                task.planned = float(self._odd(baseline.minutes, "Duration") or 0)
        if task.percent < 100:
            task.remaining = float(self._odd(element.minutes, "RemainingDuration") or 0) or None
        if kind := _CONSTRAINTS.get(element.text("ConstraintType")):
            task.constraints.append((kind, moment("ConstraintDate")))
        causes = [cause for tag, cause in _IF_FLAGGED.items() if element.flag(tag)]
        for link in element.all("PredecessorLink"):
            try:
                with at(link.line, f"task '{self._subject[1]}'"):
                    task.links.append(_link(link))
            except InputError:
                if not dated and not link.flag("CrossProject"):
                    raise
                causes.append("a link that cannot be read, or to another project, is not used")
        self.saved.notes += [(*self._subject, cause) for cause in causes]
        return task

    def _resource(self, element: Element) -> SavedResource:
        self._subject = "resource", element.text("Name", element.text("UID"))
        units = self._number(element, "MaxUnits", 1)
        periods = [
            Availability(
                self._limit(each, "AvailableFrom"),
                self._limit(each, "AvailableTo"),
                self._number(each, "AvailableUnits", units),
            )
            for each in element.all("AvailabilityPeriods", "AvailabilityPeriod") or [element]
        ]
        return SavedResource(
            element.text("UID"),
            element.text("Name"),
            element.text("ID"),
            "cost" if element.flag("IsCostResource") else _KINDS.get(element.text("Type"), "work"),
            units,
            element.text("CalendarUID"),
            periods,
            element.line,
        )

    def _limit(self, element: Element, tag: str) -> datetime | None:
        """Project writes the ends of its own range of dates where there is no restriction."""
        moment = self._odd(element.moment, tag)
        return moment if moment and 1984 < moment.year < 2049 else None

    def _add_assignments(self, elements: list[Element]) -> None:
        known = {each.key for each in self.saved.resources}
        names = {each.key: each.name for each in self.saved.tasks}
        for each in elements:
            task, resource = each.text("TaskUID"), each.text("ResourceUID")
            if task in self._blank or (resource in _NOBODY and resource not in known):
                continue
            self._subject = "task", names.get(task, task)
            work = self._odd(each.minutes, "Work") if each.text("Work") else None
            units = self._number(each, "Units", 1)
            self.saved.assignments.append(
                SavedAssignment(
                    task, resource, units, None if work is None else float(work), each.line
                )
            )


def _is_blank(element: Element) -> bool:
    """An empty row, or the row that stands for the whole project."""
    whole = element.text("UID") == "0" and (
        element.flag("Summary") or element.text("OutlineLevel") == "0"
    )
    return whole or element.flag("IsNull") or not (element.text("Name") or element.text("Duration"))


def _link(link: Element) -> SavedLink:
    if (kind := _LINK_TYPES.get(link.text("Type", "1"))) is None:
        raise InputError(f"the link type must be 0, 1, 2 or 3, not '{link.text('Type')}'")
    if link.flag("CrossProject") and link.text("PredecessorUID") in ("", "-1"):
        raise InputError("the link names no predecessor")
    key, lag = link.text("PredecessorUID"), float(link.number("LinkLag"))
    if (unit := link.number("LagFormat") % 32) in _PERCENT:
        return SavedLink(key, kind, lag, _PERCENT[unit], link.line)
    # Whatever unit it is shown in, a lag is stored in tenths of a minute.
    return SavedLink(key, kind, lag / 10, "elapsed" if unit in _ELAPSED else "working", link.line)

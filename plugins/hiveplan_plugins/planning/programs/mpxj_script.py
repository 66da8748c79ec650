"""`mpxj_script.py FILE OUT [FORMAT]` writes what MPXJ reads in a file.

OUT gets the JSON of a `SavedFile`, or the plan in one of MPXJ's formats. It runs as a process of
its own, because a JVM takes over signals and never unloads.
"""

from __future__ import annotations

import functools
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

NO_JAVA, UNREADABLE = 3, 4

LAG_CALENDARS: dict[str, Any] = {
    "PREDECESSOR": "predecessor",
    "PROJECT_DEFAULT": "project",
    "TWENTY_FOUR_HOUR": "clock",
}
SPANNING = ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK")
# In these formats a task has begun only if it has an actual start.
_WITH_ACTUALS = ("XER", "PMXML", "SDEF")
_WEEK = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")


def start_java() -> None:
    import jpype
    import mpxj  # noqa: F401  (puts its jars on the class path)

    if not Path(os.environ.get("JAVA_HOME") or os.devnull).is_dir() and (home := java_on_path()):
        os.environ["JAVA_HOME"] = home
    # A short run is over before the optimising compiler pays.
    options = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.awt.headless=true"]
    jpype.startJVM(*options, convertStrings=True)


def java_on_path() -> str | None:
    """Its home, where JPype does not look. The command may be a wrapper, so it is asked."""
    if (command := shutil.which("java")) is None:
        return None
    asked = subprocess.run([command, "-XshowSettings:properties", "-version"], capture_output=True)
    found = re.search(r"java\.home = (.+)", os.fsdecode(asked.stderr))
    return found[1].strip() if found else None


@functools.cache
def java(name: str) -> Any:
    import jpype

    return jpype.JClass(name if name.startswith("java.") else f"org.mpxj.{name}")


def read(path: str) -> Any:
    project = java("reader.UniversalProjectReader")().read(path)
    if project is None and b"<project" in Path(path).read_bytes():
        # MPXJ knows GanttProject's files only by an attribute that they need not have.
        project = java("ganttproject.GanttProjectReader")().read(path)
    return project


def saved_file(path: str) -> dict[str, Any] | None:
    project = read(path)
    return None if project is None else _Description(project).whole()


def convert(path: str, out: str, to: str) -> None:
    project = read(path)
    if to != "MSPDI" and project.getProjectProperties().getFileApplication() != "Primavera":
        _prepare_for_primavera(project)
    if to == "MSPDI":
        writer = java("mspdi.MSPDIWriter")()
        writer.setWriteTimephasedData(True)
    else:
        writer = java("writer.UniversalProjectWriter")(java("writer.FileFormat").valueOf(to))
    writer.write(project, out)


def _prepare_for_primavera(project: Any) -> None:
    """P6 schedules by fields that other programs do not have."""
    properties = project.getProjectProperties()
    properties.setRelationshipLagCalendar(java("RelationshipLagCalendar").SUCCESSOR)
    properties.setPlannedStart(properties.getStartDate())
    properties.setStatusDate(properties.getStatusDate() or properties.getStartDate())
    for task in project.getTasks():
        if not task.hasChildTasks():
            task.setActivityID(task.getText(1) or _text(task.getID()))
            own = task.getIgnoreResourceCalendar() or not any(
                each.getResource().getCalendar() for each in task.getResourceAssignments()
            )
            kind = "TASK_DEPENDENT" if own else "RESOURCE_DEPENDENT"
            if task.getMilestone():
                opens = task.getEffectiveCalendar().getNextWorkStart(task.getStart())
                kind = "START_MILESTONE" if opens == task.getStart() else "FINISH_MILESTONE"
            task.setActivityType(java("ActivityType").valueOf(kind))


class _Description:
    def __init__(self, project: Any) -> None:
        self.project, self.properties = project, project.getProjectProperties()
        self.primavera = self.properties.getFileApplication() == "Primavera"
        self.calendars: dict[str, Any] = {}
        self.notes: list[tuple[str, str, str]] = []

    def whole(self) -> dict[str, Any]:
        properties, tasks = self.properties, list(self._tasks(self.project.getChildTasks(), 1))
        keys = {task["key"] for task in tasks}
        for task in tasks:
            task["links"] = [k for k in task["links"] if k["predecessor"] in keys | {""}]
        assignments = [
            self._assignment(each)
            for each in self.project.getResourceAssignments()
            if each.getResource() is not None and str(each.getTaskUniqueID()) in keys
        ]
        used = {each["resource"] for each in assignments}
        resources = [
            self._resource(each)
            for each in self.project.getResources()
            if str(each.getUniqueID()) in used or (each.getName() and not self.primavera)
        ]
        lags_on = _name(properties.getRelationshipLagCalendar()) if self.primavera else ""
        progress = _name(properties.getSchedulingProgressedActivities()) if self.primavera else ""
        planned = properties.getPlannedStart() if self.primavera else None
        return {
            "name": properties.getProjectTitle() or properties.getName() or "",
            "start": _moment(planned or properties.getStartDate()),
            "finish": _moment(properties.getFinishDate()),
            "status": _moment(properties.getStatusDate()),
            "calendar": self._calendar(self.project.getDefaultCalendar()),
            "backwards": _name(properties.getScheduleFrom()) == "FINISH",
            "lags_on": LAG_CALENDARS.get(lags_on, "successor"),
            "out_of_sequence": progress or "ACTUAL_DATES",
            "tasks": tasks,
            "resources": resources,
            "assignments": assignments,
            "calendars": self.calendars,
            "notes": self.notes,
        }

    def _tasks(self, tasks: Any, level: int) -> Iterator[dict[str, Any]]:
        for task in tasks:
            # Microsoft Project's row 0 stands for the whole project.
            whole = task.getUniqueID() == 0 and level == 1 and task.getOutlineLevel() == 0
            blank = task.getNull() or not (task.getName() or task.getDuration())
            if not (whole or blank):
                yield self._task(task, level)
            yield from self._tasks(task.getChildTasks(), level + (not (whole or blank)))

    def _task(self, task: Any, level: int) -> dict[str, Any]:
        name, kind = (task.getName() or "").strip(), _name(task.getActivityType())
        duration, section = task.getDuration(), self.primavera and not kind
        if task.getSubprojectFile() and not task.getExternalTask():
            self.notes.append(("task", name, "the file of the subproject is not read"))
        if task.getExternalTask():
            cause = "it belongs to another project, but is planned with this one"
            self.notes.append(("task", name, cause))
        if task.getSuspendDate() and not (task.getResume() or task.getActualFinish()):
            cause = "it is suspended with no date to resume, so it is planned to go on"
            self.notes.append(("task", name, cause))
        constraints = (
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
        )
        resume = task.getRemainingEarlyStart() if self.primavera else task.getResume()
        remaining = self._minutes(task.getRemainingDuration())
        if self.primavera and task.getActualStart() is None and remaining:
            duration = task.getRemainingDuration()
        elif not self._minutes(duration) and task.getActualStart() is None:
            duration = task.getPlannedDuration() or duration
        percent = _number(task.getPercentageComplete())
        if task.getActualStart() is None and self.properties.getFileType() in _WITH_ACTUALS:
            percent = 0
        return {
            "key": str(task.getUniqueID()),
            "project": _text(self.properties.getUniqueID()) if self.primavera else "",
            "name": name,
            "id": "" if section else task.getActivityID() or _text(task.getID()),
            "wbs": "" if self.primavera and kind else task.getWBS() or "",
            "level": level,
            "duration": self._minutes(duration),
            "elapsed": duration is not None and bool(duration.getUnits().isElapsed()),
            "milestone": bool(task.getMilestone()),
            "start_milestone": kind == "START_MILESTONE",
            "section": bool(section or task.hasChildTasks()),
            "spanning": (kind in SPANNING or bool(task.getHammockCode()))
            and not task.hasChildTasks(),
            "active": bool(task.getActive()),
            "manual": _name(task.getTaskMode()) == "MANUALLY_SCHEDULED",
            "start": _moment(task.getStart()),
            "finish": _moment(task.getFinish()),
            "calendar": self._calendar(task.getCalendar()),
            "constraints": [(_name(k), _moment(at)) for k, at in constraints if k is not None],
            "deadline": _moment(task.getDeadline()),
            "delayed": bool(self._minutes(task.getLevelingDelay())),
            "percent": percent,
            "actual_start": _moment(task.getActualStart()),
            "actual_finish": _moment(task.getActualFinish()),
            "remaining": remaining if self.primavera and resume else remaining or None,
            "resume": _moment(resume),
            "suspended_until": _moment(task.getResume()) if self.primavera else None,
            "links": [self._link(each) for each in task.getPredecessors()],
        }

    def _link(self, link: Any) -> dict[str, Any]:
        lag, predecessor = link.getLag(), link.getPredecessorTask()
        unit = "" if lag is None else _name(lag.getUnits())
        percent = unit.endswith("PERCENT")
        measure = " ".join(word.lower() for word in ("ELAPSED", "PERCENT") if word in unit)
        return {
            "predecessor": "" if predecessor is None else str(predecessor.getUniqueID()),
            "kind": "".join(word[0] for word in _name(link.getType()).split("_")) or "FS",
            "lag": float(lag.getDuration()) if percent else self._minutes(lag) or 0,
            "measure": measure or "working",
        }

    def _resource(self, resource: Any) -> dict[str, Any]:
        def limit(moment: Any) -> str | None:
            # MPXJ gives the ends of Project's range of dates where there is no restriction.
            return _moment(moment) if moment and 1984 < moment.getYear() < 2049 else None

        periods = [
            (limit(e.getRange().getStart()), limit(e.getRange().getEnd()), _share(e.getUnits()))
            for e in resource.getAvailability()
        ]
        kind = _name(resource.getType()).lower()
        return {
            "key": str(resource.getUniqueID()),
            "name": (resource.getName() or "").strip(),
            "id": _text(resource.getID()),
            "kind": kind if kind in ("material", "cost") else "work",
            "units": _share(resource.getMaxUnits()),
            "calendar": self._calendar(resource.getCalendar()),
            "availability": periods,
            "role": bool(resource.getRole()),
        }

    def _assignment(self, assignment: Any) -> dict[str, Any]:
        remaining = assignment.getRemainingUnits() if self.primavera else None
        return {
            "task": str(assignment.getTaskUniqueID()),
            "resource": str(assignment.getResource().getUniqueID()),
            "units": _share(assignment.getUnits()),
            "remaining_units": None if remaining is None else _share(remaining),
        }

    def _calendar(self, calendar: Any) -> str:
        if calendar is None:
            return ""
        key = str(calendar.getUniqueID())
        if key not in self.calendars:
            found = self.calendars[key] = {"name": calendar.getName() or key}
            days = [java("java.time.DayOfWeek").valueOf(each) for each in _WEEK]
            hours = {n: calendar.getHours(day) for n, day in enumerate(days)}
            found["week"] = {n: _shifts(each) for n, each in hours.items() if each is not None}
            found["exceptions"] = [
                (str(each.getFromDate()), str(each.getToDate()), _shifts(each))
                for each in calendar.getExpandedCalendarExceptionsWithWorkWeeks()
            ]
            found["base"] = self._calendar(calendar.getParent())
        return key

    def _minutes(self, duration: Any) -> float | None:
        if duration is None:
            return None
        units = java("TimeUnit")
        unit = units.ELAPSED_MINUTES if duration.getUnits().isElapsed() else units.MINUTES
        return float(duration.convertUnits(unit, self.properties).getDuration())


def _shifts(hours: Any) -> list[list[int]]:
    ranges = [(each.getStart(), each.getEnd()) for each in hours or ()]
    return [[t.toSecondOfDay() // 60 for t in pair] for pair in ranges if None not in pair]


def _moment(moment: Any) -> str | None:
    return None if moment is None or not 1970 < moment.getYear() < 9000 else str(moment)[:16]


def _name(constant: Any) -> str:
    return "" if constant is None else str(constant.name())


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _number(value: Any) -> float:
    number = 0.0 if value is None else float(value.doubleValue())
    return number if abs(number) < 1e12 else 0.0


def _share(percent: Any) -> float:
    return 1.0 if percent is None else _number(percent) / 100


def main(path: str, out: str, to: str = "") -> int:
    try:
        start_java()
    except Exception as error:
        Path(out).write_text(str(error), "utf-8")
        return NO_JAVA
    try:
        if to:
            convert(path, out, to)
            return 0
        saved = saved_file(path)
    except java("java.lang.Throwable") as error:
        causes = (each.getMessage() for each in (error, error.getCause()) if each is not None)
        Path(out).write_text(": ".join(dict.fromkeys(filter(None, causes))), "utf-8", "replace")
        return UNREADABLE
    Path(out).write_text(json.dumps(saved) if saved else "", "utf-8")
    return 0 if saved else UNREADABLE


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

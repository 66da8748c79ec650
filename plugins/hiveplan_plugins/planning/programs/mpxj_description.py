"""What MPXJ has read, as the JSON of a `SavedFile`. This runs beside the JVM."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hiveplan_plugins.planning.programs.jvm import java

LAG_CALENDARS: dict[str, Any] = {
    "PREDECESSOR": "predecessor",
    "PROJECT_DEFAULT": "project",
    "TWENTY_FOUR_HOUR": "clock",
}
SPANNING = ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK")
# In these formats a task has begun only if it has an actual start.
_WITH_ACTUALS = ("XER", "PMXML", "SDEF")
_WEEK = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")


class Description:
    """Of several projects, the first gives the options by which all are scheduled, as in P6."""

    def __init__(self, projects: list[Any]) -> None:
        self.projects = [each for each in projects if len(each.getTasks())] or projects[:1]
        self.project = self.projects[0]
        self.properties = self.project.getProjectProperties()
        self.primavera = self.properties.getFileApplication() == "Primavera"
        self.calendars: dict[str, Any] = {}
        self.notes: list[tuple[str, str, str]] = []

    def whole(self) -> dict[str, Any]:
        properties = self.properties
        tasks = [task for each in self.projects for task in self._tasks(each.getChildTasks(), 1)]
        keys = {task["key"] for task in tasks} | {""}
        for task in tasks:
            task["links"] = [k for k in task["links"] if k["predecessor"] in keys]
        assignments = [
            self._assignment(each)
            for project in self.projects
            for each in project.getResourceAssignments()
            if each.getResource() and each.getTask() and self._key(each.getTask()) in keys
        ]
        used = {each["resource"] for each in assignments}
        resources = [
            self._resource(each)
            for each in self.project.getResources()
            if used & {str(each.getUniqueID()), *_roles(each)}
            or (each.getName() and not self.primavera)
        ]
        projects = [self._project(each.getProjectProperties()) for each in self.projects]
        lags_on = _name(properties.getRelationshipLagCalendar()) if self.primavera else ""
        progress = _name(properties.getSchedulingProgressedActivities()) if self.primavera else ""
        return {
            "name": " + ".join(each["name"] for each in projects),
            **{
                key: pick(filter(None, (each[key] for each in projects)), default=None)
                for key, pick in (("start", min), ("finish", max), ("status", min))
            },
            "projects": projects if len(projects) > 1 else [],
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

    def _project(self, properties: Any) -> dict[str, Any]:
        planned = properties.getPlannedStart() if self.primavera else None
        return {
            "key": _text(properties.getUniqueID()),
            "name": properties.getProjectTitle() or properties.getName() or "",
            "start": _moment(planned or properties.getStartDate()),
            "finish": _moment(properties.getFinishDate()),
            "status": _moment(properties.getStatusDate()),
            "deadline": _moment(properties.getMustFinishBy()),
        }

    def _key(self, task: Any) -> str:
        prefix = f"{_project_of(task)}:" if len(self.projects) > 1 else ""
        return f"{prefix}{task.getUniqueID()}"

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
        planned = task.getPlannedDuration() if self.primavera else task.getBaselineDuration()
        percent = _number(task.getPercentageComplete())
        if task.getActualStart() is None and self.properties.getFileType() in _WITH_ACTUALS:
            percent = 0
        return {
            "key": self._key(task),
            "project": _project_of(task) if self.primavera else "",
            "name": name,
            "id": "" if section else task.getActivityID() or _text(task.getID()),
            "wbs": "" if self.primavera and kind else task.getWBS() or "",
            "level": level,
            "duration": self._minutes(duration),
            "planned": self._minutes(planned),
            "elapsed": duration is not None and bool(duration.getUnits().isElapsed()),
            "milestone": bool(task.getMilestone()),
            "activity_type": kind if self.primavera else "",
            "ignores_resource_calendars": bool(task.getIgnoreResourceCalendar()),
            "fixed_duration": _name(task.getType()) == "FIXED_DURATION",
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
            "predecessor": "" if predecessor is None else self._key(predecessor),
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
            "roles": _roles(resource),
            "role": bool(resource.getRole()),
        }

    def _assignment(self, assignment: Any) -> dict[str, Any]:
        remaining = assignment.getRemainingUnits() if self.primavera else None
        work = assignment.getRemainingWork() if self.primavera else assignment.getWork()
        return {
            "key": _text(assignment.getUniqueID()),
            "task": self._key(assignment.getTask()),
            "resource": str(assignment.getResource().getUniqueID()),
            "units": _share(assignment.getUnits()),
            "work": self._minutes(work) or None,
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


def _project_of(task: Any) -> str:
    return _text(task.getParentFile().getProjectProperties().getUniqueID())


def _roles(resource: Any) -> list[str]:
    roles = [*resource.getRoleAssignments().keySet(), resource.getPrimaryRole()]
    return sorted({str(each.getUniqueID()) for each in roles if each is not None})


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

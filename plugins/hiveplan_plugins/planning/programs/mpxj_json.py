"""The JSON that MPXJ writes, but does not read. Its spans are in seconds."""

from __future__ import annotations

import json
from datetime import date, datetime
from typing import Any

from hiveplan import InputError, limits
from hiveplan.reading import LINK_KINDS, WEEKDAYS
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars
from hiveplan_plugins.planning.programs.mpxj_description import LAG_CALENDARS, SPANNING
from hiveplan_plugins.planning.programs.saved import (
    Availability,
    SavedAssignment,
    SavedCalendar,
    SavedDays,
    SavedFile,
    SavedLink,
    SavedResource,
    SavedTask,
    Shifts,
)

Fields = dict[str, Any]


def saved_from_json(text: str) -> SavedFile:
    # Parsing so many would take most of a gigabyte.
    within_limit(sum(map(text.count, ",[{")), limits.YAML_VALUES, "values", 1)
    try:
        return _saved(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", line=error.lineno) from None
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(f"this is not as MPXJ writes JSON: {error!r}"[:200]) from None


def _saved(document: Fields) -> SavedFile:
    project = document["property_values"]
    primavera = project.get("file_application") == "Primavera"
    saved = SavedFile(
        str(project.get("project_title") or project.get("name") or ""),
        _moment(project, "planned_start") or _moment(project, "start_date"),
        _moment(project, "finish_date"),
        _moment(project, "status_date"),
        str(project.get("default_calendar_unique_id", "")),
        project.get("schedule_from") == "FINISH",
    )
    if primavera:
        saved.lags_on = LAG_CALENDARS.get(project.get("relationship_lag_calendar"), "successor")
        rule = project.get("scheduling_progressed_activities")
        if rule in ("RETAINED_LOGIC", "PROGRESS_OVERRIDE"):
            saved.out_of_sequence = rule
    for each in document.get("calendars", ()):
        saved.calendars[str(each["unique_id"])] = _calendar(each, saved)
    rows = [each for each in document.get("tasks", ()) if not each.get("null")]
    saved.tasks = [_task(e, primavera) for e in rows if e.get("unique_id") and e.get("name")]
    _mark_elapsed(saved)
    resources = document.get("resources", ())
    saved.resources = [_resource(each) for each in resources if each.get("name")]
    known = {each.key for each in saved.resources}
    for each in document.get("assignments", ()):
        if (key := str(each.get("resource_unique_id"))) in known:
            units = _number(each, "assignment_units") / 100
            saved.assignments.append(SavedAssignment(str(each.get("task_unique_id")), key, units))
            work = _number(each, "remaining_work" if primavera else "work") / 60
            saved.assignments[-1].work = work or None
            if primavera:
                remaining = _number(each, "remaining_assignment_units") / 100
                saved.assignments[-1].remaining_units = remaining
    return saved


def _mark_elapsed(saved: SavedFile) -> None:
    """The JSON has no units. An elapsed duration is the whole time between a task's dates."""
    time = FileCalendars(saved)
    for task in saved.tasks:
        if task.start and task.finish and task.duration:
            until = time.of(task.calendar).minutes_until
            on_the_clock = (task.finish - task.start).total_seconds() / 60
            task.elapsed = task.duration == on_the_clock > until(task.finish) - until(task.start)


def _calendar(fields: Fields, saved: SavedFile) -> SavedCalendar:
    calendar = SavedCalendar(str(fields.get("name", "")), str(fields.get("parent_unique_id", "")))
    for number, name in enumerate(WEEKDAYS):
        if (day := fields.get(name.lower(), {})).get("type", "default") != "default":
            calendar.week[number] = _shifts(day)
    exceptions = fields.get("exceptions", ())
    for each in exceptions:
        if "recurrence" not in each:
            first, last = (date.fromisoformat(each[end]) for end in ("from", "to"))
            calendar.exceptions.append(SavedDays(first, last, _shifts(each)))
    if fields.get("working_weeks") or len(calendar.exceptions) < len(exceptions):
        cause = "recurring exceptions and special work weeks are not read from JSON"
        saved.notes.append(("calendar", calendar.name, cause))
    return calendar


def _shifts(day: Fields) -> Shifts:
    def minute(text: str) -> int:
        return int(text[:2]) * 60 + int(text[3:5])

    return tuple((minute(each["from"]), minute(each["to"])) for each in day.get("hours", ()))


def _task(fields: Fields, primavera: bool) -> SavedTask:
    kind, remaining = fields.get("activity_type"), _number(fields, "remaining_duration") / 60
    constraints = [
        (str(fields.get(f"{which}constraint_type")), _moment(fields, f"{which}constraint_date"))
        for which in ("", "secondary_")
    ]
    return SavedTask(
        str(fields["unique_id"]),
        str(fields["name"]),
        str(fields.get("activity_id") or fields.get("id", "")),
        str(fields.get("wbs", "")),
        int(fields.get("outline_level", 1)),
        duration=_number(fields, "duration") / 60,
        section=primavera and not kind,
        spanning=kind in SPANNING or bool(fields.get("hammock_code")),
        active=bool(fields.get("active")),
        manual=fields.get("task_mode") == "MANUALLY_SCHEDULED",
        start=_moment(fields, "start"),
        finish=_moment(fields, "finish"),
        calendar=str(fields.get("calendar_unique_id", "")),
        activity_type=str(kind or "") if primavera else "",
        ignores_resource_calendars=bool(fields.get("ignore_resource_calendar")),
        fixed_duration=fields.get("type") == "FIXED_DURATION",
        constraints=constraints,
        deadline=_moment(fields, "deadline"),
        delayed=_number(fields, "leveling_delay") > 0,
        percent=_number(fields, "percent_complete"),
        actual_start=_moment(fields, "actual_start"),
        actual_finish=_moment(fields, "actual_finish"),
        remaining=remaining or None,
        resume=_moment(fields, "remaining_early_start" if primavera else "resume"),
        suspended_until=_moment(fields, "resume") if primavera else None,
        links=[_link(each) for each in fields.get("predecessors", ())],
    )


def _link(fields: Fields) -> SavedLink:
    kind: Any = LINK_KINDS[LINK_KINDS.index(fields.get("type", "FS"))]
    link = SavedLink(str(fields["predecessor_task_unique_id"]), kind, _number(fields, "lag") / 60)
    if (unit := str(fields.get("lag_units", ""))).endswith("%"):
        # MPXJ writes a per cent as if it were so many minutes.
        link.measure = "elapsed percent" if unit.startswith("e") else "percent"
    elif unit.startswith("e"):
        link.measure = "elapsed"
    return link


def _resource(fields: Fields) -> SavedResource:
    def limit(period: Fields, key: str) -> datetime | None:
        moment = _moment(period, key)
        return moment if moment and 1984 < moment.year < 2049 else None

    resource = SavedResource(str(fields["unique_id"]), str(fields["name"]))
    resource.calendar = str(fields.get("calendar_unique_id", ""))
    resource.role = bool(fields.get("role"))
    if fields.get("type") in ("MATERIAL", "COST"):
        resource.kind = fields["type"].lower()
    resource.availability = [
        Availability(limit(each, "start"), limit(each, "end"), _number(each, "units") / 100)
        for each in fields.get("availability_table", ())
    ]
    return resource


def _number(fields: Fields, key: str) -> float:
    """MPXJ leaves a zero out."""
    if not abs(number := float(fields.get(key, 0))) < 1e15:
        raise ValueError(f"{key} is out of range")
    return number


def _moment(fields: Fields, key: str) -> datetime | None:
    return (
        datetime.fromisoformat(fields[key][:16]).replace(tzinfo=None) if fields.get(key) else None
    )

"""What a GanttProject file says that MPXJ leaves out or takes otherwise."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from hiveplan import Calendar, limits
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars
from hiveplan_plugins.planning.programs.saved import SavedCalendar, SavedDays, SavedFile, SavedLink
from hiveplan_plugins.planning.programs.xml_tree import Element

_YEARS_AHEAD = 10
_DAY = 8 * 60
_LINK_TYPES: dict[str, Any] = {"1": "SS", "2": "FS", "3": "FF", "4": "SF"}


def add_what_mpxj_drops(root: Element, saved: SavedFile) -> None:
    """Links from subtasks, yearly holidays, worked weekends, days off, and the file's own ids."""
    _amend_calendar(root, saved)
    _add_vacations(root, saved)
    _add_links(root, saved)
    calendar = FileCalendars(saved).main
    elements = {_key(each, "id"): each.attributes for each in _tasks(root.all("tasks"), 0)}
    for task in saved.tasks:
        attributes = elements.get(task.key, {})
        task.id, task.fixed_duration = attributes.get("id", task.id), False
        if attributes.get("thirdDate-constraint") == "0":
            task.constraints = []
        if attributes.get("meeting") == "true" and not task.section:
            # Older versions give a milestone one day.
            task.duration, task.milestone, task.finish = 0, True, task.start
            task.activity_type = "START_MILESTONE"
        elif task.start and task.duration:
            end = calendar.minutes_until(task.start) + round(task.duration)
            with contextlib.suppress(OverflowError):
                task.finish = calendar.moment_at(end, finish=True)
    # GanttProject shows work on a resource's days off as an overload, and does not move it.
    saved.finish, saved.dates_ignore_days_off = None, True


def _tasks(parents: list[Element], depth: int) -> Iterator[Element]:
    children = [task for parent in parents for task in parent.all("task")]
    yield from children
    if children and depth < limits.NESTING:
        yield from _tasks(children, depth + 1)


def _key(element: Element, attribute: str) -> str:
    """MPXJ counts from 1 where GanttProject counts from 0."""
    text = element.attributes.get(attribute, "")
    return str(int(text) + 1) if text.isdecimal() and len(text) < 10 else text


def _add_links(root: Element, saved: SavedFile) -> None:
    """A task lists its successors. MPXJ reads only the lists of the outline's top level."""
    tasks = {each.key: each for each in saved.tasks}
    for element in _tasks(root.all("tasks", "task"), 1):
        for depend in element.all("depend"):
            before, task = _key(element, "id"), tasks.get(_key(depend, "id"))
            if task is None or any(each.predecessor == before for each in task.links):
                continue
            try:
                kind = _LINK_TYPES[depend.attributes.get("type", "2")]
                lag = float(int(depend.attributes.get("difference", "0")) * _DAY)
            except (KeyError, ValueError, OverflowError):
                saved.notes.append(("task", task.name, "a link that cannot be read is not used"))
            else:
                task.links.append(SavedLink(before, kind, lag, line=depend.line))


def _amend_calendar(root: Element, saved: SavedFile) -> None:
    if (calendar := saved.calendars.get(saved.calendar)) is None:
        return
    office_day = Calendar().week[0]
    shown_only = root.all("calendars", "day-types", "only-show-weekends")
    if any(each.attributes.get("value") == "true" for each in shown_only):
        calendar.week = dict.fromkeys(range(7), office_day)
    years = [each.start.year for each in saved.tasks if each.start]
    yearly, neutral = [], set()
    for entry in (each.attributes for each in root.all("calendars", "date")):
        kind, year = entry.get("type", "HOLIDAY"), entry.get("year")
        for each in (
            [year] if year else range(min(years, default=1), max(years, default=0) + _YEARS_AHEAD)
        ):
            with contextlib.suppress(ValueError, KeyError, OverflowError):
                day = date(int(each), int(entry["month"]), int(entry["date"]))
                if kind == "NEUTRAL":
                    neutral.add(day)
                elif not year:
                    yearly.append(SavedDays(day, day, office_day if kind == "WORKING_DAY" else ()))
    calendar.exceptions = [*yearly, *(e for e in calendar.exceptions if e.first not in neutral)]


def _add_vacations(root: Element, saved: SavedFile) -> None:
    resources = {each.key: each for each in saved.resources}
    for vacation in root.all("vacations", "vacation"):
        if (resource := resources.get(_key(vacation, "resourceid"))) is None:
            continue
        try:
            first, end = (datetime.fromisoformat(vacation.attributes[k]) for k in ("start", "end"))
            # The end is the first day back at work.
            days = SavedDays(first.date(), max(first, end - timedelta(1)).date())
        except (ValueError, KeyError, OverflowError):
            saved.notes.append(("resource", resource.name, "unreadable days off are not used"))
            continue
        resource.calendar = f"resource {resource.key}"
        own = SavedCalendar(resource.name, saved.calendar)
        saved.calendars.setdefault(resource.calendar, own).exceptions.append(days)

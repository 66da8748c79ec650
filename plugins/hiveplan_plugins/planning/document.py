"""Hiveplan's own project format, in YAML or JSON."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from fractions import Fraction

from hiveplan import Calendar, InputError, Project, Source, limits
from hiveplan.reading import (
    PROJECT_FORMAT,
    Items,
    Table,
    check_format,
    error_at,
    load_document,
    unknown_name,
)
from hiveplan_plugins.planning.building import build_project
from hiveplan_plugins.planning.document_values import (
    check_keys,
    data_of,
    entries_of,
    line_of,
    named_entries,
    text_of,
    texts_of,
    truth_of,
)
from hiveplan_plugins.planning.head_count import entries_in_document
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import (
    Lag,
    PlanProject,
    Supply,
    Task,
    TaskLink,
    TaskMode,
    at,
    within_limit,
)
from hiveplan_plugins.planning.predecessors import Predecessors, count_links
from hiveplan_plugins.planning.risks import add_risk
from hiveplan_plugins.planning.settings import (
    CALENDAR_SETTINGS,
    SETTINGS,
    Setting,
    begin_plan,
    counting_on,
    read_calendar,
    read_shifts,
)

_KEYS = (
    *("format", *SETTINGS, "special_days", "calendars", "status_date"),
    *("ends", "deadline", "resources", "activities", "links", "risks", "projects", "weight"),
    "data",
)
_WINDOW = ("earliest_start", "latest_start", "latest_finish")
_DATES = (*_WINDOW, "actual_start", "actual_finish")
_ACTIVITY_KEYS = (
    *("name", "id", "duration", "uses", "needs", "modes", "after", "data", "project"),
    *(*_DATES, "complete", "remaining", "mode", "calendar", "ignore_resource_calendars"),
    "finish_includes_time_off",
)
_CALENDAR_KEYS = ("name", *CALENDAR_SETTINGS, "special_days")
_RESOURCE_KEYS = ("name", "capacity", "budget", "changes", "data", "calendar", "held", "skills")
_LINK_KEYS = ("from", "to", "type", "lag", "max_lag", "calendar")
_MODE_KEYS = ("name", "duration", "uses", "needs", "data", "calendar")
_PROJECT_KEYS = ("name", "start", "deadline", "weight")
_MARK = re.compile(r"""^ {0,8}["']?activities["']? {0,8}:|"activities"\s{0,8}:""", re.MULTILINE)


def _is_marked(text: str) -> bool:
    # Finding the word is far quicker than trying the pattern at every place in a large file.
    first = text.find("activities")
    return first >= 0 and bool(_MARK.search(text, text.rfind("\n", 0, first) + 1))


def read_document(source: Source) -> Project | None:
    """Hiveplan's YAML or JSON project: named activities, modes, estimates, links and a calendar."""
    if source.path.suffix.lower() not in (".yaml", ".yml", ".json") and not _is_marked(source.text):
        return None
    count, key_line = entries_in_document(source.text)
    dummies = 2 * ("listed" in source.text.lower())
    within_limit(count - dummies, limits.ACTIVITIES, "activities", key_line)
    document = load_document(source)
    if not isinstance(document, Table):
        raise source.error("a project is a mapping with a list of 'activities'", 1)
    if "stages" in document and "activities" not in document:
        raise error_at(document, "stages", "this is a recipe or a result, not a project")
    check_format(document, PROJECT_FORMAT, "project")
    check_keys(document, _KEYS)
    if document.get("activities") is None:
        raise error_at(document, "activities", "a project needs a list of 'activities'")
    if (ends := text_of(document, "ends").strip().lower()) not in ("", "added", "listed"):
        raise error_at(document, "ends", f"ends must be 'added' or 'listed', not '{ends}'")
    if isinstance(listed := document["activities"], Table | Items):
        count = len(listed) - 2 * (ends == "listed")
        within_limit(count, limits.ACTIVITIES, "activities", line_of(document, "activities"))
    activities = list(named_entries(document, "activities", "duration", _ACTIVITY_KEYS))
    after = (text for entry in activities for text in texts_of(entry, "after"))
    within_limit(count_links(after), limits.ARCS, "links", line_of(document, "activities"))
    links = entries_of(document, "links", _LINK_KEYS)
    resources = list(named_entries(document, "resources", "capacity", _RESOURCE_KEYS))
    dates = [text_of(entry, key) for entry in activities for key in _DATES]
    notation = begin_plan(source.path.stem, _settings(document, SETTINGS), dates=dates)
    notation.plan.calendar = _with_special_days(document, notation, notation.plan.calendar)
    for entry in named_entries(document, "calendars", "working_days", _CALENDAR_KEYS):
        calendar = read_calendar(_settings(entry, CALENDAR_SETTINGS), notation)
        with at(entry.line):
            notation.plan.add_calendar(entry["name"], _with_special_days(entry, notation, calendar))
    modes = [mode for entry in activities for mode in entries_of(entry, "modes", _MODE_KEYS)]
    for entry in (*resources, *activities, *modes, *links):
        if entry.get("calendar"):
            with at(line_of(entry, "calendar")):
                notation.plan.count_clock_time()
    if text := text_of(document, "status_date"):
        with at(line_of(document, "status_date"), "status date"):
            notation.plan.status = notation.offset(text, notation.plan.name, evening=False)
    notation.plan.deadline = _time(document, "deadline", notation)
    notation.plan.data = data_of(document, notation, notation.plan.name)
    notation.plan.weight = _weight(document, notation)
    for entry in named_entries(document, "projects", "weight", _PROJECT_KEYS):
        start, deadline = (_time(entry, key, notation) for key in ("start", "deadline"))
        terms = start or 0, deadline, _weight(entry, notation)
        notation.plan.add_project(PlanProject(entry["name"], entry.line, *terms))
    for entry in resources:
        notation.plan.add_supply(_supply(entry, notation))
    for entry in activities:
        notation.plan.add_task(_task(entry, notation))
    predecessors = Predecessors(notation)
    for entry, task in zip(activities, notation.plan.tasks.values(), strict=True):
        with at(line := line_of(entry, "after"), f"activity '{task.name}'"):
            for text in texts_of(entry, "after"):
                predecessors.add(text, task, line)
    for entry in links:
        notation.plan.add_link(_link(entry, notation, predecessors))
    for entry in named_entries(document, "risks", "chance", ("name", "chance", "delays")):
        _add_risk(entry, notation, predecessors)
    with at(line_of(document, "activities")):
        return build_project(notation.plan, add_ends=ends != "listed")


def _time(table: Table, key: str, notation: Notation) -> int | None:
    if not (text := text_of(table, key)):
        return None
    with at(line_of(table, key), key):
        if (time := notation.offset(text, notation.plan.name, evening=key == "deadline")) < 0:
            raise InputError(f"{text} lies before the project's start")
    return time


def _weight(table: Table, notation: Notation) -> float:
    with at(line_of(table, "weight"), "weight"):
        return float(notation.amount(text_of(table, "weight") or "1"))


def _needs(entry: Table, notation: Notation, subject: str) -> dict[str, int]:
    """A skill that is only named is needed once."""
    if not isinstance(table := entry.get("needs"), Table):
        return dict(Counter(_skills(entry, "needs")))
    needs = {}
    for skill in table:
        with at(line_of(table, skill), subject):
            if (count := notation.amount(text_of(table, skill))).denominator > 1:
                raise InputError(f"the skill '{skill}' needs a whole number of people")
            needs[skill] = int(count)
    return needs


def _skills(entry: Table, key: str) -> list[str]:
    listed = texts_of(entry, key)
    if isinstance(entry.get(key), str):
        listed = listed[0].split(",")
    within_limit(len(listed), limits.SKILLS, "skills", line_of(entry, key))
    return [skill for each in listed if (skill := each.strip())]


def _settings(table: Table, keys: Iterable[str]) -> dict[str, Setting]:
    return {key: Setting(texts_of(table, key), line_of(table, key)) for key in keys}


def _calendars(entry: Table, notation: Notation) -> tuple[str, ...]:
    with at(line_of(entry, "calendar")):
        return tuple(map(notation.plan.calendar_name, texts_of(entry, "calendar")))


def _calendar(entry: Table, notation: Notation) -> str:
    return _calendars(entry, notation)[0] if text_of(entry, "calendar") else ""


def _with_special_days(document: Table, notation: Notation, calendar: Calendar) -> Calendar:
    if not isinstance(table := document.get("special_days") or Table(), Table):
        cause = "'special_days' must map dates to hours, as in {2027-03-06: 08:00-12:00}"
        raise error_at(document, "special_days", cause)
    within_limit(len(table), limits.HOLIDAYS, "special days", table.line)
    days = []
    for day in table:
        with at(line_of(table, day), "special days"):
            shifts = read_shifts(text_of(table, day))
            days.append((date.fromordinal(notation.dates.parse(day).toordinal()), shifts))
    with at(line_of(document, "special_days"), "special days"):
        return replace(calendar, start=notation.plan.start, special_days=tuple(days))


def _add_progress(entry: Table, task: Task, notation: Notation) -> None:
    subject = f"activity '{task.name}'"
    if text := text_of(entry, "complete"):
        with at(line_of(entry, "complete"), subject):
            task.done = notation.amount(text)
            if task.done > 1:
                raise InputError(f"'complete' is a share such as 0.4 or 40%, not {text}")
    if text := text_of(entry, "remaining"):
        with at(line_of(entry, "remaining"), subject):
            [task.remaining] = notation.estimates([text], task.name, [None])
            if not task.started:
                raise InputError("'remaining' needs 'complete' or an 'actual_start'")
    if text := text_of(entry, "mode"):
        names = [mode.name or str(number) for number, mode in enumerate(task.modes, 1)]
        if text not in names:
            raise error_at(entry, "mode", f"{subject}: {unknown_name('mode', text, names)}")
        if not task.started:
            raise error_at(entry, "mode", f"{subject}: 'mode' is for work that has begun")
        task.begun_mode = names.index(text)


def _supply(entry: Table, notation: Notation) -> Supply:
    supply = Supply(entry["name"], entry.line)
    supply.calendar, supply.held = _calendar(entry, notation), truth_of(entry, "held")
    supply.skills = _skills(entry, "skills")
    if supply.skills and not entry.keys() & {"capacity", "budget"}:
        supply.capacity = Fraction(1)
    for key in ("capacity", "budget"):
        if text := text_of(entry, key):
            with at(line_of(entry, key), f"resource '{supply.name}'"):
                setattr(supply, key, notation.amount(text))
    if supply.capacity is None and supply.budget is None:
        raise error_at(
            entry, "name", f"resource '{supply.name}' needs a capacity, a budget or both"
        )
    for change in entries_of(entry, "changes", ("from", "to", "capacity")):
        with at(change.line, f"resource '{supply.name}'"):
            first, last, capacity = (text_of(change, key) for key in ("from", "to", "capacity"))
            if supply.capacity is None or not capacity or not (first or last):
                raise InputError(
                    "a change needs a 'capacity' with 'from', 'to' or both, "
                    "and a resource that has a capacity"
                )
            if found := notation.change(first, last, capacity, supply.name):
                supply.changes.append(found)
    supply.data = data_of(entry, notation, supply.name)
    return supply


def _task(entry: Table, notation: Notation) -> Task:
    task = Task(entry["name"], entry.line, text_of(entry, "id"), project=text_of(entry, "project"))
    task.calendar = _calendar(entry, notation)
    task.ignores_resource_calendars = truth_of(entry, "ignore_resource_calendars")
    task.finish_includes_time_off = truth_of(entry, "finish_includes_time_off")
    modes = entries_of(entry, "modes", _MODE_KEYS)
    task.data = data_of(entry, notation, task.name)
    if modes and entry.keys() & {"duration", "uses", "needs"}:
        cause = f"activity '{task.name}' has modes, so its duration, uses and needs belong in those"
        raise error_at(entry, "modes", cause)
    subject = f"activity '{task.name}'"
    for each in modes or [entry]:
        with at(line := line_of(each, "duration"), subject):
            if not (texts := texts_of(each, "duration")):
                raise error_at(each, "duration", f"{subject} has no duration. A milestone has 0")
            named = _calendars(each, notation) if modes else ()
            counted = counting_on(notation, named[0] if named else task.calendar)
            estimates = counted.estimates(texts, task.name, [None] * len(texts))
            mode = TaskMode(line, estimates, calendars=named)
        mode.needs = _needs(each, notation, subject)
        if not isinstance(uses := each.get("uses") or Table(), Table):
            raise error_at(each, "uses", "'uses' must map resources to amounts, as in {crew: 2}")
        for name in uses:
            mode.line = line_of(uses, name)
            with at(mode.line, subject):
                mode.uses[name] = notation.amount(text_of(uses, name))
        if modes:
            mode.name, mode.data = text_of(each, "name"), data_of(each, notation, task.name)
        task.modes.append(mode)
    for key in _DATES:
        if text := text_of(entry, key):
            with at(line_of(entry, key), subject):
                setattr(task, key, notation.offset(text, task.name, evening="finish" in key))
    if text := text_of(entry, "actual_finish"):
        task.morning = notation.opens_its_day(text)
    _add_progress(entry, task, counting_on(notation, task.calendar))
    return task


def _link(entry: Table, notation: Notation, predecessors: Predecessors) -> TaskLink:
    def end(key: str) -> Task:
        if not text_of(entry, key):
            raise error_at(entry, key, f"a link needs '{key}'")
        with at(line_of(entry, key)):
            return notation.plan.tasks.get(entry[key]) or predecessors.task(entry[key])

    def lag(key: str) -> Lag | None:
        with at(line_of(entry, key), key):
            if isinstance(rows := entry.get(key), Items):
                texts = [texts_of(rows, place) for place in range(len(rows))]
                return [[counted.minutes(each, pair[1].name) for each in row] for row in texts]
            text = text_of(entry, key)
            return counted.lag(text, *pair) if text and text.lower() != "none" else None

    pair, calendar = (end("from"), end("to")), _calendar(entry, notation)
    counted = counting_on(notation, calendar)
    least = lag("lag") if entry.get("lag") is not None else 0
    kind = (text_of(entry, "type") or "FS").upper()
    return TaskLink(*pair, entry.line, kind, least, lag("max_lag"), calendar=calendar)


def _add_risk(entry: Table, notation: Notation, predecessors: Predecessors) -> None:
    if not isinstance(table := entry.get("delays") or Table(), Table):
        raise error_at(entry, "delays", "'delays' must map activities to times, as in {Permit: 5}")
    delays = {}
    for name in table:
        with at(line_of(table, name), f"risk '{entry['name']}'"):
            delays[notation.plan.tasks.get(name) or predecessors.task(name)] = texts_of(table, name)
    add_risk(notation, entry["name"], text_of(entry, "chance"), delays, entry.line)

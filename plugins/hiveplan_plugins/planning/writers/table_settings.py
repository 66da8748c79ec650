"""What a plan says beside its tasks, as the rows of settings that a task table is read with."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from hiveplan import Project
from hiveplan.reading import ELAPSED, WEEKDAYS, Clock, Entry
from hiveplan.writing import project_document
from hiveplan_plugins.planning.tables.table import JSON_MARKS

Cells = list[Any]
_SINGLE = {
    "format": "Format",
    "name": "Project",
    "start": "Start",
    "unit": "Unit",
    "resolution": "Resolution",
    "rota_start": "Rota start",
    "weight": "Weight",
}
_DATES_IN_A_ROW = 100


class Terms:
    """A project's periods and calendars in the words in which they read back exactly."""

    def __init__(self, project: Project) -> None:
        self.project, self.document = project, project_document(project)
        self._clock = Clock(project.calendar)
        added = (n for n in self.document.get("calendars", ()) if n not in project.calendars)
        self._always = next(added, ELAPSED)
        self.named = {each.get("calendar") for each in self.document["resources"]}
        """The calendars that rows have named so far."""

    def calendar(self, name: str) -> str:
        self.named.add(name := self._always if name == ELAPSED else name)
        return name

    def span(self, periods: float, calendar: str = "") -> float:
        """In the plan's unit, where a day is that of the calendar with this name."""
        project = self.project
        if (own := project.own_calendar) is None or project.calendar is None:
            return periods
        named = project.calendars.get(calendar, project.calendar) if calendar else own
        whole, rest = divmod(minutes := periods * own.period_minutes, named.minutes_in(own.unit))
        return float(f"{minutes / named.minutes_in(own.unit):.15g}") if rest else int(whole)

    def moment(self, period: float, *, evening: bool = False) -> date | float:
        """As an end, a bare date includes its day."""
        period, axis = math.floor(period), self.project.calendar
        found = self._clock.finish(period) if evening else self._clock.start(period)
        if not isinstance(found, date) or axis is None:
            return self.span(period)
        if isinstance(found, datetime) and found.time() != time():
            return found
        day = date.fromordinal(found.toordinal())
        return day - timedelta(evening and (isinstance(found, datetime) or period <= 0))


def setting_rows(terms: Terms, references: dict[str, str]) -> Iterator[Cells]:
    """After the tasks' rows. `references` has the text that refers to each activity."""
    project, document, record = terms.project, terms.document, terms.project.record
    if record.resolution is not None and any(_shrinks(each) for each in record.entries.values()):
        # What is left of a range is rounded to the plan's resolution, so that must be as it was.
        document = {key: value for key, value in document.items() if key != "resolution"}
        document |= {"resolution": f"{record.resolution}min"} if record.resolution else {}
    yield from ([label, document[key]] for key, label in _SINGLE.items() if key in document)
    if record.status is not None:
        yield ["Status date", terms.moment(record.status)]
    if record.due is not None:
        yield ["Deadline", terms.moment(record.due, evening=True)]
    elif project.deadline is not None:
        yield ["Latest finish", terms.moment(project.deadline, evening=True)]
    if "rota" in document:
        yield ["Rota", *document["rota"]]
    elif "working_days" in document:
        yield ["Working days", _days(document["working_days"])]
        yield ["Working hours", *document["working_hours"]]
    yield from _in_rows(["Holidays"], document.get("holidays", []))
    yield from (["Special day", *each] for each in document.get("special_days", {}).items())
    for name, calendar in document.get("calendars", {}).items():
        if name in project.calendars or name in terms.named:
            yield from _in_rows(["Calendar", name], _calendar_cells(calendar))
    yield from _resource_rows(terms)
    yield from (["Project data", *each] for each in data_cells(document.get("data", {})).items())
    yield from (["Subproject", each.name, each.weight] for each in project.projects)
    for risk in project.risks:
        for name, *estimates in risk.delays:
            delays = map(terms.span, estimates if len(set(estimates)) > 1 else estimates[:1])
            yield ["Risk", risk.name, risk.chance, references[name], *delays]


def _shrinks(entry: Entry) -> bool:
    return entry.done < 1 and len(entry.estimates) > 1


def data_cells(data: Mapping[str, Any]) -> dict[str, Any]:
    """Lists and mappings become JSON, and so does text that would pass for it or be trimmed."""
    return {
        key: json.dumps(each, ensure_ascii=False) if _needs_json(each) else each
        for key, each in data.items()
    }


def _needs_json(value: object) -> bool:
    if isinstance(value, str):
        return value.startswith(JSON_MARKS) or value != value.strip() or not value
    return isinstance(value, list | dict)


def _resource_rows(terms: Terms) -> Iterator[Cells]:
    project = terms.project
    used = [pair for entry in project.record.entries.values() for pair in entry.used]
    for resource, stated in zip(project.resources, terms.document["resources"], strict=True):
        name = resource.name
        if "capacity" in stated:
            yield ["Capacity", name, stated["capacity"]]
        if "budget" in stated:
            # Reading takes what finished work has spent off it again.
            spent = sum(amount for each, amount in used if each == name)
            yield ["Budget", name, round(stated["budget"] + spent, 4)]
        for (first, last, _), change in zip(
            resource.changes, stated.get("changes", ()), strict=True
        ):
            until = [] if last is None else [terms.moment(last, evening=True)]
            yield ["Capacity", name, change["capacity"], terms.moment(first), *until]
        if "calendar" in stated:
            yield ["Resource calendar", name, stated["calendar"]]
        yield from [["Held", name]] if resource.held else []
        yield from [["Skills", name, *resource.skills]] if resource.skills else []
        yield from (["Resource data", name, *each] for each in data_cells(resource.data).items())


def _calendar_cells(calendar: dict[str, Any]) -> Cells:
    if "rota" in calendar:
        usual = [*calendar["rota"], f"from {calendar['rota_start']}"]
    else:
        usual = [_days(calendar["working_days"]), *calendar["working_hours"]]
    special = map(" ".join, calendar.get("special_days", {}).items())
    return [*usual, *calendar.get("holidays", ()), *special]


def _days(names: list[str]) -> str:
    """Such as `Mon-Thu Sat`."""
    runs = itertools.groupby((each[:3] for each in WEEKDAYS), names.__contains__)
    worked = [list(days) for is_worked, days in runs if is_worked]
    return " ".join("-".join(dict.fromkeys([days[0], days[-1]])) for days in worked)


def _in_rows(head: Cells, cells: Cells) -> Iterator[Cells]:
    for first in range(0, len(cells), _DATES_IN_A_ROW):
        yield [*head, *cells[first : first + _DATES_IN_A_ROW]]

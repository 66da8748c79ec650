"""Writing a project in Hiveplan's own format, so that reading it back changes nothing."""

from __future__ import annotations

import itertools
import json
import re
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from hiveplan.files.text import plain
from hiveplan.files.writing import write_atomically
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.calendar import DAY, WEEKDAYS, WHOLE_DAY, Calendar, Shifts
from hiveplan.model.links import Link, links_of
from hiveplan.model.project import Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Risk
from hiveplan.model.values import Data
from hiveplan.model.working_time import ELAPSED

PROJECT_FORMAT = 2

# JSON allows these unescaped, but the YAML parser that reads it does not.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def write(project: Project, path: str | PathLike[str]) -> None:
    """Write any project as YAML, or as JSON if the name ends in `.json`."""
    document = project_document(project)
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(document, ensure_ascii=False, indent=1) + "\n"
        text = _UNPRINTABLE.sub(lambda found: json.dumps(found[0])[1:-1], text)
    else:
        options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 200}
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text = yaml.dump(document, Dumper=dumper, default_flow_style=None, **options)
    write_atomically(path, text)


def project_document(project: Project) -> dict[str, Any]:
    """What `write` stores, as plain data."""
    return _Writer(project).document()


class _Writer:
    def __init__(self, project: Project) -> None:
        self.project, self.names = project, [activity.name for activity in project.activities]
        self.all_links, end = links_of(project), len(self.names) - 1
        self.windows: dict[int, dict[str, int]] = {number: {} for number in range(1, end)}
        self.inner_links = []
        self.owners = {number: e.name for e in project.projects for number in e.activities}
        self.calendars, self.renamed = dict(project.calendars), {}
        if (axis := project.calendar) and axis.own and axis.week[0] != WHOLE_DAY:
            # What counts every period of this axis works in its hours, not round the clock.
            name = next(
                n for k in itertools.count() if (n := "all days" + "*" * k) not in self.calendars
            )
            self.calendars[name], self.renamed = replace(axis, own=None), {ELAPSED: name}
        for link in self.all_links:
            if link.predecessor in self.windows and link.successor in self.windows:
                self.inner_links.append(link)
            elif link.successor in self.windows and (link.maximum or link.lags[0][0]):
                latest = "latest_finish" if link.kind[1] == "F" else "latest_start"
                key = latest if link.maximum else "earliest_start"
                self.windows[link.successor][key] = link.lags[0][0]

    def document(self) -> dict[str, Any]:
        added, deadline = self._ends_can_be_added(), self.project.deadline
        projects = [{"name": each.name, "weight": each.weight} for each in self.project.projects]
        numbers = self.windows if added else range(len(self.names))
        return {
            "format": PROJECT_FORMAT,
            "name": self.project.name,
            **_settings(self.project.calendar),
            **self._named_calendars(),
            **({} if added else {"ends": "listed"}),
            **({} if deadline is None else {"deadline": self._time(deadline, evening=True)}),
            **({} if self.project.weight == 1 else {"weight": self.project.weight}),
            **({"projects": projects} if projects else {}),
            **({"data": self._data(self.project.data)} if self.project.data else {}),
            "resources": [self._resource(each) for each in self.project.resources],
            "activities": [self._activity(number, added) for number in numbers],
            "links": [self._link(link) for link in (self.inner_links if added else self.all_links)],
            **({"risks": [*map(self._risk, self.project.risks)]} if self.project.risks else {}),
        }

    def _named_calendars(self) -> dict[str, Any]:
        named = {name: _working_time(each) for name, each in self.calendars.items()}
        return {"calendars": named} if named else {}

    def _calendar(self, *names: str) -> dict[str, Any]:
        if not (self.project.has_calendars and any(names)):
            return {}
        listed = [self.renamed.get(name, name) for name in names]
        return {"calendar": listed if len(listed) > 1 else listed[0]}

    def _ends_can_be_added(self) -> bool:
        """Whether a reader, left to add the start, the end and their links, would get the same."""
        builder = ProjectBuilder()
        ends = self.project.activities[0], self.project.activities[-1]
        if self.owners or any(each.data or each.modes[0].data for each in ends):
            return False
        for number, window in self.windows.items():
            if window.get("earliest_start", 0) < 0:
                return False
            builder.activity(self.names[number], **window)  # type: ignore[arg-type]
            for mode in self.project.activities[number].modes:
                builder.mode(self.names[number], mode.duration)
        for link in self.inner_links:
            pair, lag = (self.names[link.predecessor], self.names[link.successor]), _lag(link)
            least, most = (None, lag) if link.maximum else (lag, None)
            builder.link(*pair, link.kind, lag=least, max_lag=most)
        built = builder.build()
        arcs = tuple(replace(arc, calendar=ELAPSED) for arc in self.project.arcs)
        dated = all(k.calendar == ELAPSED for k in self.all_links if k.predecessor == 0)
        return built.arcs == arcs and [a.name for a in built.activities] == self.names and dated

    def _resource(self, resource: Resource) -> dict[str, Any]:
        limits = {"capacity": resource.capacity, "budget": resource.budget}
        changes = [
            {"from": self._time(start)}
            | ({} if end is None else {"to": self._time(end, evening=True)})
            | {"capacity": _amount(capacity, resource.scale)}
            for start, end, capacity in resource.changes
        ]
        return {
            "name": resource.name,
            **{k: _amount(each, resource.scale) for k, each in limits.items() if each is not None},
            **({"changes": changes} if changes else {}),
            **self._calendar(resource.calendar),
            **({"skills": list(resource.skills)} if resource.skills else {}),
            **({"held": True} if resource.held else {}),
            **({"data": dict(resource.data)} if resource.data else {}),
        }

    def _activity(self, number: int, with_window: bool) -> dict[str, Any]:
        activity = self.project.activities[number]
        modes = [self._mode(mode, activity.calendar) for mode in activity.modes]
        plain_mode = len(modes) == 1 and not modes[0].keys() & {"name", "data", "calendar"}
        window = self.windows[number] if with_window else {}
        return {
            "name": activity.name,
            **({"id": activity.id} if activity.id else {}),
            **({"project": self.owners[number]} if number in self.owners else {}),
            **(modes[0] if plain_mode else {"modes": modes}),
            **self._calendar(activity.calendar),
            **({"ignore_resource_calendars": True} if activity.ignores_resource_calendars else {}),
            **({"finish_includes_time_off": True} if activity.finish_includes_time_off else {}),
            **({"data": self._data(activity.data)} if activity.data else {}),
            **{key: self._time(time, evening="finish" in key) for key, time in window.items()},
        }

    def _mode(self, mode: Mode, calendar: str) -> dict[str, Any]:
        estimates = (
            mode.duration if mode.longest is None else (mode.shortest, mode.duration, mode.longest)
        )
        pairs = zip(self.project.resources, mode.demands, strict=True)
        uses = {each.name: _amount(demand, each.scale) for each, demand in pairs if demand}
        duration = self._span(estimates, mode.calendars[0] if mode.calendars else calendar)
        found = {"name": mode.name, "duration": duration, "uses": uses, "needs": dict(mode.needs)}
        found |= {"data": self._data(mode.data), **self._calendar(*mode.calendars)}
        return {key: value for key, value in found.items() if value or key == "duration"}

    def _link(self, link: Link) -> dict[str, Any]:
        lag = self._span(_lag(link), link.calendar)
        return {
            "from": self.names[link.predecessor],
            "to": self.names[link.successor],
            "type": link.kind,
            **({"lag": "none", "max_lag": lag} if link.maximum else {"lag": lag}),
            **(self._calendar(link.calendar) if lag or link.maximum else {}),
        }

    def _risk(self, risk: Risk) -> dict[str, Any]:
        delays = {delay.activity: self._span(delay[1:]) for delay in risk.delays}
        return {"name": risk.name, "chance": risk.chance, "delays": delays}

    def _data(self, data: Data) -> dict[str, Any]:
        due = data.get("due")
        if not self.project.has_calendars or not isinstance(due, int | float):
            return dict(data)
        return {**data, "due": self._time(round(due * self.project.periods_per_unit), evening=True)}

    def _time(self, period: int, *, evening: bool = False) -> Any:
        """With several calendars it is a date, since a span would count the plan's working time."""
        if (axis := self.project.calendar) is None or axis.own is None:
            return self._span(period)
        moment = axis.finish_of(period) if evening else axis.start_of(period)
        # Midnight as the end of something stands for the end of that day.
        at_midnight = evening and not (moment.hour or moment.minute)
        return plain(moment.date() - timedelta(1) if at_midnight else moment)

    def _span(self, periods: Any, name: str = "") -> Any:
        """In the days or weeks of the calendar with that name."""
        if isinstance(periods, tuple):
            return [self._span(each, name) for each in periods]
        if (own := self.project.own_calendar) is None:
            return periods
        counted = own
        if name and self.project.has_calendars and self.project.calendar:
            counted = self.calendars.get(name, self.project.calendar)
        units = Fraction(periods * own.period_minutes, counted.minutes_in(own.unit))
        if 100 % units.denominator == 0:
            return _amount(units.numerator, units.denominator)
        return f"{periods * own.period_minutes}min"


def _lag(link: Link) -> int | tuple[tuple[int, ...], ...]:
    values = {lag for row in link.lags for lag in row}
    return values.pop() if len(values) == 1 else link.lags


def _amount(parts: int, scale: int) -> float:
    return parts / scale if parts % scale else parts // scale


def _settings(calendar: Calendar | None) -> dict[str, Any]:
    if calendar is None:
        return {"unit": "period"}
    own = calendar.own or calendar
    found = {
        "start": calendar.start and plain(calendar.start),
        "unit": own.unit,
        "resolution": own.periods_per_unit > 1 and f"{own.period_minutes}min",
    }
    return {key: value for key, value in found.items() if value} | _working_time(own)


def _working_time(calendar: Calendar) -> dict[str, Any]:
    days = {
        name[:3]: shifts for name, shifts in zip(WEEKDAYS, calendar.week, strict=True) if shifts
    }
    patterns = set(days.values())
    found: dict[str, Any] = {
        "working_days": list(days),
        "working_hours": [_hours(*patterns)]
        if len(patterns) == 1
        else [f"{name} {_hours(shifts)}" for name, shifts in days.items()],
    }
    if calendar.rota and calendar.rota_start:
        runs = [(len(list(run)), shifts) for shifts, run in itertools.groupby(calendar.rota)]
        rota = [f"{count} on {_hours(each)}" if each else f"{count} off" for count, each in runs]
        found = {"rota": rota, "rota_start": plain(calendar.rota_start)}
    special = dict(calendar.special_days)
    off = sorted({*calendar.holidays, *(day for day, shifts in special.items() if not shifts)})
    found["holidays"] = [plain(day) for day in off]
    found["special_days"] = {plain(day): _hours(each) for day, each in special.items() if each}
    return {key: value for key, value in found.items() if value}


def _hours(shifts: Shifts) -> str:
    edges = ((begin % DAY, end - DAY * (end > DAY)) for begin, end in shifts)
    return " ".join("-".join(f"{m // 60:02}:{m % 60:02}" for m in shift) for shift in edges)

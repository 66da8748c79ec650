"""Writing a project in Hiveplan's own format, so that reading it back changes nothing."""

from __future__ import annotations

import json
import re
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from hiveplan.files.text import plain
from hiveplan.files.writing import write_atomically
from hiveplan.model.builder import ProjectBuilder
from hiveplan.model.calendar import WEEKDAYS, Calendar, Shifts
from hiveplan.model.links import Link, links_of
from hiveplan.model.project import Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Risk

PROJECT_FORMAT = 2

# JSON allows these unescaped, but the YAML parser that reads it does not.
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def write(project: Project, path: str | PathLike[str]) -> None:
    """Write any project as YAML, or as JSON if the name ends in `.json`."""
    document = _Writer(project).document()
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(document, ensure_ascii=False, indent=1) + "\n"
        text = _UNPRINTABLE.sub(lambda found: json.dumps(found[0])[1:-1], text)
    else:
        options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 200}
        dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
        text = yaml.dump(document, Dumper=dumper, default_flow_style=None, **options)
    write_atomically(path, text)


class _Writer:
    def __init__(self, project: Project) -> None:
        self.project, self.names = project, [activity.name for activity in project.activities]
        self.all_links, end = links_of(project), len(self.names) - 1
        self.windows: dict[int, dict[str, int]] = {number: {} for number in range(1, end)}
        self.inner_links = []
        for link in self.all_links:
            if link.predecessor in self.windows and link.successor in self.windows:
                self.inner_links.append(link)
            elif link.successor in self.windows and (link.maximum or link.lags[0][0]):
                latest = "latest_finish" if link.kind[1] == "F" else "latest_start"
                key = latest if link.maximum else "earliest_start"
                self.windows[link.successor][key] = link.lags[0][0]

    def document(self) -> dict[str, Any]:
        added, deadline = self._ends_can_be_added(), self.project.deadline
        numbers = self.windows if added else range(len(self.names))
        return {
            "format": PROJECT_FORMAT,
            "name": self.project.name,
            **_settings(self.project.calendar),
            **({} if added else {"ends": "listed"}),
            **({} if deadline is None else {"deadline": self._span(deadline)}),
            "resources": [self._resource(each) for each in self.project.resources],
            "activities": [self._activity(number, added) for number in numbers],
            "links": [self._link(link) for link in (self.inner_links if added else self.all_links)],
            **({"risks": [*map(self._risk, self.project.risks)]} if self.project.risks else {}),
        }

    def _ends_can_be_added(self) -> bool:
        """Whether a reader, left to add the start, the end and their links, would get the same."""
        builder = ProjectBuilder()
        ends = self.project.activities[0], self.project.activities[-1]
        if any(each.data or each.modes[0].data for each in ends):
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
        return built.arcs == self.project.arcs and [a.name for a in built.activities] == self.names

    def _resource(self, resource: Resource) -> dict[str, Any]:
        limits = {"capacity": resource.capacity, "budget": resource.budget}
        changes = [
            {"from": self._span(start)}
            | ({} if end is None else {"to": self._span(end)})
            | {"capacity": _amount(capacity, resource.scale)}
            for start, end, capacity in resource.changes
        ]
        return {
            "name": resource.name,
            **{k: _amount(each, resource.scale) for k, each in limits.items() if each is not None},
            **({"changes": changes} if changes else {}),
            **({"data": dict(resource.data)} if resource.data else {}),
        }

    def _activity(self, number: int, with_window: bool) -> dict[str, Any]:
        activity = self.project.activities[number]
        modes = [self._mode(mode) for mode in activity.modes]
        plain_mode = len(modes) == 1 and not modes[0].keys() & {"name", "data"}
        window = self.windows[number] if with_window else {}
        return {
            "name": activity.name,
            **({"id": activity.id} if activity.id else {}),
            **(modes[0] if plain_mode else {"modes": modes}),
            **({"data": dict(activity.data)} if activity.data else {}),
            **{key: self._span(periods) for key, periods in window.items()},
        }

    def _mode(self, mode: Mode) -> dict[str, Any]:
        estimates = (
            mode.duration if mode.longest is None else (mode.shortest, mode.duration, mode.longest)
        )
        pairs = zip(self.project.resources, mode.demands, strict=True)
        uses = {each.name: _amount(demand, each.scale) for each, demand in pairs if demand}
        found = {"name": mode.name, "duration": self._span(estimates), "uses": uses}
        found["data"] = dict(mode.data)
        return {key: value for key, value in found.items() if value or key == "duration"}

    def _link(self, link: Link) -> dict[str, Any]:
        lag = self._span(_lag(link))
        return {
            "from": self.names[link.predecessor],
            "to": self.names[link.successor],
            "type": link.kind,
            **({"lag": "none", "max_lag": lag} if link.maximum else {"lag": lag}),
        }

    def _risk(self, risk: Risk) -> dict[str, Any]:
        delays = {delay.activity: self._span(delay[1:]) for delay in risk.delays}
        return {"name": risk.name, "chance": risk.chance, "delays": delays}

    def _span(self, periods: Any) -> Any:
        if isinstance(periods, tuple):
            return [self._span(each) for each in periods]
        calendar, units = self.project.calendar, Fraction(periods, self.project.periods_per_unit)
        if calendar is None or 100 % units.denominator == 0:
            return _amount(units.numerator, units.denominator)
        return f"{periods * calendar.period_minutes}min"


def _lag(link: Link) -> int | tuple[tuple[int, ...], ...]:
    values = {lag for row in link.lags for lag in row}
    return values.pop() if len(values) == 1 else link.lags


def _amount(parts: int, scale: int) -> float:
    return parts / scale if parts % scale else parts // scale


def _settings(calendar: Calendar | None) -> dict[str, Any]:
    if calendar is None:
        return {"unit": "period"}
    days = {
        name[:3]: shifts for name, shifts in zip(WEEKDAYS, calendar.week, strict=True) if shifts
    }
    patterns = set(days.values())
    found = {
        "start": calendar.start and plain(calendar.start),
        "unit": calendar.unit,
        "resolution": calendar.periods_per_unit > 1 and f"{calendar.period_minutes}min",
        "working_days": list(days),
        "working_hours": [_hours(*patterns)]
        if len(patterns) == 1
        else [f"{name} {_hours(shifts)}" for name, shifts in days.items()],
        "holidays": [plain(day) for day in calendar.holidays],
        "special_days": {plain(day): _hours(shifts) for day, shifts in calendar.special_days},
    }
    return {key: value for key, value in found.items() if value}


def _hours(shifts: Shifts) -> str:
    return " ".join("-".join(f"{m // 60:02}:{m % 60:02}" for m in shift) for shift in shifts)

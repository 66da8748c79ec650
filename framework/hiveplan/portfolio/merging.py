"""Several projects as one portfolio."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.model.linking import NamedLink, arcs_of
from hiveplan.model.links import Link, links_of
from hiveplan.model.project import Activity, Mode, Project
from hiveplan.model.record import Entry, Record, Section
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Delay, Risk
from hiveplan.model.subproject import Member, Subproject
from hiveplan.model.teams import with_one_spelling
from hiveplan.model.values import Data
from hiveplan.model.working_time import ELAPSED
from hiveplan.portfolio.sharing import shared_resources
from hiveplan.portfolio.timebase import Conversion, Timebase

_NAMES_IN_A_NAME = 3


def merge(
    projects: Sequence[Project], *, name: str = "", files: Sequence[str | PathLike[str]] = ()
) -> Project:
    """The portfolio of these projects, in which resources of the same name are shared.

    Each keeps its start, deadline, calendars and `weight`. Its activities follow those of the one
    before, its own start and end included, with its name in front. Errors name the `files`.
    """
    if not projects or not all(isinstance(each, Project) for each in projects):
        raise InputError("a portfolio is made of one or more projects")
    if (size := sum(len(each.activities) for each in projects)) > limits.ACTIVITIES:
        raise InputError(
            f"the portfolio has {size:,} activities; the limit is {limits.ACTIVITIES:,}"
        )
    projects = _named_apart(projects)
    timebase = Timebase(projects)
    labels = [*map(str, files)] or [f"'{each.name}'" for each in projects]
    resources, places = shared_resources(projects, labels, timebase)
    firsts = itertools.accumulate((len(each.activities) for each in projects), initial=1)
    parts = [
        _Part(*each, resources)
        for each in zip(projects, timebase.conversions, places, firsts, strict=False)
    ]
    # Where the projects' own calendars differ, a resource that has none follows each in turn.
    follows = any(each.calendar("") for each in timebase.conversions)
    idle = (Mode(0, (0,) * len(resources)),)
    inner = (activity for part in parts for activity in part.activities(follows))
    activities = (Activity("Start", idle), *inner, Activity("End", idle))
    index = {activity.name: number for number, activity in enumerate(activities)}
    several = bool(timebase.calendar and timebase.calendar.own)
    links = (link for part in parts for link in part.links())
    statuses = [
        p.time(p.project.record.status) for p in parts if p.project.record.status is not None
    ]
    portfolio = Project(
        activities,
        tuple(replace(e, calendar=e.calendar or ELAPSED) if follows else e for e in resources),
        tuple(arc for link in links for arc in arcs_of(link, activities, index, several)),
        name or _joint_name(projects),
        tuple(f"{each.name}: {warning}" for each in projects for warning in each.warnings),
        timebase.calendar,
        record=Record(
            dict(e for part in parts for e in part.entries()), min(statuses, default=None)
        ),
        risks=tuple(risk for part in parts for risk in part.risks()),
        calendars=timebase.calendars,
        projects=tuple(each for part in parts for each in part.subprojects()),
        data=_joint_data(projects),
    )
    return with_one_spelling(portfolio)


def _named_apart(projects: Sequence[Project]) -> list[Project]:
    named: dict[str, Project] = {}
    for project in projects:
        others = (f"{project.name} ({number})" for number in itertools.count(2))
        name = next(each for each in itertools.chain([project.name], others) if each not in named)
        named[name] = project if name == project.name else replace(project, name=name)
    return list(named.values())


def _joint_data(projects: Sequence[Project]) -> Data:
    """Where projects disagree on a key, each value gets its project's name in front."""
    joint = {key: value for each in projects for key, value in each.data.items()}
    clash = {key for each in projects for key, value in each.data.items() if joint[key] != value}
    return {
        f"{each.name}: {key}" if key in clash else key: value
        for each in projects
        for key, value in each.data.items()
    }


def _joint_name(projects: Sequence[Project]) -> str:
    few = len(projects) <= _NAMES_IN_A_NAME
    return " + ".join(each.name for each in projects) if few else f"{len(projects)} projects"


class _Part:
    """One project in the portfolio's terms. Its activities begin at number `first` there."""

    def __init__(
        self,
        project: Project,
        conversion: Conversion,
        places: list[int],
        first: int,
        resources: list[Resource],
    ) -> None:
        self.project, self.time, self._to = project, conversion.time, conversion
        self._places, self._first, self._resources = places, first, resources
        self._names = [self._name(each.name) for each in project.activities]
        self._deadline = project.deadline and self.time(project.deadline, finish=True)

    def activities(self, follows: bool) -> Iterator[Activity]:
        # With one calendar, Friday evening and Monday morning are the same time.
        joined = self._to.new and self._to.new.own and not self.project.has_calendars
        lasting = {a.target for a in self.project.arcs if joined and a.to_finish and not a.maximum}
        for number, (name, each) in enumerate(
            zip(self._names, self.project.activities, strict=True)
        ):
            yield replace(
                each,
                name=name,
                id="",
                modes=tuple(self._mode(each, mode, follows) for mode in each.modes),
                data=self._data(each.data),
                calendar=each.calendar and self._to.calendar(each.calendar),
                finish_includes_time_off=each.finish_includes_time_off or number in lasting,
            )

    def links(self) -> Iterator[NamedLink]:
        yield NamedLink("Start", self._names[0], "SS", self.time(0), None)
        yield NamedLink(self._names[-1], "End", "FS", 0, None)
        if self._deadline is not None:
            yield NamedLink("Start", self._names[-1], "SF", None, self._deadline)
        links = links_of(self.project)
        # A start is never negative, so a project's own file need not tie all to its start.
        tied = {
            e.successor
            for e in links
            if not e.maximum and min(map(min, e.lags)) >= 0 and e.kind[1] == "S"
        }
        for number in range(1, len(self._names)):
            if number not in tied:
                yield NamedLink(self._names[0], self._names[number], "SS", 0, None)
        yield from map(self._link, links)

    def entries(self) -> Iterator[tuple[str, Entry]]:
        record, heading = self.project.record, Section(self.project.name)
        for number, activity in enumerate(self.project.activities):
            entry = record.entry(activity.name)
            if number == len(self._names) - 1 and record.due is not None:
                entry = replace(entry, due=record.due, soft=True)
            begun, levelled = entry.actual_start, entry.levelled
            yield (
                self._names[number],
                replace(
                    entry,
                    sections=(heading, *(each._replace(id="", wbs="") for each in entry.sections)),
                    wbs="",
                    morning=entry.morning or number == 0,
                    actual_start=None
                    if begun is None
                    else self._moment(number, begun, finish=False),
                    levelled=levelled and (self.time(levelled[0]), self._to.span(levelled[1])),
                    spent_links=tuple(
                        each._replace(
                            predecessor=self._name(each.predecessor), lag=self._to.span(each.lag)
                        )
                        for each in entry.spent_links
                    ),
                    due=None if entry.due is None else self._due(entry.due),
                ),
            )

    def risks(self) -> Iterator[Risk]:
        for risk in self.project.risks:
            delays = (
                Delay(self._name(name), *map(self._to.span, rest)) for name, *rest in risk.delays
            )
            yield replace(risk, name=self._name(risk.name), delays=tuple(delays))

    def subprojects(self) -> Iterator[Subproject]:
        project = self.project
        whole = Subproject(project.name, tuple(range(len(self._names))), 0, project.deadline)
        for each in project.projects or [whole]:
            yield Subproject(
                self._name(each.name) if project.projects else each.name,
                tuple(self._first + number for number in each.activities),
                self.time(each.start),
                each.deadline if each.deadline is None else self.time(each.deadline, finish=True),
                each.weight * project.weight,
                Member(project, self._first),
            )

    def _name(self, name: str) -> str:
        return f"{self.project.name}: {name}"

    def _mode(self, activity: Activity, mode: Mode, follows: bool) -> Mode:
        demands = [0] * len(self._resources)
        for place, own, demand in zip(
            self._places, self.project.resources, mode.demands, strict=True
        ):
            demands[place] = demand * self._resources[place].scale // own.scale
        calendars = tuple(map(self._to.calendar, mode.calendars))
        if follows and mode.duration:
            calendars = self._calendars(activity, mode, demands)
        return replace(
            mode,
            duration=self._to.span(mode.duration),
            demands=tuple(demands),
            shortest=mode.shortest and self._to.span(mode.shortest),
            longest=mode.longest and self._to.span(mode.longest),
            data=self._data(mode.data),
            calendars=calendars,
        )

    def _calendars(self, activity: Activity, mode: Mode, demands: list[int]) -> tuple[str, ...]:
        """The mode's own, and the project's wherever that would have stood in for a missing one."""
        names = [*(mode.calendars or filter(None, [activity.calendar]))]
        theirs = [
            each.calendar
            for each, demand in zip(self._resources, demands, strict=True)
            if each.capacity is not None and (demand or mode.needs.keys() & each.skills)
            if not activity.ignores_resource_calendars
        ]
        names += [""] * ("" in theirs or not (names or theirs))
        return tuple(map(self._to.calendar, names))

    def _link(self, link: Link) -> NamedLink:
        ends = self._names[link.predecessor], self._names[link.successor]
        if link.predecessor == 0 and (link.maximum or any(map(any, link.lags))):
            ends, calendar = ("Start", ends[1]), ELAPSED
            lags = [[self._window(link, lag) for lag in row] for row in link.lags]
        else:
            counts = link.maximum or any(map(any, link.lags))
            calendar = self._to.calendar(link.calendar) if counts else ELAPSED
            lags = [list(map(self._to.span, row)) for row in link.lags]
        least, most = (None, lags) if link.maximum else (lags, None)
        return NamedLink(*ends, link.kind, least, most, calendar)

    def _window(self, link: Link, lag: int) -> int:
        """A lag from the project's start is a date."""
        counted = self.project.working_times.of([link.calendar])
        period = counted.time_of(lag) if link.maximum else counted.finish(0, lag)
        return self._moment(link.successor, period, finish=link.kind[1] == "F")

    def _moment(self, number: int, period: int, *, finish: bool) -> int:
        activity = self.project.activities[number]
        if not any(mode.duration for mode in activity.modes):
            finish = not self.project.record.entry(activity.name).morning
        return self.time(period, finish=finish)

    def _due(self, periods: float) -> float:
        whole = int(periods // 1)
        if whole == periods:
            return self.time(whole, finish=True)
        return self.time(whole) + (periods - whole) * self._to.span(1)

    def _data(self, data: Data) -> Data:
        """`due` is a time in the plan's unit."""
        old, new = self._to.old, self._to.new
        if old is None or new is None or not isinstance(due := data.get("due"), int | float):
            return data
        return {**data, "due": self._due(due * old.periods_per_unit) / new.periods_per_unit}

"""Building a project by activity name."""

from __future__ import annotations

import copy
import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hiveplan.errors import InputError, unknown_name
from hiveplan.model.calendar import Calendar
from hiveplan.model.linking import Lag, NamedLink, arcs_of
from hiveplan.model.project import Activity, Arc, Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Delay, Risk
from hiveplan.model.subproject import checked_weight, subprojects
from hiveplan.model.values import Data, whole
from hiveplan.model.working_time import ELAPSED, axis_for

LINK_KINDS = ("FS", "SS", "FF", "SF")

Duration = int | Sequence[int]


@dataclass
class _ActivityTerms:
    id: str
    earliest_start: int
    latest_finish: int | None
    data: Data
    latest_start: int | None = None
    modes: list[tuple[Mode, dict[str, int]]] = field(default_factory=list)
    calendar: str = ""
    ignores_resource_calendars: bool = False
    project: str = ""


class _Terms(NamedTuple):
    start: int
    deadline: int | None
    weight: float


class ProjectBuilder:
    """Collects resources, activities and links. `build` adds the project's start and end.

    Where anything names a calendar, durations and lags count periods of working time, while the
    deadline, time windows and changes of capacity count elapsed periods.
    """

    def __init__(
        self,
        name: str = "project",
        calendar: Calendar | None = None,
        *,
        deadline: int | None = None,
        data: Data | None = None,
    ) -> None:
        self._data = data or {}
        self._name, self._calendar, self._deadline = name, calendar, whole(deadline)
        self._resources: dict[str, Resource] = {}
        self._activities: dict[str, _ActivityTerms] = {}
        self._links: list[NamedLink] = []
        self._risks: list[Risk] = []
        self._calendars: dict[str, Calendar] = {}
        self._named: set[str] = set()
        self._projects: dict[str, _Terms] = {}

    def project(
        self, name: str, *, start: int = 0, deadline: int | None = None, weight: float = 1
    ) -> None:
        """Add a project of a portfolio, for activities to name. `build` adds its end."""
        if not name or name in self._projects:
            raise InputError(f"the project name '{name}' is taken")
        self._projects[name] = _Terms(whole(start), whole(deadline), checked_weight(weight, name))

    def calendar(self, name: str, calendar: Calendar) -> None:
        """Name a calendar. Only its working time counts. "elapsed time" is there already."""
        if name in ("", ELAPSED, *self._calendars):
            raise InputError(f"the calendar name '{name}' is taken")
        self._calendars[name] = replace(calendar, start=None, unit="day", periods_per_unit=1)

    def resource(
        self,
        name: str,
        *,
        capacity: int | None = None,
        budget: int | None = None,
        scale: int = 1,
        changes: Iterable[tuple[int, int | None, int]] = (),
        data: Data | None = None,
        calendar: str = "",
        held: bool = False,
        skills: Iterable[str] = (),
    ) -> None:
        """Add a resource with a `capacity` in each period, a total `budget`, or both.

        Each of the `changes` is a start, an end or None, and the capacity between the two.
        A resource that is `held` stays with work that pauses.
        """
        if name in self._resources:
            raise InputError(f"the resource name '{name}' is repeated")
        whole_changes: Any = tuple(tuple(map(whole, change)) for change in changes)
        limits = whole(capacity), whole(budget)
        time = self._known(calendar), bool(held)
        listed = (skills,) if isinstance(skills, str) else tuple(skills)
        self._resources[name] = Resource(
            name, *limits, scale, whole_changes, data or {}, *time, listed
        )

    def activity(
        self,
        name: str,
        duration: Duration | None = None,
        uses: Mapping[str, int] | None = None,
        *,
        earliest_start: int = 0,
        latest_finish: int | None = None,
        id: str = "",
        data: Data | None = None,
        latest_start: int | None = None,
        calendar: str = "",
        ignores_resource_calendars: bool = False,
        needs: Mapping[str, int] | None = None,
        project: str = "",
    ) -> None:
        """Add an activity. With a `duration` it has its first mode; `mode` adds others."""
        if name in self._activities:
            raise InputError(f"the activity name '{name}' is repeated")
        if duration is None and (uses or needs):
            raise InputError(f"activity '{name}' uses resources but has no duration")
        if project and project not in self._projects:
            raise InputError(unknown_name("project", project, self._projects))
        modes = [] if duration is None else [self._mode(name, duration, uses, "", needs)]
        self._activities[name] = _ActivityTerms(
            id,
            whole(earliest_start),
            whole(latest_finish),
            data or {},
            whole(latest_start),
            modes,
            self._known(calendar),
            bool(ignores_resource_calendars),
            project,
        )

    def mode(
        self,
        activity: str,
        duration: Duration,
        uses: Mapping[str, int] | None = None,
        *,
        name: str = "",
        data: Data | None = None,
        calendars: Iterable[str] = (),
        needs: Mapping[str, int] | None = None,
    ) -> None:
        """Add a mode. `duration` is one number, or the shortest, most probable and longest."""
        self._require(activity)
        mode, demands = self._mode(activity, duration, uses, name, needs)
        if (named := tuple(map(self._known, calendars))) or data:
            mode = replace(mode, data=data or {}, calendars=named)
        self._activities[activity].modes.append((mode, demands))

    def link(
        self,
        predecessor: str,
        successor: str,
        kind: str = "FS",
        *,
        lag: Lag | None = 0,
        max_lag: Lag | None = None,
        calendar: str = "",
    ) -> None:
        """Keep the time between two activities' starts (S) or finishes (F) in `lag..max_lag`.

        A lag is a number, or a table by the predecessor's and the successor's mode. It counts the
        working time of `calendar`, or else the plan's.
        """
        self._require(predecessor)
        self._require(successor)
        if predecessor == successor:
            raise InputError(f"activity '{predecessor}' is linked to itself")
        if kind.upper() not in LINK_KINDS:
            raise InputError(unknown_name("link type", kind, LINK_KINDS))
        if isinstance(lag, int) and isinstance(max_lag, int) and max_lag < lag:
            raise InputError(
                f"the maximum lag from '{predecessor}' to '{successor}' is below the minimum"
            )
        link = NamedLink(predecessor, successor, kind.upper(), lag, max_lag, self._known(calendar))
        self._links.append(link)

    def risk(self, name: str, chance: float, delays: Mapping[str, Duration]) -> None:
        """Add an event that, with this chance, makes each of these activities that much longer."""
        found = []
        for activity, delay in delays.items():
            self._require(activity)
            estimates = delay if isinstance(delay, Sequence) else [delay] * 3
            if len(estimates) != 3:
                raise InputError(f"risk '{name}': a delay is one number or three")
            found.append(Delay(activity, *map(whole, estimates)))
        self._risks.append(Risk(name, float(chance), tuple(found)))

    def build(self, *, add_ends: bool = True) -> Project:
        """Without `add_ends`, the first and last activity are the project's start and end.

        The last activity of each of a portfolio's projects is then that one's end.
        """
        if add_ends and self._projects:
            return self._with_project_ends()._build(add_ends)
        if any(each.start or each.deadline is not None for each in self._projects.values()):
            raise InputError("with the ends listed, give a project's dates as links from the start")
        return self._build(add_ends)

    def _with_project_ends(self) -> ProjectBuilder:
        ended, drafts = copy.copy(self), self._activities
        ended._activities, ended._links = dict(drafts), list(self._links)
        followed = {
            each.predecessor
            for each in self._links
            if each.kind == "FS" and isinstance(each.lag, int) and each.lag >= 0
            if drafts[each.predecessor].project == drafts[each.successor].project
        }
        ends = {}
        for name, (start, deadline, _) in self._projects.items():
            ends[name] = ended._unused(f"{name}: End")
            window = {"earliest_start": start, "latest_finish": deadline}
            ended.activity(ends[name], 0, project=name, **window)  # type: ignore[arg-type]
        for name, draft in drafts.items():
            if draft.project:
                start = max(draft.earliest_start, self._projects[draft.project].start)
                ended._activities[name] = replace(draft, earliest_start=start)
                if name not in followed or any(mode.duration == 0 for mode, _ in draft.modes):
                    ended._links.append(NamedLink(name, ends[draft.project], "FS", 0, None))
        return ended

    def _build(self, add_ends: bool) -> Project:
        activities, links = tuple(map(self._finished, self._activities)), self._links
        if add_ends:
            idle = (Mode(0, (0,) * len(self._resources)),)
            start, end = (Activity(self._unused(name), idle) for name in ("Start", "End"))
            activities = (start, *activities, end)
            links = [*links, *self._boundary_links(start.name, end.name)]
        elif any(
            d.earliest_start or (d.latest_start, d.latest_finish) != (None, None)
            for d in self._activities.values()
        ):
            raise InputError("with the project's start listed, give time windows as links from it")
        index = {activity.name: number for number, activity in enumerate(activities)}
        axis = self._axis()
        several = axis is not None and axis.own is not None
        arcs = [arc for link in links for arc in arcs_of(link, activities, index, several)]
        if add_ends:
            # The order in which a file lists its links must not change the schedule.
            arcs.sort(key=operator.attrgetter(*Arc.__dataclass_fields__))
        resources = tuple(self._resources.values())
        named = dict(self._calendars) if several else {}
        members: dict[str, list[int]] = {name: [] for name in self._projects}
        for name, draft in self._activities.items():
            if draft.project:
                members[draft.project].append(index[name])
        weights = {name: each.weight for name, each in self._projects.items()}
        return Project(
            activities,
            resources,
            tuple(arcs),
            self._name,
            (),
            axis,
            self._deadline,
            calendars=named,
            risks=tuple(self._risks),
            projects=subprojects(members, weights, arcs),
            data=self._data,
        )

    def _axis(self) -> Calendar | None:
        if not self._named - {""} or (self._calendar and self._calendar.own):
            return self._calendar
        used = [each for name, each in self._calendars.items() if name in self._named]
        return axis_for(self._calendar or Calendar(), used)

    def _known(self, calendar: str) -> str:
        if calendar not in self._calendars and calendar not in ("", ELAPSED):
            raise InputError(unknown_name("calendar", calendar, [*self._calendars, ELAPSED]))
        self._named.add(calendar)
        return calendar

    def _boundary_links(self, start: str, end: str) -> list[NamedLink]:
        """Tie every activity to the project's start and end, unless a link already does."""
        plain = [each for each in self._links if isinstance(each.lag, int) and each.lag >= 0]
        preceded = {each.successor for each in plain if each.kind[1] == "S"}
        followed = {each.predecessor for each in plain if each.kind == "FS"}
        links = [] if self._activities else [NamedLink(start, end, "SS", 0, None)]
        for name, draft in self._activities.items():
            if name not in preceded or draft.earliest_start:
                links.append(NamedLink(start, name, "SS", draft.earliest_start, None))
            if draft.latest_finish is not None:
                links.append(NamedLink(start, name, "SF", None, draft.latest_finish))
            if draft.latest_start is not None:
                links.append(NamedLink(start, name, "SS", None, draft.latest_start))
            # Milestones may follow each other in a ring that never reaches the end.
            if name not in followed or any(mode.duration == 0 for mode, _ in draft.modes):
                links.append(NamedLink(name, end, "FS", 0, None))
        return links

    def _mode(
        self,
        activity: str,
        duration: Duration,
        uses: Mapping[str, int] | None,
        name: str,
        needs: Mapping[str, int] | None,
    ) -> tuple[Mode, dict[str, int]]:
        demands = {resource: whole(amount) for resource, amount in (uses or {}).items()}
        for resource in demands:
            if resource not in self._resources:
                raise InputError(unknown_name("resource", resource, self._resources))
        try:
            amounts = tuple(demands.values())
            people = {skill: whole(count) for skill, count in (needs or {}).items()}
            if not isinstance(duration, Sequence):
                return Mode(whole(duration), amounts, name=name, needs=people), demands
            if len(duration) != 3:
                raise InputError("a duration is one number or three")
            shortest, probable, longest = map(whole, duration)
            return Mode(probable, amounts, shortest, longest, name, needs=people), demands
        except InputError as error:
            raise InputError(f"activity '{activity}': {error.cause}") from None

    def _finished(self, name: str) -> Activity:
        modes = (
            replace(mode, demands=tuple(demands.get(each, 0) for each in self._resources))
            for mode, demands in self._activities[name].modes
        )
        draft = self._activities[name]
        calendar = draft.calendar, draft.ignores_resource_calendars
        return Activity(name, tuple(modes), draft.id, draft.data, *calendar)

    def _require(self, activity: str) -> None:
        if activity not in self._activities:
            raise InputError(unknown_name("activity", activity, self._activities))

    def _unused(self, name: str) -> str:
        while name in self._activities:
            name = f"({name})"
        return name

"""The MRCPSP/max model: activities with modes, resources and start-to-start lags."""

from __future__ import annotations

import functools
import hashlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from hiveplan import limits
from hiveplan.errors import InputError, unknown_name
from hiveplan.model.activity import Activity, Arc, Mode
from hiveplan.model.calendar import Calendar
from hiveplan.model.record import Record
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Risk
from hiveplan.model.subproject import Subproject, checked_weight
from hiveplan.model.values import Data, check_numbers, checked_data
from hiveplan.model.working_time import WorkingTime, WorkingTimes

__all__ = ["Activity", "Arc", "Mode", "Project"]


@dataclass(frozen=True)
class Project:
    """The first activity is the project's start, at time 0. The last one's start is the makespan.

    `warnings` lists what the file said that the model cannot honour. `calendar` gives periods
    their length and dates. No schedule may end after the `deadline`. `record` holds the outline,
    the progress and the dates of a planner's file. `calendars` are those that resources,
    activities and arcs name; '' names the plan's own. A portfolio lists its `projects`, and
    `weight` is what this one has when it joins one. `data` is for objectives and constraints.
    """

    activities: tuple[Activity, ...] = field(repr=False)
    resources: tuple[Resource, ...] = field(repr=False)
    arcs: tuple[Arc, ...] = field(repr=False)
    name: str = "project"
    warnings: tuple[str, ...] = ()
    calendar: Calendar | None = field(default=None, repr=False)
    deadline: int | None = None
    record: Record = field(default_factory=Record, repr=False, compare=False)
    risks: tuple[Risk, ...] = field(default=(), repr=False)
    calendars: Mapping[str, Calendar] = field(default_factory=dict, repr=False, hash=False)
    projects: tuple[Subproject, ...] = field(default=(), repr=False)
    weight: float = field(default=1, repr=False)
    data: Data = field(default_factory=dict, repr=False, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", checked_data(self.data, "the project"))
        self._check_size()
        if self.deadline is not None:
            check_numbers([self.deadline], "the deadline")
        _check_unique("activity", (activity.name for activity in self.activities))
        _check_unique("resource", (resource.name for resource in self.resources))
        self._check_risks()
        self._check_projects()
        for activity in self.activities:
            if any(len(mode.demands) != len(self.resources) for mode in activity.modes):
                raise InputError(f"activity '{activity.name}' needs one demand for each resource")
        for dummy in (self.activities[0], self.activities[-1]):
            mode, *others = dummy.modes
            if others or mode.duration or any(mode.demands) or mode.needs:
                raise InputError(
                    f"activity '{dummy.name}' marks the project's start or end, "
                    "so it must have one mode with no duration and no demand"
                )
        for arc in self.arcs:
            self._check_arc(arc)
        if self.calendars and not self.has_calendars:
            raise InputError("a project with named calendars needs ProjectBuilder's time axis")
        if self.horizon > limits.HORIZON:
            raise InputError(f"durations and lags add up to more than {limits.HORIZON:,} periods")

    @property
    def periods_per_unit(self) -> int:
        """How many periods make the day, or other unit, that the planner thinks in."""
        return self.calendar.periods_per_unit if self.calendar else 1

    @property
    def has_calendars(self) -> bool:
        """Whether there are several. Periods then count elapsed time, and work pauses."""
        return self.calendar is not None and self.calendar.own is not None

    @property
    def own_calendar(self) -> Calendar | None:
        """The plan's, in whose units durations are stated."""
        return self.calendar and (self.calendar.own or self.calendar)

    def calendars_of(self, activity: int, mode: int) -> tuple[str, ...]:
        """The names of the calendars that must all work for the activity to."""
        owner = self.activities[activity]
        chosen = owner.modes[mode]
        names = [*(chosen.calendars or filter(None, [owner.calendar]))]
        if not owner.ignores_resource_calendars:
            used = itertools.compress(self.resources, chosen.demands)
            names += [each.calendar for each in used if each.capacity is not None]
        return tuple(dict.fromkeys(names or [""]))

    def working_time(self, activity: int, mode: int) -> WorkingTime:
        """When the activity works in that mode. A milestone waits only for its mode's calendars."""
        chosen = self.activities[activity].modes[mode]
        if not (self.has_calendars and chosen.duration):
            return self.working_times.of(chosen.calendars)
        try:
            return self.working_times.of(self.calendars_of(activity, mode))
        except InputError as error:
            name = self.activities[activity].name
            raise InputError(f"activity '{name}': {error.cause}") from None

    def includes_time_off(self, arc: Arc) -> bool:
        """Whether the arc reaches its target not at the finish, but when it could work on."""
        target = self.activities[arc.target]
        lasts = target.finish_includes_time_off and all(mode.duration for mode in target.modes)
        return lasts and arc.to_finish and not arc.maximum

    @functools.cached_property
    def working_times(self) -> WorkingTimes:
        step = self.calendar.period_minutes if self.calendar else 1
        return WorkingTimes(self.calendar, self.calendars, step)

    @property
    def is_a_plan(self) -> bool:
        """Whether it has what a benchmark file lacks: a unit of time, or risks."""
        return self.calendar is not None or bool(self.risks)

    @functools.cached_property
    def numbers(self) -> dict[str, int]:
        """Each activity's place, by its name."""
        return {activity.name: number for number, activity in enumerate(self.activities)}

    @functools.cached_property
    def resource_numbers(self) -> dict[str, int]:
        return {resource.name: number for number, resource in enumerate(self.resources)}

    @functools.cached_property
    def skills(self) -> tuple[str, ...]:
        """Those that some mode needs. With any, a schedule must say who does what."""
        modes = (mode for activity in self.activities for mode in activity.modes)
        return tuple(dict.fromkeys(skill for mode in modes for skill in mode.needs))

    @functools.cached_property
    def holders(self) -> dict[str, list[Resource]]:
        """For each skill that is needed, the resources that have it."""
        found: dict[str, list[Resource]] = {skill: [] for skill in self.skills}
        for resource in self.resources:
            for skill in found.keys() & resource.skills:
                found[skill].append(resource)
        return found

    @functools.cached_property
    def horizon(self) -> int:
        """If the project has a schedule, it has a shortest one with no start later than this."""
        spans = [max(mode.duration for mode in activity.modes) for activity in self.activities]
        for arc in self.arcs:
            spans[arc.source] = max(spans[arc.source], *map(max, arc.lags))
        if self.has_calendars:
            return self._horizon_on_calendars()
        return sum(spans) + max(self.change_times, default=0)

    def _horizon_on_calendars(self) -> int:
        """Once all calendars only recur, an idle stretch as long as their cycle can be cut out."""
        spans, times = [], set()
        for number, activity in enumerate(self.activities):
            own = [self.working_time(number, mode) for mode in range(len(activity.modes))]
            pairs = zip(own, activity.modes, strict=True)
            spans.append(max(time.longest_span(mode.duration) for time, mode in pairs))
            times.update(own)
        waits = [0] * len(spans)
        for arc in self.arcs:
            times.add(time := self.working_times.of([arc.calendar]))
            modes = self.activities[arc.target].modes
            lag = max(map(max, arc.lags)) + arc.to_finish * max(each.duration for each in modes)
            waits[arc.source] = max(waits[arc.source], time.longest_span(max(0, lag)))
        cycle = math.lcm(*(time.cycle for time in times))
        settled = max([*self.change_times, *(time.recurs_from for time in times)])
        if max(spans) + max(waits) > self.last_period:
            raise InputError("on their calendars, durations or lags run up to the year 9999")
        return settled + sum(spans) + sum(waits) + cycle * len(spans)

    @property
    def last_period(self) -> int:
        """With several calendars, the last that a schedule may reach: its work needs dates."""
        assert self.calendar is not None
        return self.calendar.minutes_until(date(9980, 1, 1)) // self.calendar.period_minutes

    @functools.cached_property
    def change_times(self) -> tuple[int, ...]:
        """Time 0 and each time at which a capacity changes, or nothing if none has changes."""
        changing = (each for each in self.resources if each.changes)
        return tuple(sorted({time for each in changing for time, _ in each.steps}))

    @functools.cached_property
    def digest(self) -> str:
        """A SHA-256 of the numbers that decide a result. Names and file layout do not count."""
        numbers: list[object] = [
            [[resource.capacity, resource.budget] for resource in self.resources],
            [
                [[mode.duration, mode.shortest, mode.longest, mode.demands] for mode in each.modes]
                for each in self.activities
            ],
            sorted(
                (arc.source, arc.target, arc.lags, arc.from_finish, arc.to_finish, arc.maximum)
                for arc in self.arcs
            ),
        ]
        if self.periods_per_unit > 1:
            numbers.append(self.periods_per_unit)
        # Only what a project has counts, so that stored results still match their projects.
        if extensions := {key: value for key, value in self._extensions().items() if value}:
            numbers.append(extensions)
        return hashlib.sha256(json.dumps(numbers, sort_keys=True).encode()).hexdigest()

    def _extensions(self) -> dict[str, list[object]]:
        holders: list[Resource | Activity | Mode] = [*self.resources]
        for activity in self.activities:
            holders += [activity, *activity.modes]
        return {
            "deadline": [] if self.deadline is None else [self.deadline],
            "risks": [
                (each.chance, [(self.numbers[delay.activity], *delay[1:]) for delay in each.delays])
                for each in self.risks
            ],
            "changes": [(k, each.steps) for k, each in enumerate(self.resources) if each.changes],
            "data": [(place, each.data) for place, each in enumerate(holders) if each.data],
            "project_data": [self.data] if self.data else [],
            "calendars": self._calendar_numbers() if self.has_calendars else [],
            "skills": self._skill_numbers() if self.skills else [],
            "projects": [(each.activities, each.weight) for each in self.projects],
        }

    def _skill_numbers(self) -> list[object]:
        times = self.working_times
        return [
            [[dict(mode.needs) for mode in each.modes] for each in self.activities],
            [(sorted(e.skills), e.scale, times.of([e.calendar]).digest) for e in self.resources],
        ]

    def _calendar_numbers(self) -> list[object]:
        arcs = [
            (arc.source, arc.target, arc.lags, self.working_times.of([arc.calendar]).digest)
            for arc in self.arcs
        ]
        modes = [
            [self.working_time(number, mode).digest for mode in range(len(activity.modes))]
            for number, activity in enumerate(self.activities)
        ]
        lasting = sorted({arc.target for arc in self.arcs if self.includes_time_off(arc)})
        return [[each.held for each in self.resources], modes, sorted(arcs), *lasting]

    def _check_size(self) -> None:
        if len(self.activities) < 2:
            raise InputError("a project needs a start and an end activity")
        modes = max(len(activity.modes) for activity in self.activities)
        cells = len(self.arcs) * modes**2 + len(self.activities) * modes * len(self.resources)
        cells += len(self.change_times) * modes * len(self.resources)
        cells += len(self.activities) * modes * len(self.skills)
        teams = (max(sum(m.needs.values()) for m in each.modes) for each in self.activities)
        for what, count, limit in (
            ("activities", len(self.activities) - 2, limits.ACTIVITIES),
            (
                "activities and changes of capacity",
                len(self.activities) - 2 + len(self.change_times),
                limits.ACTIVITIES,
            ),
            ("resources", len(self.resources), limits.RESOURCES),
            ("delays by risks", sum(len(each.delays) for each in self.risks), limits.ACTIVITIES),
            ("skills", len(self.skills), limits.SKILLS),
            ("places for people with skills", sum(teams) if self.skills else 0, limits.ASSIGNMENTS),
            ("projects", len(self.projects), limits.PROJECTS),
            ("arcs", len(self.arcs), limits.ARCS),
            ("lags and demands over all modes", cells, limits.TABLE_CELLS),
        ):
            if count > limit:
                raise InputError(f"the project has {count:,} {what}; the limit is {limit:,}")

    def _check_risks(self) -> None:
        _check_unique("risk", (risk.name for risk in self.risks))
        for risk in self.risks:
            for name, *_ in risk.delays:
                if not 0 < self.numbers.get(name, 0) < len(self.activities) - 1:
                    cause = unknown_name("activity", name, list(self.numbers)[1:-1])
                    raise InputError(f"risk '{risk.name}': {cause}")

    def _check_projects(self) -> None:
        object.__setattr__(self, "weight", checked_weight(self.weight, self.name))
        _check_unique("project", (each.name for each in self.projects))
        members = [number for each in self.projects for number in each.activities]
        if len(set(members).intersection(range(1, len(self.activities) - 1))) < len(members):
            raise InputError("each project's activities must be its own, and in the portfolio")

    def _check_arc(self, arc: Arc) -> None:
        if not (0 <= arc.source < len(self.activities) and 0 <= arc.target < len(self.activities)):
            raise InputError(f"the arc {arc.source} -> {arc.target} leaves the project")
        source, target = self.activities[arc.source], self.activities[arc.target]
        if arc.source == arc.target:
            raise InputError(f"activity '{source.name}' is linked to itself")
        what = f"the lag from '{source.name}' to '{target.name}'"
        if [len(row) for row in arc.lags] != [len(target.modes)] * len(source.modes):
            raise InputError(f"{what} needs one value for each pair of modes")
        for row in arc.lags:
            check_numbers(row, what, -limits.NUMBER)


def _check_unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the {what} name '{name}' is repeated")

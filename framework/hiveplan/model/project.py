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

from hiveplan import limits
from hiveplan.errors import InputError, unknown_name
from hiveplan.model.calendar import Calendar
from hiveplan.model.record import Record
from hiveplan.model.resource import Resource
from hiveplan.model.risk import Risk
from hiveplan.model.values import Data, check_numbers, checked_data
from hiveplan.model.working_time import ELAPSED, WorkingTime, WorkingTimes


@dataclass(frozen=True)
class Mode:
    """One way to carry out an activity. `demands` follows the order of the project's resources.

    `duration` counts working time. Any `calendars` take the place of the activity's.
    """

    duration: int
    demands: tuple[int, ...] = ()
    shortest: int | None = None
    longest: int | None = None
    name: str = ""
    data: Data = field(default_factory=dict, hash=False)
    calendars: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", checked_data(self.data, "a mode"))
        check_numbers([self.duration], "a duration")
        check_numbers(self.demands, "a demand")
        if self.shortest is None and self.longest is None:
            return
        if self.shortest is None or self.longest is None:
            raise InputError("give both the shortest and the longest duration, or neither")
        check_numbers([self.shortest, self.longest], "a duration")
        if not self.shortest <= self.duration <= self.longest:
            raise InputError(
                f"the estimates {self.shortest}, {self.duration}, {self.longest} are out of order: "
                "give the shortest, the most probable and the longest duration"
            )


@dataclass(frozen=True)
class Activity:
    """`id` is the planner's number or code for it, if the file has one.

    `data` holds whatever objectives and constraints need, such as a due date. A mode's own
    `data` goes before it. It works when its `calendar`, if it names one, and those of its renewable
    resources all do.
    """

    name: str
    modes: tuple[Mode, ...]
    id: str = ""
    data: Data = field(default_factory=dict, hash=False)
    calendar: str = ""
    ignores_resource_calendars: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", checked_data(self.data, f"activity '{self.name}'"))
        if not 1 <= len(self.modes) <= limits.MODES:
            raise InputError(
                f"activity '{self.name}' has {len(self.modes)} modes; "
                f"it needs at least 1, and the limit is {limits.MODES}"
            )


@dataclass(frozen=True)
class Arc:
    """Demands `start[target] - start[source] >= lags[source's mode][target's mode]`.

    A maximum lag is an arc that points backwards, with `maximum` set. The lags already include
    the durations; `from_finish` and `to_finish` say which end moves with a duration that changes.
    With several calendars, what is left of a lag without the durations is the working time of
    `calendar` between those two ends.
    """

    source: int
    target: int
    lags: tuple[tuple[int, ...], ...]
    from_finish: bool = False
    to_finish: bool = False
    maximum: bool = False
    calendar: str = ELAPSED


@dataclass(frozen=True)
class Project:
    """The first activity is the project's start, at time 0. The last one's start is the makespan.

    `warnings` lists what the file said that the model cannot honour. `calendar` gives periods
    their length and dates. No schedule may end after the `deadline`. `record` holds the outline,
    the progress and the dates of a planner's file. `calendars` are those that resources,
    activities and arcs name; '' names the plan's own.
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

    def __post_init__(self) -> None:
        self._check_size()
        if self.deadline is not None:
            check_numbers([self.deadline], "the deadline")
        _check_unique("activity", (activity.name for activity in self.activities))
        _check_unique("resource", (resource.name for resource in self.resources))
        self._check_risks()
        for activity in self.activities:
            if any(len(mode.demands) != len(self.resources) for mode in activity.modes):
                raise InputError(f"activity '{activity.name}' needs one demand for each resource")
        for dummy in (self.activities[0], self.activities[-1]):
            if len(dummy.modes) > 1 or dummy.modes[0].duration or any(dummy.modes[0].demands):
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
        """When the activity works in that mode. A milestone may fall at any time."""
        if not (self.has_calendars and self.activities[activity].modes[mode].duration):
            return self.working_times.of(())
        try:
            return self.working_times.of(self.calendars_of(activity, mode))
        except InputError as error:
            name = self.activities[activity].name
            raise InputError(f"activity '{name}': {error.cause}") from None

    @functools.cached_property
    def working_times(self) -> WorkingTimes:
        step = self.calendar.period_minutes if self.calendar else 1
        return WorkingTimes(self.calendar, self.calendars, step)

    @functools.cached_property
    def numbers(self) -> dict[str, int]:
        """Each activity's place, by its name."""
        return {activity.name: number for number, activity in enumerate(self.activities)}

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
        return settled + sum(spans) + sum(waits) + cycle * len(spans)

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
            "calendars": self._calendar_numbers() if self.has_calendars else [],
        }

    def _calendar_numbers(self) -> list[object]:
        arcs = [
            (arc.source, arc.target, arc.lags, self.working_times.of([arc.calendar]).digest)
            for arc in self.arcs
        ]
        modes = [
            [self.working_time(number, mode).digest for mode in range(len(activity.modes))]
            for number, activity in enumerate(self.activities)
        ]
        return [[each.held for each in self.resources], modes, sorted(arcs)]

    def _check_size(self) -> None:
        if len(self.activities) < 2:
            raise InputError("a project needs a start and an end activity")
        modes = max(len(activity.modes) for activity in self.activities)
        cells = len(self.arcs) * modes**2 + len(self.activities) * modes * len(self.resources)
        cells += len(self.change_times) * modes * len(self.resources)
        for what, count, limit in (
            ("activities", len(self.activities) - 2, limits.ACTIVITIES),
            (
                "activities and changes of capacity",
                len(self.activities) - 2 + len(self.change_times),
                limits.ACTIVITIES,
            ),
            ("resources", len(self.resources), limits.RESOURCES),
            ("delays by risks", sum(len(each.delays) for each in self.risks), limits.ACTIVITIES),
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

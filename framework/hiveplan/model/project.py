"""The MRCPSP/max model: activities with modes, resources and start-to-start lags."""

from __future__ import annotations

import functools
import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.model.calendar import Calendar


@dataclass(frozen=True)
class Resource:
    """`capacity` caps each period's load, `budget` the total. Both make it doubly constrained.

    Limits and demands count parts of which `scale` make one of the planner's: 2 where half a
    person is assigned.
    """

    name: str
    capacity: int | None = None
    budget: int | None = None
    scale: int = 1

    def __post_init__(self) -> None:
        amounts = [amount for amount in (self.capacity, self.budget) if amount is not None]
        if not amounts:
            raise InputError(f"resource '{self.name}' needs a capacity, a budget or both")
        _check_numbers(amounts, f"the limit of resource '{self.name}'")
        _check_numbers([self.scale], f"the scale of resource '{self.name}'", least=1)


@dataclass(frozen=True)
class Mode:
    """One way to carry out an activity. `demands` follows the order of the project's resources."""

    duration: int
    demands: tuple[int, ...] = ()
    shortest: int | None = None
    longest: int | None = None
    name: str = ""

    def __post_init__(self) -> None:
        _check_numbers([self.duration], "a duration")
        _check_numbers(self.demands, "a demand")
        if self.shortest is None and self.longest is None:
            return
        if self.shortest is None or self.longest is None:
            raise InputError("give both the shortest and the longest duration, or neither")
        _check_numbers([self.shortest, self.longest], "a duration")
        if not self.shortest <= self.duration <= self.longest:
            raise InputError(
                f"the estimates {self.shortest}, {self.duration}, {self.longest} are out of order: "
                "give the shortest, the most probable and the longest duration"
            )


@dataclass(frozen=True)
class Activity:
    """`id` is the planner's number or code for it, if the file has one."""

    name: str
    modes: tuple[Mode, ...]
    id: str = ""

    def __post_init__(self) -> None:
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
    """

    source: int
    target: int
    lags: tuple[tuple[int, ...], ...]
    from_finish: bool = False
    to_finish: bool = False
    maximum: bool = False


@dataclass(frozen=True)
class Project:
    """The first activity is the project's start, at time 0. The last one's start is the makespan.

    `warnings` lists what the file said that the model cannot honour. `calendar` gives periods
    their length and dates.
    """

    activities: tuple[Activity, ...] = field(repr=False)
    resources: tuple[Resource, ...] = field(repr=False)
    arcs: tuple[Arc, ...] = field(repr=False)
    name: str = "project"
    warnings: tuple[str, ...] = ()
    calendar: Calendar | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self._check_size()
        _check_unique("activity", (activity.name for activity in self.activities))
        _check_unique("resource", (resource.name for resource in self.resources))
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
        if self.horizon > limits.HORIZON:
            raise InputError(f"durations and lags add up to more than {limits.HORIZON:,} periods")

    @property
    def periods_per_unit(self) -> int:
        """How many periods make the day, or other unit, that the planner thinks in."""
        return self.calendar.periods_per_unit if self.calendar else 1

    @functools.cached_property
    def horizon(self) -> int:
        """If the project has a schedule, it has a shortest one with no start later than this."""
        spans = [max(mode.duration for mode in activity.modes) for activity in self.activities]
        for arc in self.arcs:
            spans[arc.source] = max(spans[arc.source], *map(max, arc.lags))
        return sum(spans)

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
        return hashlib.sha256(json.dumps(numbers).encode()).hexdigest()

    def _check_size(self) -> None:
        if len(self.activities) < 2:
            raise InputError("a project needs a start and an end activity")
        modes = max(len(activity.modes) for activity in self.activities)
        cells = len(self.arcs) * modes**2 + len(self.activities) * modes * len(self.resources)
        for what, count, limit in (
            ("activities", len(self.activities) - 2, limits.ACTIVITIES),
            ("resources", len(self.resources), limits.RESOURCES),
            ("arcs", len(self.arcs), limits.ARCS),
            ("lags and demands over all modes", cells, limits.TABLE_CELLS),
        ):
            if count > limit:
                raise InputError(f"the project has {count:,} {what}; the limit is {limit:,}")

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
            _check_numbers(row, what, -limits.NUMBER)


def _check_numbers(numbers: Iterable[object], what: str, least: int = 0) -> None:
    for number in numbers:
        if type(number) is not int:
            raise InputError(f"{what} must be a whole number, not {number!r}")
        if number < 0 and least == 0:
            raise InputError(f"{what} cannot be negative, but is {number}")
        if not least <= number <= limits.NUMBER:
            raise InputError(f"{what} is past the limit of {limits.NUMBER:,}")


def _check_unique(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the {what} name '{name}' is repeated")

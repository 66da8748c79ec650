"""What a planner's file says, with times in working minutes and the line of everything."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from hiveplan import Calendar, InputError

Lag = int | list[list[int]]
"""One number, or a table by the predecessor's and the successor's mode."""


class Moment(NamedTuple):
    """A time among a task's data. It reaches the project in the plan's unit."""

    minutes: int


Data = dict[str, Any]


class SupplyChange(NamedTuple):
    """Another capacity from `start` up to `end`, or for good."""

    start: int
    end: int | None
    capacity: Fraction


class Wait(NamedTuple):
    """What a warning says of a wait, and whether a plan that heeds resources may undo it."""

    cause: str
    for_resources: bool = False


@dataclass
class Supply:
    """A resource. Without a capacity or a budget, it gets the capacity that one task needs."""

    name: str
    line: int | None
    capacity: Fraction | None = None
    budget: Fraction | None = None
    changes: list[SupplyChange] = field(default_factory=list)
    data: Data = field(default_factory=dict)
    calendar: str = ""
    held: bool = False
    """Whether it stays with work that pauses."""
    skills: list[str] = field(default_factory=list)


@dataclass
class PlanProject:
    """One of several projects in a file. None of its work yet to begin starts before `start`."""

    name: str
    line: int | None
    start: int = 0
    deadline: int | None = None
    weight: float = 1


@dataclass
class TaskMode:
    """`estimates` holds one duration, or the shortest, the most probable and the longest."""

    line: int | None
    estimates: list[int]
    uses: dict[str, Fraction] = field(default_factory=dict)
    name: str = ""
    data: Data = field(default_factory=dict)
    elapsed: bool = False
    """In format 1 only: whether the estimates still count minutes on the clock."""
    calendars: tuple[str, ...] = ()
    """Any that take the place of the task's. It works when they all do."""
    needs: dict[str, int] = field(default_factory=dict)
    """The number of people with each skill."""

    @property
    def duration(self) -> int:
        return self.estimates[len(self.estimates) // 2]


@dataclass(eq=False)
class Task:
    """A task is a summary of those that follow it at a deeper `level`.

    Times count minutes on the plan's `axis` from its start, and are negative before it.
    """

    name: str
    line: int | None
    id: str = ""
    level: int = 1
    modes: list[TaskMode] = field(default_factory=list)
    earliest_start: int = 0
    latest_finish: int | None = None
    data: Data = field(default_factory=dict)
    wbs: str = ""
    summary: bool = False
    """A section row. It does no work, even with no task under it."""
    active: bool = True
    fixed_start: int | None = None
    """A start that neither links nor resources may move."""
    stated_start: int | None = None
    stated_finish: int | None = None
    """The dates that the file shows."""
    done: Fraction = Fraction(0)
    actual_start: int | None = None
    actual_finish: int | None = None
    remaining: int | None = None
    latest_start: int | None = None
    due: int | None = None
    """A finish that is wanted, but limits nothing."""
    resume: int | None = None
    """When the file has the remainder begin."""
    begun_mode: int | None = None
    """Which of several modes the work done so far was in."""
    morning: bool | None = None
    """Whether a milestone opens a day. None leaves it to the stated dates."""
    may_close_day: bool = False
    """Whether a milestone waits for its calendar only if it is reached after that has closed."""
    planned: int | None = None
    """The duration that was planned, where the file has put the actual one in its place."""
    wait: Wait | None = None
    """Why the file may start it later than its links need."""
    calendar: str = ""
    ignores_resource_calendars: bool = False
    finish_includes_time_off: bool = False
    project: str = ""

    @property
    def started(self) -> bool:
        return self.done > 0 or self.actual_start is not None or self.actual_finish is not None

    @property
    def finished(self) -> bool:
        return self.done >= 1 or self.actual_finish is not None


@dataclass(eq=False)
class TaskLink:
    predecessor: Task
    successor: Task
    line: int | None
    kind: str = "FS"
    lag: Lag | None = 0
    max_lag: Lag | None = None
    elapsed: bool = False
    """In format 1 only: whether the lag still counts minutes on the clock."""
    implied: bool = False
    """Whether it stands for links through a task that is left out."""
    calendar: str = ""

    @property
    def least_lag(self) -> int:
        return min(map(min, self.lag)) if isinstance(self.lag, list) else self.lag or 0


class TaskRisk(NamedTuple):
    """Each delay is one time, or the shortest, the most probable and the longest."""

    name: str
    line: int | None
    chance: Fraction
    delays: dict[Task, list[int]]


@contextlib.contextmanager
def at(line: int | None, subject: str = "") -> Iterator[None]:
    """Give an error that has no line this one, and say what it is about."""
    try:
        yield
    except InputError as error:
        if error.line is not None:
            raise
        raise InputError(
            f"{subject}: {error.cause}" if subject else error.cause, line=line
        ) from None


def within_limit(count: int, limit: int, what: str, line: int | None = None) -> None:
    if count > limit:
        raise InputError(f"the project has more {what} than the limit of {limit:,}", line=line)


def with_moments(value: Any, change: Callable[[int], Any]) -> Any:
    """Data in which each `Moment`, at any depth, gives way to `change` of its minutes."""
    if isinstance(value, dict):
        return {key: with_moments(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [with_moments(each, change) for each in value]
    return change(value.minutes) if isinstance(value, Moment) else value


def in_units(data: Data, calendar: Calendar) -> Data:
    unit = calendar.minutes_in(calendar.unit)
    return with_moments(data, lambda minutes: minutes / unit)


def in_periods(period: int, minutes: Any) -> Any:
    if isinstance(minutes, list):
        return [in_periods(period, each) for each in minutes]
    return None if minutes is None else minutes // period

"""Resources, whose capacity may change over time."""

from __future__ import annotations

import bisect
import functools
import heapq
from dataclasses import dataclass, field
from typing import NamedTuple

from hiveplan.errors import InputError
from hiveplan.model.values import Data, check_numbers, checked_data


class CapacityChange(NamedTuple):
    """Another capacity from period `start` up to, but not including, `end`. None is for good."""

    start: int
    end: int | None
    capacity: int


@dataclass(frozen=True)
class Resource:
    """`capacity` caps each period's load, `budget` the total. Both make it doubly constrained.

    Limits and demands count parts of which `scale` make one of the planner's: 2 where half a
    person is assigned. Where `changes` overlap, the one listed first holds. Work pauses when the
    resource's `calendar` is off, and a resource that is `held` stays with work that pauses.
    With `skills`, each of the planner's units is a person who can meet a need for one of them.
    """

    name: str
    capacity: int | None = None
    budget: int | None = None
    scale: int = 1
    changes: tuple[CapacityChange, ...] = ()
    data: Data = field(default_factory=dict, hash=False)
    calendar: str = ""
    held: bool = False
    skills: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        what = f"resource '{self.name}'"
        amounts = [amount for amount in (self.capacity, self.budget) if amount is not None]
        if not amounts:
            raise InputError(f"{what} needs a capacity, a budget or both")
        check_numbers(amounts, f"the limit of {what}")
        check_numbers([self.scale], f"the scale of {what}", least=1)
        object.__setattr__(self, "data", checked_data(self.data, what))
        object.__setattr__(self, "changes", tuple(_change(each, what) for each in self.changes))
        if self.changes and self.capacity is None:
            raise InputError(f"{what} has changes of capacity, but no capacity")
        skills = [self.skills] if isinstance(self.skills, str) else map(str, self.skills)
        object.__setattr__(self, "skills", tuple(dict.fromkeys(skills)))
        if self.skills and self.budget is not None:
            raise InputError(f"{what} has skills, so it needs a capacity and no budget")

    @functools.cached_property
    def steps(self) -> tuple[tuple[int, int], ...]:
        """Pairs of a time and the capacity from then on. The first is at time 0."""
        if self.capacity is None:
            return ()
        coming = sorted(enumerate(self.changes), key=lambda each: -each[1].start)
        times = {0, *(time for each in self.changes for time in each[:2] if time is not None)}
        begun: list[tuple[int, CapacityChange]] = []
        steps: list[tuple[int, int]] = []
        for time in sorted(times):
            while coming and coming[-1][1].start <= time:
                heapq.heappush(begun, coming.pop())
            while begun and (end := begun[0][1].end) is not None and end <= time:
                heapq.heappop(begun)
            capacity = begun[0][1].capacity if begun else self.capacity
            if not steps or steps[-1][1] != capacity:
                steps.append((time, capacity))
        return tuple(steps)

    def capacity_at(self, time: float) -> int:
        """The capacity of a renewable resource at a time from 0 on."""
        return self.steps[bisect.bisect_right(self.steps, time, key=lambda step: step[0]) - 1][1]


def _change(given: tuple[int, int | None, int], what: str) -> CapacityChange:
    if not isinstance(given, tuple | list) or len(given) != 3:
        raise InputError(f"a change of {what} is a start, an end and a capacity, not {given!r}")
    change = CapacityChange(*given)
    check_numbers([change.start, change.end or 0, change.capacity], f"a change of {what}")
    if change.end is not None and change.end <= change.start:
        raise InputError(f"a change of {what} must end after it begins")
    return change

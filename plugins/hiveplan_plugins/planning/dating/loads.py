"""The load on each resource in the plain plan."""

from __future__ import annotations

import bisect
from collections import defaultdict
from fractions import Fraction
from typing import TYPE_CHECKING

from hiveplan_plugins.planning.dating.plain import PlainPlan
from hiveplan_plugins.planning.parts import Supply, Task

if TYPE_CHECKING:
    from hiveplan_plugins.planning.plan import Plan

_CLASH = "its resources are overloaded on the way to its date, so it may be moved later"
_WISH = "its resources seem too few for its latest date, so that is not enforced"
_NEVER = 2**62


class _Room:
    """What is left of one resource from each time on."""

    def __init__(self, supply: Supply, shift: int = 0) -> None:
        self._times: list[float] = [-float("inf")]
        self._free = [supply.capacity or Fraction()]
        for start, end, capacity in reversed(supply.changes):
            for step in self._steps(start + shift, float("inf") if end is None else end + shift):
                self._free[step] = capacity

    def least(self, start: int, end: int) -> Fraction:
        return min((self._free[step] for step in self._steps(start, end)), default=Fraction())

    def opening(self, start: int, length: int, amount: Fraction) -> int:
        """The first time from `start` on with room for that long."""
        for step in range(bisect.bisect_right(self._times, start) - 1, len(self._times)):
            if self._times[step] >= start + length:
                break
            if self._free[step] < amount:
                start = int(min([_NEVER, *self._times[step + 1 : step + 2]]))
        return start

    def take(self, start: int, end: int, amount: Fraction) -> None:
        for step in self._steps(start, end):
            self._free[step] -= amount

    def _steps(self, start: float, end: float) -> range:
        for time in (start, end):
            place = bisect.bisect_right(self._times, time)
            if self._times[place - 1] != time:
                self._times.insert(place, time)
                self._free.insert(place, self._free[place - 1])
        return range(bisect.bisect_left(self._times, start), bisect.bisect_left(self._times, end))


def _rooms(plan: Plan, shift: int = 0) -> dict[str, _Room]:
    return {k: _Room(each, shift) for k, each in plan.supplies.items() if each.capacity is not None}


def _needs(task: Task, rooms: dict[str, _Room]) -> dict[str, Fraction]:
    mode = min(task.modes, key=lambda each: each.duration)
    return {k: amount for k, amount in mode.uses.items() if amount and mode.duration and k in rooms}


def overloaded(plan: Plan, plain: PlainPlan, first: int) -> tuple[str, ...]:
    """The resources that the plain plan overloads, the worst first. It starts at `first`."""
    rooms, clashes = _rooms(plan, first), defaultdict[str, int](int)
    for task, start in plain.starts.items():
        for name, amount in _needs(task, rooms).items():
            rooms[name].take(start, plain.finishes[task], amount)
            if rooms[name].least(start, plain.finishes[task]) < 0:
                clashes[name] += plain.finishes[task] - start
    return tuple(sorted(clashes, key=lambda name: -clashes[name]))


def keep_dates_that_fit(plan: Plan, plain: PlainPlan) -> None:
    """Fix work in hand and tasks dated by hand, where that leaves the plan feasible.

    The proof is a trial schedule, which takes the dated tasks in turn with all that leads to them.
    A constraint that it misses becomes a wish if the file's own program treats it as one.
    """
    waiting = [task for task in plain.starts if not task.finished]
    in_hand = [t for t in waiting if t.started and not plain.links_into(t)]
    by_hand = [t for t in waiting if not t.started and t.fixed_start == plain.starts[t]]
    bound = {t: t.latest_finish for t in waiting if t.latest_finish is not None}
    if not (in_hand or by_hand or (bound and plan.settles_conflicts)):
        return
    dates = bound | {task: plain.finishes[task] for task in by_hand}
    rooms = _rooms(plan)
    trial = {task: start for task, start in plain.starts.items() if task.finished}
    places = {task: place for place, task in enumerate(plain.starts)}
    for task in (*in_hand, *sorted(dates, key=lambda each: dates[each] - _length(each))):
        for each in sorted(_leading_to(task, plain, trial), key=places.__getitem__):
            trial[each] = _book(each, _ready(each, plain, trial), rooms)
    for task in (*in_hand, *by_hand):
        if trial[task] > plain.starts[task]:
            plan.warn(task.name, _CLASH)
        else:
            task.latest_start = plain.starts[task]
    for task, limit in bound.items():
        if plan.settles_conflicts and trial[task] + _length(task) > limit:
            task.latest_finish, task.due = None, limit
            plan.warn(task.name, _WISH)


def _length(task: Task) -> int:
    return min(mode.duration for mode in task.modes)


def _ready(task: Task, plain: PlainPlan, trial: dict[Task, int]) -> int:
    times = [
        trial[link.predecessor]
        + _length(link.predecessor) * (link.kind[0] == "F")
        + link.least_lag
        - _length(task) * (link.kind[1] == "F")
        for link in plain.links_into(task)
        if link.predecessor in trial
    ]
    return max([task.earliest_start, *times])


def _book(task: Task, start: int, rooms: dict[str, _Room]) -> int:
    needs, length = _needs(task, rooms), _length(task)
    while start < _NEVER:
        fits = (rooms[name].opening(start, length, amount) for name, amount in needs.items())
        if (later := max(fits, default=start)) == start:
            for name, amount in needs.items():
                rooms[name].take(start, start + length, amount)
            break
        start = later
    return start


def _leading_to(task: Task, plain: PlainPlan, known: dict[Task, int]) -> set[Task]:
    found, stack = set[Task](), [task]
    while stack:
        if (each := stack.pop()) not in known and each not in found:
            found.add(each)
            stack += [link.predecessor for link in plain.links_into(each)]
    return found

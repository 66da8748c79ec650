"""A file's resources and assignments. Days off and availability become changes of capacity."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from datetime import timedelta
from fractions import Fraction

from hiveplan import Calendar, InputError, limits
from hiveplan_plugins.planning.parts import Supply, SupplyChange, Task
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.saved import SavedFile, SavedResource
from hiveplan_plugins.planning.programs.working_time import WorkingTime

_MOST_UNITS = limits.NUMBER // 10**4
_MOST_DAYS = 3653
_FEW_BREAKS = 3
_MOST_IDLE = 100


class Supplies:
    """Work resources have a capacity. No program sets a limit on materials and costs."""

    def __init__(
        self,
        plan: Plan,
        saved: SavedFile,
        time: WorkingTime,
        tasks: dict[str, Task],
        names: list[str],
    ) -> None:
        self._plan, self._time = plan, time
        self._other_hours: set[str] = set()
        self._off: dict[str, list[tuple[int, int]]] = {}
        self._demands: dict[str, dict[Task, Fraction]] = defaultdict(dict)
        self._assign(saved, tasks)
        for resource, name in zip(saved.resources, names, strict=True):
            demands = self._demands.get(resource.key, {})
            # Primavera exports the whole company's resources with each project.
            if not demands and len(names) > _MOST_IDLE:
                continue
            # Rounding each up keeps a budget from binding once the amounts are rounded.
            total = sum(math.ceil(each) for each in demands.values())
            if resource.kind == "cost" or (resource.kind == "material" and total > _MOST_UNITS):
                plan.warn(name, f"a {resource.kind} limits nothing, so it is left out", "resource")
                continue
            for task, demand in demands.items():
                task.modes[0].uses[name] = demand
            if resource.kind == "material":
                plan.add_supply(Supply(name, resource.line, budget=Fraction(total)))
            else:
                self._add_worker(resource, name, demands)

    def keep_other_hours(self, task: Task) -> bool:
        return not self._other_hours.isdisjoint(task.modes[0].uses)

    def time_off(self, task: Task, start: int, end: int) -> int:
        """The most that one of its resources is away between two times."""
        away = (self._off.get(name, []) for name in task.modes[0].uses)
        return max(
            (sum(max(0, min(end, b) - max(start, a)) for a, b in runs) for runs in away), default=0
        )

    def _assign(self, saved: SavedFile, tasks: dict[str, Task]) -> None:
        kinds = {each.key: each.kind for each in saved.resources}
        rows = {each.key: each for each in saved.tasks}
        dated = any(each.start for each in saved.tasks)
        for each in saved.assignments:
            if each.task not in rows or each.resource not in kinds:
                known = each.task in rows
                what, key = ("resource", each.resource) if known else ("task", each.task)
                if not dated:
                    cause = f"an assignment names an unknown {what}, UID {key}"
                    raise InputError(cause, line=each.line)
                self._plan.warn(key, f"an assignment names no {what}, and is not used", "UID")
            elif (task := tasks.get(each.task)) and task.active:
                planned = each.remaining_units is None or rows[each.task].actual_finish
                units = _amount(each.units if planned else each.remaining_units or 0)
                if units < 0:
                    self._plan.warn(task.name, "an assignment with negative units is not used")
                    continue
                demands = self._demands[each.resource]
                demands[task] = demands.get(task, Fraction()) + units
                full = units * task.modes[0].duration
                uneven = each.work is not None and abs(each.work - full) > 1 + full / 100
                if uneven and kinds[each.resource] == "work":
                    cause = "its resources are held for the whole task, whatever their work"
                    self._plan.warn(task.name, cause)

    def _add_worker(
        self, resource: SavedResource, name: str, demands: dict[Task, Fraction]
    ) -> None:
        stated = _amount(max((e.units for e in resource.availability), default=resource.units))
        most = max(demands.values(), default=Fraction())
        if resource.role and not resource.availability:
            self._plan.warn(name, "the file gives it no limit, so it has none", "role")
            stated = Fraction(limits.NUMBER)
        if stated > _MOST_UNITS:
            # Such a number stands for no limit.
            stated = sum(demands.values(), Fraction(1))
        if most > stated:
            cause = "one task needs more than its capacity, which is raised to that"
            self._plan.warn(name, cause, "resource")
        supply = Supply(name, resource.line, max(stated, most))
        self._plan.add_supply(supply)
        own = self._time.own(resource.calendar)
        if own:
            self._other_hours.add(name)
        if not most or not self._plan.calendar.start:
            return
        if own:
            self._off[name] = self._days_off(own, name, list(demands))
            supply.changes += [SupplyChange(*run, Fraction()) for run in self._off[name]]
        supply.changes += self._availability(resource, supply, demands)

    def _days_off(self, own: Calendar, name: str, tasks: list[Task]) -> list[tuple[int, int]]:
        calendar = self._plan.calendar
        first = min([0, *(task.stated_start or 0 for task in tasks)])
        # Levelling seldom takes longer than the file's plan and all this resource's work together.
        work = sum(task.modes[0].duration for task in self._plan.tasks.values())
        last = max(self._plan.stated_finish or 0, self._plan.status or 0) + work
        day = calendar.moment_at(first).date()
        weeks = 52 + (last - first) // calendar.minutes_in("week")
        runs: list[tuple[int, int]] = []
        for each in (day + timedelta(days) for days in range(min(_MOST_DAYS, 7 * weeks))):
            if not own.shifts_on(each) and calendar.shifts_on(each):
                start, end = (calendar.minutes_until(each + timedelta(d)) for d in (0, 1))
                runs.append((runs.pop()[0] if runs and runs[-1][1] == start else start, end))
        gaps = [after[0] - before[1] for before, after in itertools.pairwise([(0, first), *runs])]
        if len(runs) > _FEW_BREAKS and max(t.modes[0].duration for t in tasks) > max(gaps):
            cause = "its days off are not used: a task is longer than any stretch between them"
            self._plan.warn(name, cause, "resource")
            return []
        if set(filter(None, own.week)) - set(calendar.week):
            self._plan.warn(name, "its days off are kept, but not its hours of work", "resource")
        return runs

    def _availability(
        self, resource: SavedResource, supply: Supply, demands: dict[Task, Fraction]
    ) -> list[SupplyChange]:
        """Outside its periods a resource is away, unless the file itself has it work then."""
        minutes, most = self._plan.calendar.minutes_until, max(demands.values())
        first = min([0, *(task.stated_start or 0 for task in demands)])
        periods = [
            SupplyChange(
                max(first, minutes(each.first)) if each.first else first,
                minutes(each.last) if each.last else None,
                min(_amount(each.units), supply.capacity or most),
            )
            for each in resource.availability
        ]
        changes, reached = [], first
        for start, end, units in sorted(periods, key=lambda each: each.start):
            if end is not None and end <= start:
                continue
            if reached < start:
                changes.append(SupplyChange(reached, start, Fraction()))
            if end is None:
                changes.append(SupplyChange(start, None, max(units, most)))
                break
            changes.append(SupplyChange(start, end, units))
            reached = max(reached, end)
        else:
            changes += [SupplyChange(reached, None, Fraction())] if periods else []
        changes = [each for each in changes if each.capacity != supply.capacity]
        if not any(self._needed(each, supply, demands) for each in changes):
            return changes
        cause = "its availability by date is not used: the file gives it more work than that allows"
        self._plan.warn(supply.name, cause, "resource")
        return []

    def _needed(self, change: SupplyChange, supply: Supply, demands: dict[Task, Fraction]) -> bool:
        """Whether a change that lasts for good leaves too little room for the resource's work."""
        if change.end is not None or change.capacity:
            return False
        work = sum(task.modes[0].duration * demand for task, demand in demands.items())
        late = any((task.stated_finish or 0) > change.start for task in demands)
        return late or work > (supply.capacity or 0) * change.start


def _amount(number: float) -> Fraction:
    return Fraction(round(number * 10_000), 10_000)

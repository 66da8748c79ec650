"""A file's resources and assignments. Availability by date becomes changes of capacity."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from fractions import Fraction

from hiveplan import InputError, limits
from hiveplan_plugins.planning.parts import Supply, SupplyChange, Task
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.saved import SavedFile, SavedResource, distinct_names
from hiveplan_plugins.planning.programs.task_calendars import Crew, TaskCalendars

_MOST_UNITS = limits.NUMBER // 10**4
_MOST_IDLE = 100


class Supplies:
    """Work resources have a capacity. No program sets a limit on materials and costs."""

    def __init__(
        self, plan: Plan, saved: SavedFile, calendars: TaskCalendars, tasks: dict[str, Task]
    ) -> None:
        self._plan, self._calendars = plan, calendars
        self._lengths: dict[Task, list[float]] = defaultdict(list)
        self._with_calendar: set[str] = set()
        names = distinct_names(saved.resources, "Resource")
        self._demands: dict[str, dict[Task, Fraction]] = defaultdict(dict)
        self._assign(saved, tasks)
        skills = self._turn_roles_into_skills(saved, names)
        for resource, name in zip(saved.resources, names, strict=True):
            demands = self._demands.get(resource.key, {})
            # Primavera exports the whole company's resources with each project.
            own_skills = [skills[key] for key in resource.roles if key in skills]
            if resource.key in skills or (not (demands or own_skills) and len(names) > _MOST_IDLE):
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
                self._add_worker(resource, name, demands, own_skills)

    def crew(self, task: Task) -> Crew:
        used = [self._plan.supplies[name] for name, amount in task.modes[0].uses.items() if amount]
        names = [each.name for each in used if each.capacity is not None]
        own = [self._plan.supplies[name].calendar for name in names if name in self._with_calendar]
        longest = max(self._lengths[task], default=0)
        return Crew(list(dict.fromkeys(own)), longest, len(own) == len(names))

    def warn_of_uneven_work(self, task: Task) -> None:
        duration = task.modes[0].duration
        if any(abs(each - duration) > 1 + duration / 100 for each in self._lengths[task]):
            cause = "its resources are held for the whole task, whatever their work"
            self._plan.warn(task.name, cause)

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
                if each.work is not None and units and kinds[each.resource] == "work":
                    self._lengths[task].append(each.work / units)

    def _turn_roles_into_skills(self, saved: SavedFile, names: list[str]) -> dict[str, str]:
        """Those for which the file has people enough, by key. The others stay resources."""
        people = Counter[str]()
        for each in saved.resources:
            people.update(
                dict.fromkeys(each.roles if each.kind == "work" else (), int(_most(each)))
            )
        skills = {}
        for role, name in zip(saved.resources, names, strict=True):
            demands = self._demands.get(role.key, {})
            if role.role and 0 < max(demands.values(), default=0) <= people[role.key]:
                skills[role.key] = name
                for task, units in demands.items():
                    task.modes[0].needs[name] = math.ceil(units)
                    if units.denominator > 1:
                        self._plan.warn(task.name, "part of a role's time takes a whole person")
        return skills

    def _add_worker(
        self, resource: SavedResource, name: str, demands: dict[Task, Fraction], skills: list[str]
    ) -> None:
        stated = _most(resource)
        most = max(demands.values(), default=Fraction())
        if resource.role and not resource.availability:
            self._plan.warn(name, "the file gives it no limit, so it has none", "role")
            stated = Fraction(limits.NUMBER)
        if stated > _MOST_UNITS:
            # Such a number stands for no limit.
            needs = (task.modes[0].needs for task in self._plan.tasks.values() if skills)
            stated = sum(demands.values(), Fraction(1 + sum(sum(e.values()) for e in needs)))
        if most > stated:
            cause = "one task needs more than its capacity, which is raised to that"
            self._plan.warn(name, cause, "resource")
        supply = Supply(name, resource.line, max(stated, most), skills=skills)
        self._plan.add_supply(supply)
        if most or skills:
            supply.calendar = self._calendars.name(resource.calendar)
            if self._calendars.knows(resource.calendar):
                self._with_calendar.add(name)
        if (most or skills) and self._plan.calendar.start:
            supply.changes += self._availability(resource, supply, demands)

    def _availability(
        self, resource: SavedResource, supply: Supply, demands: dict[Task, Fraction]
    ) -> list[SupplyChange]:
        """Outside its periods a resource is away, unless the file itself has it work then."""
        minutes, most = self._calendars.time_of, max(demands.values(), default=Fraction())
        worked = self._plan.working_on([supply.calendar])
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
            if end is not None and worked.between(start, end) <= 0:
                continue
            if worked.between(reached, start) > 0:
                changes.append(SupplyChange(reached, start, Fraction()))
            else:
                start = min(start, reached)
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
        left = self._plan.working_on([supply.calendar]).worked(change.start)
        return late or work > (supply.capacity or 0) * left


def _most(resource: SavedResource) -> Fraction:
    return _amount(max((each.units for each in resource.availability), default=resource.units))


def _amount(number: float) -> Fraction:
    return Fraction(round(number * 10_000), 10_000)

"""A plan's resources, and the parts in which their amounts are whole numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from hiveplan import Calendar, InputError, ProjectBuilder
from hiveplan.reading import unknown_name
from hiveplan_plugins.planning.parts import Supply, Task, at, in_periods, in_units

_AMOUNT_DECIMALS = 4


@dataclass
class Supplies:
    supplies: dict[str, Supply]
    warn: Callable[[str, str, str], None]

    def _demands(self, tasks: list[Task]) -> dict[str, list[Fraction]]:
        demands: dict[str, list[Fraction]] = {name: [] for name in self.supplies}
        for task in tasks:
            for mode in task.modes:
                for name, amount in mode.uses.items():
                    if name not in demands:
                        cause = unknown_name("resource", name, demands)
                        raise InputError(f"activity '{task.name}': {cause}", line=mode.line)
                    mode.uses[name] = self._rounded(amount, task.name, "task")
                    demands[name].append(mode.uses[name])
        return demands

    def settle(self, tasks: list[Task]) -> frozenset[str]:
        """Returns the names of those whose capacity had to be assumed."""
        demands, assumed = self._demands(tasks), set()
        for name, supply in self.supplies.items():
            if supply.capacity is not None:
                supply.capacity = self._rounded(supply.capacity, name, "resource")
            if supply.budget is not None:
                supply.budget = self._rounded(supply.budget, name, "resource")
            elif supply.capacity is None:
                supply.capacity = max([Fraction(1), *demands[name]])
                cause = "no capacity is given, so it is 1, or the most that one task needs"
                self.warn(name, cause, "resource")
                assumed.add(name)
        return frozenset(assumed)

    def add_to(
        self, builder: ProjectBuilder, tasks: list[Task], calendar: Calendar
    ) -> dict[str, int]:
        demands, scales = self._demands(tasks), {}
        for name, supply in self.supplies.items():
            stated = {"capacity": supply.capacity, "budget": supply.budget}
            caps = {key: amount for key, amount in stated.items() if amount is not None}
            levels = [self._rounded(each.capacity, name, "resource") for each in supply.changes]
            amounts = [*caps.values(), *demands[name], *levels]
            scale, period = math.lcm(*(x.denominator for x in amounts)), calendar.period_minutes
            parts = {key: int(amount * scale) for key, amount in caps.items()}
            changes = [
                (change.start // period, in_periods(period, change.end), int(level * scale))
                for change, level in zip(supply.changes, levels, strict=True)
            ]
            with at(supply.line):
                builder.resource(
                    name,
                    capacity=parts.get("capacity"),
                    budget=parts.get("budget"),
                    scale=scale,
                    changes=changes,
                    data=in_units(supply.data, calendar),
                    calendar=supply.calendar,
                    held=supply.held,
                    skills=supply.skills,
                )
            scales[name] = scale
        return scales

    def _rounded(self, amount: Fraction, name: str, kind: str) -> Fraction:
        if 10**_AMOUNT_DECIMALS % amount.denominator == 0:
            return amount
        self.warn(name, f"an amount was rounded to {_AMOUNT_DECIMALS} decimals", kind)
        return round(amount, _AMOUNT_DECIMALS)

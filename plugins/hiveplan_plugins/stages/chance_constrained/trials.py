"""Trying a schedule out: its rules under a policy, and how those fare in fixed scenarios."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hiveplan import Problem, sound_for
from hiveplan.kernels import Floats, Floats2D, Ints, Ints2D
from hiveplan.protocols import Policy
from hiveplan.simulation import Durations, Execution, Rules, Runs, Simulator, rules_of
from hiveplan_plugins.stages.chance_constrained.aims import Aim
from hiveplan_plugins.stages.chance_constrained.stretching import StretchedSchedule

# A candidate that is this much longer than the best, with no less risk to lose, is not simulated.
_HOPELESS = 1.04
_MOST_REMEMBERED = 20_000


@dataclass(frozen=True)
class Method:
    """A policy, and the durations that it is shown. One that `dispatches` gives priorities.

    If it is `wary`, nothing starts that would meet a fall of capacity at its longest.
    """

    name: str
    policy: Policy
    durations: Durations
    dispatches: bool
    wary: bool = False

    def rules(self, simulator: Simulator, plan: StretchedSchedule) -> Rules:
        rules = rules_of(self.policy, plan.problem, plan.schedule, self.durations)
        rules = simulator.complete(plan.modes, rules)
        if self.wary and not len(rules.longest):
            rules = rules._replace(
                longest=simulator.problem.chosen(self.durations.longest, plan.modes)
            )
        return held_to(rules, plan.starts) if self.durations.held else rules


def held_to(rules: Rules, starts: Ints) -> Rules:
    """The project's end is never held: it comes when the work is done."""
    return rules._replace(releases=np.maximum(rules.releases, np.append(starts[:-1], 0)))


@sound_for(calendars=True)
class Trials:
    """An objective that executes each schedule. All meet the same scenarios."""

    def __init__(
        self, simulator: Simulator, method: Method, problem: Problem, aim: Aim, shares: Floats2D
    ) -> None:
        self._simulator, self._method, self._problem = simulator, method, problem
        self._aim, self._shares = aim, shares
        self._costs: dict[int, float] = {}
        self._best, self._longest = math.inf, math.inf

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D) -> Floats:
        return np.array([self._cost(*each) for each in zip(modes, starts, strict=True)])

    def __deepcopy__(self, memo: dict[int, Any]) -> Trials:
        """Another job shares the scenarios, but keeps its own records."""
        twin = copy.copy(self)
        twin._costs = {}
        return twin

    def run(self, modes: Ints, starts: Ints) -> tuple[Execution, Runs]:
        rules = self._method.rules(self._simulator, StretchedSchedule(self._problem, modes, starts))
        execution = self._simulator.follow(modes, starts, rules)
        return execution, execution.run(self._shares)

    def _cost(self, modes: Ints, starts: Ints) -> float:
        if starts[-1] > self._longest:
            return float(self._best * starts[-1] / self._longest * _HOPELESS)
        key = hash((modes.tobytes(), starts.tobytes()))
        if key not in self._costs:
            if len(self._costs) == _MOST_REMEMBERED:
                self._costs.clear()
            _, runs = self.run(modes, starts)
            cost = self._costs[key] = self._aim.estimate(runs)
            if cost < self._best:
                safe = np.mean(~runs.sound) <= self._aim.tolerance
                self._best = cost
                self._longest = _HOPELESS * max(starts[-1], cost) + 1 if safe else math.inf
        return self._costs[key]

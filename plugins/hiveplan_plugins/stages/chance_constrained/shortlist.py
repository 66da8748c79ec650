"""The best schedule so far under each policy, judged on scenarios that no search works on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hiveplan import Schedule, StageRun
from hiveplan.kernels import Floats2D
from hiveplan.protocols import Policy
from hiveplan.simulation import Execution, Rules, Simulator, rules_of, scenarios_for
from hiveplan_plugins.stages.chance_constrained.aims import Aim, EarliestFrame
from hiveplan_plugins.stages.chance_constrained.pacing import (
    FEWEST_SCENARIOS,
    scenarios_in_time,
    seconds_for_each,
)
from hiveplan_plugins.stages.chance_constrained.stretching import StretchedSchedule
from hiveplan_plugins.stages.chance_constrained.trials import Method
from hiveplan_plugins.stages.sampling import name_of

# The shortlist has this part of the scenarios that the stated chance rests on.
_PART = 5
_FEWEST_TO_COMPARE = 50
# A policy that is this close to the best gets a round of search of its own.
_CLOSE = 1.02
# Besides their whole range, waits are tried that allow for these shares of the durations.
_CAUTIONS, _CAUTIONS_WITH_A_LONG_TAIL = (0.95,), (0.999, 0.8)


class Entry(NamedTuple):
    """`baseline` is the plan with the most probable durations. `risk` is that of a broken lag."""

    value: float
    risk: float
    method: Method
    plan: StretchedSchedule
    rules: Rules
    baseline: Schedule
    execution: Execution
    seconds_to_measure: float


class Shortlist:
    """If the schedules are `fixed`, they stay as they are and no activity starts early."""

    def __init__(
        self, run: StageRun, simulator: Simulator, policies: Sequence[Policy], aim: Aim, fixed: bool
    ) -> None:
        self._run, self._simulator, self._aim, self._fixed = run, simulator, aim, fixed
        self._methods = list(self._methods_of(policies))
        self._entries: dict[str, Entry] = {}
        self._searched: set[str] = set()
        self._shares: Floats2D | None = None
        self.seconds_to_judge = 0.0
        self.reserve: Entry | None = None

    @property
    def best(self) -> Entry:
        return min(self._entries.values(), key=lambda entry: entry.value)

    @property
    def seconds_to_finish(self) -> float:
        """For judging the last winner, and for measuring the chance."""
        return self.seconds_to_judge + 2 * self.best.seconds_to_measure

    def next_to_improve(self) -> Entry:
        close = _CLOSE * self.best.value
        untried = [
            entry
            for name, entry in self._entries.items()
            if name not in self._searched and entry.value <= close
        ]
        entry = min(untried, key=lambda each: each.value, default=self.best)
        self._searched.add(entry.method.name)
        return entry

    def keep_in_reserve(self, plan: StretchedSchedule) -> None:
        """Held to its starts, a plan with room for the worst case is sure to end in time."""
        method = replace(self._methods[0], durations=self._simulator.durations.narrowed(held=True))
        rules = method.rules(self._simulator, plan)
        execution = self._simulator.follow(plan.modes, plan.starts, rules)
        if baseline := self._baseline(execution, plan):
            self.reserve = Entry(
                plan.starts[-1] + 1, 0, method, plan, rules, baseline, execution, 0
            )
            # Where lags are at risk, the search makes room itself, and does it better.
            best, has_time = self.best, not self._run.budget.exhausted
            if has_time and self.reserve.value < best.value and best.risk <= self._aim.tolerance:
                self.consider(plan)

    def consider(self, plan: StretchedSchedule) -> None:
        """A list starts whatever fits, so it is made from a plan that has no room left in it."""
        began, problem = self._run.budget.elapsed, self._simulator.problem
        plain = plan if plan.problem is problem else None
        for method in self._methods:
            if self._entries and self._run.budget.stopped:
                break
            if (own := plain if method.dispatches else plan) is None:
                continue
            if (entry := self._judge(method, own)) and plain is None:
                plain = StretchedSchedule.of(problem, entry.baseline)
        self.seconds_to_judge = self._run.budget.elapsed - began

    def _methods_of(self, policies: Sequence[Policy]) -> Iterator[Method]:
        """What kind a policy is shows in its rules for stage 1's schedule."""
        problem, durations = self._simulator.problem, self._simulator.durations
        windows = any(arc.maximum for arc in problem.arcs)
        # Before a fall of capacity, an activity that starts early may block a more urgent one.
        # Before time off, it may leave a maximum lag to run out.
        risky = problem.project.change_times or (windows and problem.project.has_calendars)
        holds = [True] if self._fixed else [False, True] if risky else [False]
        first = self._run.earlier[-1].schedule
        probes = [(each, rules_of(each, problem, first, durations)) for each in policies]
        for policy, rules in sorted(probes, key=lambda each: len(each[1].priorities)):
            dispatches = len(rules.priorities) > 0
            protects_nothing = dispatches and not len(rules.waits) and not rules.releases.any()
            if (
                protects_nothing
                and (windows or self._fixed)
                and any(not len(other.priorities) for _, other in probes)
            ):
                continue
            for caution, wary in self._cautions(windows and not dispatches):
                for held in holds:
                    shown = durations.narrowed(caution, held=held)
                    yield Method(name_of(policy), policy, shown, dispatches, wary)

    def _cautions(self, lags_at_risk: bool) -> Iterator[tuple[float, bool]]:
        """A pause costs little by itself, but can break a maximum lag."""
        yield 1, False
        if lags_at_risk and self._simulator.problem.project.change_times and not self._fixed:
            yield 1, True
        if lags_at_risk and self._simulator.durations.unbounded:
            yield from ((each, False) for each in _CAUTIONS_WITH_A_LONG_TAIL)
        elif lags_at_risk and isinstance(self._aim, EarliestFrame):
            yield from ((each, False) for each in _CAUTIONS)

    def _judge(self, method: Method, plan: StretchedSchedule) -> Entry | None:
        rules = method.rules(self._simulator, plan)
        execution = self._simulator.follow(plan.modes, plan.starts, rules)
        if (baseline := self._baseline(execution, plan)) is None:
            return None
        if self._shares is None:
            count = scenarios_in_time(self._run, execution) // _PART
            self._shares = self._simulator.durations.draw(self._run.rng, count, evenly=True)
        budget, count = self._run.budget, self._shares.shape[1]
        if self._entries and (each := seconds_for_each(self._run, execution)):
            count = int(min(count, (budget.seconds_left / each - FEWEST_SCENARIOS) / 2))
            if count < _FEWEST_TO_COMPARE:
                return None
        began = budget.elapsed
        runs = execution.run(self._shares[:, :count])
        seconds = (budget.elapsed - began) / len(runs.finishes) * scenarios_for(execution)
        value, risk = self._aim.value(runs), float(np.mean(~runs.sound))
        entry = Entry(value, risk, method, plan, rules, baseline, execution, seconds)
        if entry.value < self._entries.setdefault(method.name, entry).value:
            self._entries[method.name] = entry
        return entry

    def _baseline(self, execution: Execution, plan: StretchedSchedule) -> Schedule | None:
        """What the rules do if all goes as is most probable, or else the plan itself."""
        schedules = [plan.schedule]
        if not self._fixed:
            starts = execution.starts(np.zeros((len(plan.modes), 1)))[:, 0]
            if starts.max() < math.inf:
                schedules.insert(0, plan._replace(starts=np.rint(starts).astype(np.int64)).schedule)
        return next((each for each in schedules if not self._run.faults(each)), None)

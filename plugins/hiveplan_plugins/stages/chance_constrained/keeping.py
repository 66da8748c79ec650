"""Judging stage 3's candidates so that the winner keeps the chance that stage 2 reached."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np

from hiveplan import Problem, Schedule
from hiveplan.kernels import Floats, Floats2D, Ints, Ints2D
from hiveplan.protocols import Objective, Policy
from hiveplan.simulation import NO_WAIT, Promise, Rules, Simulator, scenarios_for, with_margin
from hiveplan.traits import ObjectiveTraits
from hiveplan_plugins.stages.chance_constrained.trials import held_to

_PART = 8
# Of the chance beyond what was asked, at most this much is given for steadier starts.
_MOST_GIVEN = 0.02
# A planned start means little if the activity has nearly always started by then.
_LATEST_FORECAST = 0.9


class Keeper:
    """Gives a schedule its rules, and says whether those keep the promise.

    A schedule with the promised order of work keeps the promised rules, and each activity is held
    to its planned start, but no later than `holds`. Any other gets rules of its own from `policy`.
    Under a long tail the earlier percentiles are kept too, and the first is when to `finish`.
    """

    def __init__(
        self,
        simulator: Simulator,
        base: Schedule,
        promise: Promise,
        rules: Rules,
        policy: Policy | str,
        rng: np.random.Generator,
    ) -> None:
        self.simulator, self.end, self._policy, self._rules = simulator, promise.end, policy, rules
        self.modes, self.starts = np.array(base.modes), np.array(base.starts)
        execution = simulator.follow(self.modes, self.starts, rules)
        self.shares = simulator.durations.draw(rng, scenarios_for(execution) // _PART, evenly=True)
        overruns = execution.overruns(self.shares)
        runs = execution.judge(overruns)
        spare = promise.confidence - with_margin(promise.asked or 1, promise.scenarios)
        given = min(max(spare / 2, 0), _MOST_GIVEN) * len(runs.finishes)
        self._fewest, self.finish = {self.end: runs.holding(self.end) - int(given)}, self.end
        for level, finish in promise.percentiles if simulator.durations.long_tailed else ():
            if finish is not None and finish < self.end:
                holding = runs.holding(finish)
                self._fewest[finish] = int(
                    max(min(holding, level * len(runs.finishes)), holding * (1 - _MOST_GIVEN))
                )
                self.finish = min(self.finish, finish)
        kept = (runs.finishes <= self.finish + 1e-7) & runs.sound
        self.actual: Floats2D = execution.starts(overruns).clip(max=self.end)
        usable = overruns[:, kept].copy() if kept.any() else np.zeros((len(overruns), 1))
        self.latest: Floats2D = execution.latest(usable, self.finish)
        self.holds: Floats = np.full(len(self.modes), math.inf)
        self.releases, self.own_rules_only = rules.releases, False
        self._forecasts = np.ceil(np.quantile(self.actual, _LATEST_FORECAST, axis=1))
        self._lengths = self._planned(self.modes)
        self.flow = self._flow(simulator.problem, base)

    def rules(self, modes: Ints, starts: Ints) -> Rules | None:
        """None for a schedule that its rules would not follow."""
        givers, takers = self.flow.T
        same = np.array_equal(modes, self.modes) and not self.own_rules_only
        if not same or (starts[takers] < (starts + self._lengths)[givers]).any():
            rules = self.simulator.rules(Schedule(tuple(modes), tuple(starts)), self._policy)
            return (
                rules
                if self.own_rules_only
                else held_to(rules, starts * (self._planned(modes) > 0))
            )
        if (starts > np.maximum(np.maximum(self.holds, self._forecasts), self.starts))[:-1].any():
            return None
        # A milestone is reached when its links allow, so it is not held.
        holds = np.minimum(starts, self.holds).astype(np.int64) * (self._lengths > 0)
        return held_to(self._rules, holds)

    def keeps(self, modes: Ints, starts: Ints, rules: Rules) -> bool:
        if not self.allows(modes, starts, rules):
            return False
        runs = self.simulator.follow(modes, starts, rules).run(self.shares)
        return all(runs.holding(end) >= fewest for end, fewest in self._fewest.items())

    def allows(self, modes: Ints, starts: Ints, rules: Rules) -> bool:
        """Whether the rules let each activity start as planned, if all before it went to plan."""
        execution = self.simulator.follow(modes, starts, held_to(rules, starts))
        return bool((execution.starts(np.zeros((len(modes), 1)))[:, 0] <= starts + 1e-7).all())

    def _planned(self, modes: Ints) -> Ints:
        return self.simulator.problem.chosen(self.simulator.durations.probable, modes)

    def _flow(self, problem: Problem, base: Schedule) -> Ints2D:
        if len(self._rules.priorities):
            return np.array(problem.handovers(base), np.int64).reshape(-1, 2)
        waits = self._rules.waits
        pairs = waits[(waits[:, 2] != NO_WAIT) & (waits[:, 3] == NO_WAIT), :2]
        return pairs[self.starts[pairs[:, 1]] >= (self.starts + self._lengths)[pairs[:, 0]]]


class Kept:
    """The stage's objective, which rejects a new best schedule unless it keeps the promise.

    An objective that has `of_runs` is given each schedule's runs under its rules.
    """

    def __init__(self, objective: Objective, keeper: Keeper) -> None:
        self._objective, self._keeper, self._best = objective, keeper, math.inf
        self._traits, self.__wrapped__ = ObjectiveTraits.of(objective), objective
        self._sign = -1.0 if self._traits.maximise else 1.0
        self._few = keeper.shares[:, : self._traits.scenarios].copy()

    def __getattr__(self, name: str) -> Any:
        # Its proofs and short cuts do not hold once some schedules are rejected.
        hidden = name in ("is_makespan", "form", "in_same_order")
        if hidden or (name.startswith("_") and name != "__name__"):
            raise AttributeError(name)
        return getattr(self._objective, name)

    def __deepcopy__(self, memo: dict[int, Any]) -> Kept:
        return Kept(copy.deepcopy(self._objective, memo), self._keeper)

    def __call__(
        self, problem: Problem, modes: Ints2D, starts: Ints2D, *genes: Any, **named: Any
    ) -> Floats:
        values = self.values(problem, modes, starts, *genes, **named)
        # The search says what is wrong with anything but one number for each schedule.
        if values.shape != (len(modes),):
            return values
        for row in np.argsort(self._sign * values, kind="stable"):
            if not self._sign * values[row] < self._best:
                break
            rules = self._keeper.rules(modes[row], starts[row])
            if rules and self._keeper.keeps(modes[row], starts[row], rules):
                self._best = self._sign * values[row]
            else:
                values[row] = self._sign * math.inf
        return values

    def values(
        self, problem: Problem, modes: Ints2D, starts: Ints2D, *genes: Any, **named: Any
    ) -> Floats:
        if self._traits.of_runs is None:
            return np.array(self._objective(problem, modes, starts, *genes, **named), np.float64)
        values = np.full(len(modes), self._sign * math.inf)
        for row, schedule in enumerate(zip(modes, starts, strict=True)):
            if rules := self._keeper.rules(*schedule):
                runs = self._keeper.simulator.follow(*schedule, rules).run(self._few)
                values[row] = self._traits.of_runs(problem, runs, self._keeper.end)
        return values

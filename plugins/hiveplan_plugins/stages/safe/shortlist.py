"""The best schedule so far under each policy, judged on scenarios that no search works on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hiveplan import Schedule, StageRun
from hiveplan.kernels import Floats2D
from hiveplan.protocols import Policy
from hiveplan.simulation import Execution, Rules, Simulator, scenarios_for
from hiveplan_plugins.stages.safe.aims import Aim, EarliestFrame
from hiveplan_plugins.stages.safe.pacing import (
    FEWEST_SCENARIOS,
    scenarios_in_time,
    seconds_for_each,
)
from hiveplan_plugins.stages.safe.trials import Draft, Method
from hiveplan_plugins.stages.sampling import name_of
from hiveplan_plugins.uncertainty.policies.partial_order import PartialOrder
from hiveplan_plugins.uncertainty.policies.simple import priority_list
from hiveplan_plugins.uncertainty.policies.weaver import Weaver

# The shortlist has this part of the scenarios that the stated chance rests on.
_PART = 5
_FEWEST_TO_COMPARE = 50
# A policy that is this close to the best gets a round of search of its own.
_CLOSE = 1.02
_LESS_CAUTION = 0.95


class Entry(NamedTuple):
    """`baseline` is the plan with the most probable durations. `risk` is that of a broken lag."""

    value: float
    risk: float
    method: Method
    draft: Draft
    rules: Rules
    baseline: Schedule
    is_stretched: bool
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

    def consider(self, draft: Draft) -> None:
        began, probable = self._run.budget.elapsed, self._simulator.durations.probable
        plain = draft if np.array_equal(draft.lengths, probable) else None
        for method in self._methods:
            if self._entries and self._run.budget.stopped:
                break
            if (own := draft if method.weaver else plain) is None:
                continue
            entry = self._judge(method, own, own is not plain)
            if entry is not None and plain is None:
                plain = Draft(draft.modes, np.array(entry.baseline.starts), np.array(probable))
        self.seconds_to_judge = self._run.budget.elapsed - began

    def with_room(self, entry: Entry) -> Draft:
        """The entry's order of work, with every duration as long as that has room for."""
        problem, draft, weaver = self._simulator.problem, entry.draft, entry.method.weaver
        if weaver is None:
            return draft
        woven = weaver.weave(draft.modes, draft.starts, problem.chosen(draft.lengths, draft.modes))
        if woven.times is draft.starts:
            return draft
        lengths = weaver.longest.copy()
        lengths[np.arange(problem.size), draft.modes] = woven.room
        return Draft(draft.modes, woven.times, lengths * (problem.network.durations > 0))

    def _methods_of(self, policies: Sequence[Policy]) -> Iterator[Method]:
        problem, durations = self._simulator.problem, self._simulator.durations
        windows = any(arc.maximum for arc in problem.arcs)
        # Before a fall of capacity, an activity that starts early may block a more urgent one.
        holds = (
            [True] if self._fixed else [False, True] if problem.project.change_times else [False]
        )
        for policy in sorted(policies, key=lambda each: not isinstance(each, PartialOrder)):
            unsuited = getattr(policy, "func", None) is priority_list and (windows or self._fixed)
            if unsuited and len(policies) > 1:
                continue
            weavers: list[Weaver | None] = [None]
            if isinstance(policy, PartialOrder):
                weavers = [Weaver(problem, durations, policy.caution)]
                if windows and policy.caution == 1 and isinstance(self._aim, EarliestFrame):
                    weavers.append(Weaver(problem, durations, _LESS_CAUTION))
            for weaver in weavers:
                yield from (Method(name_of(policy), policy, held, weaver) for held in holds)

    def _judge(self, method: Method, draft: Draft, is_stretched: bool) -> Entry | None:
        rules = method.rules(self._simulator, draft)
        execution = self._simulator.follow(draft.modes, draft.starts, rules)
        if (baseline := self._baseline(execution, draft)) is None:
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
        value, risk = self._aim.value(runs), float(np.mean(runs.broken > 0))
        entry = Entry(value, risk, method, draft, rules, baseline, is_stretched, execution, seconds)
        if entry.value < self._entries.setdefault(method.name, entry).value:
            self._entries[method.name] = entry
        return entry

    def _baseline(self, execution: Execution, draft: Draft) -> Schedule | None:
        """What the rules do if all goes as is most probable, or else the draft itself."""
        schedules = [draft.schedule]
        if not self._fixed:
            starts = execution.starts(np.zeros((len(draft.modes), 1)))[:, 0]
            schedules.insert(0, draft._replace(starts=np.rint(starts).astype(np.int64)).schedule)
        return next((each for each in schedules if not self._run.faults(each)), None)

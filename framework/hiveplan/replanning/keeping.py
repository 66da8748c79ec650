"""Among schedules that end alike, the one that keeps most starts of an earlier plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hiveplan.errors import PluginError
from hiveplan.model.clock import Clock
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule
from hiveplan.replanning.earlier import Earlier
from hiveplan.replanning.retiming import in_wanted_order, one_by_one, retimed
from hiveplan.simulation import measure
from hiveplan.simulation.rules import Rules, checked_rules

if TYPE_CHECKING:
    from hiveplan.pipeline.stage_run import Outcome, StageRun

# A frame's end is an estimate. This much of the time to go is not worth a new order of work.
_TOLERANCE = 0.01


class Keeping:
    """Draws a stage's schedule towards the earlier plan's `stage`, or towards its last."""

    def __init__(self, run: StageRun, earlier: Earlier, stage: str | None) -> None:
        self._run, self._earlier, project = run, earlier, run.problem.project
        self._begun = [
            project.record.entry(e.name).actual_start is not None for e in project.activities
        ]
        pairs = zip(earlier.starts(stage), self._begun, strict=True)
        self._before = [None if begun else was for was, begun in pairs]
        self._modes = earlier.modes(stage)

    def __call__(self, outcome: Outcome) -> Outcome:
        """The end stays. So does a promised chance, which is measured again."""
        found, promise = outcome.schedule, outcome.promise
        if promise is None:
            return replace(outcome, schedule=next(self._nearer(found, found.makespan), found))
        for end in dict.fromkeys((promise.end, self._latest_end(promise))):
            for schedule in self._nearer(found, found.makespan + end - promise.end):
                if kept := self._promise(schedule, found, replace(promise, end=end)):
                    return self._with(outcome, schedule, kept)
        return outcome

    def _with(self, outcome: Outcome, schedule: Schedule, promise: Promise) -> Outcome:
        frame = outcome.time_frame or self._run.time_frame
        if frame and promise.end > frame[1]:
            later = Clock(self._run.problem.project.calendar).span(promise.end - frame[1])
            self._run.note(f"To keep the earlier plan's starts, the time-frame ends {later} later.")
            frame = frame[0], promise.end
        return replace(
            outcome, schedule=schedule, promise=promise, time_frame=frame, objective=None
        )

    def _latest_end(self, promise: Promise) -> int:
        to_go = promise.end - (self._run.problem.project.record.status or 0)
        return promise.end + int(_TOLERANCE * to_go) * (not promise.falls_short)

    def _distance(self, schedule: Schedule) -> tuple[int, int]:
        pairs = zip(schedule.starts, self._before, strict=True)
        gaps = [abs(start - was) for start, was in pairs if was is not None]
        return sum(map(bool, gaps)), sum(gaps)

    def _nearer(self, found: Schedule, end: int) -> Iterator[Schedule]:
        """Feasible schedules with this end that move less than the one found, the best first."""
        if not any(self._distance(found)):
            return
        project, pairs = self._run.problem.project, zip(found.starts, self._before, strict=True)
        wanted = [start if was is None else was for start, was in pairs]
        wanted[-1] = end
        orders = [found]
        for modes in dict.fromkeys((self._modes, found.modes)):
            orders += in_wanted_order(project, replace(found, modes=modes), wanted)
        candidates = [each for order in orders for each in retimed(project, order, wanted)]
        if end == found.makespan and not self._run.earlier:
            candidates += [one_by_one(project, each, wanted) for each in candidates]
        for each in sorted(dict.fromkeys(candidates), key=self._distance):
            if self._distance(each) < self._distance(found) and not self._run.faults(each):
                yield each

    def _promise(self, schedule: Schedule, found: Schedule, old: Promise) -> Promise | None:
        run, simulator = self._run, self._run.simulator()
        for policy, rules in self._ways(schedule, found, old):
            if run.budget.stopped:
                break
            complete = rules and simulator.complete(np.array(schedule.modes), rules)
            try:
                new = measure(
                    simulator,
                    schedule,
                    run.rng,
                    policy=policy,
                    rules=complete,
                    asked=old.asked,
                    end=old.end,
                )
            except PluginError:
                # The earlier rules no longer keep the capacities.
                continue
            if new.confidence >= min(old.confidence, old.asked or 1):
                return replace(new, needed=old.needed)
        return None

    def _ways(
        self, schedule: Schedule, found: Schedule, old: Promise
    ) -> Iterator[tuple[str, Rules | None]]:
        """Rules by which the schedule might be carried out: the earlier plan's, or the stage's."""
        problem, starts = self._run.problem, np.array(schedule.starts)
        if old.rules is None:
            yield old.policy, None
            return
        before = self._earlier.promise if schedule.modes == self._modes else None
        same_order = schedule.modes == found.modes and _in_order(schedule, found, self._run)
        for promise in (before, old if same_order else None):
            try:
                rules = checked_rules((promise and promise.rules) or {}, problem.size)
            except ValueError:
                continue
            assert promise is not None
            lowered = np.minimum(rules.releases, starts)
            if promise is old:
                held = np.where(rules.releases == found.starts, starts, lowered)
                yield old.policy, rules._replace(releases=held)
            yield promise.policy, rules._replace(releases=lowered)
        yield "planned", self._run.simulator().rules(schedule)


def _in_order(schedule: Schedule, found: Schedule, run: StageRun) -> bool:
    finishes, starts = schedule.finishes(run.problem.project), schedule.starts
    return all(finishes[a] <= starts[b] for a, b in run.problem.handovers(found))

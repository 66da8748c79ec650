"""The simulator and the later stages, against a plain model that goes period by period."""

import math
from collections import Counter

import numpy as np
import pytest

import hiveplan
from hiveplan import Problem, sgs
from hiveplan.simulation import Rules, Simulator
from hiveplan_plugins.uncertainty.distributions.three_point import triangular
from tests.support.shifts import ShiftPlan


class PriorityList:
    """In each period, work that has begun goes on if it fits. Then whatever is ready may start.

    Tasks go by their numbers. None starts that would be in the way of work which is off duty.
    """

    def __init__(self, plan, works):
        self.plan, self.left, self.tasks = plan, list(works), range(plan.size)
        self.planned = [modes[0][0] for modes in plan.modes]
        self.spans, self.expected, self.blocked, self.active = {}, {}, set(), set()
        self.uses = [modes[0][1] for modes in plan.modes]
        self.spare = [planned - work for planned, work in zip(self.planned, works, strict=True)]
        self.time, self.was_blocked = 0, False
        while len(self.spans) < plan.size or any(self.left):
            self.play_period()
            self.time += 1

    def play_period(self):
        self.active = {t for t in self.active if self.left[t] and (self.on(t) or not self.rests(t))}
        for task in sorted(t for t in self.spans if self.left[t] and t not in self.active):
            if self.on(task) and self.fits(task):
                self.go_on(task)
            elif self.on(task):
                self.blocked.add(task)
                self.was_blocked = True
        while (task := next(filter(self.may_start, self.tasks), None)) is not None:
            self.spans[task] = self.time, self.time
            self.go_on(task)
        for task in self.active:
            self.left[task] -= self.on(task) and self.left[task] > 0

    def on(self, task):
        return self.plan.working(task, 0)[self.time]

    def rests(self, task):
        """Resources whose users all keep the same hours need not be given up."""
        return any(
            self.uses[task][k]
            and not resource["held"]
            and len({self.plan.hours(t) for t in self.tasks if self.uses[t][k]}) > 1
            for k, resource in enumerate(self.plan.resources)
        )

    def fits(self, task):
        for k, resource in enumerate(self.plan.resources):
            users = {
                t for t in self.spans if self.left[t] and (resource["held"] or t in self.active)
            }
            if (
                self.uses[task][k]
                and sum(self.uses[t][k] for t in users | {task}) > resource["capacity"]
            ):
                return False
        return True

    def go_on(self, task):
        self.active.add(task)
        self.blocked.discard(task)
        self.spans[task] = (
            self.spans[task][0],
            self.plan.periods(task, 0, self.time, self.left[task])[1],
        )
        self.expected[task] = self.plan.load(
            task, 0, self.time, max(0, self.left[task] + self.spare[task])
        )

    def may_start(self, task):
        if task in self.spans or not self.on(task):
            return False
        own = self.time, self.plan.periods(task, 0, self.time, self.left[task])[1]
        for first, second, kind, lag, _, name in self.plan.links:
            if second == task and (kind != "SS" or lag >= 0):
                if first not in self.spans or (kind[0] == "F" and first in self.blocked):
                    return False
                if not self.plan.link_holds(
                    (first, second, kind, lag, None, name), self.spans | {task: own}
                ):
                    return False
        going = (t for t in self.spans if self.left[t] and t not in self.blocked)
        coming = sum((self.expected[t] for t in going), Counter())
        return not self.left[task] or (
            self.fits(task) and self.plan.fits(coming, self.plan.load(task, 0, self.time))
        )


def wide(probable):
    return probable - 1, probable + 3


def simulator_for(problem):
    return Simulator(problem, triangular, wide)


def overruns_of(plan, rng):
    planned = np.array([modes[0][0] for modes in plan.modes])
    works = np.where(planned, np.maximum(1, planned + rng.integers(-1, 4, plan.size)), 0)
    return works.tolist(), np.array([0.0, *(works - planned), 0.0])[:, None]


def test_executions_match_the_model():
    seen, rng = Counter(), np.random.default_rng(0)
    for seed in range(30):
        plan = ShiftPlan(seed, modes=1)
        problem = Problem(plan.project)
        order, nothing = np.arange(problem.size), np.zeros(problem.size, np.int64)
        rules = Rules(order, nothing, priorities=order)
        execution = simulator_for(problem).follow(nothing, nothing, rules)
        for _ in range(2):
            works, overruns = overruns_of(plan, rng)
            model, (starts, longer) = PriorityList(plan, works), execution.play(overruns)
            finishes = starts + problem.network.durations + longer
            spans = np.hstack([starts, finishes])[1:-1]
            assert spans.tolist() == [list(model.spans[task]) for task in model.tasks], seed
            broken = sum(not plan.link_holds(link, model.spans) for link in plan.links)
            assert execution.judge(overruns).broken[0] == broken, seed
            seen.update(blocked=model.was_blocked, broken=broken > 0, sound=not broken)
    assert min(seen["blocked"], seen["broken"], seen["sound"]) >= 3


def test_a_schedule_runs_to_plan_when_nothing_overruns():
    ran = 0
    for seed in range(30):
        plan = ShiftPlan(seed, changes=seed % 3 == 0)
        problem, rng = Problem(plan.project), np.random.default_rng(seed)
        orders = problem.orders_from_keys(rng.random((1, problem.size)))
        modes = rng.integers(0, problem.mode_counts, orders.shape)
        (starts,) = sgs.decode_serially(problem, orders, modes, 10)
        if plan.feasible(modes[0], starts):
            simulator = simulator_for(problem)
            execution = simulator.prepare(modes[0], starts)
            assert (
                execution.starts(np.zeros((problem.size, 1)))[:, 0].tolist() == starts.tolist()
            ), seed
            (runs,) = simulator.run([execution], 20, rng)
            assert (runs.finishes < math.inf).all()
            ran += 1
    assert ran > 12


@pytest.mark.parametrize("recipe", ["default", "paper"])
def test_every_stage_keeps_the_calendars(recipe):
    widened = 0
    for seed in (0, 1, 2, 3, 6):
        plan = ShiftPlan(seed, 6, max_lags=seed == 2, changes=seed == 3)
        result = hiveplan.solve(
            plan.project, recipe, evaluations=900, settings={"entropy.estimator": wide}
        )
        assert len(result.stages) == 3
        for stage in result.stages:
            assert plan.feasible(stage.schedule.modes, stage.schedule.starts), (seed, stage.name)
        widened += result.time_frame[1] > result.time_frame[0]
    assert widened > 3

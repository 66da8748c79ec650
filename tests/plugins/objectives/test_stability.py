import numpy as np
import pytest

import hiveplan
from hiveplan import Problem
from hiveplan_plugins.objectives.stability import Stability
from hiveplan_plugins.uncertainty.distributions.three_point import uniform
from tests.support.plans import EXAMPLES
from tests.support.samples import plan, starting_at
from tests.support.tiny import tiny_project

STAGE_3_GETS_MOST = {"robustness.share": 1}


def test_it_measures_shift_and_lateness():
    problem = Problem(plan({"A": ((0, 5, 10), {}), "B": ((2, 2, 2), {})}, [("A", "B")]))
    objective = Stability(lateness=1, distribution=uniform, estimator=None)
    costs = objective(problem, np.zeros((2, 4), int), np.array([[0, 0, 5, 7], [0, 0, 10, 12]]))
    # B, one of two activities, starts 1.25 late on average, and so the project ends.
    assert costs == pytest.approx([1.25 / 2 + 1.25, 0], abs=0.01)


def test_the_simulated_recipe_is_more_stable_on_fresh_draws_and_repeats():
    project = hiveplan.read(EXAMPLES / "footbridge.yaml")
    result, again = (
        hiveplan.solve(project, "simulated", evaluations=1500, settings=STAGE_3_GETS_MOST)
        for _ in range(2)
    )
    assert result.schedule == again.schedule
    assert result.schedule.makespan <= result.time_frame[1]
    first, _, last = stages = hiveplan.simulate(result).stages
    assert last.mean_shift.high < first.mean_shift.low
    # The objective gives up some steadiness for finishing on time and keeping the lags.
    lateness = (np.maximum(each.finishes - result.time_frame[1], 0).mean() for each in stages)
    costs = [
        each.mean_shift.value + 0.3 * (late + sum(lag.chance.value for lag in each.broken_lags))
        for each, late in zip(stages, lateness, strict=True)
    ]
    assert costs[2] < 0.95 * min(costs[:2])


@pytest.mark.parametrize("seed", range(12))
def test_shifted_schedules_stay_feasible(seed):
    project, settings = tiny_project(seed, 5), {**STAGE_3_GETS_MOST, "estimator.above": 1}
    result = hiveplan.solve(project, "simulated", evaluations=300, settings=settings)
    assert not [fault for each in result.stages for fault in hiveplan.check(project, each.schedule)]


def test_the_short_cut_gives_the_objectives_own_value():
    problem = Problem(plan({"A": ((0, 5, 10), {"crew": 1}), "B": (2, {"crew": 1})}, crew=1))
    objective = Stability(distribution=uniform, estimator=lambda each: (each, 2 * each))
    quick = objective.in_same_order(problem, starting_at(0, 5, 7))
    for starts in ([0, 0, 5, 7], [0, 1, 8, 12]):
        assert quick(starts) == objective(problem, np.zeros((1, 4), int), np.array([starts]))[0]

"""No bound may pass the optimum, however large the numbers. The optima are found in integers."""

import random
from dataclasses import replace

import pytest

import hiveplan
from hiveplan import limits
from tests.plugins.improvers.test_linear_bounds import bound
from tests.support.tiny import optimum, stretched, tiny_project


def rounds(count, capacity, duration, demand=1):
    """Equal activities that fill the resource round after round, and then one of one period."""
    plan = hiveplan.ProjectBuilder()
    plan.resource("crew", capacity=capacity * demand)
    plan.activity("last", 1)
    for number in range(count * capacity):
        plan.activity(str(number), duration, {"crew": demand})
        plan.link(str(number), "last")
    return plan.build()


@pytest.mark.parametrize("seed", range(12))
def test_shares_that_no_float_holds_prove_the_optimum_and_no_more(seed):
    draw = random.Random(seed)
    count, capacity = draw.randint(2, 12), draw.choice([3, 7, 11, 13])
    duration = draw.choice([limits.NUMBER, draw.randint(10**7, limits.NUMBER)])
    demand = draw.choice([1, limits.NUMBER // capacity])
    assert bound(rounds(count, capacity, duration, demand)) == count * duration + 1


def test_a_deadline_that_is_just_met_is_not_called_infeasible():
    project = replace(rounds(3, 13, 325_106_104), deadline=3 * 325_106_104 + 1)
    result = hiveplan.solve(project, "makespan", evaluations=300)
    assert result.schedule.makespan == project.deadline == bound(project)


def test_with_modes_lags_and_budgets_near_the_limits():
    tight = total = 0
    for seed in range(60):
        draw = random.Random(seed)
        project = stretched(tiny_project(seed, 2 + seed % 3), limits.NUMBER // 7, draw)
        if (best := optimum(project)) is not None:
            proven = bound(project)
            assert proven <= best, seed
            result = hiveplan.solve(project, "makespan", evaluations=300)
            assert result.status != "infeasible" and result.lower_bound <= best, seed
            tight, total = tight + (proven == best), total + 1
    assert tight > total / 3 > 5

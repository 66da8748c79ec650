import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan_plugins.bounds import hiveplan_bounds
from hiveplan_plugins.bounds.critical_path import critical_path
from hiveplan_plugins.bounds.resource_work import resource_work
from tests.support.tiny import optimum, tiny_project


@pytest.mark.parametrize("bound", hiveplan_bounds().values())
@given(seed=st.integers(0, 10_000))
def test_a_bound_never_passes_the_optimum(bound, seed):
    project = tiny_project(seed)
    if (best := optimum(project)) is not None:
        assert bound(hiveplan.Problem(project)) <= best


def test_the_critical_path_keeps_one_mode_for_both_of_an_activitys_lags():
    plan = hiveplan.ProjectBuilder()
    for name in "abc":
        plan.activity(name, 1)
    plan.mode("b", 1)
    plan.link("a", "b", "SS", lag=[[1, 7]])
    plan.link("b", "c", "SS", lag=[[8], [1]])
    # The least lag of each arc alone would give 3.
    assert critical_path(hiveplan.Problem(plan.build())) == 9


def test_resource_work_rounds_up_over_the_lightest_modes():
    plan = hiveplan.ProjectBuilder()
    plan.resource("crew", capacity=4)
    for name in "abc":
        plan.activity(name, 2, {"crew": 4})
        plan.mode(name, 7, {"crew": 1})
    assert resource_work(hiveplan.Problem(plan.build())) == 6


def test_a_proven_stage_hands_its_budget_on():
    plan = hiveplan.ProjectBuilder()
    plan.activity("a", 20)
    result = hiveplan.solve(plan.build(), evaluations=1000)
    assert result.status == "optimal"
    assert result.stages[0].evaluations < 100 < 900 < result.stages[2].evaluations

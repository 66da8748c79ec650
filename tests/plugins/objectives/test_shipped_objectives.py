import numpy as np
import pytest

import hiveplan
from hiveplan_plugins.objectives import hiveplan_objectives
from tests.support import cli
from tests.support.every_schedule import OBJECTIVES, Plan


def built(name):
    offered = hiveplan_objectives()[name]
    return offered() if isinstance(offered, type) else offered


@pytest.mark.parametrize("name", OBJECTIVES[1:])
def test_the_value_follows_the_formula(name):
    for seed in (0, 1, 8):
        plan = Plan(seed, deadline=False)
        every = list(plan.schedules(6))[::7]
        modes = np.array([(0, *modes, 0) for modes, _ in every])
        starts = np.array([(0, *each[1], plan.value("makespan", *each)) for each in every])
        values = built(name)(hiveplan.Problem(plan.project), modes, starts)
        assert values == pytest.approx([plan.value(name, *each) for each in every])


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_referee_agrees(name, tmp_path):
    plan = Plan(2, deadline=False, jobs=8)
    plan.deadline, plan.budget = 20, 14
    hiveplan.write(plan.project, path := tmp_path / "plan.json")
    ran = cli.hiveplan("solve", path, "--objective", name, "--evaluations", 3000, "--json")
    (stage,) = ran.json["stages"]
    schedule = [mode - 1 for mode in stage["modes"][1:-1]], stage["starts"][1:-1]
    assert plan.allows(*schedule)
    assert stage["objective"] == pytest.approx(plan.value(name, *schedule))


def test_an_objective_with_no_data_says_what_it_needs():
    refusal = cli.refusal("solve", "examples/small.sch", "--objective", "npv")
    assert "npv" in refusal and "'cash'" in refusal


def test_the_terminal_prints_the_value(tmp_path):
    plan = Plan(1)
    hiveplan.write(plan.project, path := tmp_path / "plan.yaml")
    least = min(plan.value("levelling", *each) for each in plan.schedules())
    ran = cli.hiveplan("solve", path, "--objective", "levelling", "--evaluations", 1500)
    assert f"The best levelling found is {least}." in ran.out


class StartSum:
    def __call__(self, problem, modes, starts):
        return abs(starts - 3).sum(axis=1)

    def form(self, problem, times, loads):
        return hiveplan.CostForm(by_start=abs(times - 3))


def test_a_strangers_form_is_searched_in_compiled_code():
    def screened(objective):
        result = hiveplan.solve(Plan(1).project, objective=objective, evaluations=3000)
        spent = result.stages[0].evaluation_split["retime"]
        return spent["screened"] / sum(spent.values())

    assert screened(StartSum()) > 0.9 > screened(StartSum().__call__)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (lambda times: hiveplan.CostForm(by_start=-1.0 * times), "The two must agree"),
        (lambda times: hiveplan.CostForm(by_start=times[:2]), "expected numbers of the shape"),
        (lambda times: hiveplan.CostForm(by_start=times * np.nan), "holds NaN"),
        (lambda times: times, "must return a hiveplan.CostForm"),
    ],
)
def test_a_wrong_form_is_named(form, message):
    class Wrong(StartSum):
        def form(self, problem, times, loads):
            return form(times)

    with pytest.raises(hiveplan.PluginError, match=message):
        hiveplan.solve(Plan(1).project, objective=Wrong, evaluations=3000)

"""The default's time-frame, against exact enumeration and worked values."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import hiveplan
from hiveplan import ProjectBuilder, check
from hiveplan.report.instructions import instructions
from hiveplan.report.promise import lead
from hiveplan.search.budget import Budget
from hiveplan.simulation import Simulator
from hiveplan_plugins.stages.chance_constrained.pacing import scenarios_in_time
from hiveplan_plugins.uncertainty.distributions.three_point import uniform
from tests.support.crowded import crowded_project
from tests.support.plans import read_text
from tests.support.samples import plan
from tests.support.uncertain import breaks_a_lag, draw_durations, holds, uncertain_project

UNIFORM = {"distribution": "uniform"}


def solve(project, recipe="default", settings=UNIFORM, **options):
    return hiveplan.solve(project, recipe, settings=settings, **{"evaluations": 3000, **options})


def coin(shares, shortest, probable, longest):
    return np.where(shares < 0.5, shortest, longest)


@pytest.mark.parametrize("recipe", ["default", "assured"])
@pytest.mark.parametrize("seed", [1, 2, 4, 6, 9])
def test_the_stated_chance_is_that_of_exact_enumeration(recipe, seed):
    project = uncertain_project(seed, 6, falls=seed % 3 == 0)
    result = solve(project, recipe, {"distribution": coin}, confidence=0.7)
    modes = result.schedule.chosen_modes(project)
    outcomes = np.array([*itertools.product(*({m.shortest or 0, m.longest or 0} for m in modes))])
    actual = hiveplan.simulate(result, durations=outcomes)
    executions = zip(actual.starts, actual.finishes, outcomes, strict=True)
    exact = np.mean([holds(result, *each, result.time_frame[1]) for each in executions])
    assert result.confidence == pytest.approx(exact, abs=0.015)


def test_without_uncertainty_the_frame_is_the_makespan(scheduled):
    for project, _ in scheduled[:15]:
        certain = {"estimator.below": 0, "estimator.above": 0}
        result = solve(project, settings=certain, evaluations=500)
        assert result.time_frame == (result.stages[0].makespan,) * 2
        assert result.confidence == 1


@pytest.mark.parametrize(("asked", "end"), [(None, 20), (0.52, 16), (0.75, 19)])
def test_the_frame_ends_at_the_first_period_that_has_the_chance(asked, end):
    result = solve(plan({"A": ((10, 12, 21), {})}), confidence=asked)
    assert result.time_frame == (12, end)
    assert result.confidence == pytest.approx((result.time_frame[1] - 10) / 11, abs=0.02)


def test_the_mode_that_is_safe_beats_the_one_that_is_short():
    builder = ProjectBuilder()
    builder.activity("A", (4, 5, 20))
    builder.mode("A", (7, 7, 8))
    result = solve(builder.build())
    assert [stage.schedule.modes[1] for stage in result.stages] == [0, 1, 1]
    assert result.time_frame == (5, 8)


POUR = plan(
    {"Mix": ((2, 2, 2), {}), "Shutter": ((3, 4, 12), {}), "Pour": ((1, 1, 1), {})},
    [("Mix", "Pour", {"max_lag": 1}), ("Shutter", "Pour")],
)


@pytest.mark.parametrize("recipe", ["default", "assured"])
def test_a_wait_protects_a_maximum_lag(recipe):
    result = solve(POUR, recipe)
    assert result.confidence >= 0.9
    assert hiveplan.simulate(result).stages[0].max_lag_broken.value > 0.7
    durations = draw_durations(result, 200, np.random.default_rng(0))
    executions = zip(hiveplan.execute(result, durations), durations, strict=True)
    assert sum(breaks_a_lag(result, *each) for each in executions) <= 20 * (recipe == "default")


def test_a_chance_out_of_reach_is_said_first_with_the_lag_in_the_way():
    links = [("A", "B"), ("A", "B", {"kind": "SS", "max_lag": 6})]
    result = solve(plan({"A": ((0, 5, 10), {}), "B": ((1, 1, 1), {})}, links))
    assert result.confidence == pytest.approx(0.6, abs=0.02)
    first, lags = lead(result)
    assert first.startswith("A chance of 90% was out of reach: the project is finished within 7 ")
    assert lags.startswith("The lags in the way: 'A' to 'B' (breaks in ")


def test_the_frame_stops_at_the_deadline_and_says_what_the_chance_would_need():
    result = solve(replace(plan({"A": ((10, 12, 21), {})}), deadline=15))
    assert result.time_frame == (12, 15)
    assert result.confidence == pytest.approx(5 / 11, abs=0.02)
    assert "only within 20 periods, after the deadline" in lead(result)[1]


def test_a_constraint_holds_in_every_stage():
    def first_starts_late(problem, modes, starts):
        return np.maximum(0, starts[:, 2] - starts[:, 1])

    project = crowded_project(8)
    result = solve(project, settings={"constraints": [first_starts_late]})
    assert result.confidence >= 0.9
    for stage in result.stages:
        assert not check(project, stage.schedule)
        assert stage.schedule.starts[1] >= stage.schedule.starts[2]


def test_only_the_work_that_remains_is_uncertain():
    project = read_text(
        """
        start: 2027-03-01
        status_date: 2027-03-19
        activities:
          - {name: Dig, duration: [5, 10, 40], actual_start: 2027-03-01, actual_finish: 2027-03-12}
          - {name: Pour, duration: [5, 10, 20], after: Dig, actual_start: 2027-03-15, remaining: 2}
        """
    )
    result = solve(project)
    assert result.confidence >= 0.9
    assert result.time_frame[1] - result.time_frame[0] == 2
    assert result.forecast.tornado[0].name == "Pour"
    assert "Dig" not in str(instructions(solve(project, settings={"policy": "priority_list"})))


def test_delays_that_go_together_widen_the_frame():
    names = "ABCDEFGHI"
    project = plan(dict.fromkeys(names, ((0, 5, 11), {})), itertools.pairwise(names))
    apart, together = (solve(project, settings=UNIFORM | {"correlation": r}) for r in (0, 1))
    # The sum has a mean of 49.5 and a deviation of 9.5, or else is uniform from 0 to 99.
    assert (apart.time_frame[1], together.time_frame[1]) == pytest.approx((62.5, 90), abs=1)
    assert lead(apart)[0].endswith("'uniform' and are independent.")
    assert lead(together)[0].endswith("'uniform' and have a correlation of 1.")
    simulated = hiveplan.simulate(together).stages[-1].on_time_and_unbroken
    assert simulated.value == pytest.approx(together.confidence, abs=0.015)


@pytest.mark.parametrize("recipe", ["default", "simulated", "assured"])
def test_one_model_reaches_every_stage_and_the_simulator(recipe):
    settings = {"distribution": "uniform", "estimator.above": 1, "correlation": 0.5}
    result = solve(plan({"A": 10}), recipe, settings, evaluations=300)
    stages = result.recipe["stages"]
    models = [stages[1], *(stage["objective"] for stage in stages[2:])]
    simulation = hiveplan.simulate(result)
    for model in (*models, vars(simulation)):
        stated = model["distribution"]["name"], model["estimator"]["above"], model["correlation"]
        assert stated == ("uniform", 1, 0.5)
    assert simulation.stages[0].mean_finish.value == pytest.approx(14.5, abs=0.1)


def test_stage_3_steadies_the_starts_and_keeps_the_chance():
    result = solve(crowded_project(15), evaluations=12_000)
    _, safe, steady = hiveplan.simulate(result, scenarios=4000).stages
    assert steady.mean_shift.high < safe.mean_shift.low
    assert steady.on_time_and_unbroken.high >= 0.9 <= result.confidence
    assert 0 <= result.stages[1].details["entropy_confidence"] < 0.9


@pytest.mark.parametrize("recipe", ["simulated", "assured"])
def test_a_simulating_recipe_keeps_its_budget_and_repeats(recipe):
    first, again = (solve(crowded_project(12), recipe, evaluations=2500) for _ in range(2))
    assert sum(stage.evaluations for stage in first.stages) <= 2500
    assert (first.schedule, first.promise) == (again.schedule, again.promise)


def test_any_optimiser_drives_the_search_under_uncertainty():
    objectives = set()

    def guess(search):
        objectives.add(type(search.objective).__name__)
        while search.running:
            search.evaluate(search.sample(10))

    solve(crowded_project(8), "assured", optimiser=guess, evaluations=12_000)
    assert "Trials" in objectives


def test_slow_scenarios_are_fewer_when_the_time_is_up():
    result = solve(uncertain_project(6, falls=True), evaluations=300)
    problem, schedule = hiveplan.Problem(result.project), result.stages[0].schedule
    simulator = Simulator(problem, uniform, None)
    execution = simulator.prepare(schedule.modes, schedule.starts)
    budgets = Budget(None, 1e-9), Budget(None, 1e6), Budget(1, None)
    counts = [scenarios_in_time(SimpleNamespace(budget=each), execution) for each in budgets]
    assert counts == [500, 10_000, 10_000]

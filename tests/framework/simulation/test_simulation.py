import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hiveplan
from hiveplan import PluginError, Problem, Result, Schedule, StageResult, check
from hiveplan.simulation import Simulator
from hiveplan.simulation.summary import chance, mean, percentile
from hiveplan_plugins.uncertainty.distributions.three_point import pert, uniform
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import EXAMPLES, footbridge, quickly
from tests.support.samples import plan, starting_at

UNIFORM = ((0, 5, 10), {})
ON_CREW = ((0, 5, 10), {"crew": 1})


def result_of(project, *schedules):
    stages = tuple(StageResult(f"s{n}", each, 0, 0, 0) for n, each in enumerate(schedules))
    return Result(project, "feasible", stages, 0, None, {}, 0)


def risk(project, starts, **options):
    options = {"scenarios": 40_000, "distribution": "uniform", **options}
    return hiveplan.simulate(result_of(project, starting_at(*starts)), **options).stages[0]


def near(estimate, exact):
    """Within twice the 95% interval, which a correct simulator misses once in 10,000."""
    return abs(estimate.value - exact) <= estimate.high - estimate.low < 0.2


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("pert", stats.beta(1.8, 4.2, 2, 10)),
        ("triangular", stats.triang(0.2, 2, 10)),
        ("uniform", stats.uniform(2, 10)),
    ],
)
def test_one_activity_follows_its_distribution(name, exact):
    found = risk(plan({"A": ((2, 4, 12), {})}), [0, 4], distribution=name, deadline=6)
    assert near(found.on_time, exact.cdf(6)) and near(found.mean_finish, exact.mean())
    assert all(map(near, [found.p50, found.p80, found.p95], exact.ppf([0.5, 0.8, 0.95])))


def test_parallel_activities_finish_with_the_slowest():
    found = risk(plan(dict.fromkeys("ABC", UNIFORM)), [0, 0, 0, 5], deadline=8)
    assert near(found.on_time, 0.8**3) and near(found.mean_finish, 7.5)


@pytest.mark.parametrize(
    "project",
    [plan(dict.fromkeys("AB", UNIFORM), [("A", "B")]), plan(dict.fromkeys("AB", ON_CREW), crew=1)],
    ids=["along a link", "along a resource"],
)
def test_delays_pass_on(project):
    waiting, eager = (risk(project, [0, 5, 10], policy=each) for each in ("planned", "asap"))
    # B starts at max(5, A), which is 1.25 late on average, or else at A, 2.5 off either way.
    assert near(waiting.mean_finish, 11.25) and near(waiting.mean_shift, 1.25 / 2)
    assert near(waiting.on_time, 0.375)
    assert near(eager.mean_finish, 10) and near(eager.mean_shift, 2.5 / 2)
    assert near(eager.on_time, 0.5) and near(eager.p80, 20 - 40**0.5)


@pytest.mark.parametrize(("kind", "start"), [("SS", 6), ("FS", 11), ("FF", 6), ("SF", 1)])
def test_each_link_type_moves_with_the_right_ends(kind, start):
    project = plan({"A": UNIFORM, "B": UNIFORM}, [("A", "B", {"kind": kind, "lag": 6})])
    simulator = Simulator(Problem(project), uniform, None)
    grid = (np.arange(200) + 0.5) / 200
    a, b = (each.ravel() for each in np.meshgrid(grid, grid))
    runs = simulator.prepare([0] * 4, [0, 0, start, start + 5]).run(np.array([a, a, b, a]))
    b_start = np.maximum(start, 6 + 10 * a * (kind[0] == "F") - 10 * b * (kind[1] == "F"))
    assert runs.finishes == pytest.approx(np.maximum(10 * a, b_start + 10 * b))


def test_a_broken_maximum_lag_is_counted_and_named():
    links = [("A", "C", {"max_lag": 3}), ("B", "C")]
    found = risk(
        plan({"A": ((5, 5, 5), {}), "B": UNIFORM, "C": 0}, links), [0, 0, 5, 5], deadline=9
    )
    assert near(found.max_lag_broken, 0.2)
    assert near(found.on_time, 0.9) and near(found.on_time_and_unbroken, 0.8)
    assert found.broken_lags == (("A", "C", found.max_lag_broken),)


def test_without_uncertainty_the_plan_is_reproduced(scheduled):
    for project, schedule in scheduled:
        simulator = Simulator(Problem(project), pert, lambda duration: (duration, duration))
        shares = np.full((len(schedule.starts), 2), 0.7)
        runs = simulator.prepare(schedule.modes, schedule.starts).run(shares)
        assert (runs.shifts.max(), runs.broken.max()) == (0, 0)
        shortened = Schedule(schedule.modes, (*schedule.starts[:-1], runs.finishes[0]))
        assert runs.finishes[0] <= schedule.makespan and not check(project, shortened)
        eager = simulator.prepare(schedule.modes, schedule.starts, "asap").run(shares)
        assert eager.broken.max() == 0 and eager.finishes[0] <= schedule.makespan


@pytest.mark.parametrize("policy", ["planned", "asap"])
def test_without_uncertainty_an_optimal_plan_keeps_its_makespan(policy):
    links = [("A", "C", {"max_lag": 1}), ("B", "C")]
    result = quickly(
        plan({"A": 2, "B": 9, "C": 3}, links), settings={"estimator": lambda d: (d, d)}
    )
    simulation = hiveplan.simulate(result, policy=policy, estimator=lambda d: (d, d))
    for stage in simulation.stages:
        assert (stage.p50, stage.p95.high, stage.on_time.value) == ((12, 12, 12), 12, 1)
        assert (stage.mean_shift.value, stage.max_lag_broken.value) == (0, 0)


def test_stages_share_their_draws_and_the_seed_repeats_them():
    result = footbridge()
    twice = result_of(result.project, result.schedule, result.schedule)
    first, second = hiveplan.simulate(twice, scenarios=300).stages
    assert replace(first, name="s1") == second == hiveplan.simulate(twice, scenarios=300).stages[1]
    assert hiveplan.simulate(twice, scenarios=300, seed=1).stages[0] != first


def test_the_intervals_cover_the_truth_19_times_in_20():
    samples = np.sort(np.random.default_rng(1).random((1000, 400)))
    for estimates, truth in (
        ([chance(int((each < 0.1).sum()), 400) for each in samples], 0.1),
        ([mean(each) for each in samples], 0.5),
        ([percentile(each, 0.8) for each in samples], 0.8),
    ):
        assert 930 <= sum(each.low <= truth <= each.high for each in estimates) <= 980


def test_a_distribution_is_a_plugin():
    class Worst:
        @hiveplan.hookimpl
        def hiveplan_distributions(self):
            return {"worst": lambda shares, a, m, b: shares * 0 + b, "bad": lambda *_: 1}

    project = plan({"A": UNIFORM})
    assert risk(project, [0, 5], distribution="worst", plugins=[Worst()]).p50.value == 10
    with pytest.raises(PluginError, match="distribution 'bad'"):
        risk(project, [0, 5], distribution="bad", plugins=[Worst()])


def test_the_command_uses_the_estimator_that_made_the_result(tmp_path):
    file, stored = EXAMPLES / "small.sch", tmp_path / "r.json"
    solved = run("solve", file, "--evaluations", 900, "--set", "estimator.above=0.5", "--json")
    stored.write_text(solved.out)
    printed = run("simulate", file, stored, "--json").json
    assert (printed["estimator"]["above"], printed["deadline"]) == (
        0.5,
        solved.json["time_frame"][1],
    )
    assert printed == run("simulate", file, stored, "--json").json
    calmer = run("simulate", file, stored, "--json", "--set", "estimator.above=0.1").json
    assert calmer["stages"][0]["p95"]["high"] < printed["stages"][0]["p95"]["low"]


def test_the_command_speaks_in_dates_and_refuses_bad_input(tmp_path):
    file, stored = EXAMPLES / "footbridge.yaml", tmp_path / "r.json"
    footbridge().export(stored)
    ran = run("simulate", file, stored, "--deadline", "2027-04-18", "--report", tmp_path / "r.html")
    assert "Fri 16 Apr 2027 (33 working days)" in " ".join(ran.out.split())
    assert "P95 date" in (tmp_path / "r.html").read_text()
    assert "unknown policy" in refusal("simulate", file, stored, "--policy", "soon")
    assert "scenarios must be" in refusal("simulate", file, stored, "--scenarios", 0)
    assert "another project" in refusal("simulate", EXAMPLES / "small.sch", stored)
    tampered = json.loads(stored.read_text())
    tampered["stages"][0]["starts"][7] = 0
    stored.write_text(json.dumps(tampered))
    assert "r.json: the schedule of stage 'makespan' is infeasible" in refusal(
        "simulate", file, stored
    )

"""The model from history: where it applies, what it draws, and fitting it."""

import itertools
import json
import math
from statistics import NormalDist

import numpy as np
import pytest
import yaml
from scipy.stats import lognorm, norm

import hiveplan
from hiveplan.report.promise import lead
from hiveplan_plugins.uncertainty.estimators.history import History
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import read_text

TRUE = {"early": 0.15, "late": 0.5, "saving": 0.2, "overrun": 0.8, "tail": 0.5, "shared": 0.4}


def chain(durations, **keys):
    names = [f"T{number}" for number in range(len(durations))]
    return {
        "activities": [{"name": n, "duration": d} for n, d in zip(names, durations, strict=True)],
        "links": [{"from": a, "to": b} for a, b in itertools.pairwise(names)],
        **keys,
    }


def solve(plan, recipe="default", **settings):
    return hiveplan.solve(read_text(json.dumps(plan)), recipe, evaluations=600, settings=settings)


def simulated_project(rng, size):
    """By the model's definition, with SciPy's distributions."""
    planned, shared = rng.integers(4, 13, size), TRUE["shared"]
    luck = norm.cdf(shared**0.5 * rng.normal() + (1 - shared) ** 0.5 * rng.normal(size=size))
    late = lognorm.ppf(1 - (1 - luck) / TRUE["late"], TRUE["tail"], scale=TRUE["overrun"])
    early = -2 * TRUE["saving"] * (1 - luck / TRUE["early"])
    return planned, planned * (
        1 + np.select([luck < TRUE["early"], luck > 1 - TRUE["late"]], [early, late])
    )


@pytest.mark.parametrize(
    ("keys", "recipe", "settings", "expected"),
    [
        ({}, "default", {}, "history"),
        ({}, "assured", {}, "history"),
        ({}, "makespan", {}, "history"),
        ({}, "makespan", {"estimator": "spread"}, "spread"),
        ({}, "default", {"estimator": "spread"}, "spread"),
        ({}, "default", {"estimator.above": 0.5}, "spread"),
        ({}, "classic", {"confidence": 0.8}, "spread"),
        ({}, "paper", {}, "spread"),
        ({"unit": "period"}, "default", {}, "spread"),
    ],
)
def test_which_model_a_plan_gets_and_its_result_keeps(keys, recipe, settings, expected):
    result = solve(chain([10], **keys), recipe, **settings)
    stored = hiveplan.read_result(result.to_dict(), result.project)
    assert hiveplan.simulate(stored, scenarios=2).estimator["name"] == expected
    assert hiveplan.solve(result.project, result.to_dict()).recipe == result.recipe


def test_one_tasks_dates_are_the_models_quantiles():
    model, result = History(), solve(chain([100]))
    for level in (0.8, 0.9):
        score = NormalDist().inv_cdf(1 - (1 - level) / model.late)
        exact = 100 * (1 + model.overrun * (100 / 20) ** -0.4 * math.exp(model.tail * score))
        assert result.forecast.percentiles[level] == pytest.approx(exact, rel=0.025)
    assert result.forecast.percentiles[0.5] == 100
    assert "as on 21 finished projects" in lead(result)[0]
    assert lead(result)[-1].startswith("To narrow these dates")


def test_three_estimates_are_used_as_given():
    assert solve(chain([[9, 10, 12]] * 3)).time_frame == (30, 32)


def test_short_tasks_are_uncertain_too_and_the_work_ends_by_the_median():
    result = hiveplan.solve(read_text(json.dumps(chain([1] * 20))), evaluations=9000)
    assert result.schedule.makespan <= result.forecast.percentiles[0.5] <= 22
    assert result.time_frame[1] >= 25
    assert (
        hiveplan.simulate(result, deadline=result.forecast.percentiles[0.5]).stages[-1].on_time.high
        > 0.5
    )


def test_overruns_so_far_inform_the_rest():
    def still_to_go(took):
        plan = chain([4] * 8 + [50], status_date=8 * took)
        for number, task in enumerate(plan["activities"][:8]):
            task |= {"actual_start": number * took, "actual_finish": (number + 1) * took}
        return solve(plan).forecast.percentiles[0.8] - 8 * took

    assert still_to_go(2) + 8 < still_to_go(4) < still_to_go(8) - 10


def test_a_maximum_lag_is_protected_under_a_long_tail():
    plan = chain([20, 1])
    plan["activities"].append({"name": "Mix", "duration": [1, 1, 1]})
    plan["links"].append({"from": "Mix", "to": "T1", "max_lag": 1})
    result = solve(plan)
    assert solve(plan, "assured").promise.unbroken > 0.99
    assert result.confidence >= 0.9
    assert result.time_frame[1] <= 39


def test_the_fit_recovers_known_parameters():
    rng = np.random.default_rng(1)
    fitted = History().fitted([simulated_project(rng, 40) for _ in range(400)])
    assert fitted == pytest.approx({**TRUE, "projects": 400}, abs=0.045)


def test_one_wild_project_leaves_the_fit_near_the_default():
    fitted = History().fitted([(np.full(30, 5.0), np.full(30, 100.0))])
    assert fitted["late"] < 0.45
    assert fitted["overrun"] < 1


def test_calibrate_fits_files_and_solve_uses_its_model(tmp_path):
    rng, files = np.random.default_rng(2), []
    for number in range(20):
        planned, actual = simulated_project(rng, 20)
        plan, ends = chain(planned.tolist()), np.append(0, actual.cumsum()).round(1).tolist()
        files.append(tmp_path / f"job{number}.json")
        if number % 2:
            files[-1].with_suffix(".actual.csv").write_text(",".join(map(str, actual.round(3))))
        else:
            for task, (start, finish) in zip(
                plan["activities"], itertools.pairwise(ends), strict=True
            ):
                task |= {"actual_start": start, "actual_finish": finish}
        files[-1].write_text(json.dumps(plan))
    ran = run("calibrate", *files, "--out", model := tmp_path / "model.yaml")
    fitted = yaml.safe_load(model.read_text())["estimator"]
    assert fitted == pytest.approx({**TRUE, "name": "history", "projects": 20}, abs=0.15)
    held = next(line for line in ran.out.splitlines() if "Fitted: held" in line).split()[2::3]
    assert 6 <= int(held[0]) <= 14 < int(held[2])
    result = run("solve", files[1], "--uncertainty", model, "--evaluations", 300, "--json").json
    assert result["recipe"]["stages"][1]["estimator"] == fitted


def test_bad_input_to_calibrate_and_bad_models_are_refused(tmp_path):
    (plan := tmp_path / "job.json").write_text(json.dumps(chain([3])))
    model = tmp_path / "model.yaml"
    assert "job.actual.csv beside it" in refusal("calibrate", plan, "--out", model)
    assert "already reads" in refusal("calibrate", plan, "--out", plan)
    for text, cause in [
        ("late: 0.3", "line 1: not a model"),
        ("estimator:\n  name: history\n  late: 7", "line 3: late should be less"),
        ("estimator:\n  name: history\n  late: 0.9", "add up to more than 1"),
        ("format: 2\nestimator: {name: history}", "Upgrade Hiveplan"),
    ]:
        model.write_text(text)
        assert cause in refusal("solve", plan, "--uncertainty", model)

"""What the three stages promise together."""

import pytest

from hiveplan import check, read, solve
from tests.support.drawn import drawn_file
from tests.support.samples import plan
from tests.support.tiny import optimum, tiny_project


def assert_promises(result):
    shortest, buffered, robust = result.stages
    assert [check(result.project, stage.schedule) for stage in result.stages] == [[], [], []]
    assert result.lower_bound <= shortest.makespan <= buffered.makespan
    assert result.time_frame == (min(shortest.makespan, robust.makespan), buffered.makespan)
    assert robust.makespan <= buffered.makespan
    assert robust.robustness >= max(shortest.robustness, buffered.robustness)


@pytest.mark.parametrize("recipe", ["paper", "plain", "default"])
def test_the_promises_hold_on_random_projects(recipe, scheduled):
    wide = {"estimator.above": 1}
    for seed, (project, _) in enumerate(scheduled[:20]):
        assert_promises(solve(project, recipe, seed=seed, evaluations=1500, settings=wide))


def test_the_colony_finds_what_brute_force_finds():
    optima = set()
    for seed in range(30):
        project = tiny_project(seed)
        result = solve(project, "plain", evaluations=3000)
        optima.add(best := optimum(project))
        assert (result.stages[0].makespan if result.stages else None) == best, seed
        assert result.status in (
            ("optimal", "feasible") if result.stages else ("infeasible", "unknown")
        )
    assert None in optima
    assert len(optima) > 5


def test_no_schedule_found_is_not_proven_infeasible():
    crew = {"crew": 1}
    together = [("a", "b", {"kind": "SS", "max_lag": 0})]
    project = plan({"a": (2, crew), "b": (2, crew)}, together, crew=1)
    result = solve(project, {"stages": [{"name": "makespan", "bounds": []}]}, evaluations=200)
    assert (result.status, result.stages, result.time_frame) == ("unknown", (), None)


@pytest.mark.parametrize(
    ("project", "named"),
    [
        (plan({"a": 1, "b": 1}, ["ab", "ba"]), "lag"),
        (plan({"a": (1, {"crew": 3})}, crew=2), "'a'"),
        (plan({"a": (1, {"cash": 3})}, cash={"budget": 2}), "'cash'"),
    ],
)
def test_proven_infeasible_comes_with_its_reason(project, named):
    result = solve(project, evaluations=200)
    assert (result.status, result.stages) == ("infeasible", ())
    assert named in result.reason


@pytest.mark.parametrize("activities", [30, 50, 100])
def test_the_referee_accepts_the_papers_three_schedules(activities, tmp_path):
    path, instance = drawn_file(tmp_path, "progen_max", activities)
    result = solve(read(path), "paper", seed=1)
    assert instance.faults_of(result) == []
    assert_promises(result)

"""No infeasible schedule, no false proof, and nobody booked twice in an execution."""

import json
import random

import numpy as np
import pytest

import hiveplan
from tests.support.staffed_plans import START, finish_if_feasible, finishes_by, random_plan


def read(plan, folder):
    (folder / "plan.json").write_text(json.dumps(plan))
    return hiveplan.read(folder / "plan.json")


def day_of(moment):
    return moment.toordinal() - START.toordinal()


def judged_finish(plan, result, stage):
    days = [day_of(row["start"]) for row in result.rows(stage.name)]
    return finish_if_feasible(
        plan, stage.schedule.modes[1:-1], days, stage.schedule.assignments[1:-1]
    )


def verify(seed, folder, recipe="makespan", evaluations=400):
    """Returns the status, and whether a shorter schedule was missed."""
    plan = random_plan(random.Random(seed), calendars=seed % 2)
    result = hiveplan.solve(read(plan, folder), recipe, evaluations=evaluations, seed=seed)
    if not result.stages:
        possible = finishes_by(plan, 15)
        assert not (possible and result.status == "infeasible")
        return result.status, possible
    finishes = [judged_finish(plan, result, stage) for stage in result.stages]
    assert None not in finishes
    if result.lower_bound:
        assert not finishes_by(plan, day_of(result.project.calendar.finish_of(result.lower_bound)))
    missed = finishes_by(plan, finishes[0] - 1)
    assert not (missed and result.status == "optimal")
    return result.status, missed


def test_schedules_are_feasible_and_proofs_are_true(tmp_path):
    statuses, missed = zip(*(verify(seed, tmp_path) for seed in range(24)), strict=True)
    assert statuses.count("optimal") >= 6
    assert sum(missed) <= 2


@pytest.mark.parametrize("seed", [0, 2, 3, 5])
def test_later_stages_and_executions_keep_the_teams(seed, tmp_path):
    plan = random_plan(random.Random(seed), calendars=seed % 2)
    result = hiveplan.solve(read(plan, tmp_path), evaluations=400)
    assert len(result.stages) == 3
    assert all(judged_finish(plan, result, stage) for stage in result.stages)
    assert len({stage.schedule.assignments for stage in result.stages}) == 1


@pytest.mark.parametrize("policy", [None, "planned", "asap", "partial_order", "priority_list"])
def test_no_execution_books_a_person_twice(policy, staffed_result):
    schedule = staffed_result.schedule
    planned = np.array([mode.duration for mode in schedule.chosen_modes(staffed_result.project)])
    durations = planned * np.random.default_rng(0).uniform(0.3, 3, (50, len(planned)))
    starts = hiveplan.simulate(staffed_result, durations=durations, policy=policy).starts
    teams = [{name for name, _ in team} for team in schedule.assignments]
    pairs = [(a, b) for a in range(len(teams)) for b in range(a) if teams[a] & teams[b]]
    assert len(pairs) > 10
    for a, b in pairs:
        overlap = np.minimum(*(starts + durations)[:, [a, b]].T) - np.maximum(*starts[:, [a, b]].T)
        assert overlap.max() < 1e-6


@pytest.fixture(scope="module")
def staffed_result():
    rng, builder = random.Random(5), hiveplan.ProjectBuilder()
    for name, skills in zip("ABCDE", ("xy", "yz", "xz", "x", "x"), strict=True):
        builder.resource(name, capacity=1, skills=list(skills))
    for number in range(10):
        needs = dict.fromkeys(rng.sample("xyz", rng.randint(1, 2)), 1)
        builder.activity(f"T{number}", rng.randint(2, 6), needs=needs)
    return hiveplan.solve(builder.build(), evaluations=600)

"""What every policy owes: no overload, and no foresight."""

from dataclasses import replace

import numpy as np
import pytest

import hiveplan
from hiveplan_plugins.uncertainty.policies import PartialOrder, hiveplan_policies
from tests.support.crowded import crowded_project
from tests.support.uncertain import TOLERANCE, draw_durations, overloads, uncertain_project

PROJECTS = [uncertain_project(seed, falls=seed % 3 == 0) for seed in range(12)]


@pytest.fixture(scope="module", params=hiveplan_policies())
def results(request):
    settings = {"policy": request.param, "distribution": "uniform"}
    solved = (hiveplan.solve(each, evaluations=400, settings=settings) for each in PROJECTS)
    found = [each for each in solved if each.stages]
    assert len(found) > 8
    assert {each.promise.policy for each in found} == {request.param}
    return found


def test_no_execution_overloads_a_resource(results):
    rng = np.random.default_rng(0)
    for result in results:
        durations = draw_durations(result, 24, rng)
        durations[12:] *= rng.integers(0, 5, durations[12:].shape)  # far outside the estimates
        run = hiveplan.simulate(result, durations=durations)
        falls = [change[0] for change in result.project.resources[0].changes]
        for starts, finishes, own in zip(run.starts, run.finishes, durations, strict=True):
            paused = finishes > starts + own + TOLERANCE
            assert not overloads(result, starts, own * ~paused), (result.project.name, own)
            for start, duration in zip(starts[paused], own[paused], strict=True):
                assert any(start < fall < start + duration for fall in falls)


def test_a_duration_changes_no_start_before_it_could_be_known(results):
    rng, moved_later = np.random.default_rng(1), 0
    for result in results:
        durations = draw_durations(result, 40, rng)
        starts = hiveplan.execute(result, durations)
        for activity in range(1, durations.shape[1] - 1):
            others = durations.copy()
            others[:, activity] = rng.integers(0, 24, len(others)) / 2
            changed = hiveplan.execute(result, others)
            known = starts[:, activity] + np.minimum(durations, others)[:, activity]
            moved = np.abs(starts - changed) > TOLERANCE
            before = np.minimum(starts, changed) < known[:, None] - TOLERANCE
            assert not (moved & before).any(), (result.project.name, activity)
            moved_later += moved.sum()
    assert moved_later > 1000


@pytest.mark.parametrize("name", hiveplan_policies())
def test_a_built_in_policy_behind_a_plain_wrapper_gives_identical_results(name):
    policy = PartialOrder(1.0) if name == "partial_order" else hiveplan_policies()[name]

    def wrapped(problem, schedule, durations):
        return policy(problem, schedule, durations)

    for project in (PROJECTS[1], PROJECTS[3], crowded_project(8)):
        ours, theirs = (
            hiveplan.solve(project, evaluations=9000, settings={"policy": each}).stages
            for each in (name, wrapped)
        )
        for own, other in zip(ours[1:], theirs[1:], strict=True):
            assert (own.schedule, own.evaluations) == (other.schedule, other.evaluations)
            assert own.promise == replace(other.promise, policy=name)

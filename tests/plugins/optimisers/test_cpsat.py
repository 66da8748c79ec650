import os
import signal
import sys
import threading

import pytest

import hiveplan
from hiveplan.testing import sample_project
from tests.support.cli import refusal
from tests.support.drawn import drawn_file
from tests.support.tiny import optimum, tiny_project

pytest.importorskip("ortools")

# With no bounds and no warm-up, every proof is the solver's own.
ALONE = {
    "stages": [{"name": "makespan", "bounds": [], "optimiser": {"name": "cpsat", "warm_up": 0}}]
}


def test_its_proofs_agree_with_brute_force():
    outcomes = set()
    for seed in range(80):
        project = tiny_project(seed)
        result, best = hiveplan.solve(project, ALONE, evaluations=50_000), optimum(project)
        found = result.stages[0].makespan if result.stages else None
        expected = ("infeasible" if best is None else "optimal", best, best)
        assert (result.status, found, result.lower_bound) == expected, seed
        outcomes.add(result.status)
    assert outcomes == {"optimal", "infeasible"}


def test_an_evaluation_budget_is_kept_and_repeats():
    def course():
        result = hiveplan.solve(sample_project(40), ALONE, evaluations=4000)
        stage = result.stages[0]
        return stage.evaluations, result.lower_bound, stage.schedule, len(stage.trace)

    first = course()
    assert first[0] == 4000
    assert 0 < first[1] < first[2].makespan
    assert course() == first


def test_a_time_limit_ends_it():
    result = hiveplan.solve(sample_project(150), ALONE, time_limit=0.3)
    assert result.status == "feasible"


def test_ctrl_c_ends_it_with_the_best_schedule():
    timer = threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT))

    class Interrupter:
        @hiveplan.hookimpl
        def hiveplan_stage_started(self):
            timer.start()

    result = hiveplan.solve(sample_project(150), ALONE, time_limit=60, plugins=[Interrupter()])
    assert result.interrupted
    assert result.status == "feasible"


def test_numbers_too_large_for_the_solver_still_get_a_schedule():
    builder = hiveplan.ProjectBuilder()
    builder.resource("crew", capacity=10**9)
    for number in range(30):
        builder.activity(str(number), 10**9 - number, {"crew": 6 * 10**8})
        builder.mode(str(number), 10**9, {"crew": 4 * 10**8 + number})
    result = hiveplan.solve(builder.build(), ALONE, evaluations=500)
    assert result.lower_bound <= result.stages[0].makespan


def test_the_exact_recipe_runs_three_stages_and_proves_the_first(tmp_path):
    path, instance = drawn_file(tmp_path, "progen_max", 10)
    result = hiveplan.solve(hiveplan.read(path), "exact", evaluations=20_000)
    assert (result.status, len(result.stages)) == ("optimal", 3)
    assert instance.faults_of(result) == []


def test_stage_3_is_refused_before_the_project_is_read():
    message = refusal("solve", "absent.sch", "--optimiser", "cpsat")
    assert "cannot run the stage 'robustness'" in message
    assert "--recipe exact" in message


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    assert "hiveplan[exact]" in refusal("solve", "absent.sch", "--recipe", "exact")

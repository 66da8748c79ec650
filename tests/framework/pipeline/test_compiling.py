"""Runs that meet kernels which are not loaded yet. The compiler is stood in for, to be quick."""

import gc
import signal
import time
from types import SimpleNamespace

import pytest

from hiveplan import PluginError, check, hookimpl, solve
from hiveplan.jit import compiler, pauses, second_core
from hiveplan.jit.reach import kernels_within_reach
from hiveplan.pipeline.compiling import _components
from hiveplan.recipes.recipe import load_recipe
from tests.support.cli import hiveplan
from tests.support.crowded import crowded_project
from tests.support.samples import MULTI

BAD_KERNEL = """
import numpy as np
import hiveplan
from hiveplan.kernels import Ints, kernel

@kernel
def total(values: Ints) -> int:
    return len(np.zeros(3))

@hiveplan.hookimpl
def hiveplan_objectives():
    return {"allocating": lambda problem, modes, starts: [total(row) for row in starts]}
"""


@pytest.fixture(scope="module")
def warm():
    result = solve(crowded_project(), evaluations=400)
    return result, [each for each in gc.get_objects() if type(each) is compiler.Kernel]


@pytest.fixture
def cold(warm, monkeypatch):
    """Empties the cache. Each kernel then takes an hour to compile, and calls `meanwhile`."""
    real, skipped = compiler.backend(), [0.0]
    state = SimpleNamespace(compiled=[], meanwhile=lambda: None)
    ready = {each: each._callable for each in warm[1]}

    def build(kernel, entry):
        state.compiled.append(kernel)
        skipped[0] += 3600
        state.meanwhile()
        pauses.give_up_if_wanted()
        return ready.get(kernel) or real.restore(kernel, entry) or real.build(kernel, entry)

    def empty():
        state.compiled.clear()
        for each in ready:
            monkeypatch.setattr(each, "_callable", None)

    slow = SimpleNamespace(**vars(real) | {"restore": lambda *_: None, "build": build})
    for each in ready:
        _ = each.entry
    monkeypatch.setattr(compiler, "backend", lambda: slow)
    monkeypatch.setattr(compiler, "fingerprint", lambda *_: "stand-in")
    clock = SimpleNamespace(perf_counter=lambda: time.perf_counter() + skipped[0])
    monkeypatch.setattr(pauses, "time", clock)
    monkeypatch.setattr(pauses, "_clock", pauses._clock)
    monkeypatch.setenv("HIVEPLAN_COMPILE_AHEAD", "0")
    state.empty = empty
    empty()
    return state


def modules(kernels):
    return {each.function.__module__.rpartition(".")[2] for each in kernels}


def test_only_the_kernels_that_a_run_calls_are_compiled(cold):
    announced = []

    class Listener:
        @hookimpl
        def hiveplan_compiling(self):
            announced.append(len(cold.compiled))

    for _ in range(2):
        solve(crowded_project(), "plain", evaluations=50, plugins=[Listener()])
    assert announced == [0]
    assert "vector" in modules(cold.compiled)
    assert not modules(cold.compiled) & {"learner", "list_annealing", "parallel"}


@pytest.mark.parametrize("jobs", [1, 2])
def test_compiling_counts_against_no_clock(cold, warm, jobs):
    result = solve(crowded_project(), evaluations=400, time_limit=600, jobs=jobs)
    assert len(cold.compiled) > 5
    assert max(stage.seconds for stage in result.stages) < 600
    assert max(point.seconds for stage in result.stages for point in stage.trace) < 600
    again = solve(crowded_project(), evaluations=400, time_limit=600, jobs=jobs)
    assert [each.schedule for each in result.stages] == [each.schedule for each in again.stages]


def test_ctrl_c_during_any_compilation_keeps_the_best_so_far(cold):
    project, found = crowded_project(), []

    class Listener:
        @hookimpl
        def hiveplan_new_best(self):
            found.append(True)

    solve(project, evaluations=400)
    for number in range(1, len(cold.compiled) + 1):
        cold.empty()
        found.clear()
        cold.meanwhile = lambda n=number: (
            len(cold.compiled) == n and signal.raise_signal(signal.SIGINT)
        )
        result = solve(project, evaluations=400, plugins=[Listener()])
        assert result.interrupted
        assert bool(result.stages) == bool(found)
        assert not found or check(project, result.schedule) == []
        # Only what measures the best schedule is still waited for.
        assert modules(cold.compiled[number:]) <= {"slack", "robustness"}


def test_the_guess_for_spare_cores_follows_the_recipe():
    def guess(recipe, **settings):
        stages = load_recipe(recipe, settings=settings).stages
        return modules(kernels_within_reach(_components([each.choice for each in stages])))

    assert {"serial", "slack"} <= guess("default")
    assert not guess("makespan") & {"learner", "parallel"}
    assert "parallel" in guess("makespan", decoder="parallel")


def test_spare_cores_get_only_the_improvers_that_take_part(cold, monkeypatch):
    told = []
    helper = SimpleNamespace(stdin=SimpleNamespace(write=told.append), kill=list, communicate=list)
    monkeypatch.setattr(second_core, "_start", lambda: helper)
    monkeypatch.setattr(second_core, "_spare_cores", lambda jobs: 1)
    monkeypatch.setattr(compiler.Kernel, "is_missing", True)
    solve(crowded_project(), evaluations=400)
    assert b"serial:_decode" in told[0]
    assert b"learner:_advance" in b"".join(told[1:])
    assert b"ease_lags" not in b"".join(told)


def test_a_plugins_faulty_kernel_is_one_warning_and_stops_only_its_callers(tmp_path):
    (plugin := tmp_path / "careless.py").write_text(BAD_KERNEL)
    ran = hiveplan("solve", MULTI, "--recipe", "plain", "--evaluations", "50", "--plugin", plugin)
    assert ran.status == 0
    assert ran.err.splitlines() == [
        f"warning: {plugin}, line 6: the plugin's kernel 'total' cannot be compiled: "
        "a kernel cannot allocate, so pass it the arrays that it needs"
    ]
    with pytest.raises(PluginError, match=r"careless\.py, line 6"):
        solve(crowded_project(), objective="allocating", evaluations=50, plugins=[plugin])

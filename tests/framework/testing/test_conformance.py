"""Every built-in passes, and each check catches a plugin with its fault."""

import contextlib
import random
import threading
import time

import numpy as np
import pytest

from hiveplan.components.registry import COMPONENT_KINDS, Component, Registry
from hiveplan.testing import assert_conforms, check_plugin, checks
from hiveplan.testing.suite import findings
from tests.support.cli import hiveplan
from tests.support.java import needs_java, shared_java
from tests.support.samples import MULTI


@pytest.mark.parametrize(
    "component", Registry().everything(), ids=lambda each: f"{each.kind}-{each.name}"
)
def test_every_built_in_conforms(component):
    if component.name == "cpsat":
        pytest.importorskip("ortools")
    with shared_java() if not needs_java.args[0] else contextlib.nullcontext():
        assert_conforms(component.name, component.kind)


def climber(pick=lambda search, members: members.costs.argmin(), size=10):
    """A sound optimiser, unless `pick` is faulty."""

    def climb(search):
        members = search.evaluate(search.sample(size))
        while search.running:
            parents = np.full(size, pick(search, members))
            members.accept(search.evaluate(search.vary(members.genes[parents])))

    return climb


def overcharges_a_small_budget(search):
    search.charge(screened=5)
    climber()(search)


def unseeded(search, members):
    return np.random.default_rng().integers(len(members))


def seeds_numpy(search, members):
    np.random.seed(0)  # noqa: NPY002
    return 0


def draws_from_random(search, members):
    random.random()
    return 0


def assumes_positive_costs(search, members):
    search.rng.poisson(members.costs.min())
    return 0


def assumes_two_activities(search, members):
    search.rng.choice(np.arange(1, search.problem.size - 1), 2, replace=False)
    return 0


def reverses(problem, orders, modes, rng):
    return orders[:, ::-1], modes


def ignores_resources(problem, orders, modes):
    return problem.longest_paths(modes)[0]


def failed(component, kind=None, **options):
    failures = [each for each in check_plugin(component, kind, **options) if not each.passed]
    assert all(each.detail and each.advice for each in failures)
    return {each.check: each.detail for each in failures}


def test_the_sound_optimiser_passes():
    assert failed(climber()) == {}


@pytest.mark.parametrize(
    ("check", "optimiser"),
    [
        ("budget", overcharges_a_small_budget),
        ("repeatability", climber(unseeded)),
        ("global randomness", climber(seeds_numpy)),
        ("global randomness", climber(draws_from_random)),
        ("edge projects", climber(assumes_two_activities)),
    ],
)
def test_one_fault_fails_its_own_check_and_no_other(check, optimiser):
    assert list(failed(optimiser)) == [check]


def test_a_fault_in_stage_3_fails_both_stages_but_not_the_first():
    causes = failed(climber(assumes_positive_costs))
    assert "lam < 0" in causes["both stages"]
    assert "valid candidates" not in causes


@pytest.mark.parametrize(
    ("kind", "component", "cause"),
    [
        ("operator", reverses, "invalid activity list"),
        ("decoder", ignores_resources, "infeasible schedule"),
        ("objective", lambda problem, modes, starts: starts, "one finite number"),
        ("bound", lambda problem: 10**6, "claimed the lower bound"),
        ("optimiser", lambda search: None, "easy to schedule"),
    ],
)
def test_invalid_output_fails(kind, component, cause):
    assert cause in failed(component, kind)["valid candidates"]


def test_overrunning_a_time_limit_fails(monkeypatch):
    def dawdler(search):
        search.evaluate(search.sample(5))
        if search.seconds_left < 1:
            time.sleep(0.1)

    monkeypatch.setattr(checks, "_GRACE_SECONDS", 0.05)
    assert "under a time limit" in failed(dawdler)["budget"]


def test_a_hang_fails_and_ends_the_suite():
    released = threading.Event()
    try:
        causes = failed(lambda search: released.wait(), patience=0.1)
    finally:
        released.set()
    assert list(causes) == ["budget"]
    assert "still running" in causes["budget"]


def test_a_reader_that_trips_over_foreign_files_fails():
    assert "IndexError" in failed(lambda source: source.text[0], "reader")["foreign files"]


def test_a_parameter_without_a_default_fails():
    assert "needs a value for size" in failed(lambda source, *, size: None, "reader")["defaults"]


def test_assert_conforms_says_how_to_fix_it():
    with pytest.raises(AssertionError, match=r"FAIL  repeatability.*\n.*Fix: .*search\.rng"):
        assert_conforms(climber(unseeded))


def test_the_command_gives_the_place_and_the_fix(tmp_path):
    (path := tmp_path / "mine.py").write_text(
        "import hiveplan\n"
        "@hiveplan.hookimpl\n"
        "def hiveplan_optimisers():\n"
        "    return {'mine': lambda search: 1 / 0}\n"
    )
    for arguments in ([path], ["mine", "--plugin", path]):
        ran = hiveplan("check-plugin", *arguments)
        assert ran.status == 1
        assert f"{path}, line 4" in ran.out
        assert "Fix: " in ran.out
    assert hiveplan("check-plugin", "absent").status == 2


def test_a_distribution_whose_quantiles_fall_is_caught():
    assert "quantiles" in failed(lambda shares, *_: -shares, "distribution")


def always_raises(*_):
    raise RuntimeError("always fails")


class RaisingEncoding:
    encode = express = always_raises


@pytest.mark.parametrize("kind", COMPONENT_KINDS)
def test_a_component_of_any_kind_is_run(kind):
    component = RaisingEncoding if kind == "encoding" else always_raises
    first = next(each for each in findings(Component(kind, "x", component, ""), []) if each.detail)
    assert not first.passed and "always fails" in first.detail


def test_a_constraint_may_forbid_every_schedule_but_must_give_a_number_for_each():
    assert failed(lambda problem, modes, starts: starts[:, -1] + 1, "constraint") == {}
    assert "a single number" in failed(lambda *_: 0, "constraint")["valid candidates"]


def test_a_constraint_for_one_project_is_tried_on_that(tmp_path):
    (path := tmp_path / "mine.py").write_text(
        "import hiveplan\n"
        "def late(problem, modes, starts):\n"
        "    return starts[:, [e.name for e in problem.project.activities].index('1')] > 99\n"
        "@hiveplan.hookimpl\n"
        "def hiveplan_constraints():\n"
        "    return {'late': late}\n"
    )
    assert hiveplan("check-plugin", path).status == 1
    assert hiveplan("check-plugin", path, "--project", MULTI).status == 0

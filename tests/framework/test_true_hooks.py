"""What a recipe names is what runs, whatever else the recipe holds."""

import threading

import numpy as np
import pytest

import hiveplan
from hiveplan.testing import sample_project
from hiveplan_plugins.recipes import hiveplan_recipes
from tests.support import cli

PRICES = np.array([[0, 0, 0], [70, 40, 15], [0, 0, 0]])


def two_jobs():
    plan = hiveplan.ProjectBuilder("two jobs")
    plan.resource("crew", capacity=1)
    plan.activity("Saw", 4, {"crew": 1})
    plan.activity("Glue", 3, {"crew": 1})
    return plan.build()


def solve(project=None, recipe="makespan", evaluations=600, **settings):
    return hiveplan.solve(project or two_jobs(), recipe, evaluations=evaluations, settings=settings)


def asides(result):
    return {each.name: each.reason for each in result.stood_aside}


def test_an_objective_sees_the_files_mode_numbers():
    plan = hiveplan.ProjectBuilder("hire")
    plan.resource("crew", capacity=2)
    plan.activity("Lift")
    # The first mode is impossible, and for the makespan the third is dominated.
    for duration, crew in (1, 5), (2, 1), (6, 2):
        plan.mode("Lift", duration, {"crew": crew})

    def price(problem, modes, starts):
        return PRICES[np.arange(3), modes].sum(axis=1)

    result = solve(plan.build(), objective=price)
    assert (result.schedule.modes[1], result.stages[0].objective) == (2, 15)
    assert asides(result)["dominated_modes"] == "is sound only for the makespan"
    assert "impossible_modes" not in asides(result)


def on_the_dot(problem, modes, starts):
    return abs(starts[:, 1] - 11) + abs(starts[:, 2] - 6)


@pytest.mark.parametrize("recipe", ["makespan", "plain", "literature"])
def test_a_plain_function_can_make_activities_wait_and_proves_nothing(recipe):
    result = hiveplan.solve(two_jobs(), recipe, objective=on_the_dot, evaluations=3000)
    assert result.schedule.starts[1:3] == (11, 6)
    assert (result.stages[0].objective, result.status) == (0, "feasible")


def test_without_timing_nothing_waits_and_a_stored_result_remembers_that():
    result = solve(recipe={"stages": ["makespan"]}, objective=on_the_dot, timing=None)
    assert result.schedule.makespan == 7
    assert result.recipe["stages"][0]["timing"] is None


def test_no_improver_goes_round_the_decoder():
    def with_gaps(problem, orders, modes):
        starts = np.empty_like(orders)
        np.put_along_axis(starts, orders, np.arange(problem.size)[None] * 9, axis=1)
        return starts

    result = solve(decoder=with_gaps)
    assert sorted(result.schedule.starts) == [0, 9, 18, 27]
    assert asides(result)["list_annealing"] == "would go round the recipe's decoder"


class WithDelay:
    def encode(self, problem, orders, modes, rng):
        return np.hstack([orders, modes, rng.integers(50, size=(len(orders), 1))])

    def express(self, problem, genes):
        return genes[:, : problem.size].copy(), genes[:, problem.size : -1].copy()


def test_neighbours_inherit_an_encodings_own_gene():
    def probe(search):
        genes = search.sample(1).repeat(200, axis=0)
        genes[:, -1] = np.arange(200)
        neighbours = search.vary(genes)
        assert (neighbours[:, -1] == np.arange(200)).all()
        assert (neighbours[:, :-1] != genes[:, :-1]).any()
        search.evaluate(genes[:1])

    assert solve(sample_project(), encoding=WithDelay, optimiser=probe).stages


def test_a_decoder_sees_the_genes():
    def delayed(problem, orders, modes, genes):
        return np.array([[0, 0, 4, 7]]) + genes[:, -1:] * [0, 1, 1, 1]

    def probe(search):
        genes = search.sample(1)
        genes[:, -1] = 13
        search.evaluate(genes)

    result = solve(encoding=WithDelay, decoder=delayed, optimiser=probe)
    assert result.schedule.starts == (0, 13, 17, 20)


class Counting:
    def __init__(self):
        self.seen, self.lock = 0, threading.Lock()

    def __call__(self, problem, modes, starts):
        with self.lock:
            self.seen += len(starts)
        return starts[:, -1]


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_callers_object_runs_even_if_it_cannot_be_copied(jobs):
    mine = Counting()
    result = hiveplan.solve(two_jobs(), objective=mine, evaluations=300, jobs=jobs)
    assert result.stages[0].objective == 7
    assert mine.seen > 20


@pytest.mark.parametrize("recipe", sorted(set(hiveplan_recipes()) - {"exact", "cpsat", "front"}))
def test_a_negative_minimum_lag_lets_the_successor_go_first(recipe):
    plan = hiveplan.ProjectBuilder("lead")
    plan.resource("crew", capacity=1)
    plan.activity("Check", 1, {"crew": 1}, earliest_start=3)
    plan.activity("Prepare", 3, {"crew": 1}, latest_finish=3)
    plan.link("Check", "Prepare", "SS", lag=-4)
    assert solve(plan.build(), recipe, 300).stages[0].schedule.starts[1:3] == (3, 0)


def test_a_users_component_wins_over_a_built_in():
    class Mine:
        @hiveplan.hookimpl
        def hiveplan_objectives(self):
            return {"npv": on_the_dot}

    result = hiveplan.solve(two_jobs(), objective="npv", plugins=[Mine()], evaluations=3000)
    assert result.schedule.starts[1:3] == (11, 6)


BROKEN_KERNEL = """
import hiveplan
from hiveplan.kernels import Ints, kernel

@kernel
def first(values: Ints) -> int:
    return values.no_such_thing

def broken(problem, modes, starts):
    return [first(row) for row in starts]

@hiveplan.hookimpl
def hiveplan_objectives():
    return {"broken": broken}
"""


def test_a_kernel_that_does_not_compile_stops_only_the_runs_that_use_it(tmp_path):
    (plugin := tmp_path / "mine.py").write_text(BROKEN_KERNEL)
    command = "solve", "examples/small.sch", "--recipe", "makespan", "--plugin", plugin
    unused = cli.in_a_process(*command, "--evaluations", 200)
    assert unused.status == 0
    assert "mine" in unused.err and unused.err.count("\n") == 1
    used = cli.in_a_process(*command, "--objective", "broken")
    assert used.status == 2
    assert "mine" in used.err.splitlines()[-1] and "Traceback" not in used.err


def test_an_objective_can_reject_a_schedule():
    def saw_last(problem, modes, starts):
        return np.where(starts[:, 1] < starts[:, 2], np.inf, starts[:, -1])

    assert solve(objective=saw_last).schedule.starts == (0, 3, 0, 7)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (lambda starts: starts[:, -1] * np.nan, "NaN .* expected a finite number"),
        (lambda starts: starts, r"shape \(\d+, 4\); expected one finite number"),
        (lambda starts: starts.max(), "a single number; expected one"),
        (lambda starts: None, "nothing; expected one"),
    ],
)
@pytest.mark.parametrize("kind", ["objective", "constraints"])
def test_a_wrong_answer_is_told_what_was_expected(kind, value, message):
    def wrong(problem, modes, starts):
        return value(starts)

    with pytest.raises(hiveplan.PluginError, match="'wrong' returned") as raised:
        solve(**{kind: wrong if kind == "objective" else [wrong]})
    assert raised.match(message if kind == "objective" else "expected")


def test_a_float_gene_is_told_what_was_expected():
    def fractional(search):
        search.evaluate(search.sample(2) + 0.5)

    with pytest.raises(hiveplan.PluginError, match="float64; expected whole numbers"):
        solve(optimiser=fractional)


def test_an_undeclared_preprocessor_stands_aside_and_a_declared_one_runs():
    ran = []

    def silent(problem):
        ran.append("silent")
        return problem

    @hiveplan.sound_for(any_objective=True)
    def declared(problem):
        ran.append("declared")
        return problem

    result = solve(objective=on_the_dot, preprocessors=[silent, declared])
    assert ran == ["declared"]
    entry = {"stage": "makespan", "kind": "preprocessor", "name": "silent"}
    assert {**entry, "reason": "is sound only for the makespan"} in result.to_dict()["stood_aside"]

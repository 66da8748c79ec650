"""No claim of the search may be false, and each improver must find optima by itself."""

import importlib

import numpy as np
import pytest

import hiveplan
from hiveplan_plugins.improvers.clause_generation import learner
from tests.support.tiny import optimum, tiny_project
from tests.support.workshop import batches, workshop

CASES = [
    (project, optimum(project))
    for project in (tiny_project(seed, 1 + seed % 6) for seed in range(60))
]
# One unrepaired source that never moves leaves all the work to the improvers.
IDLE_COLONY = {"optimiser.population": 1, "repair.steps": 0, "preprocessors": []}


def solve(project, evaluations=3000, **settings):
    return hiveplan.solve(project, "makespan", evaluations=evaluations, settings=settings)


def test_the_cases_hold_both_answers():
    assert 10 < sum(best is None for _, best in CASES) < 40


@pytest.mark.parametrize(
    "settings", [{}, {**IDLE_COLONY, "improvers": ["clause_learning"], "bounds": []}]
)
def test_every_answer_is_proven_and_right(settings):
    for project, best in CASES:
        result = solve(project, **settings)
        if best is None:
            assert result.status == "infeasible", project.name
        else:
            assert (result.status, result.lower_bound, result.schedule.makespan) == (
                "optimal",
                best,
                best,
            ), project.name


def test_propagation_may_be_paused_at_any_point(monkeypatch):
    monkeypatch.setattr(learner, "_OVERTIME", 1)
    for project, best in CASES:
        result = solve(project, 20_000, **IDLE_COLONY, improvers=["clause_learning"], bounds=[])
        answer = result.schedule.makespan if result.stages else None
        assert (result.status, answer) == ("infeasible" if best is None else "optimal", best)


def only_improves(search):
    """Judges one candidate of no merit, over and over, so that every gain is an improver's."""
    problem = search.problem
    orders = problem.orders_from_keys([np.random.default_rng(0).random(problem.size)])
    genes = search.encode(orders, [problem.mode_counts - 1])
    while search.running:
        search.improve(search.evaluate(genes))


def does_nothing(search):
    return lambda offered, effort: 0


def optima_found(improver, cases):
    """Nothing that is claimed on the way may be false."""
    count = 0
    for project, best in cases:
        stage = {"name": "makespan", "optimiser": only_improves, "improvers": [improver]}
        stage |= {"decoder": {"name": "serial", "retries": 0}, "bounds": [], "improver_share": 0.95}
        result = hiveplan.solve(project, {"stages": [{**stage, "target": best}]}, evaluations=300)
        if best is None:
            assert not result.stages, project.name
        else:
            assert result.status != "infeasible" and result.lower_bound <= best, project.name
            count += bool(result.stages) and result.schedule.makespan == best
    return count


# One oven that is never idle, so the optimum is all the work.
WINDOWS = [
    (project, sum(each.modes[0].duration for each in project.activities))
    for project in (batches(count, size=3, slack=2) for count in range(2, 8))
]


@pytest.mark.parametrize(
    ("improver", "cases", "fewest"),
    [
        ("list_annealing", CASES[:24], 12),
        ("retime", CASES[:24], 4),
        ("cycle_blocks", WINDOWS, 6),
        ("ease_lags", WINDOWS, 2),
    ],
)
def test_a_heuristic_finds_optima_that_doing_nothing_misses(improver, cases, fewest, monkeypatch):
    module = importlib.import_module("hiveplan_plugins.improvers.ease_lags")
    monkeypatch.setattr(module, "_SMALLEST_STRUCTURE", 2)
    assert optima_found(does_nothing, cases) < fewest <= optima_found(improver, cases)


def test_a_weight_of_0_leaves_an_improver_one_turn():
    def spent(weight):
        improvers = [{"name": "linear_bounds", "weight": weight}]
        split = solve(workshop(), 20_000, improvers=improvers).stages[0].evaluation_split
        return split["linear_bounds"]["screened"]

    assert 0 < 2 * spent(0) < spent(1)


@pytest.mark.parametrize("evaluations", [1, 2, 3, 7, 50, 333])
def test_no_improver_overspends(evaluations):
    for project, _ in CASES[:12]:
        result = hiveplan.solve(project, evaluations=evaluations)
        assert sum(stage.evaluations for stage in result.stages) <= evaluations

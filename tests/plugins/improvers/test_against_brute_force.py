"""No claim of the search may be false, and each improver must find optima by itself."""

import pytest

import hiveplan
from hiveplan_plugins.improvers.clause_generation import learner
from tests.support.tiny import optimum, tiny_project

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


@pytest.mark.parametrize("improver", ["list_annealing", "cycle_blocks"])
def test_a_heuristic_claims_nothing_false(improver):
    for project, best in CASES[:30]:
        result = solve(project, 400, improvers=[improver])
        if best is None:
            assert not result.stages, project.name
        else:
            assert result.status != "infeasible", project.name
            assert result.lower_bound <= best, project.name


@pytest.mark.parametrize("evaluations", [1, 2, 3, 7, 50, 333])
def test_no_improver_overspends(evaluations):
    for project, _ in CASES[:12]:
        result = hiveplan.solve(project, evaluations=evaluations)
        assert sum(stage.evaluations for stage in result.stages) <= evaluations

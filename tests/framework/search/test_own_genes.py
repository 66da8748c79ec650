"""Objectives and constraints see an encoding's own genes, and the result keeps them."""

import json

import numpy as np
import pytest

import hiveplan
from tests.support import cli

PLUGIN = """
import numpy as np
import hiveplan

class WithPermit:
    '''One more gene: how many periods, up to 4, the permit for the first job is hurried by.'''

    def encode(self, problem, orders, modes, rng):
        return np.hstack([orders, modes, rng.integers(5, size=(len(orders), 1))])

    def express(self, problem, genes):
        return genes[:, : problem.size].copy(), genes[:, problem.size : -1].copy()

    def inherit(self, problem, genes, parents, rng):
        genes[:, -1] = np.where(rng.random(len(genes)) < 0.2, genes[:, -1], parents[:, -1])
        return genes

def permit(problem, modes, starts, genes):
    return np.maximum(0, 4 - genes[:, -1] - starts[:, 1])

def fee(problem, modes, starts, *, genes):
    return (genes[:, -1] ** 2).astype(float)

class Total:
    def __call__(self, problem, modes, starts, genes, /):
        return 4 * starts[:, -1] + genes[:, -1] ** 2

@hiveplan.hookimpl
def hiveplan_encodings():
    return {"with_permit": WithPermit}

@hiveplan.hookimpl
def hiveplan_constraints():
    return {"permit": permit}

@hiveplan.hookimpl
def hiveplan_objectives():
    return {"total": Total, "fee": fee}
"""
PLAN = (
    "unit: period\nactivities:\n- {name: Dig, duration: 3}\n- {name: Fill, duration: 2, after: Dig}"
)


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "permit.py").write_text(PLUGIN)
    (tmp_path / "plan.yaml").write_text(PLAN)

    def solve(recipe, settings, **options):
        settings = {"makespan.encoding": "with_permit", "constraints": ["permit"], **settings}
        options |= {"settings": settings, "evaluations": 3000, "plugins": ["permit.py"]}
        return hiveplan.solve(hiveplan.read("plan.yaml"), recipe, **options)

    return solve


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("recipe", ["default", "classic"])
def test_the_first_stage_chooses_them_and_the_others_keep_them(solve, recipe, jobs):
    # 4 * (9 - hurry) + hurry ** 2 is least, 32, at a hurry of 2.
    settings = {"makespan.objective": "total", "robustness.objective": "fee"}
    first, *_, last = (result := solve(recipe, settings, jobs=jobs)).stages
    assert (first.objective, first.schedule.starts[1], last.objective) == (32, 2, 4)
    assert [stage["genes"][-1] for stage in result.to_dict()["stages"]] == [2, 2, 2]


def test_check_judges_a_stored_result_by_its_genes(solve, tmp_path):
    def check(stored):
        (tmp_path / "result.json").write_text(json.dumps(stored))
        return cli.hiveplan("check", "plan.yaml", "result.json", "--plugin", "permit.py")

    stored = solve("makespan", {"objective": "total"}).to_dict()
    assert check(stored).status == 0
    stored["stages"][0]["genes"][-1] = 0
    assert "'permit' is off by 2" in check(stored).out
    del stored["stages"][0]["genes"]
    assert "the schedule has none" in check(stored).out


def test_each_point_of_a_front_has_its_own(solve):
    result = solve("front", {}, objective=["makespan", "fee"])
    again = hiveplan.read_result(result.to_dict(), result.project)
    found = [(*point.values, point.schedule.genes[-1]) for point in again.front]
    assert found == [(9 - hurry, hurry**2, hurry) for hurry in np.arange(4, -1, -1)]


def test_a_result_holds_no_genes_that_nothing_reads(solve):
    assert "genes" not in solve("makespan", {"constraints": []}).to_dict()["stages"][0]

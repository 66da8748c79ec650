"""`what-if` and `--capacity`, against savings worked out by hand."""

import json
from dataclasses import replace

import pytest

import hiveplan
from hiveplan.pipeline import what_if as trying
from hiveplan.recipes.recipe import load_recipe
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import quickly, read_text

YARD = """\
start: 2027-03-01
resources: {Saw: 1, Painters: 1, Van: 1, Cash: {budget: 9}}
activities:
- {name: Cut A, duration: [3, 3, 3], uses: {Saw: 1}}
- {name: Cut B, duration: [3, 3, 3], uses: {Saw: 1}}
- {name: Cut C, duration: [3, 3, 3], uses: {Saw: 1}}
- {name: Paint A, duration: [1, 1, 1], uses: {Painters: 1}}
- {name: Paint B, duration: [1, 1, 1], uses: {Painters: 1}}
- {name: Ship, duration: [1, 1, 1], uses: {Van: 1}, after: [Cut A, Cut B, Cut C, Paint A]}
"""
QUICKLY = ("--evaluations", 600)


@pytest.fixture
def yard(tmp_path):
    (tmp_path / "yard.yaml").write_text(YARD)
    return tmp_path / "yard.yaml"


def test_the_resource_worth_buying_comes_first(yard):
    found = run("what-if", yard, *QUICKLY, "--json").json
    assert found["present"]["finish"] == "2027-03-12"
    assert [(e["capacities"], e["saved"], e["frame_saved"]) for e in found["trials"]] == [
        ({"Saw": 2}, 3, 3),
        ({"Painters": 2}, 0, 0),
        ({"Van": 2}, 0, 0),
    ]


def test_a_capacity_is_tried_as_given_and_fewer_may_cost(yard):
    more = run("what-if", yard, *QUICKLY, "--capacity", "saw=3", columns=200).out
    assert "Saw 1 to 3 saves 6 working days in the plan" in more
    yard.write_text(YARD.replace("Saw: 1, Painters", "Saw: 3, Painters"))
    fewer = run("what-if", yard, *QUICKLY, "--capacity", "Saw=2", "--recipe", "makespan").out
    assert "Saw 3 to 2 costs 3 working days in the plan." in fewer


def test_a_plan_with_too_little_to_be_scheduled_learns_what_it_lacks(yard):
    yard.write_text(YARD.replace("Van: 1, Cash", "Van: 0, Cash"))
    ran = run("what-if", yard, *QUICKLY, "--recipe", "makespan", columns=200)
    assert (ran.status, "Taking Van 0 to 1 gives one" in ran.out) == (0, True)


def test_an_unlucky_search_shows_no_loss(monkeypatch):
    solve = trying.run_recipe

    def unlucky(project, *arguments, **options):
        result = solve(project, *arguments, **options)
        stage = result.stages[0]
        late = replace(stage.schedule, starts=[0, *(t + 20 for t in stage.schedule.starts[1:])])
        worse = replace(result, stages=(replace(stage, schedule=late),), time_frame=(30, 30))
        return worse if project.record.capacities else result

    monkeypatch.setattr(trying, "run_recipe", unlucky)
    found = trying.what_if(read_text(YARD), load_recipe("default", evaluations=300))
    assert {(each.plan.finish, each.frame.end) for each in found.trials} == {(10, 10)}


def test_a_unit_that_no_tasks_could_use_is_not_searched_for(monkeypatch):
    solve, tried = trying.run_recipe, []

    def counted(project, *arguments, **options):
        tried.extend(project.record.capacities)
        return solve(project, *arguments, **options)

    monkeypatch.setattr(trying, "run_recipe", counted)
    in_pairs = read_text(YARD.replace("Painters: 1", "Painters: 2"))
    found = trying.what_if(in_pairs, load_recipe("makespan", evaluations=100))
    assert (tried, len(found.trials)) == (["Saw"], 3)


def test_a_result_made_with_a_capacity_is_checked_exported_and_repeated(yard, tmp_path):
    stored = tmp_path / "two.json"
    options = ("--recipe", "makespan", *QUICKLY, "--capacity", "Saw=2", "--export", stored)
    assert run("solve", yard, *options).status == 0
    assert (json.loads(stored.read_text())["stages"][0]["makespan"], yard.read_text()) == (7, YARD)
    checked = run("check", yard, stored)
    assert (checked.status, "--capacity Saw=2" in checked.err) == (0, True)
    assert run("export", yard, stored, tmp_path / "two.csv").status == 0
    assert run("solve", yard, "--recipe", stored, "--json").json["stages"][0]["makespan"] == 7


def test_halves_and_dated_changes():
    project = read_text(
        "resources: {Ann: {capacity: 1, changes: [{from: 0, to: 2, capacity: 0}]}}\nactivities:\n"
        + "".join(f"- {{name: T{n}, duration: 1, uses: {{Ann: 0.5}}}}\n" for n in range(3))
    )
    ends = [quickly(project, "makespan", capacities={"Ann": n}).schedule.makespan for n in (1, 1.5)]
    assert ends == [4, 3]
    with pytest.raises(hiveplan.InputError, match="must be a number"):
        quickly(project, capacities={"Ann": "two"})


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("Saw", "needs NAME=N"),
        ("Saw=many", "needs NAME=N"),
        ("Saw=-1", "from 0 to"),
        ("Saw=nan", "from 0 to"),
        ("Sow=2", "Did you mean 'Saw'"),
        ("Cash=2", "has a budget"),
    ],
)
def test_faulty_capacities(yard, given, cause):
    assert cause in refusal("solve", yard, "--capacity", given)

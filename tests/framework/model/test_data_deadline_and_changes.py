import json
import math

import numpy as np
import pytest

import hiveplan
from tests.support import cli

PLAN = """
deadline: 12
resources:
  Crew: {capacity: 2, changes: [{from: 2, to: 5, capacity: 1}], data: {price: 3}}
activities:
  - name: Dig
    data: {due: 9, zone: north}
    modes:
      - {duration: 3, uses: {Crew: 2}, data: {cost: 8}}
      - {duration: 9, uses: {Crew: 1}, data: {cost: 5, due: 11}}
  - {name: Sweep, duration: 1}
"""


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "plan.yaml").write_text(PLAN)
    return path


def test_data_reaches_plugins_as_arrays_in_which_a_mode_overrides_its_activity(path):
    problem = hiveplan.Problem(hiveplan.read(path))
    assert problem.data("due")[1].tolist() == [9, 11]
    assert math.isnan(problem.data("due")[2, 0])
    assert problem.data("cost", 0)[:, 0].tolist() == [0, 8, 0, 0]
    assert problem.data("zone", "")[:, 0].tolist() == ["", "north", "", ""]
    assert problem.resource_data("price").tolist() == [3]
    with pytest.raises(hiveplan.InputError, match=r"zone.*Dig|Dig.*zone"):
        problem.data("zone")


def test_work_waits_for_the_crew_to_return(path):
    result = hiveplan.solve(hiveplan.read(path), "makespan", evaluations=500)
    assert (result.schedule.modes[1], result.schedule.starts[1]) == (0, 5)


@pytest.mark.parametrize(
    ("start", "fault"), [(1, "Crew"), (10, "deadline")], ids=["change", "deadline"]
)
def test_the_checker_knows_them(path, start, fault):
    schedule = hiveplan.Schedule((0, 0, 0, 0), (0, start, 0, start + 3))
    (found,) = hiveplan.check(hiveplan.read(path), schedule)
    assert fault in found


def test_a_deadline_that_cannot_be_met_is_proven_so(path):
    path.write_text(PLAN.replace("deadline: 12", "deadline: 2"))
    result = hiveplan.solve(hiveplan.read(path), evaluations=500)
    assert result.status == "infeasible"
    assert "misses the deadline by at least" in result.reason


def test_dates_include_their_own_day(path):
    dated = PLAN.replace("deadline: 12", "start: 2027-03-01\ndeadline: 2027-03-12")
    path.write_text(dated.replace("from: 2, to: 5", "from: 2027-03-03, to: 2027-03-05"))
    project = hiveplan.read(path)
    assert project.deadline == 10
    assert [project.resources[0].capacity_at(day) for day in range(6)] == [2, 2, 1, 1, 1, 2]


def test_a_saved_project_keeps_them(path, tmp_path):
    project = hiveplan.read(path)
    hiveplan.write(project, tmp_path / "saved.yaml")
    again = hiveplan.read(tmp_path / "saved.yaml")
    assert (again.resources, again.activities, again.deadline) == (
        project.resources,
        project.activities,
        12,
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("from: 2, to: 5", "from: 5, to: 2", 4, "change"),
        ("capacity: 1}", "capacity: -1}", 4, "negative"),
        ("deadline: 12", "deadline: soon", 2, "deadline"),
        ("{due: 9, zone: north}", "[9]", 7, "data"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(path, old, new, line, cause):
    path.write_text(PLAN.replace(old, new))
    refusal = cli.refusal("solve", path)
    assert f"plan.yaml, line {line}:" in refusal and cause in refusal


def test_check_judges_the_constraints_of_a_plugin(path, tmp_path):
    def not_before_six(problem, modes, starts):
        return np.maximum(0, 6 - starts[:, 1])

    project, settings = hiveplan.read(path), {"constraints": [not_before_six]}
    result = hiveplan.solve(project, evaluations=1500, settings=settings)
    assert len(result.stages) == 3
    assert all(stage.schedule.starts[1] >= 6 for stage in result.stages)
    (stored := tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    ran = cli.hiveplan("check", path, stored)
    assert "not_before_six" in ran.out + ran.err


NESTED = """
start: 2027-03-01
data:
  setups: [[0, 2], [3.5, 0]]
  zones: {north: {open: [2027-03-02, 2027-03-08], quiet: true}}
resources:
  Crew: {capacity: 2, data: {rates: [1, 2, 3]}}
activities:
  - {name: Dig, duration: 2, uses: {Crew: 1}, data: {window: [1, 4], tags: [wet, "<b>"]}}
  - {name: Sweep, duration: 1, data: {after: {Dig: 2}}}
"""


def test_lists_and_tables_reach_plugins_and_survive_saving(path, tmp_path):
    path.write_text(NESTED)
    problem = hiveplan.Problem(project := hiveplan.read(path))
    assert project.data == {
        "setups": [[0, 2], [3.5, 0]],
        "zones": {"north": {"open": [2, 6], "quiet": True}},
    }
    assert problem.data("window", -1)[:, 0].tolist() == [[-1, -1], [1, 4], [-1, -1], [-1, -1]]
    assert problem.data("tags", "")[1:3, 0].tolist() == [["wet", "<b>"], ["", ""]]
    assert problem.resource_data("rates").tolist() == [[1, 2, 3]]
    assert project.activities[2].data["after"] == {"Dig": 2}
    for key, cause in (("after", "fits no array"), ("tags", "numbers, not text")):
        with pytest.raises(hiveplan.InputError, match=cause):
            problem.data(key)
    for name in ("saved.yaml", "saved.json"):
        hiveplan.write(project, tmp_path / name)
        assert hiveplan.read(tmp_path / name).digest == project.digest
    path.write_text(NESTED.replace("3.5", "4"))
    assert hiveplan.read(path).digest != project.digest


def test_lists_stand_as_text_in_exports(path, tmp_path):
    path.write_text(NESTED)
    result = hiveplan.solve(hiveplan.read(path), "makespan", evaluations=50)
    assert {row["data.window"] for row in result.rows()} == {"[1, 4]", None}
    result.export(tmp_path / "plan.csv")
    result.report(page := tmp_path / "page.html")
    assert "&lt;b&gt;" in page.read_text()


def test_the_builder_takes_arrays_and_a_plugin_is_told_of_unequal_lists():
    builder = hiveplan.ProjectBuilder(data={"setups": np.eye(2)})
    builder.activity("Dig", 1, data={"window": (1, 2)})
    builder.activity("Fill", 1, data={"window": [1, 2, 3]})
    assert builder.build().data == {"setups": [[1, 0], [0, 1]]}
    with pytest.raises(hiveplan.InputError, match=r"'Fill' has the shape \(3,\)"):
        hiveplan.Problem(builder.build()).data("window")


@pytest.mark.parametrize(
    ("new", "cause"), [("[0, null]", "lacks a value"), ("[" * 8 + "]" * 8, "deeper")]
)
def test_a_bad_list_is_refused_with_its_line(path, new, cause):
    path.write_text(NESTED.replace("[0, 2]", new))
    refusal = cli.refusal("solve", path)
    assert "plan.yaml, line 4:" in refusal and cause in refusal


def test_a_portfolio_keeps_the_data_of_each_project():
    def site(name, rate):
        builder = hiveplan.ProjectBuilder(name, data={"setups": [1, 2], "rate": rate})
        builder.activity("Dig", 1)
        return builder.build()

    portfolio = hiveplan.merge([site("North", 3), site("South", 4)])
    assert portfolio.data == {"setups": [1, 2], "North: rate": 3, "South: rate": 4}

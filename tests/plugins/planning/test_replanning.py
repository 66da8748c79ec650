"""Progress, the status date, and starting from an earlier plan."""

import csv
import re
from datetime import date, datetime

import pytest

import hiveplan
from hiveplan import InputError
from hiveplan.report.instructions import instructions
from tests.support.plans import EXAMPLES, quickly, read_text
from tests.support.project_xml import after, dated, document

IN_HAND = """\
start: 2027-03-01
status_date: 2027-03-10
deadline: 2027-04-30
resources:
  Crew: {capacity: 1, changes: [{from: 2027-03-22, to: 2027-03-23, capacity: 0}]}
  Cost: {budget: 10}
activities:
- {name: Dig, id: A1, duration: [2, 3, 9], uses: {Crew: 1, Cost: 4},
   actual_start: 2027-03-02, actual_finish: 2027-03-05}
- name: Pour
  id: A2
  after: Dig
  modes:
  - {name: pump, duration: 2, uses: {Crew: 1}}
  - {name: barrows, duration: [8, 10, 20], uses: {Crew: 1}}
  mode: barrows
  complete: 50%
  actual_start: 2027-03-08
- {name: Order, id: A3, duration: 1, data: {cost: 7}}
- {name: Cure, id: A4, duration: 1, after: Pour SS+3d}
- name: Build
  id: A5
  after: Pour
  modes: [{duration: 1, uses: {Cost: 7}}, {duration: 4, uses: {Crew: 1, Cost: 6}}]
"""
WORKSHOP = """\
start: 2027-03-01
resources: {Ann: 1}
activities:
- {name: Long, id: 1, duration: 10}
- {name: A, id: 2, duration: 2, uses: {Ann: 1}}
- {name: B, id: 3, duration: 2, uses: {Ann: 1}}
- {name: C, id: 4, duration: 2, uses: {Ann: 1}}
"""


def days(result, stage=None):
    return {r["name"]: f"{r['start']:%m-%d} {r['finish']:%m-%d}" for r in result.rows(stage)}


def test_only_what_remains_is_planned_and_none_of_it_before_the_status_date():
    assert days(quickly(read_text(IN_HAND), "makespan")) == {
        "Dig": "03-02 03-05",
        "Pour": "03-08 03-16",
        "Order": "03-10 03-10",
        "Cure": "03-11 03-11",
        "Build": "03-24 03-29",
    }


def test_only_what_remains_is_uncertain():
    dig, pour = (each.modes for each in read_text(IN_HAND).activities[1:3])
    assert [(m.shortest, m.duration, m.longest) for m in (*dig, *pour)] == [(4, 4, 4), (4, 5, 10)]
    assert pour[0].name == "barrows"


@pytest.mark.parametrize("recipe", ["default", "classic"])
def test_no_stage_moves_what_has_begun(recipe):
    result = quickly(read_text(IN_HAND), recipe)
    for stage in result.stages:
        assert days(result, stage.name).items() >= {("Dig", "03-02 03-05"), ("Pour", "03-08 03-16")}
    assert all(not stage.broken_lags for stage in hiveplan.simulate(result).stages)


def test_a_project_with_progress_is_written_as_the_same_problem(tmp_path):
    hiveplan.write(project := read_text(IN_HAND), tmp_path / "copy.yaml")
    assert hiveplan.read(tmp_path / "copy.yaml").digest == project.digest


def test_work_in_hand_that_overloads_a_resource_takes_turns():
    begun = "duration: 4, uses: {Ann: 1}, complete: 50%, actual_start: 2027-03-01}"
    text = "start: 2027-03-01\nstatus_date: 2027-03-03\nresources: {Ann: 1}\nactivities:\n"
    result = quickly(read_text(f"{text}- {{name: A, {begun}\n- {{name: B, {begun}"), "makespan")
    assert days(result) == {"A": "03-01 03-04", "B": "03-01 03-08"}


def test_progress_out_of_sequence_and_a_maximum_lag_that_has_passed():
    result = quickly(
        read_text(
            "start: 2027-03-01\nstatus_date: 2027-03-15\nactivities:\n"
            "- {name: A, duration: 3}\n"
            "- {name: B, duration: 2, after: A, complete: 100%, actual_start: 2027-03-01}\n"
            "- {name: C, duration: 4, after: A, complete: 50%, actual_start: 2027-03-11}\n"
            "- {name: D, duration: 1, after: B FS max 2d}\n"
        ),
        "makespan",
    )
    assert list(days(result).values()) == [
        "03-15 03-17",
        "03-01 03-02",
        "03-11 03-19",
        "03-15 03-15",
    ]
    assert "task 'D': its maximum lag from 'B' is missed by 6 working days" in result.warnings[0]


def test_a_planning_files_remainder_resumes_where_the_file_says():
    progress = {"PercentComplete": 40, "ActualStart": "2027-03-01T08:00:00"}
    tasks = (
        dated(1, "A", 40, "03-01", "03-12", Resume="2027-03-10T08:00:00", **progress),
        dated(2, "B", 8, "03-15", "03-15", after(1)),
    )
    result = quickly(read_text(document(*tasks, StatusDate="2027-03-05T17:00:00")), "makespan")
    assert days(result) == {"A": "03-01 03-12", "B": "03-15 03-15"}
    assert (result.rows()[0]["remaining"], result.warnings) == (3, ())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("complete: 50%", "complete: 50"), "a share such as"),
        (("mode: barrows", "mode: spade"), "unknown mode"),
        (("duration: 1, data", "remaining: 1, duration: 1, data"), "needs 'complete'"),
    ],
)
def test_faulty_progress(change, cause):
    with pytest.raises(InputError, match=cause):
        read_text(IN_HAND.replace(*change))


def test_exports_keep_ids_progress_and_changes_of_capacity(tmp_path):
    result = quickly(read_text(IN_HAND), "makespan")
    for name in ("plan.csv", "plan.xml"):
        result.export(tmp_path / name)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    columns = ("ID", "Predecessors", "Resource Names", "% Complete", "Actual Finish", "data.cost")
    assert [[row[each] for each in columns] for row in rows[:3]] == [
        ["A1", "", "Crew[1], Cost[4]", "100%", "2027-03-05", ""],
        ["A2", "A1", "Crew[1]", "50%", "", ""],
        ["A3", "", "", "0%", "", "7"],
    ]
    again = quickly(hiveplan.read(tmp_path / "plan.xml"), "makespan")
    assert days(again) == days(result)
    assert again.project.record.status == result.project.record.status
    assert again.project.resources[0].steps == result.project.resources[0].steps
    text = (tmp_path / "plan.xml").read_text("utf-8")
    assert "<Value>A2</Value>" in text and "<Deadline>2027-04-30T17:00:00" in text


def earlier_workshop():
    """C, B and A in turn, with waits between them that no search would choose."""
    project = read_text(WORKSHOP)
    schedule = hiveplan.Schedule((0,) * 6, (0, 0, 8, 4, 1, 10))
    stage = hiveplan.StageResult("makespan", schedule, 0.0, 0, 0.0)
    return hiveplan.Result(project, "feasible", (stage,), 10, None, {}, 0)


@pytest.mark.parametrize("stored", [False, True])
def test_a_replan_keeps_the_earlier_starts_and_lists_what_moved(stored):
    earlier = earlier_workshop()
    # The start, the period and a name all change, and C runs into B.
    text = WORKSHOP.replace("id: 4, duration: 2", "id: 4, duration: 4").replace(
        "name: A", "name: Z"
    )
    text = text.replace("duration: 10}", "duration: 10, earliest_start: 2027-03-01}")
    text = text.replace("start: 2027-03-01\n", "start: 2027-02-25\nresolution: 4h\n")
    result = quickly(
        read_text(text), "makespan", start_from=earlier.to_dict() if stored else earlier
    )
    starts = {row["name"]: row["start"].date() for row in result.rows()}
    assert starts == {
        name: date(2027, 3, day) for name, day in {"Long": 1, "Z": 11, "B": 8, "C": 2}.items()
    }
    [move] = result.to_dict()["moved"]
    assert (move["name"], [each[:10] for each in move["dates"]]) == (
        "B",
        ["2027-03-05", "2027-03-08"],
    )


def test_a_shorter_plan_goes_before_keeping_starts():
    text = WORKSHOP.replace("duration: 10", "duration: 7")
    result = quickly(read_text(text), "makespan", start_from=earlier_workshop())
    assert result.stages[0].makespan == 7
    assert len(result.moved) >= 1 and hiveplan.check(result.project, result.schedule) == []


def test_with_nothing_changed_the_default_recipe_moves_nothing():
    project = read_text(WORKSHOP)
    earlier = quickly(project, "default", evaluations=2000)
    again = quickly(project, "default", evaluations=2000, seed=5, start_from=earlier)
    assert (again.moved, again.confidence >= 0.9) == ((), True)


def test_a_delay_with_slack_leaves_the_order_of_a_promised_plan_alone():
    rows = [f"- {{name: T{n}, duration: {2 + n % 4}, uses: {{Crew: 1}}}}" for n in range(24)]
    text = "start: 2027-03-01\nresources: {Crew: 3}\nactivities:\n- {name: Long, duration: 50}\n"
    text += "\n".join(rows)
    earlier = quickly(read_text(text), "default", evaluations=2000)
    last = max(earlier.rows()[1:], key=lambda row: row["start_period"])
    held = f"name: {last['name']}, earliest_start: {last['start_period'] + 1},"
    delayed = read_text(text.replace(f"name: {last['name']},", held))
    again = quickly(delayed, "default", evaluations=2000, seed=7, start_from=earlier.to_dict())
    assert [move.name for move in again.moved] == [last["name"]]
    assert again.confidence >= 0.9


def test_a_replans_rules_name_no_date_that_has_passed():
    earlier = hiveplan.solve(hiveplan.read(EXAMPLES / "clinic.csv"))
    again = hiveplan.solve(hiveplan.read(EXAMPLES / "clinic-week-3.csv"), start_from=earlier)
    days = re.findall(r"\d+ \w+ 2027", " ".join(instructions(again).particular))
    assert min(datetime.strptime(each, "%d %b %Y") for each in days) > datetime(2027, 3, 15)


def test_a_replan_with_progress_and_changes_of_capacity_is_feasible():
    earlier = quickly(read_text(IN_HAND), "default")
    later = read_text(IN_HAND.replace("status_date: 2027-03-10", "status_date: 2027-03-11"))
    result = quickly(later, "default", start_from=earlier)
    assert hiveplan.check(later, result.schedule) == []
    assert {move.name for move in result.moved}.isdisjoint({"Dig", "Pour"})

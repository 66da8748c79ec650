"""A table's deadlines give way where no schedule meets them. Hard limits do not."""

import itertools
import random

import pytest

import hiveplan
from tests.support.cli import hiveplan as run
from tests.support.plans import quickly, read_text

LATE = """\
Start,2027-03-01
ID,Task,Duration,Predecessors,Deadline
1,Order,4,,
2,Fit,3,1,2027-03-05
3,Sweep,1,,2027-03-03
"""


def floats(result):
    return {row["name"]: row["total_float"] for row in result.rows()}


@pytest.mark.parametrize("recipe", ["makespan", "default"])
def test_a_late_job_gets_its_best_plan_and_negative_float(recipe):
    result = quickly(read_text(LATE, "late.csv"), recipe)
    assert [(str(r["start"]), str(r["late_finish"])) for r in result.rows()[:2]] == [
        ("2027-03-01", "2027-03-02"),
        ("2027-03-05", "2027-03-05"),
    ]
    assert floats(result).items() >= {("Order", -2), ("Fit", -2)}
    assert result.warnings == (
        "'Fit' is due on Fri 5 Mar 2027, and misses that by 2 working days.",
    )
    assert recipe == "makespan" or result.confidence >= 0.9


def test_a_late_result_is_stored_checked_and_replanned(tmp_path):
    plan, stored = tmp_path / "late.csv", tmp_path / "late.json"
    plan.write_text(LATE)
    quick = ("--recipe", "makespan", "--evaluations", 300)
    assert run("solve", plan, *quick, "--export", stored).status == 0
    assert run("check", plan, stored).status == 0
    assert floats(hiveplan.read_result(stored, hiveplan.read(plan)))["Fit"] == -2
    assert run("solve", plan, *quick, "--start-from", stored, "--json").json["moved"] == []


def test_the_projects_deadline_gives_way_too():
    text = "Deadline,2027-03-04\n" + LATE.replace(",2027-03-05", ",")
    result = quickly(read_text(text, "late.csv"), "default")
    assert floats(result)["Order"] <= -3 and result.stages[0].makespan == 7
    assert "The project is due on Thu 4 Mar 2027, and misses that by" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plan.csv", LATE.replace("Deadline", "Latest finish")),
        ("plan.yaml", "deadline: 2\nactivities: {A: 3}"),
        ("plan.yaml", "activities: {A: {duration: 3, latest_finish: 2}}"),
    ],
)
def test_a_hard_limit_stays_hard(name, text):
    assert quickly(read_text(text, name), "makespan").status == "infeasible"


@pytest.mark.parametrize("seed", range(8))
def test_no_order_of_one_crews_work_is_less_late(seed):
    draw = random.Random(seed)
    tasks = [(draw.randint(1, 4), draw.randint(1, 11)) for _ in range(5)]
    text = "Working days,Mon-Sun\nStart,2027-03-01\nCapacity,Crew,1\nTask,Duration,Crew,Deadline\n"
    text += "".join(f"T{n},{days},1,2027-03-{due:02}\n" for n, (days, due) in enumerate(tasks))
    rows = quickly(read_text(text, "crew.csv"), "makespan").rows()
    found = [max(0, row["finish"].day - due) for row, (_, due) in zip(rows, tasks, strict=True)]
    for order in itertools.permutations(range(5)):
        ends = dict(zip(order, itertools.accumulate(tasks[n][0] for n in order), strict=True))
        late = [max(0, ends[n] - tasks[n][1]) for n in range(5)]
        assert max(late) >= max(found)
        assert late == found or any(a > b for a, b in zip(late, found, strict=True))

import csv
from datetime import date, datetime
from xml.etree import ElementTree

import openpyxl
import pytest

import hiveplan
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import (
    AWKWARD_NAMES,
    EXAMPLES,
    awkward_project,
    durations,
    early_starts,
    footbridge,
    quickly,
    read_text,
)

PLAN = """\
start: 2027-03-04
resources: {Crew: 2}
activities:
- {name: Dig, duration: [1, 2, 6], uses: {Crew: 2}}
- {name: Order, duration: [1, 1, 1]}
- {name: Pour, duration: [3, 3, 3], uses: {Crew: 1}, after: [Dig FS+1d max 5d, Order]}
"""


def test_rows_are_in_the_planners_terms():
    result = quickly(read_text(PLAN))
    dig, order, pour = result.rows("makespan")
    assert pour == {
        "id": "3",
        "name": "Pour",
        "mode": "",
        "duration": 3,
        "start": date(2027, 3, 9),
        "finish": date(2027, 3, 11),
        "predecessors": "1FS+1d max 5d, 2",
        "resources": "Crew[1]",
        "buffer": 0,
        "slack": 0,
        "critical": True,
        "start_period": 3,
        "finish_period": 6,
        "total_float": 0,
        "free_float": 0,
        "late_start": date(2027, 3, 9),
        "late_finish": date(2027, 3, 11),
        "driver": "Link from 'Dig' (FS+1d)",
    }
    assert (dig["critical"], order["critical"], order["slack"]) == (True, False, 2)
    # 4/5 ln 5 = 1.288, and the buffer does not hide the chain.
    dig, order, _ = result.rows("entropy")
    assert (dig["buffer"], dig["critical"], order["critical"]) == (1.288, True, False)
    assert result.to_dict()["time_frame_dates"] == ["2027-03-11", "2027-03-15"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "xml"])
def test_an_export_reads_back(tmp_path, suffix):
    result, path = footbridge(), tmp_path / f"out.{suffix}"
    warnings = result.export(path)
    again = hiveplan.read(path)
    if suffix == "xml":
        assert durations(again) == {row["name"]: row["duration"] for row in result.rows()}
        assert early_starts(again) == {row["name"]: row["start_period"] for row in result.rows()}
        assert (again.calendar, again.warnings) == (result.project.calendar, ())
        assert "'Pour west footing'" in warnings[0]
        assert "FS link from 'Dig west pit': at most 3 working days." in path.read_text()
    else:
        assert (again.digest, warnings) == (result.project.digest, [])


def test_awkward_names_stay_text(tmp_path):
    result = quickly(awkward_project())
    for suffix in ("csv", "xlsx", "xml", "svg"):
        result.export(path := tmp_path / f"out.{suffix}")
        if suffix != "svg":
            assert list(durations(hiveplan.read(path))) == AWKWARD_NAMES
    tips = ElementTree.parse(tmp_path / "out.svg").iterfind(".//{*}text/{*}title")
    assert {each.text for each in tips} == set(AWKWARD_NAMES)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as lines:
        assert not [cell for row in csv.reader(lines) for cell in row if cell.startswith("=")]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["robustness", "makespan", "entropy", "Settings"]
    assert {cell.data_type for cell in book.active["B"]} == {"s"}


def test_solve_and_export_write_what_is_asked(tmp_path):
    plan, stored = EXAMPLES / "footbridge.yaml", tmp_path / "r.json"
    ran = run(
        "solve", plan, "--evaluations", 900, "--export", stored, "--export", tmp_path / "a.svg"
    )
    assert "time-frame is " in ran.out and " Apr 2027" in ran.out
    assert run("export", plan, stored, tmp_path / "a.xlsx", "--stage", "entropy").status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert (book.sheetnames, book.active["E2"].value) == (
        ["entropy", "Settings"],
        datetime(2027, 3, 1),
    )
    assert "unknown stage" in refusal("export", plan, stored, tmp_path / "a.csv", "--stage", "x")


def test_a_bad_destination_is_found_before_the_search(tmp_path):
    (plan := tmp_path / "plan.csv").write_text("Name,Duration\nA,1\n")
    assert "cannot be written" in refusal("solve", plan, "--report", tmp_path / "no" / "r.html")
    assert "must end in one of" in refusal("solve", plan, "--export", tmp_path / "r.pdf")
    assert "already reads" in refusal("solve", plan, "--export", plan)
    assert plan.read_text() == "Name,Duration\nA,1\n"

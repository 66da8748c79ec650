"""Several files on the command line."""

import csv
import json
from pathlib import Path

import pytest

from tests.support.cli import hiveplan, refusal

NORTH = """start: 2027-03-01
resources: {Crane: 1}
activities:
  - {name: Lift, id: N1, duration: [2, 3, 5], uses: {Crane: 1}}
  - {name: Roof, id: N2, duration: 2, after: Lift}
"""
SOUTH = "Task,Duration,Start,Resources\nLift,2d,2027-03-02,Crane\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "north.yaml").write_text(NORTH)
    (tmp_path / "south.csv").write_text(SOUTH)
    return "north.yaml", "south.csv"


def starts(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return {row["Name"]: row["Start"] for row in csv.DictReader(file) if row["Name"]}


def test_files_are_solved_checked_simulated_and_exported_together(files, tmp_path):
    options = "--recipe", "makespan", "--evaluations", 200, "--json"
    solved = hiveplan("solve", *files, *options, "--export", "{project} plan.csv")
    assert solved.json["stages"][0]["makespan"] == 5
    assert starts("north plan.csv") == {"Lift": "2027-03-01", "Roof": "2027-03-04"}
    assert starts("south plan.csv") == {"Lift": "2027-03-04"}
    (tmp_path / "result.json").write_text(solved.out)
    assert hiveplan("check", *files, "result.json").out == "1 schedule, feasible\n"
    assert hiveplan("check", files[0], "result.json").status == 1
    assert hiveplan("simulate", *files, "result.json", "--scenarios", 50, "--json").status == 0
    assert hiveplan("export", *files, "result.json", "one.csv", "--project", "south").status == 0
    assert starts("one.csv") == starts("south plan.csv")
    unknown = hiveplan("export", *files, "result.json", "one.csv", "--project", "suoth")
    assert "Did you mean 'south'?" in unknown.err


def test_an_export_of_each_project_never_replaces_its_file(files):
    assert "already reads or writes it" in refusal("solve", *files, "--export", "{project}.csv")


def test_a_disagreement_names_the_files(files, tmp_path):
    (tmp_path / "west.yaml").write_text(NORTH.replace("{Crane: 1}\n", "{Crane: 2}\n"))
    said = refusal("solve", files[0], "west.yaml")
    assert said.startswith("north.yaml and west.yaml disagree about the resource 'Crane'")


def test_a_capacity_that_one_file_leaves_open_is_the_others(files, tmp_path):
    (tmp_path / "north.yaml").write_text(NORTH.replace("{Crane: 1}\n", "{Crane: 2}\n"))
    solved = hiveplan("solve", *files[::-1], "--recipe", "makespan", "--evaluations", 50, "--json")
    assert [each["finish_date"] for each in solved.json["projects"]] == ["2027-03-03", "2027-03-05"]


def test_each_project_gets_its_own_frame_and_chance(tmp_path):
    """A uniform duration from 10 to 20 is under 19 with a chance of 90%."""
    for name, durations in (("long", [10, 15, 20]), ("sure", [4, 4, 4])):
        plan = {"activities": [{"name": "Work", "duration": durations}], "deadline": 30}
        (tmp_path / f"{name}.json").write_text(json.dumps(plan))
    solved = hiveplan(
        *("solve", tmp_path / "long.json", tmp_path / "sure.json", "--evaluations", 300, "--json"),
        *("--set", "distribution=uniform", "--confidence", 0.85),
    )
    long, sure = solved.json["projects"]
    assert (long["time_frame"], long["deadline_chance"]) == ([15, 19], 1)
    assert long["chance"] == pytest.approx(0.9, abs=0.03)
    assert (sure["time_frame"], sure["chance"]) == ([4, 4], 1)

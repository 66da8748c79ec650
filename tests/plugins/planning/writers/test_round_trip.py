"""An exported table is next week's input."""

import csv
import io
import json
import random
import re

import openpyxl
import pytest

import hiveplan
from hiveplan.writing import project_document
from tests.support.plans import EXAMPLES, quickly, read_text
from tests.support.random_plans import random_plan


def scheduled(project):
    return quickly(project, "makespan", evaluations=20)


def stated(project):
    """All that a plan says. A table numbers tasks that have no id, and has one place for data."""
    document = project_document(project)
    # A document defines this one for elapsed time, even where nothing uses it.
    document.get("calendars", {}).pop("all days*", None)
    for activity in document["activities"]:
        entry, data = project.record.entry(activity["name"]), activity.pop("data", {})
        activity |= {"id": None, "begun": entry.actual_start, "used": sorted(entry.used)}
        activity |= {"done": entry.done, "sections": entry.sections, "due": entry.due}
        activity["outturn"] = entry.outturn
        activity["planned"] = entry.estimates if entry.done < 1 or entry.outturn else None
        for number, mode in enumerate(activity.get("modes", [activity]), 1):
            mode.setdefault("name", str(number))
            mode["data"] = {
                key: repr(each)[:14] for key, each in (data | mode.get("data", {})).items()
            }
    return document | {"status": project.record.status}


def exported(project, path):
    assert scheduled(project).export(path) == []
    return hiveplan.read(path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_any_plan_reads_back(tmp_path, suffix):
    seen = set()
    for seed in range(60) if suffix == "csv" else range(60, 85):
        try:
            project = read_text(json.dumps(random_plan(random.Random(seed))), "plan.json")
        except hiveplan.InputError as error:
            assert "no working time in common" in error.cause
            continue
        if (result := scheduled(project)).stages:
            assert result.export(path := tmp_path / f"{seed}.{suffix}") == []
            assert stated(hiveplan.read(path)) == stated(project), seed
            seen |= {key for key, value in stated(project).items() if value}
    assert seen >= {"calendars", "risks", "status", "links", "holidays", "deadline"}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_outline_progress_and_deadlines_read_back(tmp_path, suffix):
    project = read_text(
        "Start,2027-03-01\nStatus date,2027-03-08\nDeadline,2027-03-10\n"
        "WBS,Name,Days,After,Deadline,Start,% Complete,Actual start\n"
        "1,Total,,,,,,\n1.1,Check,2,,,,100%,2027-03-01\n1.2,Dig,6,1.1,2027-03-09,,50%,2027-03-03\n"
        "2,Roof,,1,,,,\n2.1,Check,1,,,,,\n3,Opening,0,,,2027-03-22,,"
    )
    again = exported(project, tmp_path / f"out.{suffix}")
    assert again.digest == project.digest
    assert (again.record.due, again.record.entry("Opening").morning) == (8, True)
    assert again.record.entry("Dig").soft
    paths = [[s.name for s in e.sections] for e in again.record.entries.values()]
    assert paths == [["Total"], ["Total"], ["Roof"], []]


def test_a_csv_export_is_one_header_and_a_row_for_each_task(tmp_path):
    result = scheduled(hiveplan.read(EXAMPLES / "footbridge.yaml"))
    result.export(path := tmp_path / "out.csv")
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    assert [(row["Name"], float(row["Duration (days)"])) for row in rows] == [
        (row["name"], row["duration"]) for row in result.rows()
    ]
    assert {row["Capacity: Crew, 6"] for row in rows} == {""}


def test_a_planner_updates_an_export(tmp_path):
    plan = "Start,2027-03-01\nCapacity,Ann,1\nName,Days,Resources\nA,3,Ann\nB,4,Ann\nC,4,Ann"
    exported(read_text(plan), path := tmp_path / "out.csv")
    header, a, b, _ = csv.reader(io.StringIO(path.read_text()))
    a[header.index("% Complete")], a[header.index("Actual Start")] = "100%", "01/03/2027"
    above = [["Status date", "15/03/2027"], ["Capacity", "ann", 2]]
    with path.open("w", newline="") as file:
        rows = [*above, header, a, b, [9, "D", "", 1, "", "", "A", "Ann"]]
        csv.writer(file, delimiter=";").writerows(rows)
    rows = scheduled(hiveplan.read(path)).rows()
    assert {row["name"]: row["finish"].day for row in rows} == {"A": 3, "B": 18, "D": 15}


def test_an_export_that_a_spreadsheet_saved_in_its_own_way(tmp_path):
    project = read_text(
        "Start,2027-03-01\nCapacity,Ann,2\nName,Days,Ann,Not before\nA,5,2,2027-03-02"
    )
    exported(project, path := tmp_path / "out.csv")
    header, row = csv.reader(io.StringIO(path.read_text()))
    row = [re.sub(r"2027-(..)-(..)", r"\2/\1/2027", cell) for cell in row]
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header[::-1], row[::-1]])
    assert hiveplan.read(path).digest == project.digest


def test_a_portfolio_reads_back(tmp_path):
    project = read_text(
        "projects: {North: 2, South: {start: 3, deadline: 30}}\nactivities:\n"
        "- {name: A, duration: 2, project: North}\n- {name: B, duration: 1, project: South}"
    )
    again = exported(project, tmp_path / "out.csv")
    assert [(each.name, each.weight, each.activities) for each in again.projects] == [
        (each.name, each.weight, each.activities) for each in project.projects
    ]
    assert set(again.arcs) == set(project.arcs)


def test_what_a_table_cannot_hold_is_named(tmp_path):
    text = "ends: listed\nactivities: {S: 0, A: 2, E: 0}\nlinks: [{from: A, to: E, lag: 3}]"
    [warning] = scheduled(read_text(text)).export(tmp_path / "out.csv")
    assert "reads back as another plan" in warning


def test_an_export_shows_each_persons_work(tmp_path):
    text = "Name,Days,After,Resources\nA,2,,Ann or Bo\nB,3,,Ann\nC,1,A,Ann or Bo"
    scheduled(read_text(text)).export(path := tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(path)
    header, *rows = book.active.values
    people = [row[header.index("People")] for row in rows]
    assert people == ["Bo (Ann or Bo)", None, "Bo (Ann or Bo)"]
    assert [(row[0], *row[3:]) for row in book["Assignments"].values][1:] == [
        ("Ann", "B", 0, 3),
        ("Bo", "A", 0, 2),
        ("Bo", "C", 2, 3),
    ]

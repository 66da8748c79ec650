"""The named rules by which a table is read, and cells that say more than their digits."""

import json
import re
from datetime import date, datetime

import pytest

import hiveplan
from hiveplan_plugins.planning.tables.rules import RULES
from tests.support.cli import hiveplan as run
from tests.support.plans import durations, quickly, read_text
from tests.support.shared import CHECKOUT

DATED = "Name,Start,End\n"
EXAMPLES = {
    "two_row_header": "Task,Plan,,Actual,\n,Start,End,Start,End\nA,2027-03-01,2027-03-02,,",
    "turned_table": "Activity,A,B\nPredecessors,-,A\nDuration,1,1",
    "chart_of_marks": "Task,W1,W2,W3\nSow,x,,\nWeed,,x,x",
    "two_date_columns": "Feladat,Kezdete,Vege\nSow,2027-03-01,2027-03-02",
    "repeated_header": "Name,Days\nA,1\nName,Days\nB,1",
    "second_table": "ID,Name,Days\n1,A,1\n\nID,Name,Role",
    "unquoted_commas": "Name,Days,After\nA,1,\nB,1,\nC,1,A,B",
    "unfit_columns": "Name,Days,Level\nA,1,high",
    "similar_headings": "Name,Days,Hard dependencies\nA,1,\nB,1,A",
    "numbered_link_columns": "Name,Days,Predecessor 1,Predecessor 2\nA,1,,\nB,1,A,A",
    "subtasks_as_names": "Task,Subtask,Days\nPond,Cut,1",
    "codes_beside_names": "Activity,Description,Days\nA,Cut,1",
    "names_by_content": "Chore,Days,After\nCut,1,\nLine,1,Cut",
    "idle_ids": "No,Name,Days\n1,A,1\n1,B,1",
    "ids_by_heading": "Job ref,Name,Days\n7,A,1",
    "shared_wbs": "WBS,Name,Days\nP.1,A,1\nP.1,B,1",
    "stepped_names": "Name,,Days\nS,,\n,A,1",
    "stepped_codes": ",,Name,Days\n1,,S,\n,1.1,A,1",
    "redmine_effort": "Tracker,Subject,Start,Due,Estimated time\nBug,A,2027-03-01,2027-03-02,3",
    "due_as_finish": "Name,Start,Due\nA,2027-03-01,2027-03-02",
    "durations_as_periods": "Name,Duration\nA,Week 1-2",
    "events_in_names": "Activity,Duration\n1-2,3\n2-3,2",
    "events_in_dates": "Activity,From,To,Duration\nA,1,2,5\nB,2,3,4",
    "redmine_links": "#,Subject,Days,Related issues\n7,A,1,\n8,B,1,Follows #7",
    "mermaid_times": f"{DATED}A,2027-03-01,3d",
    "worked_answers": "Name,Days,Earliest start,Earliest finish,Latest start,Latest finish\n"
    "A,2,1,2,1,2",
    "times_as_labels": "Name,Days,Start\nA,1,Day 1 AM",
    "progress_in_fractions": "Name,Days,Progress\nA,4,0.5",
    "jira_seconds": "Summary,Original estimate\nA,28800",
    "shared_month": 'Task,Dates\nA,"March 1-3, 2027"',
    "month_and_year": f"{DATED}A,Feb-27,Mar-27",
    "missing_year": f"{DATED}A,4 Mar,5 Mar",
    "date_order": f"{DATED}A,03/04/2027,04/03/2027",
    "sums_and_notes": "Name,Days\nA,1\nTotal,1",
    "outline_by_signs": "Name,Days\nS,2\n  A,2",
    "checklists": "Name,Start,End,Level\nA,1,2,1\nCheck the oil,,,2",
    "whole_project_row": "WBS,Name,Days\n0,All,2\n1,S,2\n1.1,A,2",
    "heading_rows": "Name,Days\nRoof,\nA,1",
    "phase_column": "Phase,Name,Days\nP,A,1\nP,B,1\nQ,C,1",
    "counted_periods": f"{DATED}A,1,3",
    "whole_days": "Name,Days,Start\nA,1,2027-03-01 09:00",
    "start_from_dates": f"{DATED}A,2027-03-01,2027-03-02",
    "week_from_dates": f"{DATED}A,2027-03-05,2027-03-07",
    "hours_as_effort": "Name,Start,End,Hours\nA,2027-03-01,2027-03-12,6",
    "open_ends": "Name,Start,End,After\nA,2027-03-01,2027-03-03,\nB,2027-03-03,2027-03-05,A",
    "round_the_clock": f"{DATED}A,2027-03-01 06:00,2027-03-01 09:00",
    "link_numbering": "Name,Days,After\nA,1,\nB,1,1",
    "remarks_among_links": "Task,Days,After\nA,1,Permit\nB,1,Dry weather\nC,1,Funding",
    "ranges_in_links": "Name,Days,After\nA,1,\nB,1,all",
}
NAMES = [rule.__name__ for rules in RULES.values() for rule in rules]


@pytest.mark.parametrize("name", NAMES)
def test_a_rule_that_is_applied_is_named(name):
    assert read_text(EXAMPLES[name], "plan.csv").record.reading_rules[name].endswith(".")


def test_a_plain_table_needs_no_rule():
    for name in ("clinic.csv", "clinic-week-3.csv", "footbridge.csv", "footbridge.xlsx"):
        assert hiveplan.read(CHECKOUT / "examples" / name).record.reading_rules == {}


def test_solve_lists_the_rules_in_their_order(tmp_path):
    (path := tmp_path / "plan.csv").write_text("Name,Days,After\nA,1,\nB,2,1\nTotal,3,")
    ran = run("solve", path, "--recipe", "makespan", "--evaluations", 20, "--json")
    listed = re.findall(r"read by the rule (\w+): ", ran.err)
    assert listed == list(ran.json["reading_rules"]) == ["sums_and_notes", "link_numbering"]


@pytest.mark.parametrize("head", ["2.Roof", "2)Roof", "2. Roof", "2.0 Roof"])
def test_a_number_before_a_name_needs_no_space(head):
    rows = f"1.0 Walls,3\n1.1 Brick,3\n{head},4\n2.1 Felt,1\n2.2 Tile,3"
    assert list(durations(read_text(f"Name,Days\n{rows}"))) == ["1.1 Brick", "2.1 Felt", "2.2 Tile"]


@pytest.mark.parametrize("column", ["Name", "WBS,Name"])
def test_a_code_that_stands_twice_holds_the_rows_right_under_it(column):
    rows = "1.0 Walls,3\n1.1 Brick,3\n2.0 Roof,1\n2.1 Felt,1\n1.0 Spare,2\n1.1 Step,2"
    project = read_text(f"{column},Days\n{rows if column == 'Name' else rows.replace(' ', ',')}")
    above = [project.record.entry(name).sections[0].name for name in durations(project)]
    assert [name.split()[-1] for name in above] == ["Walls", "Roof", "Spare"]


def test_times_in_several_zones_are_brought_into_one():
    rows = "Load,2027-03-02T06:00Z,2027-03-02T08:00Z\nFly,2027-03-02T08:00Z,2027-03-03T00:30+05:30"
    fly = quickly(read_text(DATED + rows), "makespan").rows()[1]
    assert (fly["duration"], fly["finish"]) == (11, datetime(2027, 3, 2, 19))


def test_summer_time_is_no_other_zone():
    rows = "A,2027-03-26T08:00+01:00,2027-03-29T17:00+02:00"
    assert durations(read_text(DATED + rows)) == {"A": 2}


@pytest.mark.parametrize(
    ("actuals", "days"),
    [
        (("2027-06-01", "2027-06-01"), date(2027, 6, 1)),
        (("2027-06-04", "2027-06-04"), date(2027, 6, 4)),
        (("", "2027-06-04"), date(2027, 6, 4)),
        (("2027-06-04", ""), date(2027, 6, 4)),
    ],
)
def test_a_milestone_that_was_reached_keeps_its_date(actuals, days):
    table = "Start,2027-06-01\nStatus date,2027-06-14\nName,Days,Done,Actual start,Actual finish\n"
    table += "Signed,0,100%,{},{}\nBuild,2,,,".format(*actuals)
    signed = {"name": "Signed", "duration": 0, "complete": 1}
    signed |= dict(zip(("actual_start", "actual_finish"), actuals, strict=True))
    activities = [signed, {"name": "Build", "duration": 2}]
    document = {"start": "2027-06-01", "status_date": "2027-06-14", "activities": activities}
    for text in (table, json.dumps(document)):
        row = quickly(read_text(text), "makespan").rows()[0]
        assert (row["start"], row["finish"]) == (days, days)


def test_a_deadline_gives_way_and_a_latest_finish_does_not():
    for limit, finishes in (("Deadline", [5]), ("Latest finish", [])):
        for rows in (
            f"{limit},2027-03-03\nName,Days\nA,5",
            f"Name,Days,{limit}\nA,5,2027-03-03",
        ):
            result = quickly(read_text(f"Start,2027-03-01\n{rows}"), "makespan")
            assert [stage.makespan for stage in result.stages] == finishes


def test_a_limit_may_be_a_spreadsheets_number_for_a_day():
    rows = "Start,2027-03-01\nName,Days,Not before,Latest finish\nA,1,{},{}"
    serial, dated = (
        read_text(rows.format(*e)) for e in ((46449, 46451), ("3 Mar 2027", "5 Mar 2027"))
    )
    assert serial.digest == dated.digest

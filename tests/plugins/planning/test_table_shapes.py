"""Tables that need recasting: drawn charts, dates without a year, links in other columns."""

from datetime import date

import pytest

import hiveplan
from hiveplan import InputError
from tests.support.plans import durations, typed_links


@pytest.fixture
def read_text(tmp_path):
    def read(text):
        (tmp_path / "plan.csv").write_text(text)
        return hiveplan.read(tmp_path / "plan.csv")

    return read


def pairs(project):
    return {link[:2] for link in typed_links(project)}


def warned(project, words):
    return any(words in each for each in project.warnings)


def test_a_bare_negative_lag_that_could_be_a_range_stays_a_lag_and_is_announced(read_text):
    project = read_text("ID,Name,Days,After\n1,A,5,\n2,B,1,\n3,C,1,\n4,D,1,1-3")
    assert typed_links(project) == {("A", "D", "FS", -3)}
    assert warned(project, "a range is written 2..5")


@pytest.mark.parametrize(
    ("head", "days"),
    [
        ("Task,Who,W1,W2,W3,W4", 5),
        ("Task,Who,Nov,Dec,Jan,Feb", 20),
        ("Task,Who,2027-03-01,2027-03-08,2027-03-15,2027-03-22", 5),
        ("Task,Who,1 Mar,8 Mar,15 Mar,22 Mar", 5),
        ("Plan for 2026\nTask,Who,21-Dec,28-Dec,4-Jan,11-Jan", 5),
        (",,Weeks\nTask,Who,1,2,3,4", 5),
        (",,Week 1,,Week 2\nTask,Who,Sat,Sun,Sat,Sun", 1),
    ],
)
def test_a_chart_of_marks(read_text, head, days):
    project = read_text(f"{head}\nSow,Al,x,,,\nWeed,Bo,,X,x,x")
    assert durations(project) == {"Sow": days, "Weed": 3 * days}
    assert warned(project, "are a chart")


@pytest.mark.parametrize(
    "rows",
    [
        "Task,Jan,Feb,Mar\nSow,10,20,30\nWeed,15,25,5",
        "Task,W1,,W2,,W3,\nSow,x,x,x,,,\nWeed,,,,x,x,x",
        "Job name,Made,Sent\nSow,2027-03-05,2027-03-01\nWeed,2027-03-01,2027-03-02",
    ],
)
def test_what_only_looks_like_a_plan_is_refused(read_text, rows):
    with pytest.raises(InputError, match="headings found"):
        read_text(rows)


def test_two_columns_of_dates_under_unknown_headings(read_text):
    project = read_text(
        "Feladat,Kezdete,Vege\nSow,2027-03-01,2027-03-02\nWeed,2027-03-03,2027-03-09"
    )
    assert durations(project) == {"Sow": 2, "Weed": 5}
    assert warned(project, "'Kezdete': taken for each task's start")


@pytest.mark.parametrize(
    ("rows", "start", "days"),
    [
        ("Orchard 2027\nTask,Start,End\nA,Dec 20,Dec 21\nB,Dec 30,Jan 4", (2027, 12, 20), (2, 4)),
        ("Orchard 2027\nTask,Start,End\nA,1/3,2/3\nB,15/3,17/3", (2027, 3, 1), (2, 3)),
        ('Task,Dates\nA,"March 1-3, 2027"\nB,"Mar 30 - Apr 2, 2027"', (2027, 3, 1), (3, 4)),
        ("Task,Start,End\nA,Feb-27,Feb-27\nB,Mar-27,Mar-27", (2027, 2, 1), (28, 31)),
        ("Task,Start,End\nA,Q1 2027,Q1 2027\nB,2027-Q2,2027-Q2", (2027, 1, 1), (64, 65)),
    ],
)
def test_dates_that_leave_something_out(read_text, rows, start, days):
    project = read_text(rows)
    assert project.calendar.start == date(*start)
    assert durations(project) == {"A": days[0], "B": days[1]}


def test_an_assumed_year_fits_the_weekdays_and_is_announced(read_text):
    project = read_text("Task,Start,End\nA,Mon 3/15,Fri 3/19")
    start = project.calendar.start
    assert (start.month, start.day, start.weekday()) == (3, 15, 0)
    assert warned(project, f"no year, so they begin in {start.year}")


@pytest.mark.parametrize(
    "rows",
    [
        "Task,ID,Start,Duration\nA,a1,2027-03-01,1d\nB,a2,after a1,1d\nC,a3,after a1 a2,1d",
        "Task,ID,Start,End\nA,a1,2027-03-01,1d\nB,a2,after a1,1d\nC,a3,after a1 a2,1d",
        "ac,pr,du\nA,-,1\nB,A,1\nC,AB,1",
        "Activity,A,B,C\nPredecessors,-,A,A B\nDuration,1,1,1",
        "#,Tracker,Subject,Start date,Due date,Estimated time,Related issues\n"
        "7,Bug,A,2027-03-01,2027-03-01,8,Precedes #8\n"
        "8,Bug,B,2027-03-02,2027-03-02,8,Follows #7\n"
        '9,Bug,C,2027-03-03,2027-03-03,8,"Follows #7, Follows #8, Related to #2"',
    ],
)
def test_links_where_other_tools_keep_them(read_text, rows):
    project = read_text(rows)
    assert pairs(project) == {("A", "B"), ("A", "C"), ("B", "C")}
    assert durations(project) == {"A": 1, "B": 1, "C": 1}


def test_tasks_named_by_their_events(read_text):
    project = read_text("Activity,Duration\n1-2,3\n1-3,4\n2-3,2\n3-4,5")
    assert pairs(project) == {("1-2", "2-3"), ("1-3", "3-4"), ("2-3", "3-4")}


def test_a_legend_above_the_header_and_signatures_below_the_table(read_text):
    project = read_text(
        "Key,,,,,Plan duration,Actual start\nTask,Start,Duration,Actual start,Notes\n,,,,,1,2\n"
        "Sow,2027-03-01,2,,\n,,1\n\nChecked:,Al,,Date:,2027-03-01"
    )
    assert durations(project) == {"Sow": 2}


def test_a_parent_cited_by_its_number_and_a_duration_said_twice(read_text):
    project = read_text(
        "ID,Subject,Duration,Parent\n5,Beds,,\n6,Sow,1 week (5 days),Phase #5: Beds"
    )
    assert durations(project) == {"Sow": 5}
    assert not project.warnings


@pytest.mark.parametrize(
    "rows",
    [
        "ID,Name,Duration,Predecessors\nX,A,5,\nX-1,B,2,X",
        "Name,Duration,Predecessors\nA,5,\n  B,2,1",
        "Name,Type,Duration,Predecessors\nA,Project,5,\nB,Task,2,A",
        "Name,Duration,Finish,Predecessors\nA,5,03/04/2027,\nB,2,05/04/2027,A",
        "Name,Start,End,Duration,Predecessors\nA,W1 D1,W1 D5,5,\nB,W2 D1,W2 D2,2,A",
    ],
)
def test_durations_and_links_outweigh_weaker_signs(read_text, rows):
    project = read_text(rows)
    assert (durations(project), pairs(project)) == ({"A": 5, "B": 2}, {("A", "B")})


def test_unquoted_commas_in_the_middle_of_a_row(read_text):
    project = read_text(
        "Name,Notes,Days,After,Team\nA,wet, then roll,1,,Day crew\nB,,2,,\nC,,3,A,B,Night crew"
    )
    assert durations(project) == {"A": 1, "B": 2, "C": 3}
    assert pairs(project) == {("A", "C"), ("B", "C")}
    assert warned(project, "too many cells")

"""What a table leaves unsaid: whom a link binds, which rows are tasks, how its dates count."""

from datetime import date

import pytest

import hiveplan
from hiveplan import InputError
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import durations, quickly, read_text, typed_links, windows

THREE = "ID,Name,Days,After\n1,A,1,\n2,B,1,\n3,C,1,\n"


def pairs(project):
    return {link[:2] for link in typed_links(project)}


def warned(project, words):
    return any(words in each for each in project.warnings)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("1-SS", {("A", "SS", 0)}),
        ("1-FF=P2D;2-FS>P-1D", {("A", "FF", 2), ("B", "FS", -1)}),
        ("1: SS 2, 2 (FF+1d)", {("A", "SS", 2), ("B", "FF", 1)}),
        ("1FS +1d 4h", {("A", "FS", 1.5)}),
        ("1 and 3", {("A", "FS", 0), ("C", "FS", 0)}),
        ("#1|2.0", {("A", "FS", 0), ("B", "FS", 0)}),
        ("AC", {("A", "FS", 0), ("C", "FS", 0)}),
        ("1-3", {("A", "FS", 0), ("B", "FS", 0), ("C", "FS", 0)}),
        ("all", {("A", "FS", 0), ("B", "FS", 0), ("C", "FS", 0)}),
        ("1-3d", {("A", "FS", -3)}),
        ("1-2", {("A", "FS", -2)}),
        ("2-1", {("B", "FS", -1)}),
        ("2 -3", {("B", "FS", -3)}),
        ("1..2", {("A", "FS", 0), ("B", "FS", 0)}),
        ("Tasks 1-2", {("A", "FS", 0), ("B", "FS", 0)}),
        ("[1-2]", {("A", "FS", 0), ("B", "FS", 0)}),
        ("After 2", {("B", "FS", 0)}),
        ("2 (B), C (https://example.org/c)", {("B", "FS", 0), ("C", "FS", 0)}),
        ("Start", set()),
    ],
)
def test_link_notations(text, links):
    found = typed_links(read_text(f'{THREE}4,D,1,"{text}"'))
    assert {(first, kind, lag) for first, _, kind, lag in found} == links


def test_link_types_in_other_languages_and_in_columns_of_their_own():
    spanish = "Id;Tarea;Duración;Predecesoras\n1;A;5 días;\n2;B;1 sem;1CC+1,5 días"
    apart = "ID,Name,Days,Predecessor,Link type,Lag\n1,A,5,,,\n2,B,5,1,Start to start,1.5"
    assert (
        typed_links(read_text(spanish)) == typed_links(read_text(apart)) == {("A", "B", "SS", 1.5)}
    )


@pytest.mark.parametrize(
    "text",
    [
        "Job ref,Name,Days,After\n2,A,1,\n5,X,9,\n6,B,1,2",
        "Tag,Name,Days,After\n2,A,1,\n5,X,9,\n6,B,1,2",
        "ID,WBS,Name,Days,After\n1,1,S,,\n2,1.1,A,1,\n3,1.2,B,1,2\n4,2,X,9,",
        "ID,WBS,Name,Days,After\n1,1,S,,\n2,1.1,A,1,\n3,1.2,B,1,1.1\n4,2,X,9,",
        "WBS,Name,Days,After\n1,S,,\n1.1,X,9,\n1.2,A,1,\n1.3,B,1,3",
        "Name,Days,After\nA,1,\nB,1,2",
        "Name,Days,After\nX,9,\n,,\nA,1,\nB,1,3",
        'Name,Days,After\n"A",1,\nB,1,a',
        "Name,Days,Predecessor 1,Predecessor 2\nA,1,,\nB,1,,A",
    ],
)
def test_a_reference_binds_the_row_that_is_meant(text):
    assert pairs(read_text(text)) == {("A", "B")}


@pytest.mark.parametrize(
    "text",
    [
        "WBS,Name,Days,After\n1,S,,\n1.1,A,1,\n1.2,B,1,2\n2,X,9,",
        ",Name,Days,After\n0,X,9,\n1,A,1,\n2,B,1,1",
        "Name,Days,After\nX,9,\n,,\nY,9,\nA,1,\nB,1,3",
    ],
)
def test_a_reference_that_could_mean_two_rows_is_refused(text):
    with pytest.raises(InputError, match=r"activity 'B': '\d' is ambiguous. Read as"):
        read_text(text)


def test_remarks_among_the_predecessors_are_listed_but_a_slip_is_refused():
    rows = "Task,Days,Dependencies\nA,1,Permit granted\nB,1,A\n"
    project = read_text(f"{rows}C,1,Dry weather\nD,1,Funding")
    assert pairs(project) == {("A", "B")}
    assert warned(project, "tasks 'A', 'C', 'D': a predecessor is no task")
    with pytest.raises(InputError, match="unknown predecessor 'Permit granted'"):
        read_text(rows)


@pytest.mark.parametrize(
    "text",
    [
        "WBS,Name,Days,After\n1,X,4,\n2,S,3,1\n2.1,A,1,\n2.2,B,2,",
        "ID,Name,Days,After\n1.0,X,4,\n2.0,S,3,1.0\n2.1,A,1,\n2.2,B,2,",
        "WBS;Name;Days;After\n1;X;4;\n2;S;3;X\n2,1;A;1;\n2,2;B;2;",
        "Name,Days,After\nX,4,\nS,3,X\n   A,1,\n   B,2,",
        "ID,Name,Days,After,Parent\n3,A,1,,2\n1,X,4,,\n2,S,3,1,\n4,B,2,,2",
        "Name,,Days,After\nX,,4,\nS,,3,X\n,A,1,\n,B,2,",
    ],
)
def test_a_summary_is_no_work_and_passes_its_links_down(text):
    project = read_text(text)
    assert (durations(project), pairs(project)) == (
        {"X": 4, "A": 1, "B": 2},
        {("X", "A"), ("X", "B")},
    )


def test_an_indent_under_a_shorter_task_makes_no_summary():
    project = read_text("Name,Days\nA,2\n    B,5")
    assert durations(project) == {"A": 2, "B": 5}
    assert warned(project, "suggest a summary")


def test_a_row_without_a_length_is_never_dropped_in_silence():
    project = read_text("Name,Days\nA,2\nRoof,\nB,5\nC,TBD\n,\nTotal duration,7")
    assert durations(project) == {"A": 2, "B": 5, "C": 0}
    assert all(warned(project, f"'{name}': ") for name in ("Roof", "C", "Total duration"))


def test_codes_that_a_spreadsheet_shortened_and_the_row_for_the_whole_project():
    rows = "0,All,9\n1,S,9\n1.1,T,1\n1.1.1,A,1\n1.9,B,2\n1.1,U,3\n1.10.1,C,3"
    assert durations(read_text(f"WBS,Name,Days\n{rows}")) == {"A": 1, "B": 2, "C": 3}


@pytest.mark.parametrize(
    ("rows", "lengths", "warning"),
    [
        ("Name,Days,Level\nA,1,1\nB,3,2", [3], "too short"),
        ("Name,Start,End,Hours\nA,2027-03-01,2027-03-12,6", [10], "taken for effort"),
        ("Name,Duration (sprints)\nA,2", [2], "no known unit"),
        ("Name,Duration (min),X\nA,20,?", [20], "'X'"),
        ("Name,Hours/Day,Duration (actual),Duration (plan)\nA,8,9,2", [2], "'Hours/Day'"),
        ("Name,Start,Duration (calendar days)\nA,2027-03-01,9", [9], "Mon-Sun"),
        ("Week,Name\n1-2,A\n3,B", [10, 5], "count weeks"),
        ("Name,Duration\nA,Week 1-2\nB,Week 3", [10, 5], "count weeks"),
        ("Name,Start,End\nS,1,5\nA,1,2\nB,3,5", [5, 2, 3], "spans the rows under it"),
        ("Name,Optimistic (o),Most likely (m),Pessimistic (p),X\nA,1,2,4,?", [2], "'X'"),
    ],
)
def test_a_column_that_may_mislead(rows, lengths, warning):
    project = read_text(rows)
    assert list(durations(project).values()) == lengths
    assert warned(project, warning)


@pytest.mark.parametrize("heading", ["Activity time", "Estimated Time", "Time (t)", "Time needed"])
def test_no_word_of_a_heading_is_taken_for_a_foreign_unit(heading):
    assert durations(read_text(f"Task,{heading}\nA,3")) == {"A": 3}


def test_elapsed_time_runs_through_the_weekend():
    project = read_text("Start,2027-03-01\nName,Duration,After\nA,9 edays,\nB,1,\nC,1,B+7ed")
    finishes = [str(row["finish"]) for row in quickly(project, "makespan").rows()]
    assert (finishes, project.warnings) == (["2027-03-09", "2027-03-01", "2027-03-09"], ())


def test_an_arrow_diagram_links_tasks_by_their_events():
    project = read_text("Activity,From,To,Duration\nA,1,2,5\nB,2,3,4\nC,1,3,7")
    assert (pairs(project), set(windows(project).values())) == ({("A", "B")}, {0})


def test_events_are_not_taken_for_days_where_some_fit_by_chance():
    project = read_text("Activity,From,To,Duration\nA,1,2,3\nB,1,3,2\nC,2,4,2\nD,3,4,1")
    assert pairs(project) == {("A", "C"), ("B", "D")}
    timed = read_text("Activity,From,To,Duration\nA,0,3,3\nB,3,5,2\nC,0,5,5")
    assert (pairs(timed), windows(timed)["B"]) == (set(), 3)


def test_a_range_with_dots_needs_no_warning():
    project = read_text("Name,Days,After\nA,1,\nB,1,\nC,1,1..2")
    assert (pairs(project), project.warnings) == ({("A", "C"), ("B", "C")}, ())


def test_a_huge_number_beside_a_year_is_no_month():
    with pytest.raises(InputError, match="is not a date"):
        read_text(f"Name,Start,End\nA,{'9' * 30} 2027,2027-03-04\nB,2027-03-01,2027-03-04")


def test_a_name_is_found_without_its_brackets():
    assert pairs(read_text("Name,Days,After\nDig (east),1,\nB,1,Dig")) == {("Dig (east)", "B")}


def test_a_sum_of_every_column_is_no_task():
    project = read_text("Name,Days,After\nA,2,\nB,3,1\nC,1,2\nTotal,6,3")
    assert list(durations(project)) == ["A", "B", "C"]


def test_one_resource_may_be_typed_in_several_ways():
    project = read_text("Name,Days,Resources\nA,1,Zo\u00eb\nB,1,zoe\u0308.")
    assert [each.name for each in project.resources] == ["Zo\u00eb"]


def test_repeated_names_are_told_apart():
    with_ids = read_text("ID,Name,Days,After\n7,Check,1,\n9,Check,2,7")
    assert pairs(with_ids) == {("Check (#7)", "Check (#9)")}
    assert durations(read_text("Name,Days\nCheck,1\nCheck,2")) == {"Check (#1)": 1, "Check (#2)": 2}


@pytest.mark.parametrize(
    ("rows", "lengths", "days_worked"),
    [
        ("Name,Start,End\nA,2027-03-05,2027-03-08", [2], 5),
        ("Name,Start,End\nA,2027-03-05,2027-03-07", [3], 7),
        ("Working days,Mon-Fri\nName,Start,End\nA,2027-03-05,2027-03-07", [1], 5),
        ("Name,Start,End,Duration\nA,2027-03-05,2027-03-15,11", [11], 7),
        ("Name,Start,End,Duration\nA,2027-03-05,2027-03-15,9", [9], 6),
        ("Name,Start,End,Duration\nA,2027-03-01,2027-03-12,2", [10], 5),
        ("Name,Start,Duration\nA,2027-03-01,5\nB,2027-03-06,2", [5, 2], 7),
        ("Start,2027-12-27\nName,Start,End\nA,27-Dec,Jan 4", [7], 5),
        ("Name,Start,End\nA,Feb 2027,Mar 2027", [43], 5),
    ],
)
def test_the_dates_show_the_working_week_and_the_unit(rows, lengths, days_worked):
    project = read_text(rows)
    assert list(durations(project).values()) == lengths
    assert sum(map(bool, project.calendar.week)) == days_worked
    assert warned(project, "working week") == (days_worked != 5)


@pytest.mark.parametrize(
    ("rows", "start"),
    [
        ("Name,Start,End\nA,03/04/2027,04/03/2027", date(2027, 3, 4)),
        ("Name,Start,End,Days\nA,01/03/2027,05/03/2027,5", date(2027, 3, 1)),
        ("Name,Start,End\nA,27-03-01,27-03-12\nB,27-03-15,27-03-26", date(2027, 3, 1)),
    ],
)
def test_an_order_of_dates_that_is_inferred_is_stated(rows, start):
    project = read_text(rows)
    assert project.calendar.start == start
    assert warned(project, "dates are read")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Name,Start,End\nA,01/03/2027,05/03/2027", "ambiguous"),
        ("Name,Start,End\nA,2027-03-09,2027-03-08", "before its start"),
        ("Name,Days,After\nA,,\nB,1,1", "'A' has no duration"),
        ("Name,Days,After\nA,1,Dig pit", "unknown predecessor 'Dig pit'"),
        ("Name,Start,Days\nA,4-Mar,1\nB,2027-03-05,1", "has no year"),
        ("Name,Days,% Complete\nA,1,140%", "between 0% and 100%"),
        ("ID,Name,Days,Parent\n1,A,1,2\n2,B,1,1", "circle"),
        ("Name,Days,After,Notes\nA b,1,,\nC,1,,\nD,1,1,2,x", "quotation marks"),
    ],
)
def test_refusals(rows, cause):
    with pytest.raises(InputError, match=cause):
        read_text(rows)


@pytest.mark.parametrize("shares", [("100%", "25%"), ("100", "25"), ("1", "0.25")])
def test_progress_leaves_only_the_remainder_after_the_status_date(shares):
    project = read_text(
        "Start,2027-03-01\nStatus date,2027-03-10\n"
        "Name,Mode,Days,After,% Complete,Actual Start,Actual Finish\n"
        f"A,,2,,{shares[0]},2027-03-02,2027-03-05\n"
        f"B,fast,4,A,,,\nB,slow,8,,{shares[1]},2027-03-08,\nC,,1,,,NA,NA"
    )
    assert durations(project) == {"A": 4, "B": 6, "C": 1}
    assert windows(project) == {"A": 1, "B": 7, "C": 7}


def test_a_deadline_days_off_and_data_read_as_in_a_document():
    table = read_text(
        "Start,2027-03-01\nDeadline,2027-03-19\nCapacity,Crew,4\nPrice,Crew,3\n"
        "Capacity,Crew,2,2027-03-03,2027-03-04\nDays off,Crew,2027-03-09\n"
        "Name,Days,Crew,data.due\nA,2,3,2027-03-05"
    )
    document = read_text(
        "start: 2027-03-01\ndeadline: 2027-03-19\ncalendars: {Crew: {holidays: 2027-03-09}}\n"
        "resources:\n  Crew: {capacity: 4, data: {price: 3}, calendar: Crew,\n"
        "    changes: [{from: 2027-03-03, to: 2027-03-04, capacity: 2}]}\n"
        "activities:\n  - {name: A, duration: 2, uses: {Crew: 3}, data: {due: 5}}"
    )
    assert (table.digest, table.resources) == (document.digest, document.resources)


def test_unknown_headings_are_listed_with_the_option_that_maps_them(tmp_path):
    (path := tmp_path / "plan.csv").write_text("Chore,Shifts,Waits for\nA,2,\nB,3,A\n")
    message = " ".join(refusal("solve", path).split())
    assert "'Chore', 'Shifts', 'Waits for'" in message
    assert '--column "name=Chore"' in message
    named = {"name": "Chore", "duration": "2"}
    assert warned(hiveplan.read(path, columns=named), '--column "predecessors=Waits for"')
    flags = ["--column=name=Chore", "--column=duration=Shifts", "--column=predecessors=Waits for"]
    solved = run("solve", path, *flags, "--recipe", "makespan", "--evaluations", 50, "--json")
    assert solved.json["stages"][0]["makespan"] == 5
    (result := tmp_path / "result.json").write_text(solved.out)
    for command in (["check"], ["simulate", "--scenarios=9"], ["export", tmp_path / "out.csv"]):
        assert run(command[0], path, result, *command[1:], *flags).status == 0
    assert "unknown column role 'durtion'" in refusal("solve", path, "--column", "durtion=Shifts")
    assert "unknown heading 'Shift'" in refusal("solve", path, flags[0], "--column=duration=Shift")

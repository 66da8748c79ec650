"""Calendars, risks and skills in task tables, and on a workbook's other sheets."""

import io
import json
from datetime import date

import openpyxl
import pytest

from hiveplan import InputError
from tests.support.cli import hiveplan as run
from tests.support.plans import durations, quickly, read_text, typed_links

JUNE = "Start,2027-06-07\n"  # a Monday
HEADER = "Name,Days,After,Resources,Calendar\n"


def spans(text):
    rows = quickly(read_text(text, "plan.csv"), "makespan", evaluations=60).rows()
    return {row["name"]: (row["start"].day, row["finish"].day) for row in rows}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return read_text(data.getvalue(), "plan.xlsx")


@pytest.mark.parametrize(
    ("above", "last"),
    [
        ("Days off,Ann,2027-06-09", 17),
        ('Days off,Ann,"Wed, 9 June 2027"', 17),
        ("Days off,Ann,2027-06-09 to 2027-06-11\nDays off,ann,2027-06-14", 22),
        ("Days off,Ann,Fridays", 17),
        ('Days off,Ann,"Thu-Fri, 2027-06-08"', 23),
        ("Calendar,Ann,Mon-Sat", 15),
        ("Calendar,six,Mon-Sat\nResource calendar,Ann,Six", 15),
        ("Calendar,six,Mon-Sat\nCalendar,Ann,six\nDays off,Ann,2027-06-08", 16),
        ("Calendar,Ann,Mon-Sat,2027-06-08 to 2027-06-09,2027-06-13 08:00-12:00 13:00-17:00", 16),
        ('Calendar,Ann,"3 on, 3 off",from 2027-06-06', 20),
    ],
)
def test_work_pauses_when_its_resource_is_off(above, last):
    assert spans(f"{JUNE}{above}\n{HEADER}Draw,8,,Ann,") == {"Draw": (7, last)}


@pytest.mark.parametrize(
    ("above", "cell"),
    [("Calendar,weekends,Sat-Sun\n", "Weekends"), ("", "Sat-Sun"), ("", "Sat-Sun 08:00-16:00")],
)
def test_a_task_names_its_calendar(above, cell):
    found = spans(f"{JUNE}{above}{HEADER}A,2,,,Standard\nB,3,A,,{cell}\nC,1,B,,")
    assert found == {"A": (7, 8), "B": (12, 19), "C": (21, 21)}


@pytest.mark.parametrize("lag", ["+3ed", "+3d on always", "+72eh max 4ed", "+3ed max 2d"])
def test_a_lag_keeps_its_calendar_wherever_levelling_moves_it(lag):
    rows = f"First,3,,Gang,\nLong,9,First,,\nPour,2,,Gang,\nStrike,1,Pour FS{lag},,"
    found = spans(f"{JUNE}Calendar,always,Mon-Sun\n{HEADER}{rows}")
    assert (found["Pour"], found["Strike"]) == ((10, 11), (15, 15))


def test_elapsed_work_runs_when_its_resource_does_not():
    found = spans(f"{JUNE}{HEADER}Pour,5,,,\nCure,2ed,Pour,Ann,\nStrike,1,Cure,,")
    assert (found["Cure"][1], found["Strike"]) == (13, (14, 14))


@pytest.mark.parametrize(("held", "last"), [("", 14), ("Held,Forms\n", 15)])
def test_a_resource_may_stay_with_work_that_pauses(held, last):
    above = f"{JUNE}{held}Calendar,Forms,Mon-Sun\nName,Days,Resources,Calendar,Not before\n"
    found = spans(f"{above}Wall,6,Forms,Mon-Fri,\nKerb,1,Forms,,2027-06-12")
    assert max(finish for _, finish in found.values()) == last


def test_dates_give_a_duration_on_the_tasks_own_calendar():
    rows = "A,2027-06-07,2027-06-11,\nB,2027-06-12,2027-06-19,Sat-Sun"
    project = read_text(f"Name,Start,End,Calendar\n{rows}")
    assert durations(project) == {"A": 5, "B": 3}
    assert sum(map(bool, project.own_calendar.week)) == 5


def test_a_calendar_that_another_program_keeps_is_named_in_a_warning():
    project = read_text(f"{JUNE}{HEADER}A,2,,,5 Day Workweek")
    assert project.warnings == (
        "calendar '5 Day Workweek': no Calendar row defines it, so it is not used",
    )


def test_a_task_that_may_not_be_needed():
    project = read_text("Name,Min,Days,Max,Probability (%)\nAppeal,2,4,9,25\nBuild,,3,,")
    assert durations(project) == {"Appeal": 0, "Build": 3}
    assert [(r.name, r.chance, r.delays) for r in project.risks] == [
        ("Appeal", 0.25, (("Appeal", 2, 4, 9),))
    ]
    scored = read_text("Name,Days,Probability\nAppeal,4,3")
    assert (scored.risks, scored.warnings[0][:30]) == ((), "column 'Probability': not used")


def test_risks_in_rows_and_on_a_sheet():
    tasks = [["ID", "Name", "Days"], [1, "Dig", 3], [2, "Pour", 2]]
    table = "\n".join(",".join(map(str, row)) for row in tasks)
    rows = read_text(f'Risk,Rain,0.4,"1, Pour",1w\nRisk,Rock,10%,Dig,5,10,20\n{table}')
    sheet = [
        ["Risk register"],
        ["Risk", "Status", "Likelihood %", "Tasks", "Optimistic", "Delay (weeks)", "Pessimistic"],
        ["Rain", "Open", 40, "1, Pour", None, 1],
        ["Strike", "Closed", 50, 2, None, 1],
        ["Rock", "Open", 10, "Dig", 1, 2, 4],
    ]
    assert workbook(Risks=sheet, Plan=tasks).risks == rows.risks
    assert [risk.delays for risk in rows.risks] == [
        (("Dig", 5, 5, 5), ("Pour", 5, 5, 5)),
        (("Dig", 5, 10, 20),),
    ]


def test_either_of_two_people():
    project = read_text(
        "Capacity,Ann,1\nCapacity,Bo,1\nCapacity,QA/QC,1\nName,Days,Resources\n"
        'A,1,Ann or Bo\nB,1,bo|Ann\nC,1,"Ann/Bo[2], QA/QC, R/D"'
    )
    assert {r.name: r.skills for r in project.resources} == {
        **dict.fromkeys(["Ann", "Bo"], ("Ann or Bo",)),
        **dict.fromkeys(["QA/QC", "R/D"], ()),
    }
    needs = [dict(each.modes[0].needs) for each in project.activities[1:-1]]
    assert needs == [{"Ann or Bo": 1}, {"Ann or Bo": 1}, {"Ann or Bo": 2}]


def test_a_column_of_skills_needs_people_who_have_some():
    rows = 'Name,Days,Skills\nA,1,"Weld[2], fit"'
    project = read_text(f'Skills,Ann,weld,fit\nSkills,Bo,"weld, paint"\n{rows}')
    assert dict(project.activities[1].modes[0].needs) == {"weld": 2, "fit": 1}
    assert [r.skills for r in project.resources] == [("weld", "fit"), ("weld", "paint")]
    assert (project.warnings, read_text(rows).warnings[0][:25]) == ((), "column 'Skills': not used")


def test_a_declared_name_may_hold_a_comma():
    project = read_text('Capacity,"Lee, Jo",1\nName,Days,Resources\nA,1,"Lee, Jo[50%], Lee"')
    assert [each.name for each in project.resources] == ["Lee, Jo", "Lee"]


def test_an_id_with_a_dash_takes_a_link_type():
    project = read_text("ID,Name,Days,After\nP-1,A,1,\nP-2,B,1,P-1SS")
    assert typed_links(project) == {("A", "B", "SS", 0)}


TASKS = [
    ["Start", date(2027, 6, 7)],
    ["Name", "Days", "Resources"],
    ["A", 9, "Ann"],
    ["B", 2, "Cy[2]"],
]


def test_sheets_say_what_rows_above_the_header_say():
    sheets = workbook(
        Tasks=TASKS,
        Holidays=[
            ["Holidays 2027"],
            ["What", "From", "To"],
            ["Fair", date(2027, 6, 9)],
            ["Works closed", date(2027, 6, 14), date(2027, 6, 15)],
            ["Ann", date(2027, 6, 17), date(2027, 6, 18)],
        ],
        Resources=[
            ["Resource Name", "Max. Units", "Base Calendar", "Skills", "Phone"],
            ["Ann", "100%", "Standard", "weld, fit", "x12"],
            ["Cy", 3, "Long week"],
        ],
        Calendars=[["Name", "Working days"], ["Long week", "Mon-Sat"]],
    )
    rows = read_text(
        f"{JUNE}Holidays,2027-06-09,2027-06-14,2027-06-15\nSkills,Ann,weld,fit\nCapacity,Cy,3\n"
        "Calendar,Long week,Mon-Sat\nCalendar,Cy,Long week\nDays off,Ann,2027-06-17,2027-06-18\n"
        "Name,Days,Resources\nA,9,Ann\nB,2,Cy[2]"
    )
    assert (sheets.digest, sheets.resources, sheets.warnings) == (rows.digest, rows.resources, ())


def test_what_a_sheet_says_in_vain_is_named():
    project = workbook(
        Tasks=[["Capacity", "Cy", 2], *TASKS],
        Resources=[["Name", "Capacity"], ["Ann", "mornings"], ["Cy", 5]],
        Holidays=[[date(2027, 6, 9)], ["31 June 2027"]],
        Risks=[["Ask Bo"]],
        Team=[["Resource", "Task", "Units"], ["Ann", "A", 1], ["Ann", "B", 1]],
    )
    assert {each.name: each.capacity for each in project.resources} == {"Cy": 2, "Ann": 1}
    named = [each.split("'")[1] for each in project.warnings]
    assert named == ["Ann: mornings", "31 June 2027", "Risks", "Ann"]
    assert "'Risks', 'Team': not read" in project.warnings[2]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [["Ann", 1], ["Ann", 2]],
            "line 3: sheet 'Resources': resource 'Ann': its capacity is rep",
        ),
        ([["Ann", "=1+1"]], "line 2: the formula in B2 of 'Resources' has no saved value"),
    ],
)
def test_a_fault_names_its_sheet(rows, cause):
    with pytest.raises(InputError, match=cause):
        workbook(Tasks=TASKS, Resources=[["Name", "Capacity"], *rows])


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        (f"Calendar,six,Mon-Sat\n{HEADER}A,1,,,sixx", 4, "unknown calendar 'sixx'. Did you mean"),
        (f"Calendar,six,Mon-Sax\n{HEADER}A,1,,,", 2, "unknown day 'Sax'"),
        (f"Days off,Ann,Mon-Sun\n{HEADER}A,1,,Ann,", 2, "at least one with working hours"),
        (f"{HEADER}A,1,,Ann,Sat", 3, "no working time in common"),
        (f"{HEADER}A,1,,Ann or Bo[50%],", 3, "a whole number of people"),
        (f"Risk,Rain,30%,B,2\n{HEADER}A,1,,,", 2, "risk 'Rain': unknown activity 'B'"),
        (f"Risk,Rain,30%,A\n{HEADER}A,1,,,", 2, "and by how much"),
        (f"Risk,Rain,30,A,1\n{HEADER}A,1,,,", 2, "a share such as 0.3 or 30%"),
    ],
)
def test_refusals(rows, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_text(JUNE + rows, "plan.csv")
    assert caught.value.line == line


def test_a_result_stored_in_format_1_is_checked_as_its_table_was_read_then(tmp_path):
    (plan := tmp_path / "plan.csv").write_text(
        f"{JUNE}Days off,Ann,Fri,2027-06-08\nName,Days,Resources,Probability,Calendar\n"
        "A,3,Ann,,\nB,2,Ann or Bo,30%,Sat-Sun"
    )
    then = read_text(
        "start: 2027-06-07\nresources:\n"
        "  Ann: {capacity: 1, changes: [{from: 1, to: 2, capacity: 0}]}\n  Ann or Bo: 1\n"
        "activities: {A: {duration: 3, uses: {Ann: 1}}, B: {duration: 2, uses: {Ann or Bo: 1}}}"
    )
    stage = {"name": "makespan", "makespan": 5, "modes": [1] * 4, "starts": [0, 2, 0, 5]}
    stored = {"format": 1, "stages": [stage], "project": {"sha256": then.digest}}
    (result := tmp_path / "result.json").write_text(json.dumps(stored))
    assert run("check", plan, result).status == 0


def test_the_leave_of_someone_who_is_not_in_the_plan_is_no_holiday():
    leave = [["Name", "Date"], ["Bo", date(2027, 6, 8)], ["Ann", date(2027, 6, 9)]]
    project = workbook(Tasks=TASKS, Leave=leave)
    assert (project.own_calendar.holidays, project.calendars["Ann"].holidays) == (
        (),
        (date(2027, 6, 9),),
    )
    assert project.warnings[0] == "row 'Bo 2027-06-08': on the sheet 'Leave' it is not used"


def test_a_day_off_at_the_end_of_time_is_refused():
    with pytest.raises(InputError, match="year"):
        spans(f"{JUNE}Days off,Ann,9999-12-31\n{HEADER}A,1,,Ann,")

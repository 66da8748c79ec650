import csv
import io
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

import hiveplan
from hiveplan import InputError, limits
from hiveplan.files.tables import csv_text
from tests.support.cli import hiveplan as run
from tests.support.cli import refusal
from tests.support.plans import EXAMPLES, durations, early_starts, read_text, typed_links
from tests.support.variants import SAVED_AS

CLEAN = """\
ID,Task Name,Duration,Predecessors
1,Café,2,
2,Dig,2.5d,1
3,Pour,1w,"1SS+4h, 2FF-1d"
"""
HEADER = "ID,Name,Duration,Predecessors\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_as_many_resources_and_holidays_as_allowed_fit_above_the_header(name, tmp_path):
    def read(resources, holidays):
        first = date(2030, 1, 1).toordinal()
        rows = [
            ["Start", "2027-01-04"],
            *(["Holidays", str(date.fromordinal(first + n))] for n in range(holidays)),
            *(
                [key, f"Crew {n}", n + 1]
                for n in range(resources)
                for key in ("Capacity", "Budget")
            ),
            ["Name", "Duration", *(f"Crew {n}" for n in range(resources))],
            ["Dig", 2, *[1] * resources],
        ]
        data = workbook(rows) if name.endswith("xlsx") else csv_text(rows).encode()
        (tmp_path / name).write_bytes(data)
        return hiveplan.read(tmp_path / name)

    project = read(limits.RESOURCES, limits.HOLIDAYS)
    assert [each.capacity for each in project.resources] == list(range(1, 1001))
    assert len(project.calendar.holidays) == 10_000
    with pytest.raises(InputError, match="more resource names than the limit of 1,000"):
        read(limits.RESOURCES + 1, 0)


def test_the_example_gives_one_schedule_from_yaml_csv_and_xlsx():
    printed = [
        run("solve", EXAMPLES / f"footbridge.{suffix}", "--evaluations", 2000, "--json").json
        for suffix in ("yaml", "csv", "xlsx")
    ]
    for each in printed:
        each["project"].pop("ids", None)
        for stage in each["stages"]:
            del stage["seconds"]
    assert printed[0] == printed[1] == printed[2]
    assert (len(printed[0]["stages"]), printed[0]["warnings"]) == (3, [])


def test_units_and_link_types():
    project = read_text(CLEAN)
    assert durations(project) == {"Café": 2, "Dig": 2.5, "Pour": 5}
    assert typed_links(project) == {
        ("Café", "Dig", "FS", 0),
        ("Café", "Pour", "SS", 0.5),
        ("Dig", "Pour", "FF", -1),
    }
    assert project.periods_per_unit == 2


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_encodings_and_line_ends_change_nothing(saved):
    assert read_text(saved(CLEAN), "plan.CSV") == read_text(CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        'ID;Task Name;Duration;Predecessors\n1;Café;2;\n2;Dig;2,5;1\n3;Pour;5;"1SS+0,5d;2FF-1d"',
        "ID;Task Name;Duration;Predecessors\n1;Café;2;\n2;Dig;2,5;1\n3;Pour;5;1SS+0,5d,2FF-1d",
        "Our plan\n\nPREDECESSORS\tduration_days\tname\tid\n\t2\tCafé\t1\n\t\t\t\n"
        "1\t2.5\tDig\t2\n1 ss + 4 hrs, 2ff-1 day\t1 wk?\tPour\t3",
        "sep=;\nNo;Activity;Duration (hours);Depends on\n1;Café;16;-\n2;Dig;20;café\n"
        "3;Pour;40;Café SS+4h, Dig FF-1d",
        'ID,Name,Duration,Successors\n1,Café,2 days,"2, 3SS+25%"\n2,Dig,2.5,3FF-1\n3,Pour,5,',
    ],
)
def test_other_spellings_change_nothing(text):
    assert read_text(text) == read_text(CLEAN)


def test_names_that_look_like_link_notation():
    project = read_text('Name,Days,After\nA-1,1,\nStaff,1,A-1\nB,1,"A-1-1, StaffSS, 2FF max 3"')
    assert typed_links(project) == {
        ("A-1", "Staff", "FS", 0),
        ("A-1", "B", "FS", -1),
        ("Staff", "B", "SS", 0),
        ("Staff", "B", "FF", 0),
        ("Staff", "B", "max FF", 3),
    }


def test_a_table_from_project_keeps_its_outline_resources_and_start():
    project = read_text(
        "ID,Name,Duration,Start,Predecessors,Outline Level,Resource Names,Notes\n"
        "1,Phase,3 days,Mon 3/1/27,,1,,\n"
        "2,A,1 day,Mon 3/1/27,,2,Ann[50%],call first\n"
        '3,B,3 days,Mon 3/1/27,,2,"ann[50%],Bob",\n'
        "4,C,0 days,Wed 3/3/27,1,1,,\n"
    )
    assert early_starts(project) == {"A": 0, "B": 0, "C": 3}
    assert project.calendar.start == date(2027, 3, 1)
    assert [(each.name, each.capacity / each.scale) for each in project.resources] == [
        ("Ann", 1),
        ("Bob", 1),
    ]
    assert [each.split(":")[0] for each in project.warnings] == [
        "column 'Notes'",
        "resources 'Ann', 'Bob'",
    ]


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-04", "2027/3/4", "04.03.2027", "4 Mar 2027", "March 4, 2027", "4-Mar-27"),
        *("Thu 3/4/27", "Thu 4/3/27", "4th March 2027", "20270304", "46450", "2027-03-04 00:00"),
    ],
)
def test_date_spellings(text):
    assert read_text(f'Start,"{text}"\n{HEADER}1,A,1,').calendar.start == date(2027, 3, 4)


@pytest.mark.parametrize(
    ("setting", "month"), [("Date order,mdy", 3), ("Date order,dmy", 4), ("Holidays,25/12/2027", 4)]
)
def test_an_ambiguous_date_can_be_settled(setting, month):
    assert read_text(f"Start,03/04/2027\n{setting}\n{HEADER}1,A,1,").calendar.start.month == month


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEADER + "1,A,1,\n2,B,1,7FS+1d", 3, "activity 'B': unknown predecessor '7'"),
        (HEADER + "1,A,1,\n2,A,1,\n3,B,1,A", 4, "'A' is ambiguous: several tasks have this name"),
        (HEADER + "1,A,1,\n1,B,1,", 3, "the id '1' is repeated"),
        (HEADER + "1,A,-1,", 2, "cannot be negative"),
        (HEADER + "1,A,inf,", 2, "'inf' is not a number"),
        (HEADER + "1,A,3 moons,", 2, "unknown unit"),
        (HEADER + "1,A,1e30,", 2, "past the limit"),
        (HEADER + "1,A,1,\n2,B,1,1FS+99999999999d", 3, "past the limit"),
        (HEADER + "1,A,,", 2, "'A' has no duration"),
        (HEADER + "1,A,1,1", 2, "linked to itself"),
        (HEADER + "1,A,1,\n2,B,1,1FS+3d max 2d", 3, "below the minimum"),
        (HEADER + ",,1,", 2, "no name"),
        (HEADER, 1, "no tasks"),
        ("Name,Min,Duration,Max\nA,3,2,4", 2, "3, 2, 4 are out of order"),
        ("Name,Min,Duration,Max\nA,1,2,", 2, "both the shortest and the longest"),
        ("Name,Predecessors\nA,", 1, "needs the columns"),
        ("Name;Days;After\nA;1;\nB;1;1FS+1,5", 3, "ambiguous"),
        ("what,ever\n1,2", 1, "no header row"),
        ("Start,03/04/2027\n" + CLEAN, 1, "ambiguous: write 2027-04-03 or 2027-03-04"),
        ("Start,2027-02-30\n" + CLEAN, 1, "is not a date"),
        ("Working days,Mon-Fry\n" + CLEAN, 1, "unknown day 'Fry'"),
        ("Holidays,1000-01-01 to 9000-01-01\n" + CLEAN, 1, "more holidays than the limit"),
        ("Capacity,Crew\n" + CLEAN, 1, "three cells"),
        ("Format,99\n" + CLEAN, 1, "Upgrade Hiveplan"),
    ],
)
def test_broken_tables(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_text(text, "plan.csv")
    assert (caught.value.file.name, caught.value.line) == ("plan.csv", line)


def test_a_workbook_with_typed_cells_and_other_sheets():
    rows = [["Start", datetime(2027, 3, 4)], [], *csv.reader(io.StringIO(CLEAN))]
    rows[4] = [2, "Dig", 2.5, 1.0]
    project = read_text(workbook([["Notes"]], rows))
    assert project.digest == read_text(CLEAN).digest
    assert project.calendar.start == date(2027, 3, 4)
    assert project.warnings == ("sheet 'S0': not read; the tasks come from 'S1'",)


def test_broken_workbooks(monkeypatch):
    with pytest.raises(InputError, match="line 2: the formula in B2 has no saved value"):
        read_text(workbook([["Name", "Duration"], ["A", "=1+1"]]))
    whole = workbook([["Name", "Duration"], ["A", 1]])
    with pytest.raises(InputError, match="not a readable XLSX"):
        read_text(whole[:-100])
    with zipfile.ZipFile(bomb := io.BytesIO(whole), "a", zipfile.ZIP_DEFLATED, True, 1) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.XLSX_BYTES))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_text(bomb.getvalue())
    monkeypatch.setattr(limits, "SHEET_CELLS", 3)
    with pytest.raises(InputError, match="more cells than the limit"):
        read_text(whole)


def with_rows(xml):
    with (
        zipfile.ZipFile(io.BytesIO(workbook([["Name", "Duration"], ["A", 1]]))) as whole,
        zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as changed,
    ):
        for name in whole.namelist():
            end, added = b"</sheetData>", xml.encode() if name.endswith("sheet2.xml") else b""
            changed.writestr(name, whole.read(name).replace(end, added + end))
    return data.getvalue()


def test_a_format_in_the_last_row_of_a_sheet_changes_nothing():
    stray = with_rows('<row r="1048576"><c r="A1048576" s="0"/></row>')
    assert read_text(stray).digest == read_text(with_rows("")).digest


@pytest.mark.parametrize("number", ["2000001", "1e99"])
def test_a_row_far_past_the_end_of_a_sheet_is_refused(number):
    with pytest.raises(InputError, match="more rows than the limit of 2,000,000"):
        read_text(with_rows(f'<row r="{number}"/>'))


def test_the_templates_hold_one_plan_and_never_replace_a_file(tmp_path):
    paths = [tmp_path / f"plan.{suffix}" for suffix in ("csv", "xlsx", "yaml")]
    assert [run("template", path).status for path in paths] == [0, 0, 0]
    projects = [*map(hiveplan.read, paths), read_text(run("template").out)]
    assert len({(each.digest, each.calendar, each.warnings) for each in projects}) == 1
    assert run("solve", paths[0], "--evaluations", 300).status == 0
    assert "exists already" in refusal("template", paths[0])


def test_a_row_of_totals_is_no_task(tmp_path):
    (clean := tmp_path / "clean.csv").write_text(CLEAN, "utf-8")
    (summed := tmp_path / "summed.csv").write_text(f"{CLEAN}Total,,9.5,\n", "utf-8")
    project = hiveplan.read(summed)
    assert project.digest == hiveplan.read(clean).digest
    assert any("Total" in warning for warning in project.warnings)


def test_ids_that_were_saved_as_decimals_are_found(tmp_path):
    (clean := tmp_path / "clean.csv").write_text(f"{HEADER}1,a,2,\n2,b,3,1\n")
    (decimal := tmp_path / "decimal.csv").write_text(f"{HEADER}1.0,a,2,\n2.0,b,3,1\n")
    assert hiveplan.read(decimal).digest == hiveplan.read(clean).digest

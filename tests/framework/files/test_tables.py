from decimal import Decimal
from pathlib import Path

import pytest

from hiveplan import InputError, Source, limits
from hiveplan.files.tables import csv_text, parse_number, read_csv


def sheet_of(text):
    return read_csv(Source(Path("t.csv"), text.encode()), lambda keys: "taskname" in keys)


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_the_header_is_found_under_a_title_and_rows_keep_their_lines(separator):
    text = 'Our plan, draft\n\nDays|TASK_NAME|\n\n2| Dig |\n||\n3|"Pour\nslab"\n4|Cure'
    sheet = sheet_of(text.replace("|", separator))
    name = sheet.column("activity", "task name")
    assert [(row.line, row.cell(name)) for row in sheet.rows] == [
        (5, "Dig"),
        (7, "Pour\nslab"),
        (9, "Cure"),
    ]
    assert sheet.above[0].line == 1


def test_a_file_without_the_header_is_no_table():
    assert sheet_of("3 4\n1 2\n") is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Task name,Days\nDig,1\n"Pour,2\nCure,3\n', "line 3: a quotation mark is never closed"),
        ("Task name,Days\nDig,1,5\n", "line 2: this row has 3 cells"),
        ("Task name,task-name\n", "line 1: the column 'Task name' is repeated"),
    ],
)
def test_broken_tables_name_the_line(text, message):
    with pytest.raises(InputError, match=message):
        sheet_of(text).column("task name")


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("2,5", "", "2.5"),
        ("2.5", ",", "2.5"),
        ("1.234", ".", "1.234"),
        ("1,234", ",", "1.234"),
        ("0,125", ".", "0.125"),
        ("1 234", "", "1234"),
        ("1.234,5", "", "1234.5"),
        ("1,234,567", "", "1234567"),
        ("\u22121e3", "", "-1000"),
        ("\uff11\uff12\uff0e\uff15", "", "12.5"),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,234", "ambiguous"), ("nan", "not a number"), ("1e999", "not a number"), ("", "missing")],
)
def test_doubtful_numbers_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_number(text, ".")


def test_formulas_are_written_as_text_and_read_back_as_typed():
    names = ["=SUM(A1)", "+1", "-x", "@cmd", "'=quoted", "'plain", 'a,"b"']
    text = csv_text([["Task name", "Days"], *([name, -1] for name in names)])
    assert text.splitlines()[1] == "'=SUM(A1),-1"
    assert [row.cell(0) for row in sheet_of(text).rows] == names


@pytest.mark.parametrize(
    ("body", "cause"),
    [("a\n" * limits.SHEET_ROWS, "200,000 rows"), ("a," * limits.SHEET_CELLS, "2,000,000 cells")],
    ids=["rows", "cells"],
)
def test_an_oversized_table_is_refused(body, cause):
    with pytest.raises(InputError, match=f"line 1: .*more than the limit of {cause}"):
        read_csv(Source(Path("a.csv"), f"name,age\n{body}".encode()), lambda keys: "name" in keys)

"""What a workbook holds beyond the text of its cells."""

import io
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
from openpyxl.styles import Alignment
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from hiveplan import InputError
from tests.support.plans import durations, read_text


def sheet_of(*rows, book=None):
    sheet = book.create_sheet() if book else openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def read(sheet, saved=None):
    """`saved` is put into each formula as its value."""
    sheet.parent.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as whole, zipfile.ZipFile(out := io.BytesIO(), "w") as changed:
        for name in whole.namelist():
            part = whole.read(name).decode()
            for empty in ("<v />", "<v/>", "<v></v>") if saved is not None else ():
                part = part.replace(empty, f"<v>{saved}</v>")
            changed.writestr(name, part)
    return read_text(out.getvalue(), "plan.xlsx")


def test_a_merged_cell_holds_for_each_of_its_rows():
    sheet = sheet_of(["Capacity", "Crew", 3], ["Name", "Days", "Crew"], ["A", 1, 2], ["B", 1])
    sheet.merge_cells("C3:C4")
    assert [each.modes[0].demands for each in read(sheet).activities[1:-1]] == [(2,), (2,)]


def test_a_hidden_sheet_yields_to_a_visible_one():
    hidden = sheet_of(["Name", "Days"], ["Draft", 1])
    sheet_of(["Name", "Days"], ["Final", 2], book=hidden.parent)
    hidden.parent.active, hidden.sheet_state = 1, "hidden"
    assert durations(read(hidden)) == {"Final": 2}


@pytest.mark.parametrize("start", [date(2027, 3, 2), (date(2027, 3, 2) - date(1904, 1, 1)).days])
def test_dates_may_count_from_1904(start):
    sheet = sheet_of(["Name", "Start", "Days"], ["A", start, 1])
    sheet.parent.epoch = CALENDAR_MAC_1904
    assert read(sheet).calendar.start == date(2027, 3, 2)


@pytest.mark.parametrize(("row", "saved"), [(["B", "=2*2"], 0), (['="B"', "=2*2"], None)])
def test_formulas_that_were_never_calculated_are_refused(row, saved):
    with pytest.raises(InputError, match=r"line 3: the formula in .3 has no saved .* recalculate"):
        read(sheet_of(["Name", "Days"], ["A", 1], row), saved)


def test_formulas_with_values_and_formulas_that_are_not_read_do_no_harm():
    assert durations(read(sheet_of(["Name", "Days"], ["A", "=2*2"]), 4)) == {"A": 4}
    sheet = sheet_of(["Name", "Days", "Cost"], ["A", 4, "=B2*9"], ["Total", "=SUM(B2)"])
    sheet_of(["=1+1"], book=sheet.parent)
    assert durations(read(sheet)) == {"A": 4}


@pytest.mark.parametrize("grouped", [False, True])
def test_indents_and_grouped_rows_are_an_outline(grouped):
    sheet = sheet_of(["Name", "Days"], ["S", 3], ["A", 1], ["B", 2], ["C", 1])
    for line in (3, 4):
        if grouped:
            sheet.row_dimensions[line].outlineLevel = 1
        else:
            sheet.cell(line, 1).alignment = Alignment(indent=1)
    assert durations(read(sheet)) == {"A": 1, "B": 2, "C": 1}


def test_a_format_can_hold_the_unit():
    sheet = sheet_of(["Name", "Duration"], ["A", 2], ["B", timedelta(hours=12)])
    sheet["B2"].number_format = '0 "weeks"'
    assert durations(read(sheet)) == {"A": 10, "B": 1.5}


@pytest.mark.parametrize(
    ("shown", "days"),
    [
        ('General" hrs"', 1.5),
        (r"0\ \h", 1.5),
        ('[$-409]#,##0.0" working days"_);[Red]-0', 12),
        ('[=1]0" week";0" weeks"', 60),
        ('"Lot "0', 12),
        ("0.00_%", 12),
    ],
)
def test_text_in_a_format_is_at_most_a_unit(shown, days):
    sheet = sheet_of(["Name", "Duration"], ["A", 12], ["B", 1])
    sheet["B2"].number_format = shown
    assert durations(read(sheet))["A"] == days


@pytest.mark.parametrize(("value", "shown"), [(25, '0" %"'), (25, r"0\%"), (0.25, "0.0%")])
def test_only_a_bare_per_cent_sign_multiplies(value, shown):
    sheet = sheet_of(["Name", "Duration", "% Complete"], ["A", 8, value])
    sheet["C2"].number_format = shown
    assert durations(read(sheet)) == {"A": 6}

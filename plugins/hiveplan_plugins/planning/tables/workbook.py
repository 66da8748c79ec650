"""Task tables in Excel workbooks."""

from __future__ import annotations

import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import count, islice
from operator import itemgetter
from typing import Any

from hiveplan import InputError, Project, Source, limits
from hiveplan.reading import Row
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.tables.head_count import tasks_in_workbook
from hiveplan_plugins.planning.tables.headings import check_roles, find_columns, meaning
from hiveplan_plugins.planning.tables.layout import no_header
from hiveplan_plugins.planning.tables.lists import named_amounts
from hiveplan_plugins.planning.tables.reader import find_table, read_table
from hiveplan_plugins.planning.tables.settings import resource_key
from hiveplan_plugins.planning.tables.sheets import UNSAVED, kind_of_sheet, setting_rows
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import fold, meanings, says

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_GROUPED_ROW = re.compile(rb'<row r="([0-9]{1,7})"[^<>]{0,200}? outlineLevel="([1-7])"')
_STALE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|.)', re.IGNORECASE)
_LONGEST_GAP = 50


class _Line(int):
    """A line of another sheet than that of the tasks."""

    sheet: str


@dataclass
class _Sheet:
    """The texts by line, from column 0. `unsaved` has the formulas whose value is unknown."""

    title: str
    visible: bool
    xml: bytes
    texts: dict[int, list[str]] = field(default_factory=dict)
    unsaved: dict[tuple[int, int], str] = field(default_factory=dict)

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        for line, texts in sorted(self.texts.items()):
            gap = range(rows[-1].line + 1, line) if rows else range(0)
            rows += [*(Row(each, ("",)) for each in gap[:_LONGEST_GAP]), Row(line, tuple(texts))]
        return rows


def read_workbook(source: Source) -> Project | None:
    """An XLSX workbook with a task table. Needs the extra `excel`."""
    if source.data.startswith(_COMPOUND_FILE):
        raise source.error(
            "this is an .xls, .mpp or password-protected file. Save it as XLSX or as Project XML"
        )
    if not source.data.startswith(_ZIP):
        return None
    check_roles(source.columns)
    sheets, epoch = _sheets(source)
    # Working days and three estimates of a delay would pass for the durations of tasks.
    others = [each for each in sheets if each.texts and not _lists_calendars_or_risks(each)]
    for reshaped in (False, True):
        tables = [
            (s, find_table(s.rows(), source, may_be_reshaped=reshaped)) for s in others or sheets
        ]
        if any(_promise(table, source)[0] for _, table in tables):
            break
    if not (tables := [pair for pair in tables if pair[1].headings]):
        raise no_header((each.rows() for each in others or sheets if each.visible), source.columns)
    sheet, table = max(
        tables,
        key=lambda pair: (
            pair[0].visible,
            *_promise(pair[1], source),
            not kind_of_sheet(pair[0].title),
        ),
    )
    _spread_merged_cells(sheet, table, source)
    again = find_table(sheet.rows(), source, may_be_reshaped=reshaped)
    table = again if again.headings else table
    _check_calculated(sheet, table, source)
    if not sheet.visible:
        table.warn(sheet.title, "it is hidden, but no other holds tasks", "sheet")
    for other in sheets:
        if other is not sheet and other.texts and not _take_settings(other, table, source):
            table.warn(other.title, f"not read; the tasks come from '{sheet.title}'", "sheet")
    try:
        return read_table(table, source, ".", epoch)
    except InputError as error:
        if not isinstance(error.line, _Line):
            raise
        raise InputError(f"sheet '{error.line.sheet}': {error.cause}", line=+error.line) from None


def _lists_calendars_or_risks(sheet: _Sheet) -> bool:
    kind = kind_of_sheet(sheet.title)
    return kind in ("calendars", "risks") and bool(setting_rows(kind, sheet.rows(), ()))


def _take_settings(sheet: _Sheet, table: Table, source: Source) -> bool:
    """Whether it is a sheet of settings, resources, holidays, calendars or risks."""
    if not (kind := kind_of_sheet(sheet.title)):
        return False
    for (line, column), cell in sheet.unsaved.items():
        sheet.texts[line][column] = UNSAVED + cell
    place = find_columns(table.headings, source.columns).places.get("resources")
    names = [each.name for text in set(table.values(place)) for each in named_amounts(text)]
    names += [row.cell(1) for row in (*table.above, *table.elsewhere) if row.cell(2)]
    known = {resource_key(each) for each in (*names, *table.headings) if not meaning(each)} - {""}
    if (rows := setting_rows(kind, sheet.rows(), known)) is None:
        return False
    for row in rows:
        (line := _Line(row.line)).sheet = sheet.title
        if unsaved := re.search(UNSAVED + r"(\w+)", " ".join(row.cells)):
            raise _not_calculated(f"{unsaved[1]} of '{sheet.title}'", row.line)
        if len(row.cells) > 1:
            table.elsewhere.append(Row(line, row.cells))
        else:
            table.warn(row.cell(0)[:60], f"on the sheet '{sheet.title}' it is not used", "row")
    return True


def _not_calculated(cell: str, line: int) -> InputError:
    advice = "Open the workbook in a spreadsheet program, recalculate it and save it again"
    return InputError(f"the formula in {cell} has no saved value. {advice}", line=line)


def _promise(table: Table, source: Source) -> tuple[bool, bool]:
    """A sheet with tasks and their lengths beats an empty form, a cover or a list of links."""
    columns = find_columns(table.header.cells, source.columns)
    return bool(table.body) and columns.timed, "name" in columns


def _sheets(source: Source) -> tuple[list[_Sheet], date]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            # zipfile never unpacks more than an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > limits.XLSX_BYTES:
                raise InputError(f"unpacks to more than the limit of {limits.XLSX_BYTES >> 20} MB")
            parts = {each.filename: archive.read(each) for each in archive.infolist()}
        _check_counts(parts)
        with warnings.catch_warnings(action="ignore"):
            return _read(source, parts)
    except ImportError:
        raise InputError("reading XLSX needs openpyxl: install Hiveplan's extra 'excel'") from None
    except InputError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip, XML and number parsers raise.
        raise InputError(f"not a readable XLSX workbook: {str(error)[:200]}") from None


def _check_counts(parts: dict[str, bytes]) -> None:
    cells = sum(part.count(b"<c ") + part.count(b"<c>") for part in parts.values())
    rows = sum(part.count(b"<row") for part in parts.values())
    within_limit(cells, limits.SHEET_CELLS, "cells", 1)
    within_limit(rows, limits.SHEET_CELLS, "rows", 1)
    tasks, line = tasks_in_workbook(parts)
    within_limit(tasks, limits.ACTIVITIES, "activities", line)


def _read(source: Source, parts: dict[str, bytes]) -> tuple[list[_Sheet], date]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)
    sheets = {
        each.title: _Sheet(each.title, each.sheet_state == "visible", parts[each._worksheet_path])
        for each in book.worksheets
    }
    formulas = {}
    for title, line, row in _cells(book):
        sheets[title].texts[line] = [_text(cell) for cell in row]
        for column, cell in enumerate(row):
            if cell.data_type == "f":
                formulas[title, line, column] = cell.coordinate
    if formulas:
        saved = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        rows = {(title, line): row for title, line, row in _cells(saved, blank_too=True)}
        values = {key: rows[key[:2]][key[2]] for key in formulas}
        # A program that cannot calculate saves 0 for every formula, and asks Excel to do it.
        stale = _STALE.search(parts.get("xl/workbook.xml", b""))
        zeros = stale and not any(re.search("[1-9a-z]", _plain(c)) for c in values.values())
        for (title, line, column), cell in values.items():
            # A formula that gave empty text has no value either, but is marked as text.
            unknown = cell.value is None and cell.data_type == "n"
            if unknown or (zeros and cell.value is not None):
                sheets[title].unsaved[line, column] = formulas[title, line, column]
            sheets[title].texts[line][column] = "" if unknown or zeros else _text(cell)
    return list(sheets.values()), book.epoch.date()


def _cells(book: Any, *, blank_too: bool = False) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    cells, lines = 0, 0
    for sheet in book.worksheets:
        # Some programs store a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        # openpyxl makes up a blank row for each number left out, however large the next one is.
        rows = zip(
            islice(sheet.iter_rows(), limits.SHEET_CELLS + 1), numbers := count(1), strict=False
        )
        for row, line in filter(itemgetter(0), rows):
            within_limit(cells := cells + len(row), limits.SHEET_CELLS, "cells", line)
            if blank_too or any(cell.value is not None for cell in row):
                yield sheet.title, line, row
        within_limit(lines := lines + next(numbers) - 1, limits.SHEET_CELLS, "rows", 1)


def _spread_merged_cells(sheet: _Sheet, table: Table, source: Source) -> None:
    """A cell merged downwards holds for each of its rows. Grouped rows count as indented."""
    from openpyxl.utils import range_boundaries

    columns, filled = find_columns(table.header.cells, source.columns), 0
    first_row = table.body[0].line if table.body else table.header.line
    for found in _MERGED.findall(sheet.xml):
        left, top, _, bottom = range_boundaries(found.decode())
        text = Row(top, tuple(sheet.texts.get(top, ()))).cell(left - 1)
        for line in range(top + 1, bottom + 1) if top >= first_row and text else ():
            within_limit(filled := filled + left, limits.SHEET_CELLS, "cells", top)
            if (texts := sheet.texts.get(line)) is not None:
                texts += [""] * (left - len(texts))
                texts[left - 1] = text
    name = columns.places.get("name", 0)
    if not any(row.cell(name).startswith(" ") for row in table.body):
        for number, level in _GROUPED_ROW.findall(sheet.xml):
            if (texts := sheet.texts.get(int(number), []))[name:]:
                texts[name] = "  " * int(level) + texts[name]


def _check_calculated(sheet: _Sheet, table: Table, source: Source) -> None:
    """Only formulas in the columns and settings that are read need a value."""
    headings = table.header.cells
    above = {row.line: [fold(each) for each in row.cells if each] for row in table.above}
    declared = {each for labels in above.values() for each in labels[1:2]}
    read = set(find_columns(headings, source.columns).places.values())
    read |= {place for place, each in enumerate(headings) if fold(each) in declared}
    for (line, column), cell in sheet.unsaved.items():
        if says(next(filter(None, sheet.texts[line]), ""), "total"):
            continue
        is_setting = any(each in meanings("settings") for each in above.get(line, ()))
        if is_setting or (line > table.header.line and column in read):
            raise _not_calculated(cell, line)


def _plain(cell: Any) -> str:
    """A value's text, where the dates that 0 is shown as count as 0."""
    zero = isinstance(cell.value, time) or (isinstance(cell.value, date) and cell.value.year < 1905)
    return "" if zero or cell.value is None else str(cell.value).lower()


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes") if value.time() != time() else str(value.date())
    if isinstance(value, timedelta):
        return f"{value.total_seconds() / 60:.15g} min"
    if isinstance(value, time):
        return f"{value:%H:%M}" if value != time() else ""
    if isinstance(value, str):
        return "  " * min(int(cell.alignment.indent), 20) + value if cell.has_style else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number_text(value, cell.number_format or "")
    return "" if value is None else str(value)


def _number_text(value: float, number_format: str) -> str:
    factor, unit = _factor_and_unit(number_format[:255])
    return f"{value:.15g}{unit}" if factor == 1 else f"{value * factor:.12g}{unit}"


@functools.lru_cache(maxsize=256)
def _factor_and_unit(number_format: str) -> tuple[int, str]:
    """`0%` multiplies by 100. Text after the digits, as in `0"%"` or `0" h"`, only gives a unit."""
    text = ""
    for quoted, escaped, code in _FORMAT_PART.findall(number_format):
        if code == "%":
            return 100, "%"
        if code == ";":
            break
        text = "" if code.lower() in ("0", "#", "?", "general") else text + quoted + escaped + code
    text = text.strip()
    return 1, "%" if text[:1] == "%" else f" {text}" if fold(text) in meanings("units") else ""

"""Task tables in Excel workbooks."""

from __future__ import annotations

import io
import warnings
import zipfile
from datetime import datetime, time
from itertools import count, islice
from operator import itemgetter
from typing import Any

from hiveplan import InputError, Project, Source, limits
from hiveplan.reading import Row, find_sheet
from hiveplan_plugins.readers.plans.columns import is_header
from hiveplan_plugins.readers.plans.head_count import tasks_in_workbook
from hiveplan_plugins.readers.plans.parts import within_limit
from hiveplan_plugins.readers.plans.task_table import NO_HEADER, TaskTable

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_workbook(source: Source) -> Project | None:
    """An XLSX workbook with a task table. Needs the extra `excel`."""
    if source.data.startswith(_COMPOUND_FILE):
        raise source.error(
            "this is an .xls, .mpp or password-protected file. Save it as XLSX or as Project XML"
        )
    if not source.data.startswith(_ZIP):
        return None
    sheets = _sheets(source)
    for title, rows in sheets.items():
        if sheet := find_sheet(rows, is_header, str(source.path), "."):
            table = TaskTable(sheet, source.path.stem)
            for other in sheets:
                if other != title and sheets[other]:
                    table.plan.warn(other, f"not read; the tasks come from '{title}'", "sheet")
            return table.project()
    raise source.error(NO_HEADER, 1)


def _sheets(source: Source) -> dict[str, list[Row]]:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            # zipfile never unpacks more than an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > limits.XLSX_BYTES:
                raise InputError(f"unpacks to more than the limit of {limits.XLSX_BYTES >> 20} MB")
            _check_counts({each.filename: archive.read(each) for each in archive.infolist()})
        cells = _cells(source, data_only=False)
        if any(each.data_type == "f" for row in cells.values() for each in row):
            formulas, cells = cells, _cells(source, data_only=True)
            _check_calculated(formulas, cells)
    except ImportError:
        raise InputError("reading XLSX needs openpyxl: install Hiveplan's extra 'excel'") from None
    except InputError:
        raise
    except Exception as error:
        # openpyxl lets through whatever its zip, XML and number parsers raise.
        raise InputError(f"not a readable XLSX workbook: {str(error)[:200]}") from None
    sheets: dict[str, list[Row]] = {}
    for (title, line), row in cells.items():
        sheets.setdefault(title, []).append(Row(line, tuple(map(_text, row))))
    return sheets


def _check_counts(parts: dict[str, bytes]) -> None:
    cells = sum(part.count(b"<c ") + part.count(b"<c>") for part in parts.values())
    rows = sum(part.count(b"<row") for part in parts.values())
    within_limit(cells, limits.SHEET_CELLS, "cells", 1)
    within_limit(rows, limits.SHEET_CELLS, "rows", 1)
    tasks, line = tasks_in_workbook(parts)
    within_limit(tasks, limits.ACTIVITIES, "activities", line)


def _cells(source: Source, *, data_only: bool) -> dict[tuple[str, int], tuple[Any, ...]]:
    import openpyxl

    found, cells, lines = {}, 0, 0
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=data_only)
        for sheet in book.worksheets:
            # Some programs store a wrong size, which would cut the table short.
            sheet.reset_dimensions()
            # openpyxl makes up a blank row for each number left out, however large the next one is.
            rows = zip(
                islice(sheet.iter_rows(), limits.SHEET_CELLS + 1), numbers := count(1), strict=False
            )
            for row, line in filter(itemgetter(0), rows):
                within_limit(cells := cells + len(row), limits.SHEET_CELLS, "cells", line)
                if any(cell.value is not None for cell in row):
                    found[sheet.title, line] = row
            within_limit(lines := lines + next(numbers) - 1, limits.SHEET_CELLS, "rows", 1)
    return found


def _check_calculated(
    formulas: dict[tuple[str, int], Any], values: dict[tuple[str, int], Any]
) -> None:
    for place, row in formulas.items():
        for column, cell in enumerate(row):
            saved = values[place][column] if place in values else None
            # A formula that gave empty text has no value either, but is marked as text.
            if cell.data_type == "f" and saved and saved.value is None and saved.data_type == "n":
                cause = f"the formula in {cell.coordinate} has no saved value"
                raise InputError(f"{cause}. Open the workbook and save it again", line=place[1])


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes") if value.time() != time() else str(value.date())
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)

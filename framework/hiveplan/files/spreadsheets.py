"""Rows as CSV and XLSX files in which text stays text."""

from __future__ import annotations

import importlib.util
import io
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from hiveplan.errors import InputError
from hiveplan.files.tables import csv_text
from hiveplan.files.text import plain, xml_safe

_CELL_TEXT = re.compile(r"[^\n\t]+")
Rows = Sequence[Sequence[Any]]


def csv_bytes(rows: Rows) -> bytes:
    text = csv_text([plain(each) for each in row] for row in rows)
    # Without a byte-order mark, Excel reads anything beyond ASCII in a legacy code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def require_openpyxl() -> None:
    if importlib.util.find_spec("openpyxl") is None:
        raise InputError("writing XLSX needs openpyxl: install Hiveplan's extra 'excel'")


def xlsx_bytes(sheets: Mapping[str, Rows], header_line: int = 1) -> bytes:
    require_openpyxl()
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet("".join(c if c.isalnum() else " " for c in title)[:28])
        widths: dict[int, int] = {}
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value not in ("", None):
                    _fill(sheet.cell(line, column), value)
                    widths[column] = max(widths.get(column, 8), len(str(value)) + 3)
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = min(width, 45)
        for cell in sheet[header_line]:
            cell.font = Font(bold=True)
        sheet.freeze_panes = "A2" if header_line == 1 else None
    book.save(data := io.BytesIO())
    return data.getvalue()


def _fill(cell: Any, value: Any) -> None:
    cell.value = (
        _CELL_TEXT.sub(lambda each: xml_safe(each[0]), value) if isinstance(value, str) else value
    )
    if isinstance(value, str):
        # openpyxl takes `=...` for a formula and `#N/A` for an error.
        cell.data_type, cell.number_format = "s", "@"
    elif isinstance(value, date):
        cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"

"""Tables as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.files.source import Source

# A title, notes or settings may stand above the header, but not without end.
_KINDS_OF_ROW_ABOVE = 60
_ROWS_ABOVE = 20_000
_CHARACTERS_ABOVE = 400_000
_SEPARATORS = (",", ";", "\t", "|")
_SEPARATOR_HINT = re.compile(r'\s*"?sep=([,;\t|])"?[ ]*\n', re.IGNORECASE)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# The minus sign, and the full-width forms that East Asian keyboards type.
_PLAIN_CHARACTERS = {0x2212: "-", **{0xFEE0 + ord(each): each for each in "0123456789+-.,"}}
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?"
)
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([ ,.'\u00a0\u202f\u2019])[0-9]{3}(?:\2[0-9]{3})*)"
    r"(?:(?!\2)[.,]([0-9]+))?"
)

IsHeader = Callable[[list[str]], bool]
"""Tells the header from other rows, given a row's cells as `column_key` spells them."""
_ByCells = Callable[[Sequence[str]], bool]


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]

    def cell(self, column: int | None) -> str:
        """The text in a column, or '' if the table or this row has no such column."""
        return "" if column is None or column >= len(self.cells) else self.cells[column]

    def trimmed(self) -> Row:
        """Without spaces round its cells, or blank cells at its end."""
        cells = [cell.strip() for cell in self.cells]
        while cells and not cells[-1]:
            cells.pop()
        return Row(self.line, tuple(cells))


@dataclass(frozen=True)
class Sheet:
    """A header, the rows under it and those above it. Cells are trimmed; blank rows are gone.

    `decimal` is the decimal mark that the file's separator implies, or '' if it implies none.
    """

    file: str
    header: Row
    rows: tuple[Row, ...]
    above: tuple[Row, ...] = ()
    decimal: str = ""

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that the header has."""
        keys = [column_key(cell) for cell in self.header.cells]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                repeated = self.header.cells[keys.index(key)]
                raise self.error(self.header, f"the column '{repeated}' is repeated")
            if key in keys:
                return keys.index(key)
        return None

    def number(self, row: Row, column: int) -> Decimal:
        try:
            return parse_number(row.cell(column), self.decimal)
        except InputError as error:
            raise self.error(row, f"{self.header.cell(column)}: {error.cause}") from None

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(cause, self.file, row.line)


def column_key(heading: str) -> str:
    """A heading without case, spaces or punctuation: `Task_Name` and `task name` are the same."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def parse_number(text: str, decimal: str = "") -> Decimal:
    """A finite number, with a decimal point or comma and perhaps grouped thousands.

    `1,234` and `1.234` can each be read in two ways, so they need the `decimal` mark to be known.
    """
    plain = text.strip()
    if not plain.isascii():
        plain = plain.translate(_PLAIN_CHARACTERS)
    if grouped := _GROUPED.fullmatch(plain):
        whole, mark, fraction = grouped.groups()
        either_way = mark in ",." and whole.count(mark) == 1 and fraction is None
        if either_way and mark != decimal:
            raise InputError(
                f"'{text}' is ambiguous: write {whole.replace(mark, '')} for the whole number, "
                f"or {whole}0 for the fraction"
            )
        if not either_way:
            plain = f"{whole.replace(mark, '')}.{fraction or ''}"
    plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        raise InputError(f"'{text[:40]}' is not a number" if text else "a number is missing")
    return Decimal(plain)


def read_csv(source: Source, is_header: IsHeader) -> Sheet | None:
    """The table in a file with commas, semicolons or tabs, or None if no row is its header."""
    if (found := csv_rows(source, _by_keys(is_header))) is None:
        return None
    return find_sheet(found[0], is_header, str(source.path), found[1])


def csv_rows(source: Source, is_header: _ByCells) -> tuple[Iterator[Row], str] | None:
    """All rows with their blanks and indents, and the decimal mark, or None without a header.

    Here `is_header` gets a row's cells as they are written.
    """
    hint = _SEPARATOR_HINT.match(source.text[:100])
    found = []
    for separator in (hint[1],) if hint else _SEPARATORS:
        # The cut keeps recognition cheap when a large file is in another format.
        first = _records(source.text[:_CHARACTERS_ABOVE], separator, str(source.path), strict=False)
        if head := _through_header(_filled(first), is_header):
            found.append((len(head[-1].cells), separator))
    if not found:
        return None
    _, separator = max(found, key=lambda each: each[0])
    _check_size(source, separator)
    records = _records(source.text, separator, str(source.path), strict=True)
    rows = (row for row in records if not (hint and row.cell(0).strip().lower().startswith("sep=")))
    return rows, {",": ".", ";": ","}.get(separator, "")


def find_sheet(
    rows: Iterable[Row], is_header: IsHeader, file: str, decimal: str = ""
) -> Sheet | None:
    """The table among rows from any source, or None if none of the first is its header."""
    filled = _filled(rows)
    if not (head := _through_header(filled, _by_keys(is_header))):
        return None
    *above, header = head
    sheet = Sheet(file, header, tuple(filled), tuple(above), decimal)
    for row in sheet.rows:
        if len(row.cells) > len(header.cells):
            raise sheet.error(
                row,
                f"this row has {len(row.cells)} cells, but the header has {len(header.cells)}. "
                "A cell that holds the separator needs quotation marks",
            )
    return sheet


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    `read_csv` takes that apostrophe off again. None is an empty cell.
    """
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def _check_size(source: Source, separator: str) -> None:
    lines = source.text.count("\n")
    for what, count, limit in (
        ("rows", lines, limits.SHEET_ROWS),
        ("cells", lines + source.text.count(separator), limits.SHEET_CELLS),
    ):
        if count > limit:
            raise source.error(f"the table has more than the limit of {limit:,} {what}", 1)


def _by_keys(is_header: IsHeader) -> _ByCells:
    return lambda cells: is_header(list(map(column_key, cells)))


def _through_header(rows: Iterator[Row], is_header: _ByCells) -> list[Row]:
    """The rows up to and with the header, or none. Rows that begin alike are of one kind."""
    head, kinds = [], set()
    for row in itertools.islice(rows, _ROWS_ABOVE):
        head.append(row)
        if is_header(row.cells):
            return head
        kinds.add(next(filter(None, map(column_key, row.cells)), ""))
        if len(kinds) == _KINDS_OF_ROW_ABOVE:
            break
    return []


def _records(text: str, separator: str, file: str, *, strict: bool) -> Iterator[Row]:
    # Text holds no NUL, so only an open quotation mark can take this last line into a cell.
    lines = itertools.chain(io.StringIO(text), ["\0"])
    # Leading spaces may be an outline's indents, but must not hide a quotation mark.
    spaced = ' "' in text and re.search(rf'(?:^|{re.escape(separator)}) +"', text, re.MULTILINE)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=bool(spaced))
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"] and line == reader.line_num:
                return
            if strict and cells and cells[-1].endswith("\0"):
                raise InputError("a quotation mark is never closed", file, line)
            yield Row(line, tuple(map(_unguarded, cells)))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"not valid CSV: {error}", file, line) from None


def _unguarded(cell: str) -> str:
    text = cell.lstrip(" ")
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else cell


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    return (row for row in map(Row.trimmed, rows) if row.cells)

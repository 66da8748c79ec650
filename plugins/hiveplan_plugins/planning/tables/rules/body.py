"""Rules on which rows and cells make up the header and the body."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hiveplan import InputError
from hiveplan.reading import Row
from hiveplan_plugins.planning.tables.headings import LINKS, Columns, find_columns, meaning
from hiveplan_plugins.planning.tables.layout import known_roles, stacked
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import fold


def two_row_header(table: Table) -> bool:
    """Two rows make one header, as where Actual stands over Start and Finish."""
    if header := table.lower_header and stacked(table.header.trimmed(), table.lower_header):
        table.header = Row(header.line, header.cells + table.headings[len(header.cells) :])
    return bool(header)


def repeated_header(table: Table) -> bool:
    """Ruled lines and further rows of headings are no tasks."""
    headings = table.header.trimmed().cells
    known = [place for place, each in enumerate(headings) if each and meaning(each)]
    last_known = known[-1] if len(known) > 2 else len(headings)
    body: list[Row] = []
    for row in table.body:
        cells = row.trimmed().cells
        again = cells[:1] == headings[:1] and list(map(fold, cells)) == list(map(fold, headings))
        ruled = not "".join(cells).strip("-=:")
        of_a_chart = not body and not any(cells[: last_known + 1])
        if not cells or not (again or ruled or of_a_chart):
            body.append(row)
    table.body, before = body, table.body
    return len(body) < len(before)


def second_table(table: Table) -> bool:
    """Other headings after a blank row begin another table, which is left out."""
    rows = [row.trimmed() for row in table.body]
    for place, row in enumerate(rows[1:], 1):
        after_gap = not rows[place - 1].cells
        if after_gap and not re.search("[0-9]", "".join(row.cells)) and known_roles(row) > 1:
            cause = f"another table begins here, on line {row.line}, and is not read"
            table.warn(next(filter(None, row.cells)), cause, "row")
            del table.body[place:]
            return True
    return False


def unquoted_commas(table: Table) -> bool:
    """In a row that is too long, the pieces of a list of links or of a sentence are joined."""
    width, columns = len(table.headings), find_columns(table.headings)
    long = [n for n, row in enumerate(table.body) if any(map(str.strip, row.cells[width:]))]
    if not (long and width and table.is_text):
        return False
    role = next((role for role, place in columns.places.items() if place == width - 1), "")
    naming = [place for role, place in columns.places.items() if role in ("id", "name")]
    names = {row.cell(place).strip() for row in table.body for place in naming}
    for place in long:
        row = table.body[place]
        cells, last = row.cells[: len(row.trimmed().cells)], row.cells[width - 1].strip()
        cut = _cut(cells, len(cells) - width, columns, names)
        listed = role in LINKS and not re.search(r"[+-] ?[0-9]+$", last)
        if not cut and not listed and (role or " " not in last or last in names):
            cause = f"this row has {len(cells)} cells, but the header has {width}"
            advice = "A cell that holds the separator needs quotation marks"
            raise InputError(f"{cause}. {advice}", line=row.line)
        first, end = (cut.start, cut.stop) if cut else (width - 1, len(cells))
        joined = (*cells[:first], ",".join(cells[first:end]), *cells[end:])
        table.body[place] = Row(row.line, joined)
        table.warn(str(row.line), "it has too many cells, so some are joined", "line")
    return True


def _cut(cells: Sequence[str], extra: int, columns: Columns, names: set[str]) -> range:
    """The cells of a list of tasks among the links, or of a sentence in an unused column."""
    for place in [n for role, n in columns.places.items() if role in LINKS]:
        pieces = [each.strip() for each in cells[place : place + extra + 1]]
        # A bare number may as well be the next column's own.
        if all(each in names and each and not each.isdigit() for each in pieces):
            return range(place, place + extra + 1)
    spaced = [n for n, cell in enumerate(cells) if re.match(r" [^\W\d_]", cell)]
    adjacent = len(spaced) == extra == spaced[-1] - spaced[0] + 1 if spaced else False
    if adjacent and spaced[0] and spaced[0] - 1 not in columns.places.values():
        return range(spaced[0] - 1, spaced[-1] + 1)
    return range(0)

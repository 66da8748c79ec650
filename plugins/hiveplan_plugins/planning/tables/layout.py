"""Where the header lies among a sheet's rows."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from hiveplan import InputError, limits
from hiveplan.reading import Row, unknown_name
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.tables.headings import find_columns, meaning, place_of
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import says

_KINDS_OF_ROW_ABOVE = 60
_ROWS_ABOVE = 20_000
# A title block may look like a header, so a fuller one a little further down wins.
_RIVAL_ROWS = 12
_HEADINGS_SHOWN = 15


def find_header(table: Table) -> None:
    """Splits the rows at the one that names most roles, if any is a header."""
    rows, chosen = table.rows, table.chosen
    best: tuple[int, int, int] | None = None
    for place, row in _first_rows(rows):
        if best and place > best[1] + _RIVAL_ROWS:
            break
        if _pairs_labels_with_values(row) or (best and not _may_be_headings(row)):
            continue
        lower = rows[place + 1].trimmed() if place + 1 < len(rows) else Row(0, ())
        for height, header in enumerate(filter(None, [row, stacked(row, lower)]), 1):
            columns = find_columns(header.cells, chosen)
            known = len(columns.places.keys() - chosen.keys())
            if columns.make_a_header and len(row.cells) > 1 and (not best or known > best[0]):
                best = known, place, height
    if best:
        _, place, height = best
        table.above = [row for row in map(Row.trimmed, rows[:place]) if row.cells]
        table.header = Row(rows[place].line, tuple(map(str.strip, rows[place].cells)))
        table.lower_header = rows[place + 1].trimmed() if height > 1 else None
        table.body = list(rows[place + height :])


def no_header(sheets: Iterable[Sequence[Row]], chosen: Mapping[str, str]) -> InputError:
    """Lists the headings of the row that is most like a header, and shows how to map them."""
    rows = [row for rows in sheets for _, row in _first_rows(rows)]
    row = max(rows, key=lambda row: (known_roles(row), len(_labels(row))), default=Row(1, ()))
    for heading in chosen.values():
        if heading and place_of(heading, row.cells) is None:
            cause = unknown_name("heading", heading, filter(None, row.cells))
            return InputError(cause, line=row.line)
    return InputError(f"no header row was found. {column_advice(row)}", line=row.line)


def column_advice(header: Row) -> str:
    headings = [each[:40] for each in header.cells if each]
    unknown = [each for each in headings if not meaning(each)] or ["HEADING"]
    example = ("duration", unknown[-1]) if find_columns(headings).named else ("name", unknown[0])
    listed = ", ".join(f"'{each}'" for each in headings[:_HEADINGS_SHOWN]) or "none"
    return (
        "A task table needs the columns Name and Duration, or Name, Start and Finish. "
        f"The headings found are {listed}{', ...' * (len(headings) > _HEADINGS_SHOWN)}. "
        f'Say which is which, as in --column "{"=".join(example)}", '
        "or fill in the table that `hiveplan template` writes"
    )


def _first_rows(rows: Sequence[Row]) -> Iterator[tuple[int, Row]]:
    """Those that may be the header. Rows that begin alike, as settings do, are of one kind."""
    kinds = set()
    filled = ((place, row) for place, row in enumerate(map(Row.trimmed, rows)) if row.cells)
    for place, row in itertools.islice(filled, _ROWS_ABOVE):
        within_limit(len(row.cells), limits.SHEET_COLUMNS, "columns", row.line)
        yield place, row
        kinds.add(next(filter(None, row.cells)))
        if len(kinds) == _KINDS_OF_ROW_ABOVE:
            return


def stacked(upper: Row, lower: Row) -> Row | None:
    """One header from two rows, as where `Actual` stands over `Start` and `Finish`."""
    if known_roles(lower) < 2 or not _may_be_headings(lower):
        return None
    known = [each for each in lower.cells if each and meaning(each)]
    repeats, alone = len(set(known)) < len(known), find_columns(lower.cells)
    # A chart's legend may stand over a header that is whole.
    if not repeats and (known_roles(upper) < 1 or ("name" in alone and alone.timed)):
        return None
    if not known_roles(upper) and not any(says(each, "actual") for each in upper.cells):
        return None
    if any(re.search("[0-9]", lower.cell(n)) for n, top in enumerate(upper.cells) if meaning(top)):
        return None
    cells, group = [], ""
    for top, bottom in itertools.zip_longest(upper.cells, lower.cells, fillvalue=""):
        group = top or group
        joined = [f"{group} {bottom}".strip(), f"{bottom} {group}", bottom] if bottom else []
        cells.append(next(filter(meaning, joined), top if meaning(top) else bottom or top))
    hidden = [each for each in upper.cells if each and each in lower.cells]
    gaps = any(top and not lower.cell(place) for place, top in enumerate(upper.cells))
    return Row(upper.line, tuple(cells)) if gaps or hidden or repeats else None


def _may_be_headings(row: Row) -> bool:
    """No value stands before the last known heading. A chart's dates may follow it."""
    known = [place for place, cell in enumerate(row.cells) if cell and meaning(cell)]
    return bool(known) and not any(cell[:1].isdigit() for cell in row.cells[: known[-1]])


def _pairs_labels_with_values(row: Row) -> bool:
    cells = [each for each in row.cells if each]
    dated = [
        found.role
        for label, value in itertools.pairwise(cells)
        if value[0].isdigit() and (found := meaning(label))
    ]
    return "start" in dated and ("finish" in dated or "duration" in dated)


def known_roles(row: Row) -> int:
    return len({found.role for cell in row.cells if cell and (found := meaning(cell))})


def _labels(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell[:1].isalpha()]

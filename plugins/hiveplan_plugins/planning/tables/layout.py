"""Where the table lies among a sheet's rows: under a title block, above notes or other tables."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hiveplan import InputError, limits
from hiveplan.reading import Row, unknown_name
from hiveplan_plugins.planning.columns import LINKS, Columns, find_columns, meaning, place_of
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.words import fold, says

_KINDS_OF_ROW_ABOVE = 60
_ROWS_ABOVE = 20_000
# A title block may look like a header, so a fuller one a little further down wins.
_RIVAL_ROWS = 12
_HEADINGS_SHOWN = 15


@dataclass
class Layout:
    """The `body` keeps blank rows and leading spaces, which can carry meaning."""

    above: list[Row]
    header: Row
    body: list[Row]
    beyond: list[Row] = field(default_factory=list)
    """Another table, under that of the tasks."""
    notes: list[tuple[str, str]] = field(default_factory=list)
    """What was assumed, by heading."""


def find_layout(rows: Sequence[Row], chosen: Mapping[str, str]) -> Layout | None:
    """`chosen` holds the headings that the user has given roles."""
    best: tuple[int, int, int, Row] | None = None
    for place, row in _first_rows(rows):
        if best and place > best[1] + _RIVAL_ROWS:
            break
        if _pairs_labels_with_values(row) or (best and not _may_be_headings(row)):
            continue
        lower = _trimmed(rows[place + 1]) if place + 1 < len(rows) else Row(0, ())
        for height, header in enumerate(filter(None, [row, _stacked(row, lower)]), 1):
            columns = find_columns(header.cells, chosen)
            known = len(columns.places.keys() - chosen.keys())
            if columns.make_a_header and len(row.cells) > 1 and (not best or known > best[0]):
                best = known, place, height, header
    if best is None:
        return None
    _, place, height, header = best
    above = [row for row in map(_trimmed, rows[:place]) if row.cells]
    width = len(rows[place].cells)
    header = Row(header.line, header.cells + ("",) * (width - len(header.cells)))
    return Layout(above, header, *_body(rows[place + height :], header))


def no_header(sheets: Iterable[Sequence[Row]], chosen: Mapping[str, str]) -> InputError:
    """Lists the headings of the row that is most like a header, and shows how to map them."""
    rows = [row for rows in sheets for _, row in _first_rows(rows)]
    row = max(rows, key=lambda row: (_known(row), len(_labels(row))), default=Row(1, ()))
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


def rejoin_cells(layout: Layout) -> list[int]:
    """Mends CSV rows in which a cell holds unquoted commas, and returns their lines.

    A long row is refused if it does not show which of its cells was cut.
    """
    width, mended = len(layout.header.cells), []
    columns = find_columns(layout.header.cells)
    role = next((role for role, place in columns.places.items() if place == width - 1), "")
    naming = [place for role, place in columns.places.items() if role in ("id", "name")]
    names = {row.cell(place).strip() for row in layout.body for place in naming}
    for place, row in enumerate(layout.body):
        if (count := len(_trimmed(row).cells)) <= width:
            continue
        mended.append(row.line)
        if cut := _cut(row.cells[:count], count - width, columns, names):
            whole = ",".join(row.cells[cut.start : cut.stop])
            cells = (*row.cells[: cut.start], whole, *row.cells[cut.stop : count])
            layout.body[place] = Row(row.line, cells)
            continue
        last = row.cells[width - 1].strip()
        listed = role in LINKS and not re.search(r"[+-] ?[0-9]+$", last)
        if not listed and (role or " " not in last or last in names):
            cause = f"this row has {count} cells, but the header has {width}"
            advice = "A cell that holds the separator needs quotation marks"
            raise InputError(f"{cause}. {advice}", line=row.line)
        rest = ",".join(row.cells[width - 1 : count])
        layout.body[place] = Row(row.line, (*row.cells[: width - 1], rest))
    return mended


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


def _first_rows(rows: Sequence[Row]) -> Iterator[tuple[int, Row]]:
    """Those that may be the header. Rows that begin alike, as settings do, are of one kind."""
    kinds = set()
    filled = ((place, row) for place, row in enumerate(map(_trimmed, rows)) if row.cells)
    for place, row in itertools.islice(filled, _ROWS_ABOVE):
        within_limit(len(row.cells), limits.SHEET_COLUMNS, "columns", row.line)
        yield place, row
        kinds.add(next(filter(None, row.cells)))
        if len(kinds) == _KINDS_OF_ROW_ABOVE:
            return


def _stacked(upper: Row, lower: Row) -> Row | None:
    """One header from two rows, as where `Actual` stands over `Start` and `Finish`."""
    if _known(lower) < 2 or not _may_be_headings(lower):
        return None
    known = [each for each in lower.cells if each and meaning(each)]
    repeats, alone = len(set(known)) < len(known), find_columns(lower.cells)
    # A chart's legend may stand over a header that is whole.
    if not repeats and (_known(upper) < 1 or ("name" in alone and alone.timed)):
        return None
    if not _known(upper) and not any(says(each, "actual") for each in upper.cells):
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


def _body(rows: Sequence[Row], header: Row) -> tuple[list[Row], list[Row]]:
    headings, after_gap = _trimmed(header).cells, False
    body: list[Row] = []
    known = [place for place, each in enumerate(headings) if each and meaning(each)]
    last_known = known[-1] if len(known) > 2 else len(headings)
    for place, row in enumerate(rows):
        cells = _trimmed(row).cells
        if cells[:1] == headings[:1] and list(map(fold, cells)) == list(map(fold, headings)):
            continue
        if any(cells) and not "".join(cells).strip("-=:"):
            continue
        if not body and cells and not any(cells[: last_known + 1]):
            # Further rows of the headings of a chart, to the right of the table.
            continue
        if after_gap and _heads_another_table(Row(row.line, cells)):
            return body, [each for each in map(_trimmed, rows[place:]) if each.cells]
        body.append(row)
        after_gap = not cells
    return body, []


def _heads_another_table(row: Row) -> bool:
    return not any(re.search("[0-9]", each) for each in row.cells) and _known(row) > 1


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


def _known(row: Row) -> int:
    return len({found.role for cell in row.cells if cell and (found := meaning(cell))})


def _labels(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell[:1].isalpha()]


def _trimmed(row: Row) -> Row:
    cells = [cell.strip() for cell in row.cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, tuple(cells))

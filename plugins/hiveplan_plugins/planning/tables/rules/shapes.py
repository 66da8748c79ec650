"""Rules that give a table with no usual header one, if its cells leave little doubt."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from datetime import date, timedelta

from hiveplan.reading import Row
from hiveplan_plugins.planning.dates import Dates, day_of, month_of, month_span
from hiveplan_plugins.planning.tables.headings import LINKS, find_columns, meaning
from hiveplan_plugins.planning.tables.layout import find_header
from hiveplan_plugins.planning.tables.rules.years import likely_years, with_year
from hiveplan_plugins.planning.tables.table import Table
from hiveplan_plugins.planning.words import beginnings, fold, is_blank, meanings, says

_ROWS_ABOVE = 12
_LARGEST = 200_000
_PERIODS_AT_LEAST = 3
_LONGEST_MARK = 3
_KINDS_OF_MARK = 3
_NUMBERED = re.compile(r"([^\W\d_]{0,12})\.? ?([0-9]{1,3})")
_LETTERS = {"m": "month", "s": "week", "kw": "week", "cw": "week"}
Period = tuple[str, str]


def turned_table(table: Table) -> bool:
    """With known headings down the side, links among them, each column is a task."""
    grid = _grid(table)
    labels = [row.cell(0).strip() for row in grid]
    columns = find_columns(labels)
    if not (all(map(meaning, labels)) and columns.named and columns.timed and columns.any(*LINKS)):
        return False
    table.rows = [Row(grid[0].line, cells) for cells in zip(*(r.cells for r in grid), strict=True)]
    find_header(table)
    return True


def chart_of_marks(table: Table) -> bool:
    """Under a row of days, weeks or months, a task runs from its first mark to its last."""
    grid = _grid(table)
    for top, header in enumerate(grid[:_ROWS_ABOVE]):
        body = grid[top + 1 :]
        title = " ".join(cell for row in grid[:top] for cell in row.cells)
        run, periods = _chart(header, body, _unit_named(grid[max(0, top - 1) : top + 1]), title)
        if not periods:
            continue
        kept = [n for n in range(len(header.cells)) if n not in run]
        rows, broken = [], False
        for row in body:
            held = [k for k, n in enumerate(run) if _is_set(row.cell(n))]
            broken |= bool(held) and held[-1] - held[0] >= len(held)
            ends = (periods[held[0]][0], periods[held[-1]][1]) if held else ("", "")
            rows.append(Row(row.line, (*(row.cells[n] for n in kept), *ends)))
        headings = (*(header.cell(n).strip() for n in kept), "Start", "Finish")
        cause = "the marks from here on are a chart: a task runs from its first to its last"
        table.warn(
            first := header.cell(run[0]).strip(), cause + ", across any gap" * broken, "column"
        )
        if _days([periods[0][0]]) and not _days([first]):
            table.warn(
                first, f"read as {periods[0][0]}. A year in the title sets another", "column"
            )
        table.above, table.header, table.body = [], Row(header.line, headings), rows
        return True
    return False


def two_date_columns(table: Table) -> bool:
    """Two columns of dates under unknown headings are the start and the finish."""
    if not (grid := _grid(table)):
        return False
    header, body = grid[0], grid[1:]
    texts = [[row.cell(n).strip() for row in body] for n in range(len(header.cells))]
    dated = [
        n
        for n, column in enumerate(texts)
        if all(not each.isdigit() and Dates().readings(each) for each in column)
    ]
    if len(dated) != 2 or any(Dates().readings(each) for each in header.cells):
        return False
    days = _days(texts[dated[0]] + texts[dated[1]])
    headings = [each.strip() for each in header.cells]
    roles = [found.role if (found := meaning(headings[n])) else "" for n in dated]
    ordered = all(a <= b for a, b in zip(days, days[len(body) :], strict=False))
    if not days or not ordered or roles[0] not in ("", "start") or roles[1] not in ("", "finish"):
        return False
    for place, role in zip(dated, ("start", "finish"), strict=True):
        table.warn(headings[place] or str(place + 1), f"taken for each task's {role}", "column")
        headings[place] = role.title()
    table.above, table.header, table.body = [], Row(header.line, tuple(headings)), body
    return True


def _grid(table: Table) -> list[Row]:
    """The rows at one width, or none if the table needs no other shape."""
    if table.chosen or not table.may_be_reshaped or find_columns(table.headings).timed:
        return []
    filled = [row for row in table.rows if any(map(str.strip, row.cells))]
    width = max((len(row.cells) for row in filled), default=0)
    if len(filled) < 2 or width * len(filled) > _LARGEST:
        return []
    return [Row(r.line, (*r.cells, *[""] * (width - len(r.cells)))) for r in filled]


def _chart(header: Row, body: list[Row], unit: str, title: str) -> tuple[list[int], list[Period]]:
    """The columns of marks, and the period of each."""
    places = range(1, len(header.cells))
    marked = {n: 4 * sum(_is_mark(row.cell(n)) for row in body) >= 3 * len(body) for n in places}
    runs = [list(run) for fits, run in itertools.groupby(places, marked.__getitem__) if fits]
    whole = max(runs, key=len, default=[])
    headed = [n for n in whole if header.cell(n).strip()]
    # Short values, such as initials, may stand on either side of the chart.
    for left, right in sorted(itertools.product(range(4), range(3)), key=sum):
        run = headed[left : max(0, len(headed) - right)]
        if periods := _periods([header.cell(n).strip() for n in run], unit, title):
            # In ragged rows, the text beside the chart slips into its last column.
            if more := _periods([header.cell(n).strip() for n in (*run, run[-1] + 1)], unit, title):
                run, periods = [*run, run[-1] + 1], more
            cells = [(n, row.cell(n).strip()) for row in body for n in whole if n >= run[0]]
            cells = [(n, text) for n, text in cells if _is_set(text)]
            # Under no heading, marks count something finer. Many kinds are figures or states.
            finer = any(not header.cell(n).strip() for n, _ in cells)
            kinds = {text.lower() for n, text in cells if n <= run[-1]}
            return (run, periods) if 0 < len(kinds) <= _KINDS_OF_MARK and not finer else ([], [])
    return [], []


def _unit_named(rows: list[Row]) -> str:
    words = (fold(cell) for row in reversed(rows) for cell in row.cells if len(cell) > 2)
    return next((meanings("units")[each] for each in words if each in meanings("units")), "")


def _is_mark(text: str) -> bool:
    return len(text.strip()) <= _LONGEST_MARK


def _is_set(text: str) -> bool:
    return _is_mark(text) and not is_blank(text.strip()) and not says(text, "no")


def _periods(headings: list[str], unit: str, title: str) -> list[Period]:
    """The start and finish of each column, or none unless they follow each other evenly."""
    if len(headings) < _PERIODS_AT_LEAST:
        return []
    found = [match for each in headings if (match := _NUMBERED.fullmatch(each))]
    words = {fold(each[1]) for each in found}
    if len(found) == len(headings) and len(words) == 1:
        word = words.pop()
        unit = _LETTERS.get(word) or meanings("units").get(word, "") if word else unit
        steps = _steps([int(each[2]) for each in found])
        if 1 in steps and {1} < steps <= {1, -3, -4} and (unit == "week" or not word):
            # Weeks are counted afresh in each month.
            unit, steps = "week", {1}
        if (unit or not word) and steps == {1}:
            return [(f"{unit} {n}".strip(),) * 2 for n in range(1, len(headings) + 1)]
    months = [month_of(each) for each in headings]
    if all(months) and {each % 12 for each in _steps(months)} == {1}:
        return [(f"month {n}",) * 2 for n in range(1, len(headings) + 1)]
    weekdays = beginnings("weekdays", 2)
    if all(fold(each) in weekdays for each in headings) and len(headings) > len(set(headings)):
        return [(f"day {n}",) * 2 for n in range(1, len(headings) + 1)]
    if all(map(month_span, headings)):
        return [(each, each) for each in headings]
    return _even_spans(_days(headings) or _days_without_a_year(headings, title))


def _days_without_a_year(headings: list[str], title: str) -> list[date]:
    """In a likely year: at best one in which they begin on a Monday and avoid weekends."""
    fitting = []
    for year in likely_years(title):
        days, later = (_days([with_year(e, year + more) for e in headings]) for more in (0, 1))
        if any(each < days[0] for each in days):
            days = [new if day < days[0] else day for day, new in zip(days, later, strict=False)]
        fitting += [days] if _even_spans(days) else []
    return min(
        fitting,
        key=lambda days: (max(map(date.weekday, days)) > 4, days[0].weekday() > 0),
        default=[],
    )


def _even_spans(days: list[date]) -> list[Period]:
    steps = _steps([each.toordinal() for each in days])
    if not steps or min(steps) < 1 or (min(steps) > 1 and len(steps) > 1) or days[-1].year > 9000:
        return []
    # An end on a Sunday would make the weekend a working one.
    length = 5 if steps == {7} and days[0].weekday() == 0 else min(steps)
    return [(str(each), str(each + timedelta(length - 1))) for each in days]


def _steps(numbers: Sequence[int]) -> set[int]:
    return {later - earlier for earlier, later in itertools.pairwise(numbers)}


def _days(texts: list[str]) -> list[date]:
    """All as dates, or none."""
    dates = Dates(texts)
    found = [set(dates.readings(each).values()) for each in texts]
    return [day_of(*each) for each in found] if all(len(each) == 1 for each in found) else []

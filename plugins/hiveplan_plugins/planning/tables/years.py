"""Gives a year to dates that a table writes without one."""

from __future__ import annotations

import re
from datetime import date

from hiveplan_plugins.planning.dates import Dates, month_of, month_span
from hiveplan_plugins.planning.tables.entries import Entries, Entry
from hiveplan_plugins.planning.words import beginnings, fold

_ROLES = ("start", "finish", "actual_start", "actual_finish")
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")
_DAY = re.compile(r"[0-9]{1,2}(?:st|nd|rd|th|\.)?")
_MONTH_AND_YEAR = re.compile(r"([^\W\d_]{3,10})\.?[-/ ]'?([1-3][0-9])")
_LEAP_YEAR = 2028
_YEARS_OF_A_PLAN = 5
# Every way in which dates fall on weekdays comes round in these years.
_YEARS_AWAY = (0, -1, 1, *range(-2, -12, -1))
Cell = tuple[Entry, str]


def complete_dates(table: Entries, stated: dict[str, str], title: str) -> None:
    """`stated` has the settings `start` and `date_order`, and `title` all above the header."""
    if "span" in table.columns:
        for entry in table.all:
            _share_month_and_year(entry)
    cells = [(each, role) for each in table.all for role in _ROLES if each.has(role)]
    texts = [entry[role] for entry, role in cells]
    if stated["start"] or any(map(_YEAR.search, texts)):
        return
    short = [found for each in texts if (found := _MONTH_AND_YEAR.fullmatch(each))]
    ends = sorted(int(each[2]) for each in short if month_of(each[1]))
    several = len(ends) == len(texts) and len({each[1] for each in short}) > 1
    if several and ends[-1] - ends[0] < _YEARS_OF_A_PLAN:
        for (entry, role), found in zip(cells, short, strict=True):
            entry.cells[role] = f"{found[1]} 20{found[2]}"
        _note(table, f"a date such as {texts[0]} is read as a month and a year")
        return
    months = {cell: _months(cell[0][cell[1]], stated["date_order"]) for cell in cells}
    months = {cell: found for cell, found in months.items() if found}
    orders = [o for o in ("mdy", "dmy") if all(o in each for each in months.values())]
    if 2 * len(months) <= len(cells) or not orders:
        return
    later = min(
        (_years_later({cell: found[order] for cell, found in months.items()}) for order in orders),
        key=lambda each: max(each.values()),
    )
    year = min(likely_years(title), key=lambda each: _misfit(later, each))
    for (entry, role), more in later.items():
        entry.cells[role] = with_year(entry[role], year + more)
    cause = f"its dates have no year, so they begin in {year}. A Start row above the header sets it"
    _note(table, cause)


def likely_years(title: str) -> list[int]:
    """The one that the title names, or else those around today, nearest first."""
    named = [int(each) for each in _YEAR.findall(title)[:1]]
    return named or [date.today().year + each for each in _YEARS_AWAY]


def _note(table: Entries, cause: str) -> None:
    role = next(each for each in (*_ROLES, "span") if each in table.columns)
    table.notes.append((table.heading(role), cause))


def _share_month_and_year(entry: Entry) -> None:
    """The ends of `March 3-7, 2027` or `3-7 March` complete each other."""
    start, finish = entry["start"].strip(), entry["finish"].strip()
    if _DAY.fullmatch(start) and (day := _DAY.match(finish)) and _names_a_month(finish):
        start += finish[day.end() :]
    elif _names_a_month(start) and _DAY.match(finish) and not _names_a_month(finish):
        finish = f"{start.split()[0]} {finish}" if start[0].isalpha() else finish
    if (year := _YEAR.search(finish)) and (found := _months(start, "")):
        ends = Dates().readings(finish).values()
        earlier = bool(ends) and min(found.values()) > max(each.month for each in ends)
        start = with_year(start, int(year[0]) - earlier)
    if start and finish:
        entry.cells |= {"start": start, "finish": finish}


def _names_a_month(text: str) -> bool:
    return any(map(month_of, text.split()))


def with_year(text: str, year: int) -> str:
    joint = "." if re.search(r"[0-9]\.", text) else "/" if "/" in text else " "
    return f"{text.rstrip('.')}{joint}{year}"


def _months(text: str, stated_order: str) -> dict[str, int]:
    """The month of a date with no year, under each order that fits it."""
    if month := month_of(text):
        return {"mdy": month, "dmy": month}
    # `1.5` and `1-2` are counts more often than dates.
    if re.fullmatch(r"[0-9]+(?:[.,-][0-9]+)?", text) or Dates().readings(text) or month_span(text):
        return {}
    word, _, rest = text.partition(" ")
    found = Dates().readings(with_year(text, _LEAP_YEAR))
    if fold(word) in beginnings("weekdays", 2):
        found = Dates().readings(with_year(rest, _LEAP_YEAR)) or found
    orders = [stated_order.lower()] if stated_order else ["mdy", "dmy"]
    return {order: day.month for order in orders if (day := found.get(order) or found.get(""))}


def _years_later(months: dict[Cell, int]) -> dict[Cell, int]:
    """A start lies within half a year of the one above, and a finish follows its start."""
    later: dict[Cell, int] = {}
    last = next(iter(months.values())) - 1
    for (entry, role), month in months.items():
        ahead = (month - 1 - last) % 12
        follows = role == "finish" and (entry, "start") in months
        count = last + ahead - 12 * (not follows and ahead > 6 and last + ahead >= 12)
        later[entry, role] = count // 12
        last = count if role == "start" or not entry.has("start") else last
    return later


def _misfit(later: dict[Cell, int], year: int) -> tuple[bool, bool]:
    """Whether a date or its weekday is impossible in this year, and whether one is a day off."""
    texts = {with_year(entry[role], year + more) for (entry, role), more in later.items()}
    found = [Dates().readings(each).values() for each in texts if not month_span(each)]
    return not all(found), any(all(day.weekday() > 4 for day in each) for each in found)

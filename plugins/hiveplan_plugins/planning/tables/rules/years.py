"""Rules for dates that leave out their year, or the order of their parts."""

from __future__ import annotations

import contextlib
import re
from datetime import date

from hiveplan import InputError
from hiveplan_plugins.planning.dates import ORDERS, Dates, day_of, month_of, month_span
from hiveplan_plugins.planning.settings import Setting
from hiveplan_plugins.planning.tables.table import DATES, Entry, Table
from hiveplan_plugins.planning.words import ENGLISH, beginnings, fold

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NOT_DAY_FIRST = (ENGLISH, "zh", "ja", "ko")
_PLAUSIBLE_YEARS = 4
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")
_DAY = re.compile(r"[0-9]{1,2}(?:st|nd|rd|th|\.)?")
_MONTH_AND_YEAR = re.compile(r"([^\W\d_]{3,10})\.?[-/ ]'?([1-3][0-9])")
_LEAP_YEAR = 2028
_YEARS_OF_A_PLAN = 5
# Every way in which dates fall on weekdays comes round in these years.
_YEARS_AWAY = (0, -1, 1, *range(-2, -12, -1))
Cell = tuple[Entry, str]


def shared_month(table: Table) -> bool:
    """The ends of March 3-7, 2027 complete each other."""
    return "span" in table.columns and sum(map(_share_month_and_year, table.entries)) > 0


def month_and_year(table: Table) -> bool:
    """Dates such as Feb-27 and Mar-27 are months."""
    cells = _yearless(table)
    short = [found for e, role in cells if (found := _MONTH_AND_YEAR.fullmatch(e[role]))]
    ends = sorted(int(each[2]) for each in short if month_of(each[1]))
    several = len(ends) == len(cells) and len({each[1] for each in short}) > 1
    if not several or ends[-1] - ends[0] >= _YEARS_OF_A_PLAN:
        return False
    for (entry, role), found in zip(cells, short, strict=True):
        entry.cells[role] = f"{found[1]} 20{found[2]}"
    table.warn_of("start", f"a date such as {short[0][0]} is read as a month and a year")
    return True


def missing_year(table: Table) -> bool:
    """The year of 4 Mar is the title's, or the nearest in which the weekdays fit."""
    cells, order = _yearless(table), table.settings.text("date_order")
    months = {(e, role): found for e, role in cells if (found := _months(e[role], order))}
    orders = [o for o in ("mdy", "dmy") if all(o in each for each in months.values())]
    if 2 * len(months) <= len(cells) or not orders:
        return False
    later = min(
        (_years_later({cell: found[order] for cell, found in months.items()}) for order in orders),
        key=lambda each: max(each.values()),
    )
    year = min(likely_years(table.title), key=lambda each: _misfit(later, each))
    for (entry, role), more in later.items():
        entry.cells[role] = with_year(entry[role], year + more)
    cause = f"its dates have no year, so they begin in {year}. A Start row above the header sets it"
    table.warn_of("start", cause)
    return True


def date_order(table: Table) -> bool:
    """03/04/2027 is read as the durations, the order of dates or the language suggest."""
    if "date_order" in table.settings.settings or not (found := _likely_order(table)):
        return False
    table.settings.settings["date_order"] = Setting([found[0]], None)
    cause = f"there is none, so dates are read {_ORDER_NAMES[found[0]]}, since {found[1]}"
    table.warn("Date order", cause, "row")
    return True


def _yearless(table: Table) -> list[Cell]:
    """The cells of dates, or none if anything gives a year."""
    cells = [(each, role) for each in table.entries for role in DATES if each.has(role)]
    known = table.settings.text("start") or any(_YEAR.search(e[role]) for e, role in cells)
    return [] if known else cells


def likely_years(title: str) -> list[int]:
    """The one that the title names, or else those around today, nearest first."""
    named = [int(each) for each in _YEAR.findall(title)[:1]]
    return named or [date.today().year + each for each in _YEARS_AWAY]


def _share_month_and_year(entry: Entry) -> bool:
    start, finish = written = entry["start"].strip(), entry["finish"].strip()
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
    return (start, finish) != written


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


def _likely_order(table: Table) -> tuple[str, str] | None:
    """The order of day, month and year, and the reason for it, where no single date settles it."""
    samples = [each for each in set(table.date_texts()) if not re.match("[0-9]{4}", each)]
    epoch, entries = table.epoch, table.entries
    found = {order: _all_dates(samples, Dates((), order, epoch)) for order in ORDERS}
    years = {order: days[-1].year - days[0].year for order, days in found.items() if days}
    others = [span for order, span in years.items() if order != "ymd"]
    if others and years.get("ymd", _PLAUSIBLE_YEARS) < _PLAUSIBLE_YEARS <= min(others):
        return "ymd", "otherwise they lie many years apart"
    if list(years) == ["ymd"] and Dates(samples, None, epoch).order != "ymd":
        return "ymd", "no other order fits them all"
    if not (found["dmy"] and found["mdy"]) or Dates(samples, None, epoch).order:
        return None
    if all(len(set(Dates((), None, epoch).readings(each).values())) < 2 for each in samples):
        return None
    fits = {order: _fit(entries, Dates((), order, epoch)) for order in ("dmy", "mdy")}
    best, other = sorted(fits, key=fits.__getitem__, reverse=True)
    if fits[best] >= 0 > fits[other]:
        return best, "otherwise a task would end before it starts"
    if fits[best] > max(0.5, fits[other]):
        return best, "that agrees with the durations"
    day_first = table.columns.language not in _NOT_DAY_FIRST
    return ("dmy", "that is usual in the headings' language") if day_first else None


def _all_dates(samples: list[str], dates: Dates) -> list[date]:
    """The samples that are dates, or none if this order fails on one of them."""
    lenient = Dates((), None, dates.epoch)
    readings = [dates.readings(each) for each in set(samples) if lenient.readings(each)]
    return sorted(day_of(*each.values()) for each in readings) if all(readings) else []


def _fit(entries: list[Entry], dates: Dates) -> float:
    """The share of durations that their dates bear out, or -1 if a task runs backwards."""
    agreed = []
    for entry in entries:
        with contextlib.suppress(InputError):
            start, finish = (day_of(dates.parse(entry[role])) for role in ("start", "finish"))
            if finish < start:
                return -1
            if number := re.match("[0-9]{1,9}", entry["duration"]):
                days = (finish - start).days
                agreed.append(days * 5 / 7 - 2 <= int(number[0]) <= days + 1)
    return sum(agreed) / len(agreed) if agreed else 0

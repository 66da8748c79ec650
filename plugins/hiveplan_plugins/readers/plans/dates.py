"""Dates in their usual spellings. An ambiguous one is never guessed."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from hiveplan import InputError
from hiveplan.reading import WEEKDAYS

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[ T]([0-9]{1,2}):([0-9]{2})(?::[0-9.]+)? ?([ap]m)?(?:z|[+-][0-9:]+)?$", re.I)
_WORDS = re.compile(r"([0-9]+)(?:st|nd|rd|th)?|([^\W\d_]+)")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_LONGEST = 60


class Dates:
    """`order` is 'dmy' or 'mdy'. Without it, any of the file's `samples` may settle the order."""

    def __init__(self, samples: Iterable[str] = (), order: str | None = None) -> None:
        if order is None:
            found = [readings for each in set(samples) if len(readings := _readings(each)) == 1]
            settled = {order for readings in found for order in readings} - {""}
            order = settled.pop() if len(settled) == 1 else None
        self._order = order

    def parse(self, text: str) -> date:
        """A date, or a datetime if the text has a time of day."""
        readings = _readings(text)
        if self._order and "" not in readings:
            readings = {order: day for order, day in readings.items() if order == self._order}
        if not readings:
            raise InputError(f"'{text[:_LONGEST]}' is not a date. Write it as in 2027-03-31")
        if len(set(readings.values())) > 1:
            first, second = (f"{each:%Y-%m-%d}" for each in readings.values())
            raise InputError(
                f"the date '{text}' is ambiguous: write {first} or {second}, "
                "or set the date order to dmy or mdy"
            )
        return next(iter(readings.values()))


def weekday_of(word: str) -> int | None:
    """Monday is 0. Any beginning of the English name will do, from two letters up."""
    found = (n for n, name in enumerate(WEEKDAYS) if name.lower().startswith(word.lower()))
    return next(found, None) if len(word) > 1 else None


def _readings(text: str) -> dict[str, date]:
    """Each valid reading, under the order that it needs, or under '' if it needs none."""
    text = text.strip()
    if len(text) > _LONGEST:
        return {}
    if clock := _TIME.search(text):
        text = text[: clock.start()]
    parts = [number or word.lower() for number, word in _WORDS.findall(text)]
    weekday = weekday_of(parts[0]) if len(parts) == 4 else None
    readings: dict[str, date] = {}
    for order, (year, month, day) in _arrangements(parts[weekday is not None :], text).items():
        with contextlib.suppress(ValueError, OverflowError):
            found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if weekday in (None, found.weekday()) and len(year) in (2, 4):
                readings[order] = datetime.combine(found, _time(clock)) if clock else found
    return readings


def _arrangements(parts: list[str], text: str) -> dict[str, tuple[str, ...]]:
    if len(parts) == 1 and parts[0].isdigit() and len(parts[0]) == 5:
        parts = str(_SPREADSHEET_EPOCH + timedelta(int(parts[0]))).split("-")
    elif len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    parts = [part for part in parts if part not in ("年", "月", "日", "of")]
    if len(parts) != 3:
        return {}
    first, second, third = (_month(part) or part for part in parts)
    if _month(parts[0]):
        return {"": (third, first, second)}
    if len(first) == 4:
        return {"": (first, second, third)}
    if _month(parts[1]) or "." in text:
        return {"": (third, second, first)}
    return {"dmy": (third, second, first), "mdy": (third, first, second)}


def _month(word: str) -> str:
    found = (str(n) for n, name in enumerate(_MONTHS, 1) if name.startswith(word))
    return next(found, "") if len(word) > 2 else ""


def _time(clock: re.Match[str]) -> time:
    hour, half = int(clock[1]), (clock[3] or "").lower()
    return time(hour % 12 + 12 * (half == "pm") if half else hour, int(clock[2]))

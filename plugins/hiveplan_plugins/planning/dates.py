"""Dates in their usual spellings. An ambiguous one is never guessed."""

from __future__ import annotations

import calendar
import contextlib
import functools
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from hiveplan import InputError
from hiveplan.reading import WEEKDAYS
from hiveplan_plugins.planning.words import beginnings, fold

ORDERS = ("dmy", "mdy", "ymd")
SPREADSHEET_EPOCH = date(1899, 12, 30)

_TIME = re.compile(
    r"[ T]([0-9]{1,2}):([0-9]{2})(?::[0-9.]+)? ?(?:([ap])\.? ?m\.?)?"
    r"(z|[+-][0-9:]+|utc)?$",
    re.I,
)
_WORDS = re.compile(r"([0-9]+)(?:st|nd|rd|th|er|º)?|([^\W\d_]+)")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
# Primavera marks an actual date with A, and a constrained one with a star.
_MARK = re.compile(r"(?: A| ?\*)$")
_JOINTS = frozenset({"年", "月", "日", "of", "de", "del", "feira", "r", "г"})  # noqa: RUF001
_QUARTER = re.compile(r"[QT]([1-4])[ /-]?([12][0-9]{3})|([12][0-9]{3})[ /-]?[QT]([1-4])")
_LONGEST = 60


class Dates:
    """`order` is one of ORDERS. Without it, any of the file's `samples` may settle the order.

    A number of five digits counts days from `epoch`, as spreadsheets do. Where the samples'
    offsets from UTC differ by more than summer time, all are read in the commonest, `zone`.
    """

    def __init__(
        self, samples: Iterable[str] = (), order: str | None = None, epoch: date = SPREADSHEET_EPOCH
    ) -> None:
        samples = list(samples)
        self.zone = _common_zone(samples)
        if order is None:
            found = [_usual(_readings(each, epoch)) for each in set(samples)]
            settled = {order for readings in found if len(readings) == 1 for order in readings}
            order = next(iter(settled - {""})) if len(settled - {""}) == 1 else None
        self.order, self.epoch = order, epoch

    def readings(self, text: str) -> dict[str, date]:
        """What the text can mean, by the order that it needs, or under '' if it needs none."""
        readings = _readings(text, self.epoch)
        if self.zone is not None and (offset := _offset(text)) is not None:
            try:
                readings = {order: day + (self.zone - offset) for order, day in readings.items()}
            except OverflowError:
                return {}
        if self.order and "" not in readings:
            return {order: day for order, day in readings.items() if order == self.order}
        return _usual(readings)

    def with_year(self, text: str, start: date | None) -> str:
        """A day and month such as `4 Mar`, with the year in which it first follows `start`."""
        joint = "." if re.search(r"[0-9]\.", text) else "/"
        stem = text.rstrip(".") + joint
        if self.readings(text) or month_span(text) or not self.readings(f"{stem}2028"):
            return text
        if start is None:
            raise InputError(f"'{text}' has no year. Add it, or a Start row above the header")
        days = self.readings(f"{stem}{start.year}").values()
        late = any(each.toordinal() >= start.toordinal() for each in days)
        return f"{stem}{start.year + (not late)}"

    def parse(self, text: str) -> date:
        """A date, or a datetime if the text has a time of day."""
        if not (readings := self.readings(text)):
            raise InputError(f"'{text[:_LONGEST]}' is not a date. Write it as in 2027-03-31")
        if len(set(readings.values())) > 1:
            first, second = (f"{each:%Y-%m-%d}" for each in readings.values())
            raise InputError(
                f"the date '{text}' is ambiguous: write {first} or {second}, "
                "or set the date order to dmy or mdy"
            )
        return next(iter(readings.values()))


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def month_span(text: str) -> tuple[date, date] | None:
    """The first and last day of a month such as `Mar 2027` or `2027-03`, or of `Q1 2027`."""
    if found := _QUARTER.fullmatch(text):
        year, last = int(found[2] or found[3]), 3 * int(found[1] or found[4])
        return date(year, last - 2, 1), date(year, last, calendar.monthrange(year, last)[1])
    parts = sorted(_parts(text[:_LONGEST]), key=lambda each: len(each) == 4 and each.isdigit())
    if len(parts) == 2 and len(parts[1]) == 4 and "." not in text.strip("."):
        with contextlib.suppress(ValueError, OverflowError):
            first = date(int(parts[1]), int(_month(parts[0]) or parts[0]), 1)
            return first, first.replace(day=calendar.monthrange(first.year, first.month)[1])
    return None


def month_of(word: str) -> int:
    """The month that a word names, from 1, or else 0."""
    return int(_month(fold(word)) or 0)


def weekday_of(word: str) -> int | None:
    """Monday is 0. Any beginning of the English name will do, from two letters up."""
    found = (n for n, name in enumerate(WEEKDAYS) if name.lower().startswith(word.lower()))
    return next(found, None) if len(word) > 1 else None


def _offset(text: str) -> timedelta | None:
    if len(text) > _LONGEST or not (clock := _TIME.search(text)) or not clock[4]:
        return None
    found = re.match(r"([+-])([0-9]{1,2}?):?([0-9]{2})?$", clock[4])
    sign, hours, minutes = found.groups("0") if found else "+00"
    return timedelta(hours=int(sign + hours), minutes=int(sign + minutes))


def _common_zone(samples: list[str]) -> timedelta | None:
    zoned = [(_TIME.sub("", each), zone) for each in samples if (zone := _offset(each)) is not None]
    if len(zones := Counter(zone for _, zone in zoned)) < 2:
        return None
    # The clocks of one place change by an hour, between two days.
    one_a_day = len(set(zoned)) == len(dict(zoned))
    summer = one_a_day and max(zones) - min(zones) == timedelta(hours=1)
    return None if summer else zones.most_common(1)[0][0]


def _usual(readings: dict[str, date]) -> dict[str, date]:
    """A short year comes first only where nothing else fits."""
    return {order: day for order, day in readings.items() if order != "ymd"} or readings


@functools.lru_cache(maxsize=4096)
def _readings(text: str, epoch: date) -> dict[str, date]:
    text = _MARK.sub("", text.strip()) if len(text.strip()) <= _LONGEST else ""
    if clock := _TIME.search(text):
        text = text[: clock.start()]
    serial = _SERIAL.fullmatch(text)
    parts = _parts(str(epoch + timedelta(int(serial[1]))) if serial else text)
    weekdays = beginnings("weekdays", 2).get(parts[0]) if len(parts) == 4 else None
    readings: dict[str, date] = {}
    dotted = bool(re.search(r"[0-9]\.", text))
    for order, (year, month, day) in _arrangements(parts[bool(weekdays) :], dotted).items():
        with contextlib.suppress(ValueError, OverflowError):
            found = date(_year(year), int(month), int(day))
            if (not weekdays or found.weekday() in weekdays) and len(year) in (2, 4):
                readings[order] = datetime.combine(found, _time(clock)) if clock else found
    return readings


def _parts(text: str) -> list[str]:
    parts = (number or fold(word) for number, word in _WORDS.findall(text))
    return [part for part in parts if part not in _JOINTS]


def _arrangements(parts: list[str], dotted: bool) -> dict[str, tuple[str, ...]]:
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) != 3:
        return {}
    first, second, third = (_month(part) or part for part in parts)
    if _month(parts[0]):
        return {"": (third, first, second)}
    if len(first) == 4:
        return {"": (first, second, third)}
    if _month(parts[1]) or dotted:
        return {"": (third, second, first)}
    orders = (third, second, first), (third, first, second), (first, second, third)
    return dict(zip(ORDERS, orders[: 2 + (len(third) == 2)], strict=False))


def _year(digits: str) -> int:
    return int(digits) + (len(digits) == 2) * (2000 if int(digits) < 80 else 1900)


def _month(word: str) -> str:
    months = beginnings("months", 3).get(word, ())
    return str(min(months) + 1) if len(months) == 1 else ""


def _time(clock: re.Match[str]) -> time:
    hour, half = int(clock[1]), (clock[3] or "").lower()
    return time(hour % 12 + 12 * (half == "p") if half else hour, int(clock[2]))

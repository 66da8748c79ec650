"""Durations, amounts and dates as people type them."""

from __future__ import annotations

import functools
import re
from datetime import date, datetime, time
from fractions import Fraction

from hiveplan import InputError, limits
from hiveplan.reading import parse_number
from hiveplan_plugins.planning import words
from hiveplan_plugins.planning.dates import Dates
from hiveplan_plugins.planning.parts import Lag, Moment, SupplyChange, Task
from hiveplan_plugins.planning.plan import Plan

ELAPSED = "elapsed time is counted as the same number of working hours, days or weeks"
_WEEKS_IN_A_MONTH = 4
_EXACT_DECIMALS = 5
_YEARS_OF_A_PLAN = 20
# Project marks a duration that is only an estimate with a question mark.
_SPAN = re.compile(r"~?(.{0,40}?[0-9][.]?) ?([^\W\d_](?:[^\W\d_]| ){0,20})?(?:\(s\))?[.?]{0,2}")
_TERM = re.compile(r"([0-9][0-9.,]{0,20}) ?([^\W\d_]{1,20}),? ?")
_ISO_SPAN = re.compile(r"P(?=T?[0-9])([0-9]{1,9}[WD])?T?((?:[0-9.]{1,9}[HM]){0,2})(?:0S)?")
_CLOCK_SPAN = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::00)?")
_RESTATED = re.compile(r"([0-9.,]{1,9} ?[^\W\d_]{1,12}) \(~?[0-9.,]{1,9} ?[^\W\d_][\w ]{0,20}\)")
_CLOCK_MINUTES = {"minute": 1, "hour": 60, "day": 1440, "week": 7 * 1440, "month": 30 * 1440}
_DECIMAL = re.compile(r"[+-]?((0|[1-9][0-9]*)([.][0-9]*)?|[.][0-9]+)([eE][+-]?[0-9]{1,3})?")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9:]{4,8})?")


class Notation:
    """Reads the values of one file, which has one decimal mark, one unit and one date order."""

    def __init__(self, plan: Plan, dates: Dates, decimal: str = ".") -> None:
        self.plan, self.dates, self.decimal = plan, dates, decimal
        self.language = words.ENGLISH

    def amount(self, text: str) -> Fraction:
        """A demand or a limit, such as `2`, `0.5` or `50%`."""
        number = Fraction(parse_number(text.removesuffix("%"), self.decimal))
        if number < 0:
            raise InputError(f"an amount cannot be negative, but is {text}")
        return number / 100 if text.endswith("%") else number

    def minutes(self, text: str, task: str, unit: str | None = None) -> int:
        """A span such as `3`, `2.5d` or `1d 4h`. A bare number is in `unit`, or in the plan's."""
        each = unit or self.plan.unit or "day"
        if len(text) < 5 and text.isascii() and text.isdigit() and each not in ("month", "period"):
            return int(text) * self.plan.calendar.minutes_in(each)
        total = Fraction()
        for number, named, elapsed in self._terms(text):
            if elapsed:
                self.plan.warn(task, ELAPSED)
            each = named or unit or self.plan.unit or "day"
            if each == "month":
                number, each = number * _WEEKS_IN_A_MONTH, "week"
            total += number * self.plan.calendar.minutes_in("day" if each == "period" else each)
        # A spreadsheet holds a third of a day only as 0.333333333333333.
        near = round(total, _EXACT_DECIMALS)
        return self.plan.whole_minutes(near if near.denominator == 1 else total, task)

    def clock_minutes(self, text: str) -> int | None:
        """The length of an elapsed span such as `2ed`. None for others, or without dates."""
        terms = self._terms(text) if self.plan.calendar.start and "%" not in text else []
        if not terms or not all(elapsed for _, _, elapsed in terms):
            return None
        return round(sum(number * _CLOCK_MINUTES[unit] for number, unit, _ in terms))

    def marks_elapsed(self, text: str) -> bool:
        """Whether any span in the text may be elapsed time."""
        units = (_unit(word, self.language) for _, word in _TERM.findall(text))
        return any(unit and unit[1] for unit in units) or bool(re.search(r"\be[0-9]", text))

    def _terms(self, text: str) -> list[tuple[Fraction, str, bool]]:
        """Each number in a span, with its unit or '', and whether that is elapsed time."""
        terms = []
        for digits, word in _split_span(" ".join(text.split())):
            number = Fraction(parse_number(digits, self.decimal))
            if self.plan.unit == "period" and (word or number.denominator > 1):
                raise InputError(f"'{text}' is not a whole number of periods")
            if (unit := _unit(word, self.language)) is None:
                raise InputError(f"'{text}' has an unknown unit. Use min, h, d, w or mo")
            terms.append((number, *unit))
        return terms

    def estimates(self, texts: list[str], task: str, units: list[str | None]) -> list[int]:
        """One duration, or the shortest, the most probable and the longest."""
        if len(texts) not in (1, 3):
            raise InputError("a duration is one estimate or three")
        minutes = [self.minutes(text, task, unit) for text, unit in zip(texts, units, strict=True)]
        if min(minutes) < 0:
            negative = texts[minutes.index(min(minutes))]
            raise InputError(f"a duration cannot be negative, but is {negative}")
        if minutes != sorted(minutes):
            raise InputError(
                f"the estimates {', '.join(texts)} are out of order: "
                "give the shortest, the most probable and the longest duration"
            )
        return minutes

    def lag(self, text: str, predecessor: Task, successor: Task) -> Lag:
        """A span, a percentage of the predecessor's duration, or `[1d 2d/3d 4d]` by their modes."""
        if text[0] + text[-1] == "[]":
            rows = (row.split() for row in text[1:-1].split("/"))
            return [[self.minutes(each, successor.name) for each in row] for row in rows]
        if not text.endswith("%"):
            return self.minutes(text, successor.name)
        percent = Fraction(parse_number(text[:-1], self.decimal))
        return share_of_duration(self.plan, percent, predecessor, successor)

    def offset(self, text: str, task: str, *, evening: bool) -> int:
        """Working minutes from the project's start to a date, or a span that says so itself."""
        numbers = re.findall(r"[0-9]+", text.replace(".", "", 1).replace(",", "", 1))
        if len(numbers) < 2 and not self._is_a_serial_date(text):
            return self.plan.time_after(self.minutes(text, task), evening=evening)
        moment = self.dates.parse(text)
        if evening and (not isinstance(moment, datetime) or moment.time() == time()):
            moment = date.fromordinal(min(moment.toordinal() + 1, date.max.toordinal()))
        return self.plan.axis.minutes_until(moment)

    def _is_a_serial_date(self, text: str) -> bool:
        """A spreadsheet's number for a day near the project's start."""
        start, days = self.plan.calendar.start, self.dates.readings(text).values()
        near = start and any(-1 <= day.year - start.year <= _YEARS_OF_A_PLAN for day in days)
        return bool(near) and self.plan.unit != "minute"

    def opens_its_day(self, finish: str) -> bool:
        """Whether a milestone reached then comes before the day's work. A bare date does not."""
        until = self.plan.calendar.minutes_until
        timed = (
            each for each in self.dates.readings(finish).values() if isinstance(each, datetime)
        )
        return any(each.time() != time() and until(each) == until(each.date()) for each in timed)

    def change(self, first: str, last: str, capacity: str, resource: str) -> SupplyChange | None:
        """None if it covers no working time. A date as `last` includes that day."""
        start = self.offset(first or "0", resource, evening=False)
        end = self.offset(last, resource, evening=True) if last else None
        if end is not None and end < start:
            raise InputError(f"the change from {first} to {last} runs backwards")
        if end is not None and end <= max(0, start):
            return None
        return SupplyChange(max(0, start), end, self.amount(capacity))

    def datum(self, key: str, text: str, owner: str) -> float | str | Moment:
        """A number, a truth value, text, or the end of a day. `due` is always a time."""
        if _DECIMAL.fullmatch(text) and (
            key != "due" or (self.plan.unit and not self.plan.axis.own)
        ):
            if not abs(number := float(text)) <= limits.HORIZON:
                raise InputError(f"'{key}' is past the limit of {limits.HORIZON:,}")
            return number
        if key == "due" or (self.plan.calendar.start and _ISO_DATE.fullmatch(text)):
            return Moment(self.offset(text, owner, evening=True))
        return {"true": True, "false": False}.get(text.lower(), text)


def _split_span(text: str) -> list[tuple[str, str]]:
    # `2 weeks (10 days)` says the same twice.
    text = found[1] if (found := _RESTATED.fullmatch(text)) else text
    if clock := _CLOCK_SPAN.fullmatch(text):
        return [(clock[1], "h"), (clock[2], "min")]
    if iso := _ISO_SPAN.fullmatch(text):
        text = (iso[1] or "") + iso[2] or "0"
    elif re.match("e[0-9]", text):
        # Smartsheet writes elapsed days as e3d.
        return [(digits, f"e{word}") for digits, word in _TERM.findall(text)] or [(text, "")]
    terms = _TERM.findall(text) if len(text) < 60 and not _TERM.sub("", text) else []
    if len(terms) > 1 and terms[0][1].lower() != "e":
        return terms
    found = _SPAN.fullmatch(text)
    return [(found[1], found[2] or "") if found else (text, "")]


@functools.lru_cache(maxsize=256)
def _unit(word: str, language: str) -> tuple[str, bool] | None:
    """The unit that a word names, and whether it is marked as elapsed."""
    units, key = words.meanings("units", language), words.fold(word)
    if not key or key in units:
        return units.get(key, ""), False
    for spoken, meaning, mark in words.listed("values"):
        if meaning == "elapsed" and spoken in (words.ENGLISH, language):
            for rest in (key.removeprefix(mark), key.removesuffix(mark)):
                if rest in units:
                    return units[rest], True
    return None


def share_of_duration(plan: Plan, percent: Fraction, predecessor: Task, successor: Task) -> Lag:
    if not predecessor.modes:
        raise InputError(f"a lag in per cent needs '{predecessor.name}' to have a duration")
    lags = [
        plan.whole_minutes(percent * mode.duration / 100, successor.name)
        for mode in predecessor.modes
    ]
    return lags[0] if len(set(lags)) == 1 else [[lag] * len(successor.modes) for lag in lags]

"""The next three weeks, trade by trade."""

from __future__ import annotations

import itertools
from datetime import date, timedelta
from typing import NamedTuple

from hiveplan.model.calendar import WEEKDAYS
from hiveplan.model.clock import long_text, number_text
from hiveplan.model.day_lengths import clock_on
from hiveplan.report.instructions import Instructions
from hiveplan.report.stage_view import Bar, StageView

_WEEKS, _DAYS = 3, 21


class Day(NamedTuple):
    """Its periods run from `begin` up to `end`."""

    name: str
    number: int
    begin: int
    end: int
    off: bool = False


class Job(NamedTuple):
    bar: Bar
    amount: str
    worked: list[bool]
    rules: list[str]


class LookAhead(NamedTuple):
    """`trades` lists each resource's jobs. Work that needs none comes last, under ''."""

    period: str
    days: list[Day]
    trades: dict[str, list[Job]]
    rules: list[str]


def look_ahead(view: StageView, instructions: Instructions | None) -> LookAhead | None:
    """From the status date, or from the first work after it."""
    coming = sorted((bar for bar in view.bars if bar.done < 1), key=lambda bar: bar.start)
    if not coming or view.project.calendar is None:
        return None
    period, days = _days(view, coming[0].start)
    bars = [bar for bar in coming if bar.start < days[-1].end + (not bar.mode.duration)]
    trades: dict[str, list[Job]] = {each.name: [] for each in view.project.resources}
    for bar in bars:
        worked, rules = _worked(view, bar, days), _rules(view, bar, instructions)
        uses = [(each.name, number_text(n)) for each, n in view.uses(bar) if each.steps]
        for name, amount in uses or [("", "")]:
            trades.setdefault(name, []).append(Job(bar, amount, worked, rules))
    general = _general(view, trades, instructions, days) if instructions else []
    return LookAhead(period, days, {name: jobs for name, jobs in trades.items() if jobs}, general)


def _general(
    view: StageView, trades: dict[str, list[Job]], instructions: Instructions, days: list[Day]
) -> list[str]:
    """Only the rules for which these weeks give occasion."""
    jobs = [job for each in trades.values() for job in each]
    until = max(days[-1].end, *(job.bar.finish for job in jobs)) + days[-1].end - days[0].begin
    falls = any(
        days[0].begin < time < until and level < before
        for resource in view.project.resources
        if trades[resource.name]
        for (_, before), (time, level) in itertools.pairwise(resource.steps)
    )
    competing = {
        job.bar.number
        for name, own in trades.items()
        for job in own
        if name and len(own) > 1 and not job.bar.started
    }
    return [instructions.manner, *instructions.falls[:falls], *instructions.ranking(competing)]


def _days(view: StageView, first_work: int) -> tuple[str, list[Day]]:
    calendar, clock = view.project.calendar, view.clock
    assert calendar is not None
    step, now = calendar.period_minutes, view.project.record.status or 0
    today = clock.start(now)
    if not isinstance(today, date) or not isinstance(first := clock.start(first_work), date):
        length = max(1, calendar.minutes_in("day") // step)
        count = -(-_WEEKS * calendar.minutes_in("week") // (length * step))
        numbers = range(first_work // length, first_work // length + count)
        days = [Day("", n + 1, n * length, (n + 1) * length) for n in numbers]
        unit = "Day" if calendar.minutes_in("day") >= step else clock.unit.title()
        return f"{unit}s {days[0].number} to {days[-1].number}", days
    ordinal = (today if first.toordinal() - today.toordinal() < _DAYS else first).toordinal()
    dates = [date.fromordinal(min(ordinal + n, date.max.toordinal())) for n in range(_DAYS + 1)]
    days = []
    for day, following in itertools.pairwise(dates):
        begin, end = calendar.minutes_until(day), calendar.minutes_until(following)
        off = not (calendar.own or calendar).shifts_on(day)
        periods = (begin // step, -(-end // step)) if begin < end else (begin // step,) * 2
        days.append(Day(WEEKDAYS[day.weekday()][0], day.day, *periods, off))
    return f"{long_text(dates[0])} to {long_text(dates[-1] - timedelta(1))}", days


def _worked(view: StageView, bar: Bar, days: list[Day]) -> list[bool]:
    if not bar.mode.duration:
        time = bar.start - (bar.start > days[0].begin and not bar.entry.morning)
        found = next((day for day in days if day.begin <= time < day.end), None)
        return [day is found for day in days]
    between = view.timing.times[bar.number].between
    return [between(max(day.begin, bar.start), min(day.end, bar.finish)) > 0 for day in days]


def _rules(view: StageView, bar: Bar, instructions: Instructions | None) -> list[str]:
    """What the dates and the links do not already tell."""
    said = []
    if instructions and not bar.started:
        if instructions.holds.get(bar.number, 0) > view.drivers[bar.number][0].ready:
            said.append(
                f"Not before {long_text(view.clock.start(instructions.holds[bar.number]))}."
            )
        if waits := instructions.waits.get(bar.number):
            said.append(f"Not until {waits}.")
    for link in view.links[bar.number]:
        if link.maximum:
            other, modes = view.bars[link.predecessor - 1].name, view.stage.schedule.modes
            own = "Start" if link.kind[1] == "S" else "Finish"
            theirs = "starts" if link.kind[0] == "S" else "finishes"
            most = clock_on(view.project, link.calendar).span(link.lag(modes))
            said.append(f"{own} at most {most} after '{other}' {theirs}.")
    if bar.entry.due is not None:
        said.append(f"Due {long_text(view.clock.finish(bar.entry.due))}.")
    return said

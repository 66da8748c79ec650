"""A report's first page: the dates, their chances and what drives them, in a planner's words."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from hiveplan.floats.drivers import chain
from hiveplan.model.clock import Clock, Moment, long_text
from hiveplan.pipeline.result import Result
from hiveplan.recipes.uncertainty import stored_uncertainty
from hiveplan.report.comparisons import against_file
from hiveplan.report.promise import by, caveat, from_history, obstacles, rounded_span, stated_chance
from hiveplan.report.stage_view import Bar, StageView
from hiveplan.simulation.forecast import Milestone

_MOST_NAMES, _MOST_MILESTONES = 3, 10
_WORTH_A_WORD = 0.98
_ADVICE_ON_FLAGS = re.compile(r" \(--[^)]*\)")


class KeyDate(NamedTuple):
    label: str
    text: str


class MilestoneRow(NamedTuple):
    """`bar` is None for the project's own deadline. `chance` is that of `due`, or of `planned`."""

    bar: Bar | None
    planned: Moment
    due: Moment | None
    total_float: float
    chance: float | None
    p80: Moment | None


def headline(view: StageView) -> list[str]:
    """The date to promise and its chance, or the planned finish where no frame was sought."""
    result, clock = view.result, view.clock
    planned = f"The plan finishes {_on(view)}"
    if result.time_frame is None or (promise := result.promise) is None:
        return [f"{planned}, with no allowance for delays."]
    chance = stated_chance(promise)
    whole = "Every project" if view.project.projects else "The project"
    said = [f"{whole} is finished {by(clock, promise.end)} with a chance of {chance}."]
    buffer = clock.worked(view.timeline.last_finish, promise.end)
    said.append(
        planned + f", and a buffer of {clock.own.span(buffer)} follows" * (buffer > 0) + "."
    )
    if promise.falls_short and promise.asked:
        when = " by the deadline" * (promise.needed is not None)
        said.append(f"The {100 * promise.asked:g}% that was asked for is out of reach{when}.")
        said += obstacles(result, promise)
    return said


def key_dates(view: StageView) -> list[KeyDate]:
    result, clock = view.result, view.clock
    dates = [KeyDate("As planned", _on(view).partition(" ")[2])]
    for level, end in result.promise.percentiles if result.promise else ():
        dates.append(KeyDate(f"At least {level:.0%} likely", _when(clock, end)))
    return dates


def findings(result: Result) -> list[str]:
    """How the dates compare with the file's own, the deadlines missed, and what else may fail."""
    said = ["The search was interrupted, so a better plan may exist."] * result.interrupted
    said += against_file(result)
    promise = result.promise if result.time_frame else None
    if promise and not promise.falls_short and promise.unbroken < _WORTH_A_WORD:
        # The table of milestones has the chance of each deadline.
        said += obstacles(result, replace(promise, lags=tuple(e for e in promise.lags if e[0])))
    return [_ADVICE_ON_FLAGS.sub("", each) for each in said]


def milestones(view: StageView) -> tuple[list[MilestoneRow], int]:
    """Those still to come, and how many more there are. Deadlines in doubt are left out last."""
    result, clock, record = view.result, view.clock, view.project.record
    forecast = result.forecast if view.project.is_a_plan else None
    known = {each.activity: each for each in forecast.milestones} if forecast else {}
    # A portfolio's projects have their own lines.
    ends = {each.end for each in view.project.projects}
    ends |= {each.member.first for each in view.project.projects if each.member}
    rows = [
        _milestone(view, bar, known.get(bar.number))
        for bar in sorted(view.bars, key=lambda bar: bar.finish)
        if bar.done < 1
        and bar.number not in ends
        and (bar.finish or bar.entry.due is not None)
        and (bar.number in known or bar.entry.due is not None or _is_milestone(view, bar))
    ]
    ranked = sorted(
        rows, key=lambda e: (e.due is None, e.total_float >= 0, (e.due and e.chance) or 0)
    )
    shown = {id(row) for row in ranked[:_MOST_MILESTONES]}
    kept = [row for row in rows if id(row) in shown]
    if (due := view.project.deadline if record.due is None else record.due) is not None:
        own, last = known.get(view.timing.end), view.timeline.last_finish
        spare = -clock.late(due, last) if last > due else clock.worked(last, due)
        dates = view.timeline.finish_date(), clock.finish(due)
        kept.append(MilestoneRow(None, *dates, clock.own.units(spare), *_chances(clock, own)))
    return kept, len(rows) - len(shown)


def what_drives(view: StageView) -> Iterator[str]:
    bars = [view.bars[each - 1] for each in chain(view.drivers, view.last[0])] if view.last else []
    work = [bar for bar in bars if bar.mode.duration]
    if len(work) > _MOST_NAMES:
        longest = sorted(work, key=lambda bar: bar.start - bar.finish)[:_MOST_NAMES]
        listed = _and(
            f"'{bar.name}' ({view.work_clock(bar).span(bar.mode.duration)})" for bar in longest
        )
        ends = f"from '{work[0].name}' to '{work[-1].name}'"
        yield f"A chain of {len(work)} tasks sets the finish, {ends}. Its longest are {listed}."
    elif work:
        verb = "sets" if len(work) == 1 else "in turn set"
        listed = _and(f"'{bar.name}'" for bar in work)
        yield f"{listed} {verb} the finish."
    yield from _waits(view, bars)
    if view.project.is_a_plan and (forecast := view.result.forecast):
        tornado = [each for each in forecast.tornado if view.clock.units(each.saving) >= 0.1]
        if listed := _and(
            f"{'the risk ' * (e.kind == 'risk')}'{e.name}' ({rounded_span(view.clock, e.saving)})"
            for e in tornado[:_MOST_NAMES]
        ):
            yield f"Most of the likely delay comes from {listed}."


def basis(result: Result) -> Iterator[str]:
    """What the chances rest on."""
    if result.front or not result.stages or (promise := result.promise) is None:
        return
    project, model = result.project, stored_uncertainty(result.recipe)
    modes = [mode for each in project.activities for mode in each.modes if mode.duration]
    ranges = []
    if any(mode.shortest != mode.longest for mode in modes):
        alike = "tend to run late together" if model["correlation"] else "vary independently"
        ranges.append(f"Tasks with three estimates {alike}, within those.")
    if from_history(model, project):
        count = model["estimator"]["projects"]
        past = f"{count} finished project{'s' * (count != 1)}"
        ranges.append(f"Tasks with one duration run late as tasks did on {past}.")
        ranges.append("Three estimates for the few that matter most would narrow the dates.")
    elif any(mode.longest is None for mode in modes):
        ranges.append("Tasks with one duration are given an assumed range.")
    risks = ", with its risks" * bool(project.risks)
    runs = f"The chances come from {promise.scenarios:,} simulated runs of the plan{risks}."
    yield " ".join([runs, *ranges])
    yield (
        "They hold if the site keeps to the order of work and the rules in this report."
        if promise.rules
        else "They assume that no task starts before its planned date."
    )
    yield from caveat(result.constraints_not_covered)


def _waits(view: StageView, bars: list[Bar]) -> Iterator[str]:
    drivers = [view.drivers[bar.number][0] for bar in bars]
    for bar, first in zip(bars[:1], drivers, strict=False):
        date = long_text(view.clock.start(first.ready))
        date = date if view.clock.dated else f"{view.clock.unit} {date}"
        if first.kind == "capacity":
            yield f"'{bar.name}' cannot start until {first.resource} is available, on {date}."
        elif first.kind == "date":
            yield f"'{bar.name}' may not start before {date}."
    if busy := Counter(each.resource for each in drivers if each.kind == "resource"):
        listed = _and(
            f"{name} ({'once' if count == 1 else f'{count} times'})"
            for name, count in busy.most_common(_MOST_NAMES)
        )
        yield f"On the way, work waits for resources that are busy: {listed}."


def _is_milestone(view: StageView, bar: Bar) -> bool:
    """Work that only may happen has no duration either."""
    risked = (delay.activity for risk in view.project.risks for delay in risk.delays)
    return view.project.is_a_plan and not bar.mode.duration and bar.name not in risked


def _milestone(view: StageView, bar: Bar, known: Milestone | None) -> MilestoneRow:
    due = known.due if known else bar.entry.due
    day = None if due is None else view.clock.finish(due)
    return MilestoneRow(bar, bar.dates[1], day, view.floats(bar)[0], *_chances(view.clock, known))


def _chances(clock: Clock, known: Milestone | None) -> tuple[float | None, Moment | None]:
    if known is None:
        return None, None
    return known.chance, None if known.p80 is None else clock.finish(known.p80)


def _on(view: StageView) -> str:
    if view.clock.dated:
        return f"on {long_text(view.timeline.finish_date())}"
    return f"after {view.clock.span(view.timeline.last_finish)}"


def _when(clock: Clock, end: float | None) -> str:
    if end is None:
        return "No date"
    return long_text(clock.finish(end)) if clock.dated else clock.span(end)


def _and(parts: Iterable[str]) -> str:
    *first, last = [*parts] or [""]
    return f"{', '.join(first)} and {last}" if first else last

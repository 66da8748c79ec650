"""One stage's schedule in the planner's terms, which every chart and export draws on."""

from __future__ import annotations

import functools
import itertools
import json
from dataclasses import dataclass, field
from typing import Any

from hiveplan import limits
from hiveplan.floats.drivers import Driver, drivers, driving, in_words
from hiveplan.floats.late_dates import floats
from hiveplan.floats.timing import Timing
from hiveplan.model.clock import Clock, Moment
from hiveplan.model.day_lengths import lag_text, task_clock
from hiveplan.model.links import Link, links_of
from hiveplan.model.project import Activity, Mode
from hiveplan.model.record import Entry, Section
from hiveplan.model.resource import Resource
from hiveplan.model.stage_result import StageResult
from hiveplan.model.teams import team_text
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result

_Lag = tuple[int, str]
"""In periods of the calendar with this name."""


@dataclass(frozen=True)
class Bar:
    """An activity as scheduled. Times are in periods; `dates` holds its start and finish.

    Of a task in hand, `start` and `mode` describe the remainder, and `begin` is the actual start.
    Float counts the task's working time, and finished work has none. `slack` is the total float
    up to the end of any buffer, and is never negative.
    """

    number: int
    id: str
    activity: Activity
    mode: Mode
    mode_name: str
    start: int
    dates: tuple[Moment, Moment]
    buffer: float
    slack: int
    critical: bool
    entry: Entry = field(default_factory=Entry)
    earlier: tuple[int, int] | None = None
    """Its start and finish in the plan that this one replaces."""
    pause: int = 0
    """The time off between `start` and `finish`."""
    total_float: int = 0
    free_float: int = 0
    late: tuple[int, int] | None = None
    """The latest start and finish that delay neither the project nor a deadline."""
    driver: str = ""
    """What keeps it from starting sooner."""

    @property
    def name(self) -> str:
        return self.activity.name

    @property
    def data(self) -> dict[str, Any]:
        """A list or a mapping stands as its JSON, to fit a cell."""
        return {
            key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
            for key, value in {**self.activity.data, **self.mode.data}.items()
        }

    @property
    def level(self) -> int:
        return len(self.entry.sections) + 1

    @property
    def wbs(self) -> str:
        return self.entry.wbs

    @property
    def done(self) -> float:
        return self.entry.done

    @property
    def started(self) -> bool:
        return self.entry.actual_start is not None

    @property
    def begin(self) -> int:
        return self.start if self.entry.actual_start is None else self.entry.actual_start

    @property
    def finish(self) -> int:
        return self.start + self.mode.duration + self.pause


@dataclass(frozen=True)
class Heading:
    """A section of the outline, which spans the bars under it."""

    name: str
    id: str
    wbs: str
    level: int
    begin: int
    finish: int
    dates: tuple[Moment, Moment]
    bars: tuple[Bar, ...] = field(default=(), repr=False)

    @property
    def earlier(self) -> tuple[int, int] | None:
        spans = [bar.earlier for bar in self.bars if bar.earlier]
        return (min(each[0] for each in spans), max(each[1] for each in spans)) if spans else None


class StageView:
    def __init__(self, result: Result, stage: str | None = None, *, brief: bool = False) -> None:
        """If it is `brief`, a plan in days or weeks has dates with no time of day."""
        self.result, self.project, self.stage = result, result.project, result.stage(stage)
        self.clock = Clock(self.project.calendar, brief=brief)
        self.timeline = Timeline(self.project, self.stage.schedule, self.clock)
        promise = self.stage.promise if self.stage is result.stages[-1] else None
        self.end = max(self.stage.makespan, promise.end if promise else 0)
        """Where the buffer after the last task ends."""
        self.end_buffer = max(0, self.clock.worked(self.timeline.last_finish, self.end))

    @functools.cached_property
    def timing(self) -> Timing:
        return Timing(self.project, self.stage.schedule)

    @functools.cached_property
    def drivers(self) -> list[list[Driver]]:
        return drivers(self.timing)

    @property
    def last(self) -> list[int]:
        """The activities that end the project."""
        leading = [each.activity for each in self.drivers[-1] if each.activity]
        finishes = self.timeline.finishes
        ending = (
            n for n in range(1, len(finishes) - 1) if finishes[n] == self.timeline.last_finish
        )
        return list(dict.fromkeys([*leading, *ending]))

    @functools.cached_property
    def bars(self) -> list[Bar]:
        """In the file's order, without the project's start and end."""
        schedule, timing = self.stage.schedule, self.timing
        room, critical = floats(timing), driving(self.drivers, self.last)
        # Beside a promise, the buffers are those of the entropy frame, which is only compared.
        buffers = per_activity(self.stage, "" if self.stage.promise else "buffers")
        activities = self.project.activities[1:-1]
        own_ids = all(activity.id for activity in activities)
        bars = []
        for number, activity in enumerate(activities, 1):
            place, start = schedule.modes[number], schedule.starts[number]
            mode, entry, own = timing.modes[number], timing.entries[number], room[number]
            driver = self.drivers[number][:1]
            bars.append(
                Bar(
                    number=number,
                    id=activity.id if own_ids else str(number),
                    activity=activity,
                    mode=mode,
                    mode_name=mode.name or (str(place + 1) if len(activity.modes) > 1 else ""),
                    start=start,
                    dates=self.timeline.dates(number),
                    buffer=buffers[number],
                    slack=own.slack,
                    critical=(number in critical or own.total <= 0) and entry.done < 1,
                    entry=entry,
                    earlier=self.result.baseline.spans[number] if self.result.baseline else None,
                    pause=timing.finishes[number] - start - mode.duration,
                    total_float=own.total,
                    free_float=own.free,
                    late=(own.late_start, own.late_finish) if entry.done < 1 else None,
                    driver=in_words(timing, self.clock, number, *driver) if driver else "",
                )
            )
        return bars

    @functools.cached_property
    def outline(self) -> list[Bar | Heading]:
        """The bars in the file's order, each section's heading before its own."""
        return self._under(self.bars, 0)

    @property
    def lines(self) -> list[Bar | Heading]:
        """What a chart lists: the outline, or by start if the file has no ids or sections."""
        if any(bar.activity.id or bar.entry.sections for bar in self.bars):
            return self.outline
        return [*sorted(self.bars, key=lambda bar: (bar.begin, bar.finish))]

    def _under(self, bars: list[Bar], depth: int) -> list[Bar | Heading]:
        lines: list[Bar | Heading] = []
        for path, run in itertools.groupby(bars, lambda bar: bar.entry.sections[depth : depth + 1]):
            own = list(run)
            lines += (
                [self._heading(path[0], depth + 1, own), *self._under(own, depth + 1)]
                if path
                else own
            )
        return lines

    def _heading(self, section: Section, level: int, bars: list[Bar]) -> Heading:
        first, last = min(bars, key=lambda bar: bar.begin), max(bars, key=lambda bar: bar.finish)
        id = section.id if self.bars[0].id == self.bars[0].activity.id else ""
        dates = first.dates[0], last.dates[1]
        times = first.begin, last.finish
        return Heading(section.name, id, section.wbs, level, *times, dates, tuple(bars))

    @functools.cached_property
    def links(self) -> dict[int, list[Link]]:
        """The links between activities, by successor, with those that bind no longer."""
        found: dict[int, list[Link]] = {bar.number: [] for bar in self.bars}
        for link in links_of(self.project):
            if link.predecessor in found and link.successor in found:
                found[link.successor].append(link)
        numbers = {bar.name: bar.number for bar in self.bars}
        for bar in self.bars:
            for name, kind, lag in bar.entry.spent_links:
                modes = len(self.project.activities[numbers[name]].modes)
                lags = ((lag,) * len(bar.activity.modes),) * modes
                found[bar.number].append(Link(numbers[name], bar.number, kind, lags, False, ""))
        return found

    @functools.cached_property
    def data_keys(self) -> list[str]:
        return list(dict.fromkeys(key for bar in self.bars for key in bar.data))

    def length(self, line: Bar | Heading) -> int:
        """Its working time from its first start to its finish."""
        if isinstance(line, Heading) or line.done == 1:
            return self.clock.worked(line.begin, line.finish)
        return self.timing.times[line.number].between(line.begin, line.finish)

    def duration(self, line: Bar | Heading) -> float:
        """Its length in the plan's unit."""
        to_come = line if isinstance(line, Bar) and line.done < 1 else None
        return (self.work_clock(to_come) if to_come else self.clock.own).units(self.length(line))

    def work_clock(self, bar: Bar) -> Clock:
        """A day of its work is as long as one on the calendar that it names."""
        return task_clock(self.project, bar.number, bar.mode)

    def floats(self, bar: Bar) -> tuple[float, float]:
        """Its total and its free float, in the plan's unit."""
        units = self.timing.float_clock(bar.number).units
        return units(bar.total_float), units(bar.free_float)

    def late_dates(self, bar: Bar) -> tuple[Moment, Moment] | None:
        if bar.late is None:
            return None
        start, finish = bar.late
        if bar.started:
            return bar.dates[0], self.clock.finish(finish)
        if start == finish and bar.entry.morning:
            return (self.clock.start(start),) * 2
        return self.clock.interval(start, finish - start)

    def uses(self, bar: Bar) -> list[tuple[Resource, float]]:
        pairs, used = (
            zip(self.project.resources, bar.mode.demands, strict=True),
            dict(bar.entry.used),
        )
        amounts = [(each, used.get(each.name, demand / each.scale)) for each, demand in pairs]
        return [(resource, amount) for resource, amount in amounts if amount]

    def rows(self) -> list[dict[str, Any]]:
        """The outline, the progress and the data have keys only in a plan that has them."""
        units = self.clock.own.units
        outlined = any(bar.entry.sections or bar.wbs for bar in self.bars)
        in_progress = any(bar.started for bar in self.bars)
        rows = []
        for bar in self.bars:
            late = self.late_dates(bar)
            row = {
                "id": bar.id,
                "name": bar.name,
                "mode": bar.mode_name,
                "duration": self.duration(bar),
                "start": bar.dates[0],
                "finish": bar.dates[1],
                "predecessors": self.predecessors(bar),
                "resources": ", ".join(f"{r.name}[{each:.12g}]" for r, each in self.uses(bar)),
                "buffer": units(bar.buffer),
                "slack": self.timing.float_clock(bar.number).units(bar.slack),
                "critical": bar.critical,
                "start_period": bar.begin,
                "finish_period": bar.finish,
                "total_float": late and self.floats(bar)[0],
                "free_float": late and self.floats(bar)[1],
                "late_start": late and late[0],
                "late_finish": late and late[1],
                "driver": bar.driver or None,
            }
            if outlined:
                section = " / ".join(each.name for each in bar.entry.sections)
                row |= {"level": bar.level, "wbs": bar.wbs, "section": section}
            if self.project.skills:
                row["assigned"] = team_text(self.stage.schedule.assignments[bar.number])
            if in_progress:
                row |= {
                    "done": bar.done,
                    "remaining": self.work_clock(bar).units(bar.mode.duration * (bar.done < 1)),
                }
            rows.append(row | {f"data.{key}": bar.data.get(key) for key in self.data_keys})
        return rows

    def predecessors(self, bar: Bar) -> str:
        """In the notation that task tables are read in, such as `3FS+2d max 4d`."""
        lags: dict[tuple[int, str], tuple[list[_Lag], list[_Lag]]] = {}
        for link in self.links[bar.number]:
            both = lags.setdefault((link.predecessor, link.kind), ([], []))
            both[link.maximum].append((link.lag(self.stage.schedule.modes), link.calendar))
        entries = []
        for (predecessor, kind), (least, most) in lags.items():
            # The notation always implies a minimum, so a lone maximum gets one that never binds.
            lag = max(least, default=(-self.project.horizon, ""))
            tail = "+" * (lag[0] > 0) + lag_text(self.project, *lag) if lag[0] else ""
            tail += f" max {lag_text(self.project, *min(most))}" if most else ""
            typed = kind + tail if tail or kind != "FS" else ""
            entries.append(self.bars[predecessor - 1].id + typed)
        return ", ".join(entries)


def per_activity(stage: StageResult, key: str) -> list[float]:
    """A detail that has a number for each activity, or zeros. A stored result may hold anything."""
    values, size = stage.details.get(key), len(stage.schedule.starts)
    if not isinstance(values, list) or len(values) != size:
        return [0.0] * size
    return [
        each if isinstance(each, int | float) and 0 <= each <= limits.HORIZON else 0
        for each in values
    ]

"""Earlier schedules as starts for a project that may have changed since."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from hiveplan.errors import InputError
from hiveplan.model.calendar import UNITS
from hiveplan.model.clock import Clock
from hiveplan.model.moves import Baseline, Move
from hiveplan.model.project import Activity, Project
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline


@dataclass
class EarlierRun:
    """`dates` holds the starts of its stages as the planner saw them.

    The finishes are those of its last stage. `promised` is the period and the date at which its
    time-frame ended.
    """

    schedules: list[Schedule]
    stages: list[str] = field(default_factory=list)
    dates: list[Sequence[object]] = field(default_factory=list)
    names: Sequence[str] | None = None
    ids: Sequence[str] = ()
    activities: Sequence[Activity] | None = None
    unit: tuple[str, int] = ("period", 1)
    digest: str | None = None
    promise: Promise | None = None
    finishes: Sequence[int] = ()
    finish_dates: Sequence[object] = ()
    promised: tuple[int, object] | None = None


class Earlier:
    """An earlier run in a project's own activities and periods.

    `schedules` holds each stage's schedule and each point of a front. Activities are matched by
    name, or by id where one was renamed.
    """

    def __init__(self, project: Project, source: EarlierRun) -> None:
        self._project, self._source, self._places = project, source, _places(project, source)
        self._begins = [self._converted(number) for number in range(len(source.schedules))]
        self.schedules = tuple(dict.fromkeys(map(self._carried_over, range(len(self._begins)))))

    def starts(self, stage: str | None = None) -> list[int | None]:
        """The starts in the stage of that name, or else in the last. None for a new activity."""
        return [None, *self._begins[self._number(stage)][1:-1], None]

    def modes(self, stage: str | None = None) -> tuple[int, ...]:
        return self._carried_over(self._number(stage)).modes

    @property
    def promise(self) -> Promise | None:
        """The last stage's, if its rules still mean the same activities and the same times."""
        starts = self._source.schedules[self._number(None)].starts
        if self._places != list(range(len(starts))):
            return None
        pairs = zip(self._project.activities, self.starts(), starts, strict=True)
        entry = self._project.record.entry
        same = all(w in (None, s) or entry(a.name).actual_start is not None for a, w, s in pairs)
        return self._source.promise if same else None

    def _number(self, stage: str | None) -> int:
        stages = self._source.stages
        return stages.index(stage) if stage in stages else max(1, len(stages)) - 1

    def moves(self, schedule: Schedule) -> tuple[Move, ...]:
        timeline, moves = Timeline(self._project, schedule), []
        for number, before in enumerate(self.starts()):
            activity, after = self._project.activities[number], timeline.begins[number]
            if before is not None and before != after:
                instant = timeline.finishes[number] == after
                evening = instant and not self._project.record.entry(activity.name).morning
                moves.append(Move(activity.name, activity.id, before, after, evening))
        return tuple(moves)

    def baseline(self) -> Baseline:
        source, number = self._source, self._number(None)
        size = len(source.schedules[number].starts)
        if len(ends := list(source.finishes)) != size:
            # A bare schedule tells no durations, so today's stand in.
            ends = list(source.schedules[number].starts)
            chosen = Schedule(self.modes(), ()).chosen_modes(self._project)
            for place, mode in zip(self._places, chosen, strict=True):
                ends[place or 0] += mode.duration * bool(place)
        dates = source.finish_dates if len(source.finish_dates) == size else [None] * size
        finishes = list(map(self._end, ends, dates))
        spans: list[tuple[int, int] | None] = []
        for activity, begin, place in zip(
            self._project.activities, self.starts(), self._places, strict=True
        ):
            if begin is None or place is None:
                spans.append(None)
            else:
                instant = not any(mode.duration for mode in activity.modes)
                spans.append((begin, begin if instant else max(begin, finishes[place])))
        kept = set(self._places)
        gone = [place for place in range(size) if place not in kept]
        last = max([0, *(span[1] for span in spans if span), *(finishes[each] for each in gone)])
        removed = tuple((source.names or ())[place] for place in gone)
        return Baseline(
            tuple(spans), last, source.promised and self._end(*source.promised), removed
        )

    def _end(self, period: int, stated: object) -> int:
        """An earlier finish, by its date if it has one."""
        if Clock(self._project.calendar).dated:
            with contextlib.suppress(ValueError, TypeError, OverflowError):
                return self._period(stated, evening=True)
        return round(period * self._scale)

    @property
    def _scale(self) -> float:
        calendar, (unit, periods) = self._project.calendar, self._source.unit
        if calendar is None or unit not in UNITS:
            return 1.0
        return calendar.minutes_in(unit) / periods / calendar.period_minutes

    def _converted(self, number: int) -> list[int | None]:
        """Dates stay what they were, though the plan's start, holidays or periods have changed."""
        project, source = self._project, self._source
        starts, calendar = source.schedules[number].starts, project.calendar
        dates = source.dates[number] if number < len(source.dates) else ()
        begins: list[int | None] = []
        for own, (activity, place) in enumerate(zip(project.activities, self._places, strict=True)):
            begin = None if place is None else round(starts[place] * self._scale)
            if place is not None and len(dates) == len(starts) and Clock(calendar).dated:
                with contextlib.suppress(ValueError, TypeError, OverflowError):
                    instant = not any(mode.duration for mode in activity.modes)
                    morning = project.record.entry(activity.name).morning or starts[place] == 0
                    begin = self._period(dates[place], evening=instant and not morning)
                    if not instant and len(activity.modes) == 1:
                        # A date alone does not say when its work begins.
                        begin = project.working_time(own, 0).next_start(begin)
            begins.append(begin)
        return begins

    def _period(self, stated: Any, *, evening: bool) -> int:
        calendar = self._project.calendar
        assert calendar is not None
        if not isinstance(stated, date):
            stated = (datetime if len(stated) > len("2027-03-01") else date).fromisoformat(stated)
        if evening and not isinstance(stated, datetime):
            stated += timedelta(1)
        return round(calendar.minutes_until(stated) / calendar.period_minutes)

    def _carried_over(self, number: int) -> Schedule:
        project, source, places = self._project, self._source, self._places
        schedule, earlier = source.schedules[number], source.activities
        modes = []
        for activity, place in zip(project.activities, places, strict=True):
            mode = 0 if place is None else schedule.modes[place]
            if earlier and place is not None and 0 <= mode < len(earlier[place].modes):
                name, named = earlier[place].modes[mode].name, [e.name for e in activity.modes]
                mode = named.index(name) if name and named.count(name) == 1 else mode
            modes.append(mode if 0 <= mode < len(activity.modes) else 0)
        teams = schedule.assignments if len(schedule.assignments) == len(schedule.modes) else ()
        teams = tuple(() if at is None else teams[at] for at in places if teams and project.skills)
        if source.digest == project.digest and places == list(range(len(places))):
            return Schedule(tuple(modes), schedule.starts, teams)
        starts = [0, *(max(0, begin or 0) for begin in self._begins[number][1:])]
        begun = [project.record.entry(e.name).actual_start is not None for e in project.activities]
        starts = [0 if started else start for start, started in zip(starts, begun, strict=True)]
        # A new activity, or one that has begun, starts when the earlier ones let it.
        for arc in project.arcs:
            if places[arc.target] is None or begun[arc.target]:
                lag = arc.lags[modes[arc.source]][modes[arc.target]]
                starts[arc.target] = max(starts[arc.target], starts[arc.source] + lag)
        return Schedule(tuple(modes), tuple(starts), teams)


def _places(project: Project, source: EarlierRun) -> list[int | None]:
    """Where each activity stood in the earlier project."""
    if not source.schedules:
        raise InputError("the result to start from holds no schedule")
    size, names = len(project.activities), source.names
    for schedule in source.schedules:
        if not len(schedule.modes) == len(schedule.starts) == (len(names) if names else size):
            raise InputError(
                f"the schedule to start from has {len(schedule.starts) - 2} activities where "
                f"{(len(names) if names else size) - 2} were expected"
            )
    if not names:
        return list(range(size))
    by_name = {name: place for place, name in enumerate(names[1:-1], 1)}
    places = [by_name.get(each.name) for each in project.activities[1:-1]]
    if size > 2 and not any(places):
        raise InputError(f"the result to start from has no activity of '{project.name}'")
    ids, taken = source.ids[: len(names) - 1], set(places)
    counts = Counter(ids)
    by_id = {id: at for at, id in enumerate(ids) if id and counts[id] == 1 and at not in taken}
    pairs = zip(places, project.activities[1:], strict=False)
    return [0, *(place or by_id.pop(each.id, None) for place, each in pairs), len(names) - 1]

"""Which calendars a task works on, by its program's rule, and how much work it has on them."""

from __future__ import annotations

from datetime import datetime, time
from typing import NamedTuple

from hiveplan import Calendar, InputError
from hiveplan.reading import ELAPSED
from hiveplan_plugins.planning.parts import Task
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs.file_calendars import FileCalendars
from hiveplan_plugins.planning.programs.saved import SavedTask

_SPLIT = "its dates span more than its duration, as when it is split; it takes the whole span"
_APART = "its resources work it at different times, so it follows the calendar of only one"
_FIXED = "its duration is fixed, so it does not pause for its resources' time off"


class Crew(NamedTuple):
    """The calendars that a task's resources have, and the longest that one of them works."""

    calendars: list[str]
    longest: float = 0
    all_have_one: bool = True


class TaskCalendars:
    """Gives the plan those of the file's calendars that are asked for, under distinct names."""

    def __init__(self, plan: Plan, calendars: FileCalendars) -> None:
        self._plan, self._calendars = plan, calendars
        self._names: dict[Calendar, str] = {calendars.main: ""}

    def time_of(self, moment: datetime) -> int:
        """Programs write 23:59 for the end of a day."""
        return self._plan.axis.minutes_until(moment) + (moment.time() == time(23, 59))

    def knows(self, key: str) -> bool:
        return self._calendars.found(key) is not None

    def name(self, key: str) -> str:
        if (calendar := self._calendars.of(key)) not in self._names:
            name = self._calendars.name_of(key)
            if self._plan.calendar.start is None:
                self._plan.warn(
                    name, "the project has no start date, so it is not used", "calendar"
                )
                return ""
            while name in self._plan.calendars or name == ELAPSED:
                name += "'"
            self._plan.add_calendar(name, calendar)
            self._names[calendar] = name
        return self._names[calendar]

    def elapsed(self, minutes: int, task: Task) -> tuple[int, str]:
        """Clock minutes, and the calendar that counts them."""
        if self._plan.calendar.start:
            return minutes, ELAPSED
        self._plan.warn(task.name, "with no start date, an elapsed week counts as a working week")
        return round(minutes * self._plan.calendar.minutes_in("week") / (7 * 24 * 60)), ""

    def choose(self, row: SavedTask, task: Task, crew: Crew) -> None:
        """Where the rule leaves a choice, the file's dates make it."""
        mode, own = task.modes[0], self.name(row.calendar)
        if row.elapsed and mode.duration:
            mode.estimates[0], name = self.elapsed(mode.duration, task)
            mode.calendars, task.ignores_resource_calendars = (name,), True
            return
        named = [own] if self.knows(row.calendar) and row.works_by == "both" else []
        ruled = (*named, *crew.calendars) if crew.calendars else (own,)
        if not crew.all_have_one and not named:
            ruled = (*ruled, self.name(""))
        choices: list[tuple[str, ...]] = [ruled, *((*named, each) for each in crew.calendars)]
        if row.works_by in ("task", "fixed"):
            choices = [(own,), ruled] if row.works_by == "fixed" else [(own,)]
        choices = [each for each in choices if self._have_common_time(each)] or [(own,)]
        fitting = (each for each in choices if self._fits(task, each, crew))
        chosen = choices[0] if self._plan.dates_ignore_days_off else next(fitting, choices[0])
        if not set(crew.calendars) <= set(chosen) and row.works_by != "task" and not task.finished:
            self._plan.warn(task.name, _FIXED if row.works_by == "fixed" else _APART)
        self._give(task, set(chosen), own if own in chosen else "")
        task.ignores_resource_calendars |= bool(mode.needs) and row.works_by == "task"

    def fit_duration(self, row: SavedTask, task: Task, crew: Crew) -> None:
        """Programs count durations differently, so the dates decide unless they are stale."""
        mode, start, finish = task.modes[0], task.stated_start, task.stated_finish
        if start is None or finish is None or finish < start:
            if row.duration is None and not row.milestone:
                self._plan.warn(task.name, "it has no duration, so it is a milestone")
            return
        duration, on_own = mode.duration, self._span(task, (self.name(row.calendar),))
        names = self._plan.calendars_of(task, mode)
        span = on_own if self._plan.dates_ignore_days_off else self._span(task, tuple(names))
        if not duration and (row.milestone or not span):
            return
        if abs(span - duration) <= 1:
            span = span if span % 5 == 0 else duration
        elif row.works_by in ("both", "resources") and min(crew.longest, duration) > span + 1:
            span = round(crew.longest)
        elif row.duration is not None and not (
            span and (row.manual or abs(on_own - duration) <= 1)
        ):
            if span < duration:
                return
            self._plan.warn(task.name, _SPLIT)
        mode.estimates = [span]

    def _give(self, task: Task, chosen: set[str], own: str) -> None:
        """In the plainest terms that the plan has for it."""
        mode = task.modes[0]
        for wording in ((own, (), False), (min(chosen), (), True), ("", ("",), False)):
            task.calendar, mode.calendars, task.ignores_resource_calendars = wording
            if set(self._plan.calendars_of(task, mode)) == chosen:
                return
        mode.calendars, task.ignores_resource_calendars = tuple(sorted(chosen)), True

    def _have_common_time(self, names: tuple[str, ...]) -> bool:
        try:
            self._plan.working_on(names)
        except InputError:
            return False
        return True

    def _span(self, task: Task, names: tuple[str, ...]) -> int:
        return self._plan.working_on(names).between(task.stated_start or 0, task.stated_finish or 0)

    def _fits(self, task: Task, names: tuple[str, ...], crew: Crew) -> bool:
        span = self._span(task, names)
        return span > 0 and min(abs(span - task.modes[0].duration), abs(span - crew.longest)) <= 1

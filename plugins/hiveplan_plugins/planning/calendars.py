"""A plan's calendars, and the axis on which its times count."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from hiveplan import Calendar, InputError, limits
from hiveplan.reading import ELAPSED, WorkingTime, WorkingTimes, clock_axis, unknown_name
from hiveplan_plugins.planning.parts import Supply, Task, TaskLink, TaskMode, at, within_limit

ALWAYS = Calendar(week=(((0, 24 * 60),),) * 7)


@dataclass(kw_only=True)
class Calendars:
    """Durations and lags are working minutes on their own calendars. Times are minutes on `axis`.

    `start` keeps a time of day at which the plan's `calendar` is off, for those that are not.
    """

    calendar: Calendar = field(default_factory=Calendar)
    calendars: dict[str, Calendar] = field(default_factory=dict)
    supplies: dict[str, Supply] = field(default_factory=dict)
    start: date | None = None
    _axis: Calendar | None = None
    _times: WorkingTimes | None = None

    @property
    def axis(self) -> Calendar:
        """The plan's calendar, or with several calendars one that has no day off."""
        return self._axis or self.calendar

    def count_on(self, axis: Calendar | None) -> None:
        """Change the axis, but none of the times. None is the plan's calendar."""
        self._axis, self._times = axis, None

    def count_clock_time(self) -> None:
        """Call this once the plan's calendar is set, and before any date is turned into a time."""
        start, stated = self.calendar.start, self.start
        same_day = start and stated and start.toordinal() == stated.toordinal()
        self.count_on(clock_axis(self.calendar, stated if same_day else start))

    def add_calendar(self, name: str, calendar: Calendar) -> None:
        """This calls `count_clock_time`. One that nothing uses does no harm."""
        if (
            name in self.calendars
            or not name
            or (name == ELAPSED and not calendar.works_as(ALWAYS))
        ):
            raise InputError(f"the calendar name '{name}' is taken")
        self.count_clock_time()
        if name != ELAPSED:
            self.calendars[name], self._times = calendar, None
        within_limit(len(self.calendars), limits.CALENDARS, "calendars")

    def calendar_name(self, text: str) -> str:
        """The calendar that a planner means, in any case. `elapsed` needs no definition."""
        if not text or text in self.calendars:
            return text
        known = {"elapsed": ELAPSED} | {
            name.casefold(): name for name in (ELAPSED, *self.calendars)
        }
        if text.casefold() not in known:
            raise InputError(unknown_name("calendar", text, [*self.calendars, "elapsed"]))
        return known[text.casefold()]

    def calendar_called(self, name: str) -> Calendar:
        return ALWAYS if name == ELAPSED else self.calendars[name] if name else self.calendar

    def time_after(self, minutes: int, *, evening: bool = False) -> int:
        """The time at which the plan's own calendar has worked that long, or else goes on."""
        own = self.working_on([""])
        try:
            return own.finish(0, minutes) if evening or not minutes else own.time_of(minutes)
        except OverflowError:
            raise InputError("it lies outside the years 1 to 9999") from None

    def start_at(self, minutes: int) -> None:
        self.start = self.axis.moment_at(minutes)
        self.calendar = replace(self.calendar, start=self.start)
        self.count_on(self._axis and replace(self._axis, start=self.start, own=self.calendar))

    def calendars_of(self, task: Task, mode: TaskMode) -> list[str]:
        names = [*(mode.calendars or filter(None, [task.calendar]))]
        if not task.ignores_resource_calendars:
            used = (self.supplies[name] for name, amount in mode.uses.items() if amount)
            names += [each.calendar for each in used if each.capacity is not None]
        return names or [""]

    def working_time(self, task: Task, mode: TaskMode | None = None) -> WorkingTime:
        """When a task works, in its shortest mode unless one is given."""
        mode = mode or min(task.modes, key=lambda each: each.duration)
        with at(mode.line, f"activity '{task.name}'"):
            return self.working_on(
                self.calendars_of(task, mode) if mode.duration else mode.calendars
            )

    def lag_time(self, link: TaskLink) -> WorkingTime:
        return self.working_on([link.calendar])

    def working_on(self, names: Iterable[str]) -> WorkingTime:
        self._times = self._times or WorkingTimes(self._axis, self.calendars, 1)
        return self._times.of(names)

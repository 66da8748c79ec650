"""A schedule's times as a planner reads them."""

from __future__ import annotations

from hiveplan.model.clock import Clock, Moment
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule


class Timeline:
    """By activity: `begins` and `finishes` in periods. Work in hand begins at its actual start."""

    def __init__(self, project: Project, schedule: Schedule, clock: Clock | None = None) -> None:
        self._clock = clock or Clock(project.calendar)
        self._entries = [project.record.entry(each.name) for each in project.activities]
        self.begins = [
            start if entry.actual_start is None else entry.actual_start
            for entry, start in zip(self._entries, schedule.starts, strict=True)
        ]
        self.finishes = schedule.finishes(project)
        self.last_finish = max(self.finishes[:-1])
        """When the last task ends. The project's end is later if a buffer comes before it."""

    def dates(self, activity: int) -> tuple[Moment, Moment]:
        begin, finish = self.begins[activity], self.finishes[activity]
        if activity == len(self.begins) - 1 and finish == self.last_finish:
            return (self.finish_date(),) * 2
        if begin == finish and self._entries[activity].morning:
            return (self._clock.start(begin),) * 2
        return self._clock.interval(begin, finish - begin)

    def finish_date(self) -> Moment:
        mornings = (
            self.begins[number] == self.last_finish
            for number, entry in enumerate(self._entries)
            if entry.morning
        )
        return (self._clock.start if any(mornings) else self._clock.finish)(self.last_finish)

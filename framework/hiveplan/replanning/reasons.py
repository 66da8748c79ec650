"""Why each start differs from the earlier plan's."""

from __future__ import annotations

from collections.abc import Iterable

from hiveplan.floats.drivers import Driver, drivers
from hiveplan.floats.timing import Timing
from hiveplan.model.clock import Clock, long_text
from hiveplan.model.moves import Baseline, Move
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline


def with_reasons(
    project: Project, schedule: Schedule, baseline: Baseline, moves: Iterable[Move]
) -> tuple[Move, ...]:
    reasons = _Reasons(project, schedule, baseline)
    return tuple(move._replace(why=reasons.of(move)) for move in moves)


class _Reasons:
    def __init__(self, project: Project, schedule: Schedule, baseline: Baseline) -> None:
        self._project, self._was, self._clock = (
            project,
            baseline.spans,
            Clock(project.calendar, brief=True),
        )
        self._timing, self._timeline = Timing(project, schedule), Timeline(project, schedule)
        self._drivers = drivers(self._timing)
        self._origins: dict[int, int] = {}
        for each in sorted(
            range(len(self._was)), key=lambda n: (schedule.starts[n], self._timing.finishes[n])
        ):
            if self._drivers[each] and self._is_pushed(each):
                before = self._driver(each).activity or 0
                self._origins[each] = self._origins.get(before, before)

    def of(self, move: Move) -> str:
        activity = self._project.numbers[move.name]
        if self._timing.entries[activity].actual_start is not None:
            return "That is when it really started."
        if move.after < move.before:
            return self._sooner(activity, move)
        driver = self._driver(activity)
        if driver.ready <= move.before:
            return "It could start as before. The new plan leaves more room for delays ahead of it."
        spare = self._timing.counted_in(activity).between(driver.ready, move.after)
        span = self._timing.float_clock(activity).span(spare)
        room = f" The plan leaves {span} spare after that." * bool(spare)
        return f"{self._later(driver, move)}.{self._origin(driver)}{room}"

    def _origin(self, driver: Driver) -> str:
        """Where a delay that was only handed on began."""
        origin = self._origins.get(driver.activity or 0)
        change = origin and self._change(origin, at_finish=True)
        return (
            f" It goes back to {self._name(origin)}, which {change}." if origin and change else ""
        )

    def _is_pushed(self, activity: int) -> bool:
        """Whether it starts later because another task changed."""
        was, driver = self._was[activity], self._driver(activity)
        return was is not None and driver.ready > was[0] and bool(self._news(driver))

    def _driver(self, activity: int) -> Driver:
        """Of several, one that has itself changed explains most."""
        return max(self._drivers[activity], key=lambda each: bool(self._news(each)))

    def _later(self, driver: Driver, move: Move) -> str:
        other, news = self._name(driver.activity or 0), self._news(driver)
        date = long_text(self._clock.start(driver.ready))
        date = date if self._clock.dated else f"{self._clock.unit} {date}"
        which, was = f", which {news}" * bool(news), self._was[driver.activity or 0]
        match driver.kind:
            case "link":
                return f"It follows {other}{which or ' by a link that is new or longer'}"
            case "maximum lag":
                return f"It must stay within its maximum lag to {other}{which}"
            case "resource" if was and was[0] >= move.before:
                return f"{other} now has {driver.resource} first"
            case "resource":
                return f"It waits for {driver.resource}, busy with {other}{which}"
            case "capacity":
                return f"There is too little of {driver.resource} until {date}"
            case "status":
                return "It had not begun by the status date"
            case "start":
                return f"The project now starts on {date}"
        return f"It may not start before {date}"

    def _sooner(self, activity: int, move: Move) -> str:
        timing, finishes = self._timing, self._timeline.finishes
        for edge in sorted(timing.arriving[activity], key=timing.earliest_for, reverse=True):
            other, ends = edge.first.activity, edge.first.ends
            if was := self._was[other]:
                gain = was[ends] - (finishes if ends else self._timeline.begins)[other]
                if gain > 0 and timing.earliest_for(edge) + gain > move.after:
                    return f"It follows {self._name(other)}, which {self._change(other, ends)}."
        for load, _ in timing.needs[activity]:
            for other in dict.fromkeys(use.gives.activity for use in load.uses):
                was, name = self._was[other], load.resource.name
                if not was or other == activity or not move.after < was[1] <= move.before:
                    continue
                if timing.starts[other] >= finishes[activity]:
                    return f"It now has {name} ahead of {self._name(other)}."
                if finishes[other] <= move.after:
                    return (
                        f"{name} is free sooner: {self._name(other)} {self._change(other, True)}."
                    )
        return "Nothing holds it back, and the new plan leaves less spare time ahead of it."

    def _news(self, driver: Driver) -> str:
        if not driver.activity:
            return ""
        return self._change(driver.activity, driver.link[0] == "F")

    def _change(self, activity: int, at_finish: bool) -> str:
        """How that end of the activity differs from the earlier plan, or nothing."""
        if (was := self._was[activity]) is None:
            return "is new"
        time, span = self._timing.counted_in(activity), self._timing.float_clock(activity).span
        now = self._timeline.begins[activity], self._timeline.finishes[activity]
        start, finish = map(time.between, was, now)
        if not (shift := finish if at_finish else start):
            return ""
        amount = span(abs(shift))
        if at_finish and not start:
            return f"takes {amount} {'longer' if shift > 0 else 'less'}"
        verb = "finishes" if at_finish else "starts"
        verb = "comes" if now[0] == now[1] else verb
        return f"{verb} {amount} {'later' if shift > 0 else 'sooner'}"

    def _name(self, activity: int) -> str:
        return f"'{self._project.activities[activity].name}'"

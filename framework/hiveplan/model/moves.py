"""How a schedule differs from an earlier plan."""

from __future__ import annotations

from typing import Any, NamedTuple

from hiveplan.files.text import plain
from hiveplan.model.clock import Clock, Moment


class Baseline(NamedTuple):
    """The earlier plan in this project's periods.

    `spans` has a start and a finish for each activity, or None for a new one. `finish` is when its
    last task ended, `promised` the end of its time-frame, and `removed` names tasks that are gone.
    """

    spans: tuple[tuple[int, int] | None, ...]
    finish: int
    promised: int | None = None
    removed: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        spans = [span and list(span) for span in self.spans]
        return {**self._asdict(), "spans": spans, "removed": list(self.removed)}


class Move(NamedTuple):
    """An activity's start in the earlier plan and now, in this project's periods.

    `evening` marks a milestone, which is dated on the day that it is reached.
    """

    name: str
    id: str
    before: int
    after: int
    evening: bool = False
    why: str = ""

    def dates(self, clock: Clock) -> tuple[Moment, Moment]:
        date_of = clock.finish if self.evening else clock.start
        return date_of(self.before), date_of(self.after)

    def to_dict(self, clock: Clock) -> dict[str, Any]:
        dates = {"dates": list(map(plain, self.dates(clock)))} if clock.dated else {}
        return {**self._asdict(), **dates}

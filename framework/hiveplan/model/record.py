"""What a planner's file tells beside the problem: its outline, its progress and its own dates.

Whatever of this limits a schedule is in the project's arcs too, so none of it is in the digest.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple


class Section(NamedTuple):
    """A summary row."""

    name: str
    id: str = ""
    wbs: str = ""


class SpentLink(NamedTuple):
    predecessor: str
    kind: str
    lag: int


@dataclass(frozen=True)
class Entry:
    """An activity's row in the file. `sections` are those above it, the outermost first.

    The activity of a task in hand is only its remainder, which begins after `actual_start`.
    `morning` marks a milestone that opens a day. `levelled` holds the start and the duration that
    the file's own program gave it in working round its resources. `spent_links` and `used` are the
    links and the resources that bind it no longer, and are only shown. `due` is a finish that is
    wanted but not enforced, in periods. A start that was set `by_hand` is fixed in the plan, but
    a delay may push it with nothing broken. A `soft` task is held to its `due` by an arc, which
    gives way if no schedule keeps it. A finished task's `outturn` is its planned and its actual
    duration.
    """

    sections: tuple[Section, ...] = ()
    wbs: str = ""
    done: float = 0
    actual_start: int | None = None
    morning: bool = False
    levelled: tuple[int, int] | None = None
    spent_links: tuple[SpentLink, ...] = ()
    used: tuple[tuple[str, float], ...] = ()
    due: float | None = None
    by_hand: bool = False
    soft: bool = False
    outturn: tuple[float, float] | None = None
    estimates: tuple[int, ...] = ()
    """Those with which begun work was planned, in working minutes if the plan has a calendar."""


class StatedFinish(NamedTuple):
    """The finish that the file shows, and the one that its links give with resources ignored.

    `overloaded` names the resources that the latter overloads. `cause` says why the two differ.
    """

    moment: date
    periods: float
    plain: int
    overloaded: tuple[str, ...] = ()
    cause: str = ""


class Origin(NamedTuple):
    """The file that was read, with whatever a writer needs to hand it back with new dates."""

    path: Path
    content: Any


@dataclass(frozen=True)
class Record:
    """`entries` go by activity name. `status` is the period up to which progress is known.

    `formerly` reads the file as an earlier release did, for the results that it stored.
    `due` repeats the project's deadline if that gives way when no schedule meets it.
    `capacities` and `deadlines_moved` say how a project that was solved departs from its file.
    `reading_rules` says what was assumed in reading a table, by the name of each rule.
    """

    entries: Mapping[str, Entry] = field(default_factory=dict)
    status: int | None = None
    stated_finish: StatedFinish | None = None
    resources_ignored: bool = False
    formerly: Callable[[], Any] | None = field(default=None, repr=False, compare=False)
    origin: Origin | None = field(default=None, repr=False, compare=False)
    due: int | None = None
    capacities: Mapping[str, float] = field(default_factory=dict)
    deadlines_moved: Mapping[str, int | None] = field(default_factory=dict)
    reading_rules: Mapping[str, str] = field(default_factory=dict)
    resolution: int | None = None
    """The longest period that the file allows, in minutes, or 0."""
    assumed_capacities: frozenset[str] = frozenset()
    """The resources whose capacity the file does not give."""
    dates_ignore_days_off: bool = False
    """Whether the file's program dates a task without its resources' calendars."""

    @property
    def outturns(self) -> list[tuple[float, float]]:
        """The planned and the actual duration of each finished task, in working periods.

        Some programs overwrite the one with the other, so if no pair differs, none is trusted.
        """
        pairs = [each.outturn for each in self.entries.values() if each.outturn]
        return pairs if any(planned != actual for planned, actual in pairs) else []

    def entry(self, activity: str) -> Entry:
        return self.entries.get(activity, _PLAIN)


_PLAIN = Entry()

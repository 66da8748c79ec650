"""Arcs as planners know them: typed links between starts and finishes."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.model.project import Arc, Project
from hiveplan.model.working_time import ELAPSED


class Link(NamedTuple):
    """A minimum or maximum lag, by the predecessor's and the successor's mode."""

    predecessor: int
    successor: int
    kind: str
    lags: tuple[tuple[int, ...], ...]
    maximum: bool
    calendar: str = ELAPSED

    def lag(self, modes: tuple[int, ...]) -> int:
        return self.lags[modes[self.predecessor]][modes[self.successor]]


def links_of(project: Project) -> list[Link]:
    """One link for each arc, those of the project's start and end included."""
    return [link_of(project, arc) for arc in project.arcs]


def link_of(project: Project, arc: Arc) -> Link:
    leaving = [mode.duration * arc.from_finish for mode in project.activities[arc.source].modes]
    arriving = [mode.duration * arc.to_finish for mode in project.activities[arc.target].modes]
    lags = tuple(
        tuple(lag - out + into for lag, into in zip(row, arriving, strict=True))
        for row, out in zip(arc.lags, leaving, strict=True)
    )
    kind = "SF"[arc.from_finish] + "SF"[arc.to_finish]
    if not arc.maximum:
        return Link(arc.source, arc.target, kind, lags, False, arc.calendar)
    turned = tuple(tuple(-lag for lag in column) for column in zip(*lags, strict=True))
    return Link(arc.target, arc.source, kind[::-1], turned, True, arc.calendar)

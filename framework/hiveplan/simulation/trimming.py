"""How much delay a partial order has room for.

A maximum lag closes a cycle of lags and flows. If the overruns on that cycle add up to more
than its slack, no policy can keep it, so it is no use to guard against more than that.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.jit.arrays import Ints, Ints2D, ints
from hiveplan.jit.compiler import inline, kernel, subroutine
from hiveplan.jit.loops import fill


class Trial(NamedTuple):
    """The scenario in which each activity is as `late` as is guarded against."""

    late: Ints
    times: Ints
    causes: Ints  # the edge that last raised each time, or -1
    marks: Ints


def trimmed(edges: Ints2D, late: Ints, passes: int) -> tuple[Ints, Ints] | None:
    """The overruns that all edges have room for, and the earliest starts with those, if any."""
    trial = Trial(late.copy(), *ints(3, len(late)))
    return (trial.late, trial.times) if _trim_overruns(edges, trial, passes) else None


def raised(edges: Ints2D, times: Ints) -> Ints:
    """The earliest times from these on that keep the edges. No cycle may be positive."""
    trial = Trial(ints(len(times)), times.copy(), *ints(2, len(times)))
    _raise_times(edges, trial)
    return trial.times


@inline
def _length(edges: Ints2D, late: Ints, edge: int) -> int:
    leaving = edges[edge, FROM_FINISH] * late[edges[edge, SOURCE]]
    return edges[edge, LAG] + leaving - edges[edge, TO_FINISH] * late[edges[edge, TARGET]]


@subroutine
def _relax(edges: Ints2D, trial: Trial) -> bool:
    """One pass of Bellman and Ford. Returns whether a time rose."""
    rose = False
    for edge in range(len(edges)):
        time = trial.times[edges[edge, SOURCE]] + _length(edges, trial.late, edge)
        if time > trial.times[edges[edge, TARGET]]:
            trial.times[edges[edge, TARGET]], trial.causes[edges[edge, TARGET]] = time, edge
            rose = True
    return rose


@inline
def _overrun_on_cycle(edges: Ints2D, trial: Trial, edge: int) -> int:
    """That of the edge's source, unless the cycle both enters and leaves by its finish."""
    source = edges[edge, SOURCE]
    counts = edges[edge, FROM_FINISH] > edges[trial.causes[source], TO_FINISH]
    return trial.late[source] if counts else 0


@subroutine
def _trim_cycle(edges: Ints2D, trial: Trial, first: int) -> bool:
    """Cut its overruns in proportion until it fits. Returns False if that is not enough."""
    excess = overruns = 0
    activity = -1
    while activity != first:
        edge = trial.causes[first if activity < 0 else activity]
        excess += _length(edges, trial.late, edge)
        overruns += _overrun_on_cycle(edges, trial, edge)
        activity = edges[edge, SOURCE]
    enough = excess <= overruns
    while enough and excess > 0:
        edge = trial.causes[activity]
        activity, own = edges[edge, SOURCE], _overrun_on_cycle(edges, trial, edge)
        cut = min(own, max(excess - overruns + own, int(own / overruns * excess + 0.5)))
        trial.late[activity] -= cut
        excess, overruns = excess - cut, overruns - own
    trial.causes[first] = -1
    return enough


@subroutine
def _trim_cycles(edges: Ints2D, trial: Trial) -> bool:
    fill(trial.marks, -1)
    for origin in range(len(trial.marks)):
        activity = origin
        while trial.marks[activity] < 0 and trial.causes[activity] >= 0:
            trial.marks[activity] = origin
            activity = edges[trial.causes[activity], SOURCE]
        if trial.marks[activity] == origin and not _trim_cycle(edges, trial, activity):
            return False
    return True


@kernel
def _trim_overruns(edges: Ints2D, trial: Trial, passes: int) -> bool:
    fill(trial.times, 0)
    fill(trial.causes, -1)
    while _relax(edges, trial):
        passes -= 1
        if passes == 0 or not _trim_cycles(edges, trial):
            return False
    # Cycles have pushed the times too far up.
    fill(trial.times, 0)
    while _relax(edges, trial):
        pass
    return trial.times[0] == 0


@kernel
def _raise_times(edges: Ints2D, trial: Trial) -> None:
    while _relax(edges, trial):
        pass

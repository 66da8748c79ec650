"""The measures by which the field describes an instance. Each runs from 0 to 1, or is None."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.network import order_arcs
from hiveplan.model.project import Arc, Project

# Each maximum lag that is measured costs a pass over the network.
_MOST_LAGS = 200


class Features(NamedTuple):
    """The first two are those of Kolisch, Sprecher and Drexl (1995), and the third Mastor's."""

    resource_strength: float | None = None
    resource_factor: float | None = None
    order_strength: float | None = None
    budget_tightness: float | None = None
    lag_tightness: float | None = None


def features(project: Project) -> Features:
    forward = [project.arcs[number] for number in order_arcs(project).forward]
    measures = (
        _resource_strengths(project, forward),
        _resource_factors(project),
        _order_strengths(project, forward),
        _budget_tightnesses(project),
        _lag_tightnesses(project, forward),
    )
    clipped = ([min(1.0, max(0.0, value)) for value in each] for each in measures)
    return Features(*(round(fmean(each), 4) if each else None for each in clipped))


def _resource_strengths(project: Project, forward: Sequence[Arc]) -> Iterator[float]:
    """0 where only the largest demand fits, and 1 where no activity ever has to wait."""
    for k, resource in enumerate(project.resources):
        demands = [[mode.demands[k] for mode in each.modes] for each in project.activities]
        if resource.capacity is None or not any(map(any, demands)):
            continue
        modes = [each.index(max(each)) for each in demands]
        starts = [0] * len(modes)
        for arc in forward:
            earliest = starts[arc.source] + arc.lags[modes[arc.source]][modes[arc.target]]
            starts[arc.target] = max(starts[arc.target], earliest)
        durations = [e.modes[m].duration for e, m in zip(project.activities, modes, strict=True)]
        loads = np.array([max(each) for each in demands])
        times, changes = np.r_[starts, np.add(starts, durations)], np.r_[loads, -loads]
        peak, least = changes[np.lexsort((changes, times))].cumsum().max(), max(map(min, demands))
        yield (
            1.0 if resource.capacity >= peak else (resource.capacity - least) / max(1, peak - least)
        )


def _resource_factors(project: Project) -> Iterator[float]:
    """The share of the renewable resources that an activity needs."""
    renewable = [k for k, each in enumerate(project.resources) if each.capacity is not None]
    for activity in project.activities[1:-1] if renewable else ():
        yield fmean(mode.demands[k] > 0 for mode in activity.modes for k in renewable)


def _order_strengths(project: Project, forward: Sequence[Arc]) -> Iterator[float]:
    """The share of the pairs of real activities that links put in order, directly or not."""
    before, count = [0] * len(project.activities), len(project.activities) - 2
    for arc in forward:
        if arc.source:
            before[arc.target] |= before[arc.source] | 1 << arc.source
    if count > 1:
        yield sum(each.bit_count() for each in before[1:-1]) / (count * (count - 1) / 2)


def _budget_tightnesses(project: Project) -> Iterator[float]:
    """0 where the dearest modes fit a budget, and 1 where only the cheapest do."""
    for k, resource in enumerate(project.resources):
        if resource.budget is not None:
            demands = [[mode.demands[k] for mode in each.modes] for each in project.activities]
            least, most = sum(map(min, demands)), sum(map(max, demands))
            yield (most - resource.budget) / max(1, most - least)


def _lag_tightnesses(project: Project, forward: Sequence[Arc]) -> Iterator[float]:
    """The share of a maximum lag that the minimum lags between its ends take up."""
    maxima = [arc for arc in project.arcs if arc.maximum]
    if not (maxima := maxima[:: 1 + len(maxima) // _MOST_LAGS]):
        return
    distances = np.full((len(project.activities), len(maxima)), -np.inf)
    distances[[arc.target for arc in maxima], range(len(maxima))] = 0
    for arc in forward:
        reached = distances[arc.source] + _mean_lag(arc)
        np.maximum(distances[arc.target], reached, out=distances[arc.target])
    for place, arc in enumerate(maxima):
        least, most = float(distances[arc.source, place]), -_mean_lag(arc)
        yield least / most if most > 0 else float(least >= most)


def _mean_lag(arc: Arc) -> float:
    return fmean(lag for row in arc.lags for lag in row)

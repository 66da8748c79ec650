"""What happened inside the runs: their series, and how each operator fared."""

from __future__ import annotations

import functools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats, Ints
from hiveplan.search.meter import INITIALISER
from hiveplan.study.runs import Unit

# A fixed grid keeps memory flat, however many runs there are. It has 100 points to a decade.
_GRID = 10.0 ** (np.arange(-400, 1001) / 100)
_POINTS, _MOST_SERIES = 60, 100
_PLACE_IN_TRACE = {"seconds": 1, "schedules": 4}

Trace = Sequence[Sequence[Any]]


class Topic(NamedTuple):
    """A series or an operator, in one stage."""

    stage: str
    name: str


class Curve(NamedTuple):
    """At each point, the mean over the `runs` that had a value and were still going."""

    spent: Floats
    means: Floats
    runs: Ints


class Course:
    """Sums over runs. `trials`, `successes` and `runs` go by contender, then topic or stage."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.trials: defaultdict[int, Counter[Topic]] = defaultdict(Counter)
        self.successes: defaultdict[int, Counter[Topic]] = defaultdict(Counter)
        self.runs: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self._sums: dict[Topic, dict[int, Floats]] = {}

    def add(self, contender: int, stage: Mapping[str, Any], trace: Trace) -> None:
        """`stage` is in the JSON of a result. Older results have no series and no operators."""
        self.runs[contender][stage["name"]] += "operators" in stage
        for name, counts in stage.get("operators", {}).items():
            if name == INITIALISER:
                continue  # Its candidates have no parents to beat.
            self.trials[contender][Topic(stage["name"], name)] += counts["trials"]
            self.successes[contender][Topic(stage["name"], name)] += counts["successes"]
        for name, points in stage.get("series", {}).items():
            topic = Topic(stage["name"], name)
            if points and stage.get(self.unit) and len({*self._sums, topic}) <= _MOST_SERIES:
                sums = self._sums.setdefault(topic, {})
                if contender not in sums:
                    sums[contender] = np.zeros((2, len(_GRID)))
                evaluations, values = np.array(points, float).T
                spent = _in_unit(evaluations, self.unit, stage, trace)
                _add_steps(sums[contender], spent, values, stage[self.unit])

    @functools.cached_property
    def series(self) -> dict[Topic, dict[int, Curve]]:
        """By contender. Read it once every run is added."""
        return {
            topic: {each: _curve(*sums) for each, sums in sorted(own.items()) if sums[1].any()}
            for topic, own in self._sums.items()
            if any(sums[1].any() for sums in own.values())
        }


def _in_unit(evaluations: Floats, unit: Unit, stage: Mapping[str, Any], trace: Trace) -> Floats:
    """What was spent by then, between the points of the trace. Older traces lack schedules."""
    if unit == "evaluations":
        return np.maximum(evaluations, 1)
    at = _PLACE_IN_TRACE[unit]
    known = [(each[0], each[at]) for each in trace if len(each) > at and each[at] is not None]
    marks = np.array([(0, 0), *known, (stage["evaluations"], stage[unit])], float)
    return np.maximum(np.interp(evaluations, *marks.T), unit == "schedules")


def _add_steps(sums: Floats, spent: Floats, recorded: Floats, end: float) -> None:
    first, last = np.searchsorted(_GRID[:-1], np.multiply([spent[0], end], 1 - 1e-9))
    places = np.arange(first, last + 1)
    values = recorded[np.searchsorted(spent, _GRID[places] * (1 + 1e-8), side="right") - 1]
    known = np.isfinite(values)
    sums[0, places[known]] += values[known]
    sums[1, places[known]] += 1


def _curve(totals: Floats, runs: Floats) -> Curve:
    known = np.flatnonzero(runs)
    evenly = np.linspace(_GRID[known[0]], _GRID[known[-1]], _POINTS) * (1 - 1e-9)
    places = np.unique(known[np.searchsorted(_GRID[known], evenly)])
    return Curve(_GRID[places], totals[places] / runs[places], runs[places].astype(np.int64))

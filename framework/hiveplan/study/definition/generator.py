"""Random MRCPSP/max instances, each built around a schedule that it is known to have."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hiveplan import limits
from hiveplan.components.parameters import declared_parameters, parameter
from hiveplan.errors import unknown_name
from hiveplan.files.documents import error_at
from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.model.project import Activity, Arc, Mode, Project
from hiveplan.model.resource import Resource
from hiveplan.model.schedule import Schedule

# Durations and demands run from 1 to this, as in the public sets.
_LARGEST = 10


class Generated(NamedTuple):
    project: Project
    witness: Schedule


@dataclass(frozen=True)
class Family:
    """The settings that a number of instances share. Each has a seed of its own."""

    activities: int = parameter(30, "Real activities.", minimum=1, maximum=limits.ACTIVITIES)
    modes: int = parameter(3, "Modes of each activity.", minimum=1, maximum=10)
    renewables: int = parameter(2, "Renewable resources.", minimum=1, maximum=10)
    non_renewables: int = parameter(2, "Non-renewable resources.", minimum=0, maximum=10)
    tightness: float = parameter(0.5, "How scarce resources are.", minimum=0, maximum=1)
    max_lags: float = parameter(
        0.15, "The share of minimum lags that have a maximum too.", minimum=0, maximum=1
    )
    seed: int = parameter(1, "The first instance's seed.", minimum=0, maximum=limits.NUMBER)
    count: int = parameter(1, "How many instances.", minimum=1, maximum=10_000)

    @classmethod
    def checked(cls, settings: Mapping[str, Any]) -> Family:
        declared, values = declared_parameters(cls), {}
        for key, value in settings.items():
            if key not in declared:
                raise error_at(settings, key, unknown_name("key", key, declared))
            try:
                values[key] = declared[key].convert(value)
            except ValueError as error:
                raise error_at(settings, key, str(error)) from None
        return cls(**values)

    def __iter__(self) -> Iterator[Generated]:
        for seed in range(self.seed, self.seed + self.count):
            yield _RandomInstance(self, np.random.default_rng(seed)).finish(
                f"n{self.activities}_{seed}"
            )


class _RandomInstance:
    """Draws the network and a mode for each activity, then fits the limits around them.

    Activities are numbered from 0 here, without the two dummies.
    """

    def __init__(self, family: Family, rng: np.random.Generator) -> None:
        self.family, self.rng, self.size = family, rng, family.activities
        shape = self.size, family.modes
        # A longer mode never needs more, so modes trade time against resources.
        self.durations = np.sort(rng.integers(1, _LARGEST + 1, shape), axis=1)
        resources = family.renewables + family.non_renewables
        self.demands = -np.sort(-rng.integers(1, _LARGEST + 1, (*shape, resources)), axis=1)
        frugal = rng.random(self.size) < family.tightness
        self.modes = np.where(frugal, family.modes - 1, rng.integers(family.modes, size=self.size))
        self.used = self.demands[np.arange(self.size), self.modes]
        self.lags = [self._incoming_lags(activity) for activity in range(self.size)]

    def finish(self, name: str) -> Generated:
        capacities = self._capacities()
        starts = self._schedule(capacities)[0].tolist()
        resources = [Resource(f"R{k}", capacity=each) for k, each in enumerate(capacities, 1)]
        resources += [Resource(f"N{k}", budget=each) for k, each in enumerate(self._budgets(), 1)]
        dummy = [Mode(0, (0,) * len(resources))]
        real = [
            [Mode(duration, tuple(demands)) for duration, demands in zip(*each, strict=True)]
            for each in zip(self.durations.tolist(), self.demands.tolist(), strict=True)
        ]
        activities = [Activity(str(k), tuple(each)) for k, each in enumerate([dummy, *real, dummy])]
        arcs = sorted(
            [*self._minimum_lags(), *self._maximum_lags(starts)], key=lambda arc: arc.source
        )
        makespan = int((starts + self.durations[np.arange(self.size), self.modes]).max())
        return Generated(
            Project(tuple(activities), tuple(resources), tuple(arcs), name),
            Schedule((0, *self.modes.tolist(), 0), (0, *starts, makespan)),
        )

    def _incoming_lags(self, activity: int) -> dict[int, Ints2D]:
        width = math.isqrt(self.size)
        if activity < width:
            return {}
        nearest = max(0, activity - 4 * width)
        sources = self.rng.integers(nearest, activity, self.rng.integers(1, 4))
        lags = {}
        for source in sorted(set(sources.tolist())):
            durations = self.durations[source, :, None]
            shape = self.family.modes, self.family.modes
            lags[source] = self.rng.integers((durations + 1) // 2, durations + 3, shape)
        return lags

    def _capacities(self) -> list[int]:
        """From the largest single demand up to the peak load when nothing has to wait."""
        renewables = self.family.renewables
        least = self.demands[:, :, :renewables].max(axis=(0, 1))
        peak = self._schedule([self.size * _LARGEST] * renewables)[1].max(axis=0)
        return self._loosened(least, np.maximum(least, peak))

    def _budgets(self) -> list[int]:
        """From what the witness uses up to what the dearest modes would."""
        first = self.family.renewables
        return self._loosened(self.used.sum(axis=0)[first:], self.demands[:, 0].sum(axis=0)[first:])

    def _loosened(self, least: Ints, most: Ints) -> list[int]:
        return (least + np.rint((1 - self.family.tightness) * (most - least)).astype(int)).tolist()

    def _schedule(self, capacities: list[int]) -> tuple[Ints, Ints2D]:
        """The starts and the load when each activity in turn takes the first place that fits."""
        starts = np.zeros(self.size, np.int64)
        load = np.zeros(((self.size + 1) * (_LARGEST + 2), len(capacities)), np.int64)
        for activity, mode in enumerate(self.modes):
            ready = [
                starts[source] + lags[self.modes[source], mode]
                for source, lags in self.lags[activity].items()
            ]
            start, duration = max(ready, default=0), self.durations[activity, mode]
            demand = self.used[activity, : len(capacities)]
            room = capacities - demand
            while len(full := (load[start : start + duration] > room).nonzero()[0]):
                start += full[-1] + 1
            load[start : start + duration] += demand
            starts[activity] = start
        return starts, load

    def _minimum_lags(self) -> Iterator[Arc]:
        # A lag may be shorter than its activity, which must still finish before the project does.
        covered = {
            source
            for incoming in self.lags
            for source, lags in incoming.items()
            if (lags >= self.durations[source, :, None]).all()
        }
        for activity, incoming in enumerate(self.lags):
            if not incoming:
                yield Arc(0, activity + 1, ((0,) * self.family.modes,), from_finish=True)
            for source, lags in incoming.items():
                yield Arc(source + 1, activity + 1, _rows(lags), from_finish=True)
            if activity not in covered:
                durations = _rows(self.durations[activity, :, None])
                yield Arc(activity + 1, self.size + 1, durations, from_finish=True)

    def _maximum_lags(self, starts: list[int]) -> Iterator[Arc]:
        pairs = [(source, target) for target, each in enumerate(self.lags) for source in each]
        for place in self.rng.permutation(len(pairs))[: round(self.family.max_lags * len(pairs))]:
            source, target = pairs[place]
            slack = self.rng.integers(0, _LARGEST + 1, (self.family.modes, self.family.modes))
            longest = starts[target] - starts[source] + slack
            yield Arc(target + 1, source + 1, _rows(-longest), maximum=True)


def _rows(table: Ints2D) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, table.tolist()))


def progen_max_text(project: Project) -> str:
    """A generated project as a ProGen/max `.sch` file."""
    capacities = [each.capacity for each in project.resources if each.capacity is not None]
    budgets = [each.budget for each in project.resources if each.budget is not None]
    outgoing: list[list[Arc]] = [[] for _ in project.activities]
    for arc in project.arcs:
        outgoing[arc.source].append(arc)
    rows: list[list[object]] = [[len(project.activities) - 2, len(capacities), len(budgets), 0]]
    for number, arcs in enumerate(outgoing):
        targets = [arc.target for arc in arcs]
        lags = [f"[{' '.join(str(lag) for row in arc.lags for lag in row)}]" for arc in arcs]
        rows.append([number, len(project.activities[number].modes), len(arcs), *targets, *lags])
    for number, activity in enumerate(project.activities):
        for place, mode in enumerate(activity.modes):
            rows.append(["" if place else number, place + 1, mode.duration, *mode.demands])
    rows.append([*capacities, *budgets])
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)

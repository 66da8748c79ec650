"""What a simulation found, with 95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hiveplan.files.text import plain
from hiveplan.jit.arrays import Floats, Floats2D
from hiveplan.model.clock import Clock
from hiveplan.model.project import Project

SIMULATION_FORMAT = 1
_Z = 1.959964


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def to_dict(self) -> dict[str, Any]:
        return {key: _finite(number) for key, number in self._asdict().items()}


def _finite(number: float) -> float | None:
    """JSON has no infinity, so null stands for never."""
    return round(number, 6) if number < math.inf else None


def chance(count: int, trials: int) -> Estimate:
    """With Wilson's interval, which stays honest near 0 and 1."""
    share, weight = count / trials, _Z**2 / trials
    centre = (share + weight / 2) / (1 + weight)
    reach = _Z * math.sqrt((share * (1 - share) + weight / 4) / trials) / (1 + weight)
    return Estimate(
        share, max(0.0, min(share, centre - reach)), min(1.0, max(share, centre + reach))
    )


def mean(values: Floats) -> Estimate:
    if not len(values):
        return _UNKNOWN
    spread = float(values.std(ddof=1)) if len(values) > 1 else 0.0
    centre, reach = float(values.mean()), _Z * spread / math.sqrt(len(values))
    return Estimate(centre, centre - reach, centre + reach)


def percentile(ordered: Floats, share: float) -> Estimate:
    """With the order statistics that enclose it, which assumes nothing about the distribution."""
    count = len(ordered)
    rank, reach = share * count, _Z * math.sqrt(count * share * (1 - share))
    places = np.clip(np.ceil([rank, rank - reach - 1, rank + reach + 1]) - 1, 0, count - 1)
    return Estimate(*ordered[places.astype(np.int64)].tolist())


_UNKNOWN, _NEVER_SEEN = Estimate(math.inf, math.inf, math.inf), Estimate(0, 0, 0)


class BrokenLag(NamedTuple):
    predecessor: str
    successor: str
    chance: Estimate


@dataclass(frozen=True)
class StageRisk:
    """One stage's schedule under delays. Times are in periods, and `finishes` is sorted.

    A run that cannot finish does so at infinity. Only `mean_finish` leaves those out.
    """

    name: str
    makespan: int
    on_time: Estimate
    mean_finish: Estimate
    p50: Estimate
    p80: Estimate
    p95: Estimate
    mean_shift: Estimate
    max_lag_broken: Estimate
    on_time_and_unbroken: Estimate
    broken_lags: tuple[BrokenLag, ...] = field(repr=False)
    finishes: Floats = field(repr=False, compare=False)
    policy: str = "planned"
    p90: Estimate = _UNKNOWN
    never_finishes: Estimate = _NEVER_SEEN
    criticality: tuple[float, ...] = field(default=(), repr=False)

    def to_dict(self, clock: Clock) -> dict[str, Any]:
        found: dict[str, Any] = {"name": self.name, "makespan": self.makespan}
        found |= {key: each.to_dict() for key, each in vars(self).items() if type(each) is Estimate}
        for key in ("p50", "p80", "p90", "p95") if clock.dated else ():
            value = getattr(self, key).value
            found[key]["date"] = plain(clock.finish(value)) if value < math.inf else None
        lags = [{**lag._asdict(), "chance": lag.chance.to_dict()} for lag in self.broken_lags]
        found["criticality"] = list(self.criticality)
        return {**found, "broken_lags": lags, "policy": self.policy}


@dataclass(frozen=True)
class Simulation:
    """`on_time` counts finishes up to `deadline`: by default the end of the time-frame.

    `policy` is the last stage's. If the durations were given, `starts` and `finishes` hold its
    actual ones. An activity that paused finishes later than its duration says.
    """

    project: Project
    stages: tuple[StageRisk, ...]
    deadline: int
    scenarios: int
    seed: int
    policy: str
    distribution: Mapping[str, Any]
    estimator: Mapping[str, Any]
    correlation: float = 0.0
    starts: Floats2D | None = field(default=None, repr=False, compare=False)
    finishes: Floats2D | None = field(default=None, repr=False, compare=False)
    constraints_not_covered: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `simulate --json` prints."""
        clock = Clock(self.project.calendar)
        uncovered = list(self.constraints_not_covered)
        actual = {"starts": self.starts, "finishes": self.finishes}
        dates = {"deadline_date": plain(clock.finish(self.deadline))} if clock.dated else {}
        return {
            "format": SIMULATION_FORMAT,
            "project": {"name": self.project.name, "sha256": self.project.digest},
            "scenarios": self.scenarios,
            "seed": self.seed,
            "policy": self.policy,
            "distribution": dict(self.distribution),
            "estimator": dict(self.estimator),
            "correlation": self.correlation,
            "confidence": 0.95,
            "unit": clock.unit,
            "periods_per_unit": clock.periods_per_unit,
            "deadline": self.deadline,
            **dates,
            **({"constraints_not_covered": uncovered} if uncovered else {}),
            "stages": [stage.to_dict(clock) for stage in self.stages],
            **{
                key: [[time if time < math.inf else None for time in row] for row in each.tolist()]
                for key, each in actual.items()
                if each is not None
            },
        }

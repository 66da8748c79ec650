"""How real durations depart from planned ones: many not at all, and some by a long way.

An activity is early, on time or late. The overrun of a late one, as a part of its planned duration,
is lognormal, and the saving of an early one is uniform. Long activities overrun by a smaller part.
A Gaussian copula with one factor lets a whole project be lucky or unlucky.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from statistics import NormalDist

import numpy as np

from hiveplan import parameter
from hiveplan.kernels import Floats

# The range that the estimator names leaves out this share at each end.
_OUTSIDE = 0.05
# In a fit, the present values count as at most this many projects.
_MOST_TRUSTED = 5
_ON_TIME = 0.001
# Beyond so many days, the part by which work overruns falls with this power of its length.
_LONG, _DAMPING = 20, 0.4


@dataclass(frozen=True)
class History:
    """Draws durations as they turned out on finished projects. `calibrate` fits it to your own."""

    early: float = parameter(0.34, "The share of the work that is early.", minimum=0, maximum=1)
    late: float = parameter(0.31, "The share of the work that is late.", minimum=0, maximum=1)
    saving: float = parameter(
        0.44, "The mean part of its duration that early work saves.", minimum=0, maximum=0.5
    )
    overrun: float = parameter(
        0.49,
        "The median part of its duration that short, late work adds.",
        minimum=0.001,
        maximum=100,
    )
    tail: float = parameter(
        0.85, "The standard deviation of that overrun's logarithm.", minimum=0, maximum=2
    )
    shared: float = parameter(
        0.18, "The part of their luck that a project's activities share.", minimum=0, maximum=0.95
    )
    projects: int = parameter(21, "How many finished projects these values rest on.", minimum=0)

    def __post_init__(self) -> None:
        if self.early + self.late > 1 + 1e-9:
            raise ValueError("early and late add up to more than 1")

    def __call__(self, duration: int) -> tuple[int, int]:
        low, high = duration * self.ratios(np.array([_OUTSIDE, 1 - _OUTSIDE]), 0)
        return min(duration, round(low)), max(duration, round(high))

    def ratios(self, shares: Floats, days: float) -> Floats:
        found, early, late = np.ones(len(shares)), shares < self.early, shares > 1 - self.late
        found[early] -= 2 * self.saving * (1 - shares[early] / self.early)
        scores = _scores(1 - (1 - shares[late]) / self.late)
        found[late] += self.overrun * _damped(days) * np.exp(self.tail * scores)
        return found

    def fitted(self, projects: Sequence[tuple[Floats, Floats]]) -> dict[str, float]:
        """Each project counts alike, and within it each activity by its planned duration."""
        measured, trusted = _measured(projects), min(self.projects, _MOST_TRUSTED)
        values: dict[str, float] = {}
        for each in fields(self)[:-1]:
            value, weight = measured.get(each.name, (0.0, 0.0))
            own = getattr(self, each.name)
            part = weight / (weight + trusted) if weight else 0.0
            if each.name == "overrun":
                mixed = value**part * own ** (1 - part)
            else:
                mixed = value * part + own * (1 - part)
            within = min(max(mixed, each.metadata["minimum"]), each.metadata["maximum"])
            values[each.name] = round(float(within), 3)
        values["early"] = min(values["early"], round(1 - values["late"], 3))
        return {**values, "projects": len(projects)}


def _measured(projects: Sequence[tuple[Floats, Floats]]) -> dict[str, tuple[float, float]]:
    """Each parameter that the projects say something about, and as how many that counts.

    Quantiles stand in for moments, since a few absurd records would decide those.
    """
    parts = [planned / planned.sum() for planned, _ in projects]
    ratios = np.concatenate([actual / planned for planned, actual in projects])
    damped = _damped(np.concatenate([planned for planned, _ in projects]))
    weights = np.concatenate(parts)
    early, late = ratios < 1 - _ON_TIME, ratios > 1 + _ON_TIME

    def evidence(chosen: np.ndarray) -> float:
        """A project with only a few such activities counts as less than a whole one."""
        owners = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
        return float(np.minimum(np.bincount(owners[chosen]) / 5, 1).sum())

    ratios[late] = 1 + (ratios[late] - 1) / damped[late]
    count = evidence(ratios >= 0)
    found = {
        "early": (weights[early].sum() / len(parts), count),
        "late": (weights[late].sum() / len(parts), count),
    }
    if early.any():
        found["saving"] = np.average(1 - ratios[early], weights=weights[early]), evidence(early)
    if late.any():
        order = np.argsort(ratios[late])
        logs, mass = np.log(ratios[late][order] - 1), weights[late][order]
        median, high = np.interp([0.5, 0.9], (mass.cumsum() - mass / 2) / mass.sum(), logs)
        found["overrun"] = math.exp(median), evidence(late)
        found["tail"] = (high - median) / NormalDist().inv_cdf(0.9), evidence(late)
    if len(parts) > 1 and (shared := _intraclass_correlation(ratios, parts)) is not None:
        found["shared"] = shared, max(0.0, count - 1)
    return found


def _intraclass_correlation(ratios: Floats, parts: list[Floats]) -> float | None:
    """That of the normal scores within a project, corrected for what ties hide of them."""
    weights = np.concatenate(parts)
    levels = np.unique(ratios.round(3), return_inverse=True)[1]
    mass = np.bincount(levels, weights) / len(parts)
    density = np.exp(-(_scores(np.append(0, mass.cumsum())) ** 2) / 2) / math.sqrt(2 * math.pi)
    scores = (-np.diff(density) / mass)[levels]
    variance = np.average(scores**2, weights=weights)
    weighted = np.split(scores * weights, np.cumsum([len(each) for each in parts])[:-1])
    products = sum(each.sum() ** 2 - (each**2).sum() for each in weighted)
    pairs = sum(1 - (each**2).sum() for each in parts)
    return float(products / pairs / variance**2) if min(variance, pairs) > 1e-6 else None


def _damped(days: Floats | float) -> Floats:
    return np.maximum(days / _LONG, 1) ** -_DAMPING


def _scores(shares: Floats) -> Floats:
    return np.array([*map(NormalDist().inv_cdf, shares.clip(1e-12, 1 - 1e-12).tolist())])

"""Drawing the shares that make up scenarios: each is an activity's or a risk's luck, in [0, 1)."""

from __future__ import annotations

import functools
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats, Floats2D, ints
from hiveplan.simulation.kernel import draw_overruns

_WIDEST = 6


class Copula(NamedTuple):
    """A Gaussian copula with one factor, which all the activities share to their own degree.

    Where progress has told something about the factor, it has another `mean` and `spread`.
    """

    correlations: Floats
    mean: Floats
    spread: Floats

    def draw(self, rng: np.random.Generator, count: int, evenly: bool) -> Floats2D:
        size, (scores, below) = len(self.correlations), _normal_table()
        if not self.correlations.any():
            return independent(rng, size, count, evenly)
        if evenly:
            own = np.interp(independent(rng, size, count, True), below, scores)
        else:
            own = rng.standard_normal((size, count))
        factor = np.interp(independent(rng, 1, count, True), below, scores)
        correlations, mean, spread = (each[:, None] for each in self)
        mixed = correlations**0.5 * (mean + spread * factor) + (1 - correlations) ** 0.5 * own
        draw_overruns(below[None], ints(size), (mixed / _WIDEST / 2 + 0.5).clip(0, 1), own)
        return own


def independent(rng: np.random.Generator, size: int, count: int, evenly: bool) -> Floats2D:
    """Plain shares, or a Latin hypercube of them."""
    shares = rng.random((size, count))
    return rng.permuted((np.arange(count) + shares) / count, axis=1) if evenly else shares


def factor_given(shares: Floats, correlation: float) -> tuple[float, float]:
    """The factor's mean and standard deviation, once some activities have had this luck."""
    scores, below = _normal_table()
    if correlation in (0, 1):
        return 0.0, 1.0
    precision = 1 + len(shares) * correlation / (1 - correlation)
    told = correlation**0.5 * np.interp(shares, below, scores).sum() / (1 - correlation)
    return float(told / precision), precision**-0.5


@functools.cache
def _normal_table() -> tuple[Floats, Floats]:
    """Scores and the share below each. Importing SciPy's would take a sixth of a small run."""
    scores = np.linspace(-_WIDEST, _WIDEST, 2049)
    return scores, np.array([*map(NormalDist().cdf, scores.tolist())])

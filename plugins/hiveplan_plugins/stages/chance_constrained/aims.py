"""What a search under uncertainty minimises, given a candidate's runs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from hiveplan import limits
from hiveplan.kernels import Floats
from hiveplan.simulation import Runs, safe_end, with_margin

# A point of chance that is missing weighs as much as a tenth of the project's length.
_PRICE_OF_RISK = 10.0
_HIGHEST_LEVEL = 0.995


@dataclass(frozen=True)
class EarliestFrame:
    """The earliest end that holds with a chance. `skewed` finishes are far from a bell's shape."""

    chance: float
    skewed: bool = False

    @property
    def tolerance(self) -> float:
        """The risk of a broken lag that leaves the chance well within reach."""
        return (1 - self.chance) / 2

    def estimate(self, runs: Runs) -> float:
        """From few scenarios. Two moments are steadier, and harder to overfit, than a quantile."""
        risk = _risk(runs)
        level = min(self.chance / max(1 - risk, 1e-9), max(_HIGHEST_LEVEL, self.chance))
        finishes = _finishes(runs)
        if self.skewed:
            # How far the last few runs lie beyond the frame does not move it.
            finishes = finishes.clip(max=np.quantile(finishes, (1 + level) / 2))
        end = finishes.mean() + NormalDist().inv_cdf(level) * finishes.std()
        return _priced(end, runs, max(0, risk - self.tolerance))

    def value(self, runs: Runs) -> float:
        """From many scenarios."""
        missing = with_margin(self.chance, len(runs.finishes)) - (1 - _risk(runs))
        return _priced(safe_end(runs, self.chance), runs, max(0, missing))


@dataclass(frozen=True)
class FewestBreaks:
    """First the chance that a lag breaks, then the mean finish."""

    tolerance = 0.0

    def estimate(self, runs: Runs) -> float:
        return _priced(_finishes(runs).mean(), runs, _risk(runs))

    value = estimate


Aim = EarliestFrame | FewestBreaks


def _finishes(runs: Runs) -> Floats:
    """Those of the runs that finish. The others are priced as a risk."""
    finite = runs.finishes[runs.finishes < math.inf]
    return finite if len(finite) else np.array([float(limits.HORIZON)])


def _risk(runs: Runs) -> float:
    return 1 - np.count_nonzero(runs.sound) / len(runs.broken)


def _priced(length: float, runs: Runs, missing: float) -> float:
    """The number of broken lags still shows the way where every scenario breaks one."""
    further = (runs.broken - 1).clip(0).mean() / 4 if missing else 0
    return float((1 + length) * (1 + _PRICE_OF_RISK * (missing + further)))

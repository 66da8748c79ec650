"""The uncertain durations of a problem, as tables by activity and mode."""

from __future__ import annotations

import copy
import functools
from statistics import NormalDist

import numpy as np

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.model.estimates import three_estimates
from hiveplan.protocols import Distribution, Estimator

# A distribution is asked for these quantiles once, and draws are interpolated between them.
# The ends stay just inside, where a distribution without bounds is still finite.
_CELLS = 1024
_SHARES = np.linspace(0, 1, _CELLS + 1).clip(0.1 / _CELLS, 1 - 0.1 / _CELLS)


class Durations:
    """One model of uncertainty: the three estimates, their distribution and their correlation.

    A scenario gives each activity a share in [0, 1), which is its luck in whichever mode it runs.
    `held` tells a policy that the stage will also hold each activity to its planned start.
    """

    held = False

    def __init__(
        self,
        problem: Problem,
        distribution: Distribution,
        estimator: Estimator,
        correlation: float = 0.0,
    ) -> None:
        self.probable, self.correlation = problem.network.durations, correlation
        self.problem, self._distribution = problem, distribution
        project, rows = problem.project, dict[tuple[int, int, int], int]()
        self._rows = ints(*self.probable.shape)
        for number, activity in enumerate(project.activities):
            for place, mode in enumerate(activity.modes):
                estimates = three_estimates(project, mode, estimator)
                self._rows[number, place:] = rows.setdefault(estimates, len(rows))
        self._estimates = np.array(list(rows), np.int64)
        self._ready = self._estimates[:, 0] == self._estimates[:, 2]
        self.certain = bool(self._ready.all())
        self.overruns = np.zeros((len(rows), _CELLS + 1))

    @functools.cached_property
    def shortest(self) -> Ints2D:
        drawn = np.floor(self.quantile(0) + 1e-9).astype(np.int64)
        return np.minimum(self._estimates[self._rows, 0], drawn)

    @functools.cached_property
    def longest(self) -> Ints2D:
        """The longest estimate, or more if the distribution goes beyond that."""
        drawn = np.ceil(self.quantile(1) - 1e-9).astype(np.int64)
        return np.maximum(self._estimates[self._rows, 2], drawn)

    @functools.cached_property
    def mean(self) -> Floats2D:
        self._fill(self._rows)
        return self.probable + self.overruns.mean(axis=1)[self._rows]

    def quantile(self, share: float) -> Floats2D:
        """The duration that this share of the outcomes stays under."""
        self._fill(self._rows)
        return self.probable + self.overruns[self._rows, round(share * _CELLS)]

    def narrowed(self, caution: float = 1.0, *, held: bool = False) -> Durations:
        """A copy whose `shortest` and `longest` each leave out `1 - caution` of the outcomes."""
        twin = copy.copy(self)
        twin.held = held
        if caution < 1:
            low, high = (np.rint(self.quantile(each)) for each in (1 - caution, caution))
            twin.shortest, twin.longest = low.astype(np.int64), high.astype(np.int64)
        return twin

    def draw(self, rng: np.random.Generator, count: int, *, evenly: bool = False) -> Floats2D:
        """Shares by activity and scenario. Drawn `evenly`, each activity meets its whole range."""
        size = len(self.probable)
        shares = _uniform(rng, size, count, evenly)
        if not self.correlation:
            return shares
        # A Gaussian copula with one factor: all the activities share a part of their luck.
        scores, below = _normal_table()
        own, common = (
            np.interp(e, below, scores) for e in (shares, _uniform(rng, 1, count, evenly))
        )
        mixed = self.correlation**0.5 * common + (1 - self.correlation) ** 0.5 * own
        return np.interp(mixed, scores, below)

    def rows(self, modes: Ints) -> Ints:
        """For each activity, its row of `overruns`: the quantiles less the probable duration."""
        rows = self._rows[np.arange(len(modes)), modes]
        self._fill(rows)
        return rows

    def _fill(self, rows: Ints) -> None:
        for row in set(rows[~self._ready[rows]].tolist()):
            estimates = self._estimates[row].tolist()
            durations = np.asarray(self._distribution(_SHARES.copy(), *estimates))
            if (
                durations.shape != _SHARES.shape
                or durations.dtype.kind not in "iuf"
                or not (np.isfinite(durations).all() and durations.min() >= 0)
            ):
                raise PluginError(
                    f"distribution '{label(self._distribution)}' must return one finite "
                    "duration from 0 up for each share"
                )
            self.overruns[row], self._ready[row] = durations - estimates[1], True


@functools.cache
def _normal_table() -> tuple[Floats, Floats]:
    """Scores and the share below each. Importing SciPy's would take a sixth of a small run."""
    scores = np.linspace(-6, 6, 2049)
    return scores, np.array([*map(NormalDist().cdf, scores.tolist())])


def _uniform(rng: np.random.Generator, size: int, count: int, evenly: bool) -> Floats2D:
    """Independent shares, or a Latin hypercube of them."""
    shares = rng.random((size, count))
    return rng.permuted((np.arange(count) + shares) / count, axis=1) if evenly else shares

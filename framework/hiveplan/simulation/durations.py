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
from hiveplan.simulation.risks import Risks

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
        self.overruns = np.zeros((len(rows), _CELLS + 1))
        self.risks = self._risks() if project.risks else None
        self.certain = bool(self._ready.all()) and not project.risks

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
        mean = self.probable + self.overruns.mean(axis=1)[self._rows]
        for activity, overruns in self._at_risk.items():
            mean[activity] = self.probable[activity] + overruns.mean(axis=1)
        return mean

    def quantile(self, share: float) -> Floats2D:
        """The duration that this share of the outcomes stays under."""
        self._fill(self._rows)
        cell = round(share * _CELLS)
        found = self.probable + self.overruns[self._rows, cell]
        for activity, overruns in self._at_risk.items():
            found[activity] = self.probable[activity] + overruns[:, cell]
        return found

    def narrowed(self, caution: float = 1.0, *, held: bool = False) -> Durations:
        """A copy whose `shortest` and `longest` each leave out `1 - caution` of the outcomes."""
        twin = copy.copy(self)
        twin.held = held
        if caution < 1:
            low, high = (np.rint(self.quantile(each)) for each in (1 - caution, caution))
            twin.shortest, twin.longest = low.astype(np.int64), high.astype(np.int64)
        return twin

    def draw(self, rng: np.random.Generator, count: int, *, evenly: bool = False) -> Floats2D:
        """Shares by activity, then risk, and by scenario. `evenly`, each meets its whole range."""
        shares = self._luck(rng, count, evenly)
        if self.risks is None:
            return shares
        return np.concatenate([shares, _uniform(rng, len(self.risks.chances), count, evenly)])

    def _luck(self, rng: np.random.Generator, count: int, evenly: bool) -> Floats2D:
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

    @functools.cached_property
    def _at_risk(self) -> dict[int, Floats2D]:
        """For each activity that risks delay, the quantiles of its whole overrun, by mode."""
        if self.risks is None:
            return {}
        # Shuffled alike on every run, so that the parts of a sum are independent.
        shares = np.random.default_rng(0).permuted(
            np.tile(_SHARES, (len(self.risks.chances), 1)), axis=1
        )
        found = {}
        for activity in set(self.risks.activities.tolist()):
            self._fill(self._rows[activity])
            found[activity] = self.overruns[self._rows[activity]]
        longest = {activity: each[:, -1].copy() for activity, each in found.items()}
        for activity, delays in zip(
            self.risks.activities.tolist(), self.risks.delays(shares), strict=True
        ):
            found[activity] += delays
            longest[activity] += delays.max()
        for activity, each in found.items():
            each.sort(axis=1)
            each[:, -1] = longest[activity]
        return found

    def _risks(self) -> Risks:
        project = self.problem.project
        delays = [(k, each) for k, risk in enumerate(project.risks) for each in risk.delays]
        return Risks(
            np.array([risk.chance for risk in project.risks], np.float64),
            np.array([cause for cause, _ in delays]),
            np.array([project.numbers[delay.activity] for _, delay in delays]),
            np.array([self._quantiles(*delay[1:]) for _, delay in delays], np.float64),
        )

    def _fill(self, rows: Ints) -> None:
        for row in set(rows[~self._ready[rows]].tolist()):
            estimates = self._estimates[row].tolist()
            self.overruns[row], self._ready[row] = self._quantiles(*estimates) - estimates[1], True

    def _quantiles(self, shortest: int, probable: int, longest: int) -> Floats:
        if shortest == longest:
            return np.full(len(_SHARES), float(probable))
        durations = np.asarray(self._distribution(_SHARES.copy(), shortest, probable, longest))
        if (
            durations.shape != _SHARES.shape
            or durations.dtype.kind not in "iuf"
            or not (np.isfinite(durations).all() and durations.min() >= 0)
        ):
            raise PluginError(
                f"distribution '{label(self._distribution)}' must return one finite "
                "duration from 0 up for each share"
            )
        return durations


@functools.cache
def _normal_table() -> tuple[Floats, Floats]:
    """Scores and the share below each. Importing SciPy's would take a sixth of a small run."""
    scores = np.linspace(-6, 6, 2049)
    return scores, np.array([*map(NormalDist().cdf, scores.tolist())])


def _uniform(rng: np.random.Generator, size: int, count: int, evenly: bool) -> Floats2D:
    """Independent shares, or a Latin hypercube of them."""
    shares = rng.random((size, count))
    return rng.permuted((np.arange(count) + shares) / count, axis=1) if evenly else shares

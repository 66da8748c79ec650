"""The uncertain durations of a problem, as tables by activity and mode."""

from __future__ import annotations

import copy
import functools

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.model.estimates import periods_in_a_day, three_estimates
from hiveplan.protocols import Distribution, Estimator
from hiveplan.simulation.luck import Copula, factor_given, independent
from hiveplan.simulation.risks import Risks
from hiveplan.traits import EstimatorTraits

# A distribution is asked for these quantiles once, and draws are interpolated between them.
# The ends stay just inside, where a distribution without bounds is still finite.
_CELLS = 1024
_SHARES = np.linspace(0, 1, _CELLS + 1).clip(0.1 / _CELLS, 1 - 0.1 / _CELLS)


class Durations:
    """One model of uncertainty: the three estimates, their distribution and their correlation.

    A scenario gives each activity a share in [0, 1), which is its luck in whichever mode it runs.
    If `unbounded`, some durations can lie outside `shortest` and `longest`. If `long_tailed`, they
    can or there are risks.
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
        project, rows = problem.project, dict[tuple[int, ...], int]()
        traits, self._rows = EstimatorTraits.of(estimator), ints(*self.probable.shape)
        for number, activity in enumerate(project.activities):
            for place, mode in enumerate(activity.modes):
                by_ratio = bool(traits.ratios and mode.duration and mode.longest is None)
                key = (*three_estimates(project, mode, estimator), by_ratio)
                self._rows[number, place:] = rows.setdefault(key, len(rows))
        table = np.array(list(rows), np.int64)
        self._estimates, self._by_ratio = table[:, :3], table[:, 3] == 1
        self.overruns = np.zeros((len(rows), _CELLS + 1))
        self._ready = (self._estimates[:, 0] == self._estimates[:, 2]) | self._by_ratio
        self.risks = self._risks() if project.risks else None
        self.unbounded = bool(self._by_ratio.any())
        self.long_tailed = self.unbounded or bool(project.risks)
        self.certain = bool(self._ready.all()) and not self.long_tailed
        size = problem.size
        self._copula = Copula(np.full(size, correlation), np.zeros(size), np.ones(size))
        if self.unbounded:
            self._take_ratios(estimator, traits)

    @functools.cached_property
    def shortest(self) -> Ints2D:
        drawn = np.floor(self.quantile(0) + 1e-9).astype(np.int64)
        estimated = self._estimates[self._rows, 0]
        return np.where(self._by_ratio[self._rows], estimated, np.minimum(estimated, drawn))

    @functools.cached_property
    def longest(self) -> Ints2D:
        """The longest estimate, or more if risks or the distribution go beyond that."""
        beyond = (self.quantile(1) - self.probable) - self.overruns[self._rows, -1]
        drawn = np.where(
            self._by_ratio[self._rows], self._estimates[self._rows, 2] + beyond, self.quantile(1)
        )
        return np.maximum(self._estimates[self._rows, 2], np.ceil(drawn - 1e-6).astype(np.int64))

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
        shares = self._copula.draw(rng, count, evenly)
        if self.risks is None:
            return shares
        return np.concatenate([shares, independent(rng, len(self.risks.chances), count, evenly)])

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

    def _take_ratios(self, estimator: Estimator, traits: EstimatorTraits) -> None:
        """The work that is finished tells how lucky the project is."""
        project, source = self.problem.project, f"estimator '{label(estimator)}'"

        @functools.cache
        def ratios(periods: float) -> Floats:
            assert traits.ratios is not None
            return _checked(
                traits.ratios(_SHARES.copy(), periods / periods_in_a_day(project)), source
            )

        for row in np.flatnonzero(self._by_ratio):
            planned = int(self._estimates[row, 1])
            self.overruns[row] = planned * (ratios(planned) - 1)
        # Of the shares that give the same duration, as being on time does, the middle one counts.
        cells = [
            ratios(planned).searchsorted(actual / planned + np.array([-1e-3, 1e-3])).mean()
            for planned, actual in project.record.outturns
        ]
        shared = max(self.correlation, traits.shared)
        factor = factor_given((np.array(cells) / _CELLS).clip(0.005, 0.995), shared)
        for column, value in zip(self._copula, (shared, *factor), strict=True):
            column[self._by_ratio[self._rows].any(axis=1)] = value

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
        durations = self._distribution(_SHARES.copy(), shortest, probable, longest)
        return _checked(durations, f"distribution '{label(self._distribution)}'")


def _checked(quantiles: ArrayLike, source: str) -> Floats:
    found = np.asarray(quantiles)
    if (
        found.shape != _SHARES.shape
        or found.dtype.kind not in "iuf"
        or not (np.isfinite(found).all() and found.min() >= 0)
    ):
        raise PluginError(f"{source} must return one finite duration from 0 up for each share")
    return found

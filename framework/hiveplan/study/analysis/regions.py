"""Where in the space of the instances' features each contender wins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats, Floats2D
from hiveplan.study.analysis.features import Features
from hiveplan.study.analysis.scores import Analysis, scores
from hiveplan.study.analysis.statistics import mean_ranks

_FEWEST_INSTANCES, _INSTANCES_TO_A_BAND, _MOST_BANDS = 4, 6, 4
# A feature that varies less is the same throughout, but for the generator's noise.
_LEAST_RANGE = 0.05


class Band(NamedTuple):
    """The instances whose feature lies in one range, with each contender's figures there."""

    values: Floats
    mean_ranks: list[float]
    wins: list[int]


def bands(analysis: Analysis) -> dict[str, list[Band]]:
    """Bands of equal width for each feature that varies, first where the ranks change most."""
    if len(analysis.names) < 2 or len(analysis.cases) < _FEWEST_INSTANCES:
        return {}
    table, found = scores(analysis.cases), {}
    for name in Features._fields:
        values = values_of(analysis, name)
        known = values[~np.isnan(values)]
        if len(known) < _FEWEST_INSTANCES or np.ptp(known) < _LEAST_RANGE:
            continue
        count = min(max(2, len(known) // _INSTANCES_TO_A_BAND), _MOST_BANDS)
        numbers = np.minimum((values - known.min()) / np.ptp(known) * count // 1, count - 1)
        inside = (numbers == each for each in range(count))
        found[name] = [_band(values[each], table[each]) for each in inside if each.any()]
    return dict(sorted(found.items(), key=lambda each: -_contrast(each[1])))


def values_of(analysis: Analysis, feature: str) -> Floats:
    """NaN for an instance that lacks the feature."""
    return np.array([getattr(case.features, feature) for case in analysis.cases], float)


def sole_winners(table: Floats2D) -> list[int | None]:
    """For each row of scores, the contender that is ahead of all others, or None."""
    best = table.round(7) == table.round(7).min(axis=1, keepdims=True)
    return [int(row.argmax()) if row.sum() == 1 else None for row in best]


def _band(values: Floats, table: Floats2D) -> Band:
    winners = sole_winners(table)
    return Band(values, mean_ranks(table), [*map(winners.count, range(table.shape[1]))])


def _contrast(own: list[Band]) -> float:
    """The variance of the mean ranks between the bands."""
    ranks, sizes = np.array([each.mean_ranks for each in own]), [len(each.values) for each in own]
    squares = (ranks - np.average(ranks, axis=0, weights=sizes)) ** 2
    return round(float(np.average(squares, axis=0, weights=sizes).sum()), 9)

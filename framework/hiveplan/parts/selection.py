"""Adaptive selection: choosing among operators, or other options, by what each lately earned."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.jit.arrays import Floats, Ints


class RouletteWheel:
    """Each option's chance follows its recent mean reward, raised to `greed` (Ropke and Pisinger).

    `decay` is the weight of the past at each reward. A share `floor` of all draws is spread evenly,
    so that an option which pays only later is still found.
    """

    def __init__(
        self, options: int, decay: float = 0.8, greed: float = 1.0, floor: float = 0.1
    ) -> None:
        self.weights, self._decay, self._greed, self._floor = np.ones(options), decay, greed, floor

    @property
    def chances(self) -> Floats:
        earned = self.weights**self._greed + 1e-12
        return (1 - self._floor) * earned / earned.sum() + self._floor / len(earned)

    def choose(self, rng: np.random.Generator, count: int = 1) -> Ints:
        return self.chances[:-1].cumsum().searchsorted(rng.random(count))

    def reward(self, chosen: ArrayLike, rewards: ArrayLike) -> None:
        """Each draw with what it earned, which is not negative. One number serves for all."""
        options, earned = np.broadcast_arrays(np.ravel(chosen), np.ravel(rewards))
        draws = np.bincount(options, minlength=len(self.weights))
        means = np.bincount(options, earned, len(draws)) / np.maximum(draws, 1)
        self.weights += (draws > 0) * (1 - self._decay) * (means - self.weights)

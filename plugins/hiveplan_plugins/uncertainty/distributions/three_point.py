"""Quantile functions: the duration that each given share of the outcomes stays under."""

from __future__ import annotations

import functools

import numpy as np

from hiveplan import parameter
from hiveplan.kernels import Floats

_CELLS = 2**16


def pert(
    shares: Floats,
    shortest: int,
    probable: int,
    longest: int,
    *,
    weight: float = parameter(
        4.0, "The weight of the most probable duration in the mean.", minimum=0, maximum=1000
    ),
) -> Floats:
    """Beta-PERT, whose mean is `(shortest + weight * probable + longest) / (weight + 2)`."""
    peak, asked = (probable - shortest) / (longest - shortest), np.asarray(shares, np.float64)
    fractions = _beta_quantiles(1 + weight * peak, 1 + weight * (1 - peak), asked.tobytes())
    return shortest + (longest - shortest) * fractions.reshape(asked.shape)


@functools.lru_cache(maxsize=512)
def _beta_quantiles(alpha: float, beta: float, shares: bytes) -> Floats:
    """By the midpoint rule, as importing SciPy's would take a sixth of a small run.

    With x = sin(angle) ** 2 the density has no steep end. Most estimates share their shape.
    """
    angles, log_sines, log_cosines = _quarter_circle()
    log_density = (2 * alpha - 1) * log_sines + (2 * beta - 1) * log_cosines
    below = np.append(0.0, np.exp(log_density - log_density.max()).cumsum())
    asked = np.frombuffer(shares)
    return np.where(asked > 0, np.sin(np.interp(asked * below[-1], below, angles)) ** 2, 0.0)


@functools.cache
def _quarter_circle() -> tuple[Floats, Floats, Floats]:
    """The ends of its cells, and the logarithms of the sine and cosine at their middles."""
    angles = np.linspace(0, np.pi / 2, _CELLS + 1)
    middles = (angles[:-1] + angles[1:]) / 2
    return angles, np.log(np.sin(middles)), np.log(np.cos(middles))


def triangular(shares: Floats, shortest: int, probable: int, longest: int) -> Floats:
    """A triangle with its peak at the most probable duration. Its tails are heavier than PERT's."""
    spread = longest - shortest
    rising = shortest + np.sqrt(shares * spread * (probable - shortest))
    falling = longest - np.sqrt((1 - shares) * spread * (longest - probable))
    return np.where(shares * spread < probable - shortest, rising, falling)


def uniform(shares: Floats, shortest: int, probable: int, longest: int) -> Floats:
    """Every duration in the range is as likely, as the entropy of stage 2 assumes."""
    return shortest + (longest - shortest) * shares

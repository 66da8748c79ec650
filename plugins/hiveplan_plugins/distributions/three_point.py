"""Quantile functions: the duration that each given share of the outcomes stays under."""

from __future__ import annotations

import numpy as np

from hiveplan import parameter
from hiveplan.kernels import Floats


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
    from scipy.special import betaincinv

    peak = (probable - shortest) / (longest - shortest)
    fractions = betaincinv(1 + weight * peak, 1 + weight * (1 - peak), shares)
    return shortest + (longest - shortest) * fractions


def triangular(shares: Floats, shortest: int, probable: int, longest: int) -> Floats:
    """A triangle with its peak at the most probable duration. Its tails are heavier than PERT's."""
    spread = longest - shortest
    rising = shortest + np.sqrt(shares * spread * (probable - shortest))
    falling = longest - np.sqrt((1 - shares) * spread * (longest - probable))
    return np.where(shares * spread < probable - shortest, rising, falling)


def uniform(shares: Floats, shortest: int, probable: int, longest: int) -> Floats:
    """Every duration in the range is as likely, as the entropy of stage 2 assumes."""
    return shortest + (longest - shortest) * shares

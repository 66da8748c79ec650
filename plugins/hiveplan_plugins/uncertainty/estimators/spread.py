"""Three-point durations as fixed shares of the one that a file gives."""

from __future__ import annotations

import math

from hiveplan import parameter


def spread(
    duration: int,
    *,
    below: float = parameter(
        0.1, "How much shorter the shortest duration is.", minimum=0, maximum=1
    ),
    above: float = parameter(
        0.2, "How much longer the longest duration is.", minimum=0, maximum=100
    ),
) -> tuple[int, int]:
    """A share below and a share above the most probable duration, to the nearest period."""
    return _nearest(duration * (1 - below)), _nearest(duration * (1 + above))


def _nearest(periods: float) -> int:
    """Halves go up, also when binary fractions land just under one."""
    return math.floor(round(periods, 6) + 0.5)

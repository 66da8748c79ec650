"""One resource's load, on the profile of `hiveplan.sgs`.

Called from Python, the profile's functions run uncompiled, so reading a plan compiles nothing.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from hiveplan.sgs import Profile, book, clear, earliest_fit
from hiveplan_plugins.planning.parts import Supply

NEVER = 2**60
_GUARD, _PARTS = 2**62, 10**4


class Bookings:
    def __init__(self, supply: Supply) -> None:
        edges = {time for change in supply.changes for time in change[:2] if time is not None}
        times = np.array([-NEVER, *sorted(edges), NEVER])
        free = np.full((1, len(times)), _GUARD + round((supply.capacity or 0) * _PARTS))
        for start, end, capacity in reversed(supply.changes):
            steps = slice(*times.searchsorted([start, NEVER if end is None else end]))
            free[0, steps] = _GUARD + round(capacity * _PARTS)
        # Anything fits in the end, so that every search stops.
        free[0, -1] = _GUARD + NEVER
        self._profile = Profile(
            np.resize(times, len(times) + 3),
            np.resize(free, (1, len(times) + 3)),
            demands=np.zeros((1, 1, 1), np.int64),
            guards=np.array([_GUARD]),
            empty_times=times,
            empty_free=free,
        )
        self._segments = clear(self._profile)

    def first_fit(self, start: int, length: int, amount: Fraction) -> int:
        """The first time from `start` on with room for that long, or NEVER."""
        return int(earliest_fit(self._profile, self._ask(start, amount), start, length, 0, 0)[0])

    def book(self, start: int, end: int, amount: Fraction) -> None:
        """It must fit."""
        if (size := len(self._profile.times)) < self._segments + 3:
            times, free = self._profile.times, self._profile.free
            self._profile = self._profile._replace(
                times=np.resize(times, 2 * size), free=np.resize(free, (1, 2 * size))
            )
        segment = self._ask(start, amount)
        self._segments = book(self._profile, self._segments, segment, start, end, 0, 0, 1)

    def _ask(self, time: int, amount: Fraction) -> int:
        """Set the demand, and find the time's segment."""
        self._profile.demands[0, 0, 0] = min(NEVER, round(amount * _PARTS))
        return int(self._profile.times[: self._segments].searchsorted(time, "right")) - 1

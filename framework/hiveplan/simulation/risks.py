"""A project's risks as tables. A scenario gives each risk one share, as it does each activity."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan.jit.arrays import Floats, Floats2D, Ints
from hiveplan.simulation.kernel import draw_overruns


class Risks(NamedTuple):
    """The `chances` go by risk. The rest go by delay: its risk, its activity and its quantiles."""

    chances: Floats
    causes: Ints
    activities: Ints
    quantiles: Floats2D

    def delays(self, shares: Floats2D) -> Floats2D:
        """By delay and scenario. High shares bring the event, and the highest its longest delay."""
        chances = self.chances[self.causes, None]
        severities = (shares[self.causes] - (1 - chances)) / np.maximum(chances, 1e-300)
        found = np.empty(severities.shape)
        draw_overruns(self.quantiles, np.arange(len(found)), severities.clip(0, 1), found)
        return np.where((severities >= 0) & (chances > 0), found, 0.0)

"""Lags and resource flows as one table, whose rows are edges from start to start."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.jit.arrays import Ints, Ints2D, ints

# The last two columns say whether the edge moves with its source's or its target's finish.
SOURCE, TARGET, LAG, FROM_FINISH, TO_FINISH = range(5)


def flow_edges(pairs: ArrayLike, durations: Ints) -> Ints2D:
    """For each giver and taker of a resource, an edge from the one's finish to the other."""
    flow = np.array(pairs, np.int64).reshape(-1, 2)
    edges = ints(len(flow), 5)
    edges[:, :2], edges[:, LAG], edges[:, FROM_FINISH] = flow, durations[flow[:, SOURCE]], 1
    return edges

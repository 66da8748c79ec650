"""The simulator's loop. Scenarios run along the last axis, so that several run at once."""

from __future__ import annotations

import math

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D
from hiveplan.jit.compiler import kernel

TOLERANCE = 1e-7


@kernel
def draw_overruns(quantiles: Floats2D, rows: Ints, shares: Floats2D, overruns: Floats2D) -> None:
    """How much longer than planned each activity takes, read off its row of `quantiles`."""
    cells = quantiles.shape[1] - 1
    for activity in range(len(rows)):
        row = rows[activity]
        for scenario in range(shares.shape[1]):
            position = shares[activity, scenario] * cells
            cell = max(0, min(cells - 1, int(position)))
            below = quantiles[row, cell]
            rise = quantiles[row, cell + 1] - below
            overruns[activity, scenario] = below + (position - cell) * rise


@kernel
def pass_on_delays(edges: Ints2D, caps: Floats, overruns: Floats2D, starts: Floats2D) -> None:
    """Raise `starts` along edges that are sorted so that one pass is enough.

    An edge holds its target back for no more than its cap after the source's start.
    """
    for edge in range(len(edges)):
        source, target, lag = edges[edge, SOURCE], edges[edge, TARGET], float(edges[edge, LAG])
        leaving, arriving = float(edges[edge, FROM_FINISH]), float(edges[edge, TO_FINISH])
        cap = caps[edge]
        for scenario in range(starts.shape[1]):
            stretch = leaving * overruns[source, scenario] - arriving * overruns[target, scenario]
            gap = lag + stretch if lag + stretch < cap else cap
            ready, start = starts[source, scenario] + gap, starts[target, scenario]
            starts[target, scenario] = ready if ready > start else start


@kernel
def count_breaks(
    edges: Ints2D, overruns: Floats2D, starts: Floats2D, by_scenario: Ints, by_edge: Ints
) -> None:
    for edge in range(len(edges)):
        source, target, lag = edges[edge, SOURCE], edges[edge, TARGET], float(edges[edge, LAG])
        leaving, arriving = float(edges[edge, FROM_FINISH]), float(edges[edge, TO_FINISH])
        count = 0
        for scenario in range(starts.shape[1]):
            stretch = leaving * overruns[source, scenario] - arriving * overruns[target, scenario]
            broken = starts[source, scenario] + lag + stretch > starts[target, scenario] + TOLERANCE
            by_scenario[scenario] += broken
            count += broken
        by_edge[edge] = count


@kernel
def sum_shifts(planned: Ints, starts: Floats2D, shifts: Floats) -> None:
    """How far the starts lie from the plan in all, but for dummies and what never starts."""
    for activity in range(1, len(planned) - 1):
        start = float(planned[activity])
        for scenario in range(starts.shape[1]):
            shift = abs(starts[activity, scenario] - start)
            shifts[scenario] += shift if shift < math.inf else 0.0

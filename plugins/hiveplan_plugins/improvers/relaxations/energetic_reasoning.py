"""Energetic reasoning: the work that must fall between two times needs room there.

After Baptiste, Le Pape and Nuijten. The activities before an activity form a project of their own,
so the same reasoning also raises its head, and likewise its tail (Laborie's energy precedence).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import Problem
from hiveplan.kernels import Floats, Floats2D

_CUTS = 24
# A sum of n floats is off by about n / 10**16 of its terms' sizes, and no sum has 2,000 terms.
_ROUNDING = 5e-13


class Distances(NamedTuple):
    """What holds whatever the modes. Activities are in the problem's order."""

    between: Floats2D  # least time from one start to another, or minus infinity
    lengths: Floats2D  # by activity and mode, the part of the duration inside the makespan
    heads: Floats  # time before the start
    tails: Floats  # time after the shortest length

    @property
    def shortest(self) -> Floats:
        return self.lengths.min(axis=1)

    @property
    def precedes(self) -> np.ndarray:
        return (self.between >= self.shortest[:, None]) & ~np.eye(len(self.heads), dtype=bool)


def distances_of(problem: Problem) -> Distances:
    network, forward = problem.network, problem.network.forward_count
    distances = np.where(np.eye(problem.size), 0, -np.inf)
    to_end = np.full(network.durations.shape, -np.inf)
    to_end[-1] = 0
    for activity in network.topological_order[-2::-1].tolist():
        arcs = network.out_arcs[network.out_offsets[activity] : network.out_offsets[activity + 1]]
        lags, targets = network.lags[arcs[arcs < forward]], network.targets[arcs[arcs < forward]]
        through = lags.min(axis=(1, 2))[:, None] + distances[targets]
        distances[activity] = np.maximum(distances[activity], through.max(axis=0, initial=-np.inf))
        by_mode = (lags + to_end[targets][:, None]).min(axis=2)
        to_end[activity] = by_mode.max(axis=0, initial=-np.inf)
    # Start-to-start lags can let an activity finish after the project's end.
    lengths = np.clip(to_end, 0, network.durations)
    tails = np.maximum(0, to_end.min(axis=1) - lengths.min(axis=1))
    return Distances(distances, lengths, np.maximum(0, distances[0]), tails)


def rounded_up(total: float, size: float | None = None) -> float:
    """A whole number that is at most the exact sum, rounded up. Times themselves are exact.

    Where terms have both signs, `size` is the sum of their absolute values.
    """
    return float(np.ceil(total - _ROUNDING * (total if size is None else size)))


def cuts(times: Floats, latest: float, count: int = _CUTS) -> Floats:
    """Whole times from 0 on, closer together at first."""
    return np.unique(np.round(np.linspace(0, 1, count) ** 2 * min(times.max(), latest)))


def energy_bound(distances: Distances, shares: Floats2D, known: int) -> int:
    """`shares` is by activity and resource, and those that run together add up to at most 1."""
    lengths, precedes = distances.shortest, distances.precedes
    order = np.argsort(np.isfinite(distances.between).sum(axis=0), kind="stable")
    heads = _raised(distances.heads, lengths, shares, precedes.T, order)
    tails = _raised(distances.tails, lengths, shares, precedes, order[::-1])
    known = max(known, int(heads[-1]))
    before, after = cuts(heads + lengths, known)[:, None], cuts(tails + lengths, known)[None]
    outside = np.maximum((before - heads)[:, None], (after.T - tails)[None])
    # No activity fills more than the interval, which is at least what the known bound leaves.
    room = known - before - after
    inside = np.clip(np.minimum(lengths - np.maximum(0, outside), room[:, :, None]), 0, None)
    needed = (before + after + (inside @ shares).max(axis=2, initial=0))[room >= 0]
    return max(known, int(rounded_up(needed.max())))


def _raised(
    margins: Floats, lengths: Floats, shares: Floats2D, earlier: np.ndarray, order: np.ndarray
) -> Floats:
    """Heads, or tails, that leave room for the work of all that comes `earlier`."""
    margins = margins.copy()
    for activity in order.tolist():
        if len(others := np.flatnonzero(earlier[activity] & (lengths > 0))):
            ends = margins[others] + lengths[others]
            times = np.sort(margins[others])[:: 1 + len(others) // _CUTS, None]
            work = np.clip(ends - times, 0, lengths[others]) @ shares[others]
            needed = rounded_up((times + work).max(initial=0))
            margins[activity] = max(margins[activity], ends.max(), needed)
    return margins

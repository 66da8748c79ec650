"""A first schedule for a large project whose maximum lags and resources are both tight.

It alternates between two projections, as in the placement of circuits. Target starts are eased
until they keep the lags, whatever the resources. The serial scheme then starts each activity no
more than a `lead` before its target, and keeps the resources, whatever the maximum lags. Its starts
are the next targets, and a lag that it broke is treated as a little tighter for a while.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hiveplan import INFEASIBLE, Population, Search, sound_for
from hiveplan.kernels import Floats, Ints, Network, heads_for, ints, kernel
from hiveplan.protocols import Step
from hiveplan.sgs import Scheme, new_directions, place_serially
from hiveplan_plugins.improvers.turns import (
    TURN,
    may_shorten,
    offered_modes,
    weight_parameter,
    weighted,
)

# Smaller cycle structures are solved exactly, by `cycle_blocks` or `clause_learning`.
_SMALLEST_STRUCTURE = 150
_PASSES, _RETRIES = 20, 2
# These are in mean durations.
_LEADS, _TIGHTENING, _NOISE = (1.0, 2.0, 0.3), 0.15, 0.05
_LONGEST_LEAD = 10
_FADE = 0.99
_ROUNDS_IN_A_TRY = 400
# Placing only ever delays, so under lags that are too tight for it the schedule grows without end.
_MOST_GROWTH = 1.6
_EVALUATIONS_IN_A_ROUND = 3


@sound_for(capacity_changes=True, first_schedule=True)
def ease_lags(search: Search, *, weight: float = weight_parameter()) -> Step | None:
    """Until there is a schedule, eases target starts to keep the lags, and places them in turn."""
    search = search.compact
    large = np.bincount(search.problem.cycle_structures).max() >= _SMALLEST_STRUCTURE
    wanted = large and may_shorten(search) and not search.best
    return weighted(_Easing(search).step, weight) if wanted else None


class _Try(NamedTuple):
    modes: Ints
    lags: Ints  # by arc, under these modes
    margins: Floats  # by which each lag is treated as tighter
    starts: Ints


class _Easing:
    def __init__(self, search: Search) -> None:
        self.search, self.scheme = search, search.problem.derived(new_directions)[0].scheme
        self.unit = max(1.0, float(search.problem.network.durations.mean()))
        self.lead = self.unit * _LEADS[0]
        self.current: _Try | None = None
        self.rounds = self.failures = self.first_end = 0
        self.found = False

    def step(self, offered: Population, effort: int) -> float:
        search = self.search
        if effort <= _EVALUATIONS_IN_A_ROUND or (search.best is not None and not self.found):
            return 0
        current = self.current = self.current or self._begin(offered)
        if current is None:
            return 0.05
        in_a_turn = TURN // (search.problem.size + len(current.lags))
        affordable = min(effort // _EVALUATIONS_IN_A_ROUND, in_a_turn)
        for _ in range(max(1, affordable)):
            if self._round(current):
                search.submit(current.modes, current.starts)
                if self.lead > _LONGEST_LEAD * self.unit:
                    return 0
                # A longer lead wastes less time, so it goes on for as long as that still works.
                self.lead, self.rounds, self.found = 1.3 * self.lead, 0, True
                break
        if self.rounds >= _ROUNDS_IN_A_TRY or current.starts[-1] > _MOST_GROWTH * self.first_end:
            if self.found:
                return 0
            self.current, self.failures = None, self.failures + 1
            self.rounds = self.first_end = 0
            self.lead = self.unit * _LEADS[self.failures % len(_LEADS)]
        return 5.0 / (1 + self.failures) ** 2

    def _begin(self, offered: Population) -> _Try | None:
        if offered.costs[0] >= 2 * INFEASIBLE:
            return None
        problem, modes = self.search.problem, offered_modes(self.search, offered)
        sources, targets = problem.network.sources, problem.network.targets
        lags = problem.network.lags[np.arange(len(sources)), modes[sources], modes[targets]]
        return _Try(modes, lags, np.zeros(len(lags)), problem.longest_paths([modes])[0][0])

    def _round(self, current: _Try) -> bool:
        """Returns whether the starts keep every lag."""
        search, network, starts = self.search, self.search.problem.network, current.starts
        target_starts = starts + _NOISE * self.unit * search.rng.standard_normal(len(starts))
        _ease(network, current.lags + current.margins, target_starts)
        releases = ints(len(starts))
        releases[1:] = target_starts[1:] - target_starts[0] - self.lead
        order = search.problem.orders_from_keys([target_starts])[0]
        _place(network, self.scheme, order, current.modes, releases, starts)
        broken = starts[network.sources] + current.lags > starts[network.targets]
        current.margins[:] = _FADE * current.margins + _TIGHTENING * self.unit * broken
        search.charge(decoded=1, screened=_EVALUATIONS_IN_A_ROUND - 1)
        self.rounds, self.first_end = self.rounds + 1, self.first_end or int(starts[-1])
        return not broken.any()


@kernel
def _ease(network: Network, lags: Floats, target_starts: Floats) -> None:
    """The two ends of each lag that falls short give way by half, in sweeps to and fro."""
    for sweep in range(_PASSES):
        for number in range(len(lags)):
            arc = len(lags) - 1 - number if sweep & 1 else number
            source, target = network.sources[arc], network.targets[arc]
            half = max(0.0, target_starts[source] + lags[arc] - target_starts[target]) / 2
            target_starts[source] -= half
            target_starts[target] += half


@kernel
def _place(
    network: Network, scheme: Scheme, order: Ints, modes: Ints, releases: Ints, starts: Ints
) -> None:
    heads_for(network, scheme.paths, modes)
    for activity in range(len(starts)):
        scheme.paths.heads[activity] = max(scheme.paths.heads[activity], releases[activity])
    place_serially(network, scheme, order, modes, starts, _RETRIES)

"""Adaptive large neighbourhood search, after Ropke and Pisinger, and Muller.

start each chain from one of the best of some samples
repeat:
    choose by roulette a way to destroy, and a way to rebuild
    take some activities out of each chain's schedule, and put them back
    close the gaps by decoding the new order, forwards or backwards
    move there if the acceptance rule agrees
    reward the two ways by what came of them
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hiveplan import Population, Search, parameter
from hiveplan.kernels import Floats2D, Ints2D
from hiveplan.parts import (
    Acceptance,
    HillClimbing,
    LateAcceptance,
    Metropolis,
    RecordToRecord,
    RouletteWheel,
    priorities,
)


def at_random(search: Search, chains: Population) -> Floats2D:
    return search.rng.random(chains.starts.shape)


def around_a_moment(search: Search, chains: Population) -> Floats2D:
    middles = chains.starts + search.problem.finishes(chains.modes, chains.starts)
    return np.abs(middles - search.rng.random((len(chains), 1)) * middles.max(1, keepdims=True))


def with_least_slack(search: Search, chains: Population) -> Floats2D:
    if not chains.feasible.all():
        return at_random(search, chains)
    slack = search.problem.slack(chains.modes, chains.starts)
    return (slack > 0) + at_random(search, chains)


def by_rule(search: Search, chains: Population) -> Floats2D:
    return priorities(search, chains.modes) + at_random(search, chains) / 10


def latest_first(search: Search, chains: Population) -> Floats2D:
    return -chains.starts.astype(np.float64)


# Each gives the activities keys. The lowest are taken out, or go back, first.
DESTROYERS = at_random, around_a_moment, with_least_slack
REBUILDERS = at_random, by_rule, latest_first


@dataclass
class AdaptiveLns:
    """Adaptive large neighbourhood search: takes parts of a schedule out and puts them back."""

    population: int = parameter(2, "Chains, which step together.", minimum=1, maximum=100_000)
    samples: int = parameter(100, "Candidates from which they start.", minimum=1, maximum=100_000)
    removal: float = parameter(
        0.15, "Greatest share of the activities that is taken out.", minimum=0, maximum=1
    )
    mode_changes: float = parameter(1.0, "Of those, how many draw a new mode.", minimum=0)
    acceptance: Literal["metropolis", "record_to_record", "late", "hill_climbing"] = parameter(
        "metropolis", "When a chain moves to a worse schedule."
    )
    hottest: float = parameter(0.15, "First temperature, in mean rises.", minimum=1e-9, maximum=1e9)
    decay: float = parameter(0.9, "Weight of the past in a way's reward.", minimum=0, maximum=1)

    def __call__(self, search: Search) -> None:
        rng, accepts = search.rng, self._acceptance()
        wheels = [RouletteWheel(len(ways), self.decay) for ways in (DESTROYERS, REBUILDERS)]
        first = search.evaluate(search.sample(max(self.samples, self.population)))
        chains = first.best(self.population)
        while search.running:
            destroy, rebuild = chosen = [wheel.choose(rng)[0] for wheel in wheels]
            count = int(rng.integers(2, 4 + int(self.removal * search.problem.size)))
            removed = DESTROYERS[destroy](search, chains).argsort().argsort() < count
            keys, modes = REBUILDERS[rebuild](search, chains), self._modes(search, chains, count)
            with search.phase(DESTROYERS[destroy]):
                rebuilt = search.rebuild(chains, removed, keys=keys, modes=modes)
                backwards = rng.random() < 0.5
                found = search.evaluate(
                    search.facing(rebuilt, backwards).genes, backwards=backwards
                )
            found.accept(rebuilt)
            moved = accepts(search, chains, found)
            for wheel, way in zip(wheels, chosen, strict=True):
                wheel.reward(way, np.mean(0.1 * moved + (found.costs < chains.costs)))
            chains[moved] = found[moved]
            search.improve(chains)

    def _modes(self, search: Search, chains: Population, removed: int) -> Ints2D:
        drawn = search.rng.integers(search.problem.mode_counts, size=chains.modes.shape)
        changes = search.rng.random(drawn.shape) * removed < self.mode_changes
        return np.where(changes, drawn, chains.modes)

    def _acceptance(self) -> Acceptance:
        rules: dict[str, Acceptance] = {
            "metropolis": Metropolis(self.hottest, self.hottest / 10),
            "record_to_record": RecordToRecord(),
            "late": LateAcceptance(),
            "hill_climbing": HillClimbing(),
        }
        return rules[self.acceptance]

"""Cuckoo search, after Yang and Deb.

fill the nests with samples
repeat:
    from each nest a cuckoo makes a Lévy flight, and lays its egg in a random nest
    an egg that is no worse replaces the one there
    abandon the worst nests, and build new ones a Lévy flight away from the others
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hiveplan import Population, Search, parameter
from hiveplan.kernels import Floats


@dataclass
class CuckooSearch:
    """Cuckoo search: Lévy flights, counted in operator moves, and the abandoning of nests."""

    population: int = parameter(15, "Number of nests.", minimum=2, maximum=100_000)
    abandon: float = parameter(
        0.5, "Share of the nests abandoned in each generation.", minimum=0, maximum=1
    )
    step: float = parameter(2.0, "Moves for a Lévy step of length 1.", minimum=0, maximum=1000)
    exponent: float = parameter(
        1.5, "Index of the Lévy law; lower gives more long flights.", minimum=0.3, maximum=1.99
    )
    longest: int = parameter(8, "Most moves in one flight.", minimum=1, maximum=1000)

    def __call__(self, search: Search) -> None:
        nests = search.evaluate(search.sample(self.population))
        kept = max(1, round((1 - self.abandon) * self.population))
        while search.running:
            search.improve(nests)
            hosts = search.rng.integers(self.population, size=self.population)
            nests.accept(self._fly(search, nests), hosts, ties=True)
            if kept < self.population:
                nests = nests.best(kept)
                origins = search.rng.integers(kept, size=self.population - kept)
                nests += self._fly(search, nests[origins])

    def _fly(self, search: Search, origins: Population) -> Population:
        lengths = self.step * np.abs(levy_steps(search.rng, len(origins), self.exponent))
        moves = np.clip(np.ceil(lengths), 1, self.longest).astype(np.int64)
        return search.evaluate(search.vary(origins.genes, moves))


def levy_steps(rng: np.random.Generator, count: int, exponent: float) -> Floats:
    """Mantegna's algorithm: the chance of a step beyond `s` falls as `s ** -exponent`."""
    above = math.gamma(1 + exponent) * math.sin(math.pi * exponent / 2)
    below = math.gamma((1 + exponent) / 2) * exponent * 2 ** ((exponent - 1) / 2)
    spread = (above / below) ** (1 / exponent)
    return rng.normal(0, spread, count) / np.abs(rng.normal(size=count)) ** (1 / exponent)

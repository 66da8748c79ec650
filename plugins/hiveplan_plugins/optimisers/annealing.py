"""Simulated annealing, with the Metropolis rule and geometric cooling.

start each chain from a sample
repeat:
    try a neighbour, which costs `rise` more
    move there with the probability min(1, exp(-rise / temperature))
    lower the temperature
"""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Search, parameter
from hiveplan.parts import Metropolis


@dataclass
class Annealing:
    """Simulated annealing: accepts worse neighbours, less often as the budget runs out.

    Temperatures are shares of the mean rise in cost between feasible neighbours, so they suit any
    objective and any unit of time.
    """

    population: int = parameter(
        4, "Independent chains, which step together.", minimum=1, maximum=100_000
    )
    hottest: float = parameter(0.1, "First temperature, in mean rises.", minimum=1e-9, maximum=1e9)
    coldest: float = parameter(0.01, "Last temperature, in mean rises.", minimum=1e-9, maximum=1e9)

    def __post_init__(self) -> None:
        if self.coldest > self.hottest:
            raise ValueError("coldest cannot be above hottest")

    def __call__(self, search: Search) -> None:
        chains = search.evaluate(search.sample(self.population))
        accepts = Metropolis(self.hottest, self.coldest)
        while search.running:
            neighbours = search.evaluate(search.vary(chains.genes))
            accepted = accepts(search, chains, neighbours)
            chains[accepted] = neighbours[accepted]
            search.improve(chains)

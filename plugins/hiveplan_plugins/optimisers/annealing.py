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
        total_rise, rises_seen = 0.0, 0
        while search.running:
            neighbours = search.evaluate(search.vary(chains.genes))
            rises = neighbours.costs - chains.costs
            uphill = rises[neighbours.feasible & (rises > 0)]
            total_rise, rises_seen = total_rise + uphill.sum(), rises_seen + len(uphill)
            mean_rise = total_rise / rises_seen if rises_seen else 1.0
            temperature = mean_rise * self.temperature(search.progress)
            # An exponential draw exceeds rise / temperature with Metropolis's probability.
            accepted = rises <= temperature * search.rng.standard_exponential(len(rises))
            chains[accepted] = neighbours[accepted]
            search.improve(chains)

    def temperature(self, progress: float) -> float:
        return self.hottest * (self.coldest / self.hottest) ** progress

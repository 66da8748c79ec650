"""Random search.

repeat: draw new candidates and judge them
"""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Search, parameter


@dataclass
class RandomSearch:
    """The control: judges fresh samples and learns nothing from them."""

    population: int = parameter(100, "Candidates drawn at a time.", minimum=1, maximum=100_000)
    guided: float = parameter(
        1.0, "Share of the draws that use the rules, not chance.", minimum=0, maximum=1
    )

    def __call__(self, search: Search) -> None:
        by_rules = self.guided > 0
        while search.running:
            search.improve(search.evaluate(search.sample(self.population, guided=by_rules)))
            by_rules = search.rng.random() < self.guided

"""Shares the improvers' turns by what each has achieved lately."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hiveplan.protocols import Step

# How much a run of successes can multiply an improver's turns by.
_REWARD = 3.0


@dataclass
class Entrant:
    name: str
    step: Step
    until_first_schedule: bool = False
    weight: float = 1.0
    success: float = 0.0
    waited: float = 0.0


class Portfolio:
    """A weighted round robin. It reads no clock, so the same seed gives the same turns."""

    def __init__(self, entrants: Sequence[Entrant]) -> None:
        self._entrants = list(entrants)
        self._turns = 0

    def __bool__(self) -> bool:
        return bool(self._entrants)

    @property
    def weight(self) -> float:
        return sum(each.weight for each in self._entrants)

    def dismiss_finders(self) -> None:
        """Take out those that could only help to find a first schedule."""
        self._entrants = [each for each in self._entrants if not each.until_first_schedule]

    def next_entrant(self) -> Entrant:
        successes = sum(each.success for each in self._entrants) + 0.5
        shares = [each.weight * (1 + _REWARD * each.success / successes) for each in self._entrants]
        for entrant, share in zip(self._entrants, shares, strict=True):
            entrant.waited += share / sum(shares)
        chosen = max(self._entrants, key=lambda each: each.waited)
        chosen.waited -= 1
        return chosen

    def report(self, entrant: Entrant, improved: bool, weight: float | None) -> None:
        self._turns += 1
        # Early gains are cheap, so memory grows with the age of the search.
        for each in self._entrants:
            each.success *= 1 - 2 / (self._turns + 4)
        entrant.success += improved
        entrant.weight = 1.0 if weight is None else weight
        if not entrant.weight > 0:
            self._entrants.remove(entrant)

"""Risks: events that may or may not happen, and delay activities if they do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from hiveplan.errors import InputError
from hiveplan.model.values import check_numbers


class Delay(NamedTuple):
    """How many periods longer the activity of that name takes."""

    activity: str
    shortest: int
    probable: int
    longest: int


@dataclass(frozen=True)
class Risk:
    """No schedule plans for it. It happens with its `chance`, and then brings all its `delays`."""

    name: str
    chance: float
    delays: tuple[Delay, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "delays", tuple(Delay(*each) for each in self.delays))
        if not 0 <= self.chance <= 1:
            raise InputError(f"risk '{self.name}': the chance {self.chance:g} is not from 0 to 1")
        if not self.delays:
            raise InputError(f"risk '{self.name}' delays no activity")
        for delay in self.delays:
            activity, estimates = delay.activity, list(delay[1:])
            check_numbers(estimates, f"risk '{self.name}': the delay of '{activity}'")
            if estimates != sorted(estimates):
                raise InputError(
                    f"risk '{self.name}': the delays of '{activity}' are out of order: "
                    "give the shortest, the most probable and the longest"
                )

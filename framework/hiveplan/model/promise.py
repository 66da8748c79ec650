"""What a stage promises about its schedule under delays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Promise:
    """Carried out by `policy`, the schedule holds until `end` with the chance `confidence`.

    It holds if it is finished by then with every lag and capacity kept. `asked` is the chance that
    the recipe wanted, if any, and `needed` the end that this would take, if that is after the
    deadline. `unbroken` is the chance that no lag or capacity breaks, and `lags` lists those that
    do as predecessor, successor and chance. Without `rules`, no activity starts early.
    `percentiles` pairs chances with the finishes that have them, or None for never.
    `seed` draws the same scenarios again.
    """

    policy: str
    end: int
    confidence: float
    scenarios: int
    unbroken: float = 1.0
    asked: float | None = None
    needed: int | None = None
    lags: tuple[tuple[int, int, float], ...] = ()
    rules: Mapping[str, Any] | None = field(default=None, repr=False)
    percentiles: tuple[tuple[float, int | None], ...] = ()
    seed: int | None = None

    @property
    def falls_short(self) -> bool:
        return self.asked is not None and self.confidence < self.asked

    def to_dict(self) -> dict[str, Any]:
        stated = {**vars(self), "lags": [list(each) for each in self.lags]}
        stated["percentiles"] = [list(each) for each in self.percentiles] or None
        return {key: value for key, value in stated.items() if value is not None}

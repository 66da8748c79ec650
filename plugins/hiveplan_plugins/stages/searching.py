"""What the two searching stages have in common."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hiveplan import parameter, uses
from hiveplan.protocols import Decoder, Encoding, Improver, Operator, Optimiser

_OPERATORS = ("swap_activities", "swap_modes", "insert_activity", "insert_mode", "change_mode")


@dataclass
class SearchingStage:
    optimiser: Optimiser = uses("optimiser", "abc", "The algorithm that drives the search.")
    encoding: Encoding = uses(
        "encoding", "activity_list", "The genes, unless the optimiser declares its own."
    )
    operators: Sequence[Operator] = uses(
        "operator", _OPERATORS, "The moves, drawn with equal chance."
    )
    decoder: Decoder = uses("decoder", "serial", "Turns a candidate into a schedule.")
    improvers: Sequence[Improver] = uses(
        "improver", (), "Local searches that work for the optimiser."
    )
    improver_share: float = parameter(
        0.99, "The improvers' share of the evaluations.", minimum=0, maximum=0.9999
    )

    def __post_init__(self) -> None:
        if not self.operators:
            raise ValueError("it needs at least one operator")

"""What the two searching stages have in common."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from hiveplan import Goal, Schedule, StageRun, parameter, uses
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
    target: float | None = parameter(
        None, "Stop once the objective has reached this value.", late=True
    )
    patience: int | None = parameter(
        None, "Stop after this many evaluations with no improvement.", minimum=1, late=True
    )
    patience_seconds: float | None = parameter(
        None, "Stop after this many seconds with no improvement.", minimum=0.001, late=True
    )
    cooperate: bool = parameter(
        False, "With --jobs, the jobs pass on their best schedules and their bounds.", late=True
    )
    skip_idle_moves: bool = parameter(
        False,
        "Draw again when a move changes nothing. True wherever the recipe names no operators.",
        late=True,
    )
    repair_moves: bool = parameter(
        False, "The stage's repair also mends what the operators make.", late=True
    )

    @staticmethod
    def implied_values(given: Collection[str]) -> dict[str, bool]:
        return {"skip_idle_moves": "operators" not in given}

    def with_stops(self, goal: Goal) -> Goal:
        stops = {key: getattr(self, key) for key in ("target", "patience", "patience_seconds")}
        return replace(goal, **stops, cooperate=self.cooperate)

    def __post_init__(self) -> None:
        if not self.operators:
            raise ValueError("it needs at least one operator")


def feasible_starts(run: StageRun) -> tuple[Schedule, ...]:
    return tuple(each for each in run.starts if not run.faults(each))

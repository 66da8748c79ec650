"""The parts that the built-in optimisers are made of. Any other may import them."""

from hiveplan.parts.acceptance import (
    Acceptance,
    HillClimbing,
    LateAcceptance,
    Metropolis,
    RecordToRecord,
)
from hiveplan.parts.construction import build_lists, draw_modes
from hiveplan.parts.mutation import mutate
from hiveplan.parts.population import first_population, first_spacing
from hiveplan.parts.rules import mode_priorities, mode_scores, priorities, priority_scores, regrets
from hiveplan.parts.selection import RouletteWheel
from hiveplan.parts.survival import spaced_best, survivors
from hiveplan.search.diversity import diversity

__all__ = [
    "Acceptance",
    "HillClimbing",
    "LateAcceptance",
    "Metropolis",
    "RecordToRecord",
    "RouletteWheel",
    "build_lists",
    "diversity",
    "draw_modes",
    "first_population",
    "first_spacing",
    "mode_priorities",
    "mode_scores",
    "mutate",
    "priorities",
    "priority_scores",
    "regrets",
    "spaced_best",
    "survivors",
]

"""Moves and crossovers."""

from hiveplan import hookimpl
from hiveplan.parts import mutate, spaced_best
from hiveplan.protocols import Components
from hiveplan_plugins.operators.activities import insert_activity, shift_activity, swap_activities
from hiveplan_plugins.operators.crossovers import Peak, peak, two_point
from hiveplan_plugins.operators.mode_annealing.operator import AnnealModes
from hiveplan_plugins.operators.modes import change_mode, insert_mode, swap_modes, trade_modes

__all__ = ["mutate", "peak", "spaced_best", "two_point"]


@hookimpl
def hiveplan_operators() -> Components:
    return {
        "swap_activities": swap_activities,
        "swap_modes": swap_modes,
        "insert_activity": insert_activity,
        "insert_mode": insert_mode,
        "change_mode": change_mode,
        "shift_activity": shift_activity,
        "trade_modes": trade_modes,
        "anneal_modes": AnnealModes,
    }


@hookimpl
def hiveplan_crossovers() -> Components:
    return {"peak": Peak, "two_point": two_point}

"""Neighbourhood moves."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.operators.activities import insert_activity, swap_activities
from hiveplan_plugins.operators.modes import change_mode, insert_mode, swap_modes


@hookimpl
def hiveplan_operators() -> Components:
    return {
        "swap_activities": swap_activities,
        "swap_modes": swap_modes,
        "insert_activity": insert_activity,
        "insert_mode": insert_mode,
        "change_mode": change_mode,
    }

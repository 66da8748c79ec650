"""Building blocks for plugins that compile their own array code. See docs/kernels.md."""

from typing import TYPE_CHECKING

from hiveplan import compat
from hiveplan.arrays.narrowing import Mask
from hiveplan.arrays.network import Network
from hiveplan.arrays.paths import (
    NO_PATH,
    Paths,
    budget_excess,
    compute_heads,
    compute_tails,
    find_cycle,
    heads_for,
    new_paths,
    weigh_arcs,
)
from hiveplan.arrays.problem import slack_workspace
from hiveplan.arrays.scale import (
    budget_units,
    coarsened,
    flexible_activities,
    renewable_work,
    time_step,
    time_unit,
    work_step,
)
from hiveplan.arrays.slack import SlackWorkspace, compute_free_slack, compute_total_slack
from hiveplan.arrays.supply import check_budgets, within_capacity
from hiveplan.arrays.working import (
    arc_allows,
    finish_of,
    next_pause,
    next_work,
    start_allowed,
    time_of,
    worked_by,
)
from hiveplan.jit.arrays import (
    FixedInts,
    FixedInts2D,
    FixedInts3D,
    Floats,
    Floats2D,
    Floats3D,
    Ints,
    Ints2D,
    Ints3D,
    ints,
)
from hiveplan.jit.chance import below, gumbel_noise, random_stream, uniform
from hiveplan.jit.compiler import inline, kernel, simd_kernel, subroutine
from hiveplan.jit.loops import copy_into, fill, sort_by
from hiveplan.jit.state import State

__all__ = [
    "NO_PATH",
    "FixedInts",
    "FixedInts2D",
    "FixedInts3D",
    "Floats",
    "Floats2D",
    "Floats3D",
    "Ints",
    "Ints2D",
    "Ints3D",
    "Mask",
    "Network",
    "Paths",
    "SlackWorkspace",
    "State",
    "arc_allows",
    "below",
    "budget_excess",
    "budget_units",
    "check_budgets",
    "coarsened",
    "compute_free_slack",
    "compute_heads",
    "compute_tails",
    "compute_total_slack",
    "copy_into",
    "fill",
    "find_cycle",
    "finish_of",
    "flexible_activities",
    "gumbel_noise",
    "heads_for",
    "inline",
    "ints",
    "kernel",
    "new_paths",
    "next_pause",
    "next_work",
    "random_stream",
    "renewable_work",
    "simd_kernel",
    "slack_workspace",
    "sort_by",
    "start_allowed",
    "subroutine",
    "time_of",
    "time_step",
    "time_unit",
    "uniform",
    "weigh_arcs",
    "within_capacity",
    "work_step",
    "worked_by",
]

if not TYPE_CHECKING:
    __all__ += compat.PYTHON_NAMES[__name__]
    __getattr__ = compat.old_names_of(__name__)

"""Compiled local searches that any optimiser gains from."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.improvers.clause_generation.clause_learning import clause_learning
from hiveplan_plugins.improvers.cycle_blocks import cycle_blocks
from hiveplan_plugins.improvers.ease_lags import ease_lags
from hiveplan_plugins.improvers.list_annealing import list_annealing
from hiveplan_plugins.improvers.relaxations.linear_bounds import linear_bounds
from hiveplan_plugins.improvers.shift_projects import shift_projects
from hiveplan_plugins.improvers.start_annealing.retime import retime


@hookimpl
def hiveplan_improvers() -> Components:
    improvers = (
        list_annealing,
        clause_learning,
        cycle_blocks,
        ease_lags,
        linear_bounds,
        retime,
        shift_projects,
    )
    return {improver.__name__: improver for improver in improvers}

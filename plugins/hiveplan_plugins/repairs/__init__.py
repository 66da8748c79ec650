"""Searches that mend a new candidate's modes."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.repairs.bare import Bare
from hiveplan_plugins.repairs.best_modes import BestModes
from hiveplan_plugins.repairs.priced import Priced


@hookimpl
def hiveplan_repairs() -> Components:
    return {"bare": Bare, "best_modes": BestModes, "priced": Priced}

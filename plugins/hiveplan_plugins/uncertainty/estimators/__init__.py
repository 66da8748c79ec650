"""Sources of three-point durations."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.uncertainty.estimators.history import History
from hiveplan_plugins.uncertainty.estimators.spread import spread


@hookimpl
def hiveplan_estimators() -> Components:
    return {"spread": spread, "history": History}

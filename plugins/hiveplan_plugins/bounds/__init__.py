"""Proven lower bounds on the makespan."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.bounds.critical_path import critical_path
from hiveplan_plugins.bounds.resource_work import resource_work


@hookimpl
def hiveplan_bounds() -> Components:
    return {"critical_path": critical_path, "resource_work": resource_work}

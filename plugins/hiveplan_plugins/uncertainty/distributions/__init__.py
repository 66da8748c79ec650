"""Distributions of a duration between its three estimates."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.uncertainty.distributions.three_point import pert, triangular, uniform


@hookimpl
def hiveplan_distributions() -> Components:
    return {"pert": pert, "triangular": triangular, "uniform": uniform}

"""Reductions that keep a shortest schedule."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.preprocessors.dominance import dominated_modes
from hiveplan_plugins.preprocessors.impossible import impossible_modes
from hiveplan_plugins.preprocessors.loose_budgets import loose_budgets
from hiveplan_plugins.preprocessors.ordered_pairs import ordered_pairs


@hookimpl
def hiveplan_preprocessors() -> Components:
    return {
        "impossible_modes": impossible_modes,
        "loose_budgets": loose_budgets,
        "dominated_modes": dominated_modes,
        "ordered_pairs": ordered_pairs,
    }

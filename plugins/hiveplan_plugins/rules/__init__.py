"""The paper's mode selection rules (table 2) and activity priority rules (table 3)."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.rules.modes import MODE_RULES
from hiveplan_plugins.rules.priorities import PRIORITY_RULES, lft_fit


@hookimpl
def hiveplan_mode_rules() -> Components:
    return MODE_RULES


@hookimpl
def hiveplan_priority_rules() -> Components:
    return {**PRIORITY_RULES, "lft_fit": lft_fit}

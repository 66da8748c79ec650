"""For compiled repairs and operators: changing modes within the budgets and the lags."""

from hiveplan.modes.judging import judge_modes, shortlist
from hiveplan.modes.prices import (
    Prices,
    count_spare,
    draw_change,
    excess_after,
    price_modes,
    save,
    switch,
    weigh_modes,
)
from hiveplan.modes.sweep import (
    COLDEST,
    HOTTEST,
    NOT_VIABLE,
    Sweep,
    anneal_modes,
    new_sweep,
    sweep_cost,
    sweep_modes,
)
from hiveplan.modes.walk import Walk, mend, new_walk, restart, settle_lags

__all__ = [
    "COLDEST",
    "HOTTEST",
    "NOT_VIABLE",
    "Prices",
    "Sweep",
    "Walk",
    "anneal_modes",
    "count_spare",
    "draw_change",
    "excess_after",
    "judge_modes",
    "mend",
    "new_sweep",
    "new_walk",
    "price_modes",
    "restart",
    "save",
    "settle_lags",
    "shortlist",
    "sweep_cost",
    "sweep_modes",
    "switch",
    "weigh_modes",
]

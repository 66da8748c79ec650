"""Keeping a time limit where scenarios are slow, as a priority list's are in a large project."""

from __future__ import annotations

import math

import numpy as np

from hiveplan import StageRun
from hiveplan.simulation import Execution, scenarios_for

# Time or no time, a stated chance rests on this many. Its standard error at 0.9 is 1.3 points.
FEWEST_SCENARIOS = 500
_PROBES = 8


def seconds_for_each(run: StageRun, execution: Execution) -> float:
    """What a scenario takes event by event. It is 0 for quick ones, and with no time limit."""
    if execution.site is None or run.budget.seconds is None:
        return 0.0
    rows = len(execution.planned) + (len(execution.risks.chances) if execution.risks else 0)
    shares, began = np.random.default_rng(0).random((rows, _PROBES)), run.budget.elapsed
    execution.run(shares)
    return (run.budget.elapsed - began) / _PROBES


def scenarios_in_time(run: StageRun, execution: Execution) -> int:
    """As many as a stated chance should rest on, or as the time allows. Few after Ctrl-C."""
    if run.budget.stopped:
        return FEWEST_SCENARIOS
    each = seconds_for_each(run, execution)
    affordable = run.budget.seconds_left / each if each else math.inf
    return int(max(FEWEST_SCENARIOS, min(scenarios_for(execution), affordable)))

"""Objectives and plugins on plans whose work pauses."""

from collections import Counter

import numpy as np
import pytest

import hiveplan
from hiveplan import InputError, Problem, sgs
from hiveplan_plugins.objectives.by_load import Investment, Levelling
from tests.support.plans import read_text
from tests.support.shifts import ShiftPlan

PLAN = """
start: 2027-03-01
calendars: {weekends: Sat-Sun}
resources: {crew: 1}
activities:
  - {name: Dig, duration: 6, uses: {crew: 1}, data: {due: 2027-03-11, early_cost: 1}}
  - {name: Lift, duration: 3, calendar: weekends}
"""


def test_loads_count_only_the_periods_in_which_a_resource_is_used_or_held():
    for seed in range(10):
        plan = ShiftPlan(seed, max_lags=False)
        problem, rng = Problem(plan.project), np.random.default_rng(seed)
        orders = problem.orders_from_keys(rng.random((3, problem.size)))
        modes = rng.integers(0, problem.mode_counts, orders.shape)
        starts = sgs.decode_serially(problem, orders, modes, 0)
        peaks, squares = Investment()(problem, modes, starts), Levelling()(problem, modes, starts)
        for row in range(3):
            tasks = zip(range(plan.size), modes[row, 1:], starts[row, 1:], strict=False)
            load = sum((plan.load(*each) for each in tasks), Counter())
            most = (max((n for (k, _), n in load.items() if k == r), default=0) for r in (0, 1))
            assert peaks[row] == sum(most)
            assert squares[row] == sum(n * n for n in load.values()) / (2 if seed % 2 else 1)


def test_an_activity_starts_late_to_finish_on_its_due_date():
    result = hiveplan.solve(read_text(PLAN), objective="earliness_tardiness", evaluations=600)
    assert result.stages[0].objective == 0
    assert result.to_dict()["stages"][0]["start_dates"][1] == "2027-03-04"


def finish_sum(problem, modes, starts):
    return problem.finishes(modes, starts).sum(axis=1)


def own_decoder(problem, orders, modes):
    return problem.longest_paths(modes)[0]


@pytest.mark.parametrize(
    ("kind", "component"), [("objective", finish_sum), ("decoder", own_decoder)]
)
def test_a_component_that_may_not_know_of_pauses_is_refused_by_name(kind, component):
    with pytest.raises(InputError, match=f"the {kind} '{component.__name__}' may not know"):
        hiveplan.solve(read_text(PLAN), "makespan", evaluations=50, settings={kind: component})


def test_a_declared_objective_runs_and_an_undeclared_bound_stands_aside():
    def far_too_high(problem):
        return 99

    settings = {
        "objective": hiveplan.sound_for(calendars=True)(lambda *batch: finish_sum(*batch)),
        "bounds": [far_too_high],
    }
    result = hiveplan.solve(read_text(PLAN), "makespan", evaluations=200, settings=settings)
    assert result.stages[0].objective == 8 + 13 + 13
    assert ("bound", "far_too_high", "assumes one calendar") in [e[1:] for e in result.stood_aside]

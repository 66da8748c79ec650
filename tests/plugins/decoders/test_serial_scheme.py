import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hiveplan import Problem, Schedule, check
from hiveplan.kernels import within_capacity
from hiveplan_plugins.decoders.serial import serial
from tests.support.samples import plan
from tests.support.tiny import optimum

CREW = {"crew": 1}


def decoded(project, order, retries=10):
    orders = np.array([[0, *order, len(order) + 1]])
    return serial(Problem(project), orders, np.zeros_like(orders), retries=retries)[0].tolist()


def test_the_list_decides_who_waits():
    project = plan({"a": (2, CREW), "b": (3, CREW)}, crew=1)
    assert decoded(project, [1, 2]) == [0, 0, 2, 5]
    assert decoded(project, [2, 1]) == [0, 3, 0, 5]


def test_a_later_activity_fills_an_earlier_gap():
    activities = {"a": (1, CREW), "b": (2, CREW), "c": (3, CREW), "d": (2, CREW)}
    project = plan(activities, [("a", "b", {"lag": 2})], crew=1)
    assert decoded(project, [1, 2, 3, 4]) == [0, 0, 3, 5, 1, 8]


def test_unscheduling_delays_the_activity_that_closed_the_window():
    # c must follow a at once, but b holds the crew until 5.
    project = plan({"a": 1, "b": (5, CREW), "c": (1, CREW)}, [("a", "c", {"max_lag": 0})], crew=1)
    assert decoded(project, [1, 2, 3]) == [0, 4, 0, 5, 6]
    assert check(project, Schedule((0,) * 5, decoded(project, [1, 2, 3], retries=0))) != []


@st.composite
def plain_projects(draw):
    names = "abcde"
    modes = st.tuples(st.integers(0, 4), st.fixed_dictionaries({"crew": st.integers(0, 3)}))
    pairs = st.sampled_from(list(itertools.combinations(names, 2)))
    return plan({name: draw(modes) for name in names}, draw(st.lists(pairs, max_size=4)), crew=3)


@given(plain_projects())
def test_without_maximum_lags_every_list_is_feasible_and_one_is_optimal(project):
    problem = Problem(project)
    orders = problem.orders_from_keys([(0, *keys, 9) for keys in itertools.permutations(range(5))])
    starts = serial(problem, orders, np.zeros_like(orders), retries=10)
    for row in np.unique(starts, axis=0):
        assert check(project, Schedule((0,) * 7, row)) == []
    assert starts[:, -1].min() == optimum(project)


def test_with_maximum_lags_the_capacities_always_hold(scheduled):
    rng = np.random.default_rng(0)
    for project, _ in scheduled:
        problem = within_capacity(Problem(project)).compact
        orders = problem.orders_from_keys(rng.random((10, problem.size)))
        modes = rng.integers(problem.mode_counts, size=orders.shape)
        for row, starts in zip(modes, serial(problem, orders, modes, retries=10), strict=True):
            faults = check(project, problem.original_schedule(row, starts))
            assert not [fault for fault in faults if "capacity" in fault]

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan.sgs import new_directions, place_in_direction, reverse
from tests.support.tiny import tiny_project
from tests.support.workshop import batches, workshop


@given(st.integers(0, 10_000))
def test_a_mirrored_schedule_meets_the_mirrored_lags_and_turns_back(seed):
    project = tiny_project(seed, 5)
    schedule = hiveplan.solve(project, "makespan", evaluations=300).schedule
    if schedule is None:
        return
    problem = hiveplan.Problem(project)
    forward, backward = new_directions(problem)
    modes, starts = np.array(schedule.modes), np.array(schedule.starts)
    order = problem.orders_from_keys([starts])[0]
    back_order, back_starts, order_again, starts_again = np.zeros((4, problem.size), np.int64)
    reverse(forward, order, modes, starts, back_order, back_starts)
    mirror = backward.network
    lags = mirror.lags[np.arange(len(mirror.sources)), modes[mirror.sources], modes[mirror.targets]]
    assert (back_starts[mirror.targets] - back_starts[mirror.sources] >= lags).all()
    places, firm = back_order.argsort(), backward.firm == 1
    assert (places[mirror.sources[firm]] < places[mirror.targets[firm]]).all()
    reverse(backward, back_order, modes, back_starts, order_again, starts_again)
    assert starts_again.tolist() == starts.tolist()


@pytest.mark.parametrize("project", [workshop(modes=1), batches(count=2, size=3, slack=30)])
def test_a_backward_pass_never_lengthens_a_loose_schedule(project):
    problem = hiveplan.Problem(project)
    forward, backward = new_directions(problem)
    order = np.array(problem.network.topological_order)
    modes, starts, back_order, back_starts = np.zeros((4, problem.size), np.int64)
    assert place_in_direction(forward, order, modes, starts)[0] == 0
    reverse(forward, order, modes, starts, back_order, back_starts)
    assert place_in_direction(backward, back_order, modes, back_starts)[0] == 0
    assert 0 < back_starts[0] - backward.overhang <= starts[-1]

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan.testing import sample_project
from hiveplan_plugins.encodings.activity_list import ActivityList
from hiveplan_plugins.encodings.random_key import RandomKey
from tests.support.tiny import tiny_project


@pytest.mark.parametrize("encoding", [ActivityList(), RandomKey()])
@given(seed=st.integers(0, 1000))
def test_genes_express_what_was_encoded(encoding, seed):
    problem, rng = hiveplan.Problem(tiny_project(seed, 7)), np.random.default_rng(seed)
    orders = problem.orders_from_keys(rng.random((5, problem.size)))
    modes = rng.integers(problem.mode_counts, size=orders.shape)
    expressed = encoding.express(problem, encoding.encode(problem, orders, modes, rng))
    assert np.array_equal(expressed, (orders, modes))


@pytest.mark.parametrize(("key", "mode"), [(-1e300, 0), (0.33, 0), (0.34, 1), (1, 2), (1e300, 2)])
def test_three_modes_share_the_range_of_keys(key, mode):
    problem = hiveplan.Problem(sample_project())
    _, modes = RandomKey().express(problem, np.full((1, 2, problem.size), key))
    assert set(modes[0, problem.mode_counts == 3]) == {mode}


def test_a_key_must_be_finite():
    problem = hiveplan.Problem(sample_project())
    with pytest.raises(hiveplan.PluginError, match="finite"):
        RandomKey().express(problem, np.full((1, 2, problem.size), np.nan))

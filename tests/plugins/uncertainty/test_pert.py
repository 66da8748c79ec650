import numpy as np
import pytest
from scipy.stats import beta

from hiveplan_plugins.uncertainty.distributions.three_point import pert

SHARES = np.linspace(0, 1, 1025)


@pytest.mark.parametrize("weight", [0, 0.1, 4, 1000])
@pytest.mark.parametrize("probable", [0, 1, 33, 50, 100])
def test_its_quantiles_are_scipys(weight, probable):
    ours, peak = pert(SHARES, 0, probable, 100, weight=weight), probable / 100
    expected = 100 * beta.ppf(SHARES, 1 + weight * peak, 1 + weight * (1 - peak))
    assert (ours[0], ours[-1]) == (0, 100)
    assert ours == pytest.approx(expected, abs=2e-6)

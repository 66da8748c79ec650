import numpy as np
import pytest

from hiveplan import Problem
from hiveplan_plugins.objectives.robustness import Robustness
from tests.support.samples import plan

# a precedes b and c, and d sets the makespan of 15. No unit is ever handed over.
PROJECT = plan(
    {
        "a": (8, {"crew": 2, "crane": 1, "cash": 50}),
        "b": (4, {"crew": 3}),
        "c": (6, {"crew": 5}),
        "d": (15, {"crew": 1}),
    },
    [("a", "b"), ("a", "c")],
    crew=20,
    crane=1,
    cash={"budget": 50},
)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        # Total slack is 1, 3, 1, 0. Each term is min(slack, frac * duration) * successors * demand.
        (Robustness(), 1 * 2 * 3 + 1 * 1 * 3 + 1 * 1 * 5),
        (Robustness(frac=0.1), 0.8 * 2 * 3 + 0.4 * 1 * 3 + 0.6 * 1 * 5),
        (Robustness(frac=1), 1 * 2 * 3 + 3 * 1 * 3 + 1 * 1 * 5),
        # a cannot overrun without moving b and c.
        (Robustness(slack="free"), 0 * 2 * 3 + 1 * 1 * 3 + 1 * 1 * 5),
    ],
)
def test_a_worked_case(objective, expected):
    modes, starts = np.zeros((1, 6), np.int64), np.array([[0, 0, 8, 8, 0, 15]])
    assert objective(Problem(PROJECT), modes, starts) == pytest.approx([expected])

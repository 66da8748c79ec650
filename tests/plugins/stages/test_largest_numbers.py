"""The largest numbers that a project may hold must not overflow a kernel."""

import pytest

from hiveplan import ProjectBuilder, check, limits, solve

MOST = limits.NUMBER


def heavy_project(count):
    """Each activity needs a whole resource, so the makespan is the sum of the durations."""
    builder = ProjectBuilder()
    for name in "abc":
        builder.resource(name, capacity=MOST)
    builder.resource("cash", budget=MOST)
    for number in range(count):
        builder.activity(str(number), MOST, dict.fromkeys("abc", MOST) | {"cash": MOST // count})
        builder.mode(str(number), MOST, {"a": MOST - 1, "b": MOST, "cash": MOST * (number < 2)})
    return builder.build()


@pytest.mark.parametrize("recipe", ["paper", "plain", "default"])
@pytest.mark.parametrize("count", [12, 300])
def test_the_largest_durations_and_demands(recipe, count):
    project = heavy_project(count)
    widest = {"estimator.above": 100, "interval": MOST}
    result = solve(project, recipe, evaluations=10 * count + 300, settings=widest)
    assert (result.status, result.lower_bound) == ("optimal", count * MOST)
    assert [check(project, stage.schedule) for stage in result.stages] == [[], [], []]
    assert result.stages[1].makespan > 5 * count * MOST
    assert all(0 <= stage.robustness < 1e30 for stage in result.stages)

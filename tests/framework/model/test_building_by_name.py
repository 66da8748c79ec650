import itertools
import re

import numpy as np
import pytest

from hiveplan import InputError, ProjectBuilder, Schedule, check, solve
from tests.support.samples import plan, starting_at


def two_activities():
    builder = ProjectBuilder()
    for name, durations in {"a": (2, 5), "b": (3, 1)}.items():
        builder.activity(name)
        for duration in durations:
            builder.mode(name, duration)
    return builder


@pytest.mark.parametrize("kind", ["FS", "SS", "FF", "SF"])
@pytest.mark.parametrize(("lag", "max_lag"), [(0, None), (2, 4), (-2, 1), (None, 3)])
def test_a_link_allows_exactly_the_gaps_that_it_names(kind, lag, max_lag):
    builder = two_activities()
    builder.link("a", "b", kind, lag=lag, max_lag=max_lag)
    project = builder.build()
    for mode_a, mode_b, start_b in itertools.product((0, 1), (0, 1), range(22)):
        leaves = 10 + (2, 5)[mode_a] * (kind[0] == "F")
        arrives = start_b + (3, 1)[mode_b] * (kind[1] == "F")
        allowed = (lag is None or arrives - leaves >= lag) and (
            max_lag is None or arrives - leaves <= max_lag
        )
        schedule = Schedule((0, mode_a, mode_b, 0), (0, 10, start_b, 30))
        assert (check(project, schedule) == []) == allowed


@pytest.mark.parametrize(("kind", "makespan"), [("FS", 10), ("SS", 7), ("FF", 8), ("SF", 7)])
def test_the_project_ends_after_every_activity(kind, makespan):
    project = plan({"a": 7, "b": 2}, [("a", "b", {"kind": kind, "lag": 1})])
    assert solve(project, "makespan", evaluations=200).schedule.makespan == makespan


def test_a_lag_can_depend_on_both_modes():
    builder = two_activities()
    builder.link("a", "b", "FS", lag=[[0, 1], [2, 3]])
    (arc,) = (arc for arc in builder.build().arcs if (arc.source, arc.target) == (1, 2))
    assert arc.lags == ((2, 3), (7, 8))


def test_an_activity_stays_in_its_window():
    builder = ProjectBuilder()
    builder.activity("a", 2, earliest_start=3, latest_finish=6)
    project = builder.build()
    assert [start for start in range(9) if not check(project, starting_at(start, 20))] == [3, 4]


def test_an_activity_may_be_called_start():
    names = [each.name for each in plan({"Start": 1, "End": 1}).activities]
    assert names[1:3] == ["Start", "End"]
    assert len(set(names)) == 4


def test_numpy_integers_are_whole_numbers():
    project = plan({"a": (np.int64(2), {"crew": np.int32(1)})}, crew=np.int64(1))
    assert project.digest == plan({"a": (2, {"crew": 1})}, crew=1).digest


def test_an_empty_project_takes_no_time():
    assert solve(ProjectBuilder().build(), evaluations=100).schedule.makespan == 0


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda each: each.activity("a", 1), "'a' is repeated"),
        (lambda each: each.link("a", "bb"), "Did you mean 'b'?"),
        (lambda each: each.link("a", "a"), "linked to itself"),
        (lambda each: each.link("a", "b", "FX"), "unknown link type"),
        (lambda each: each.link("a", "b", lag=3, max_lag=2), "below the minimum"),
        (lambda each: each.link("a", "b", lag=[[1, 2]]), "each pair of modes"),
        (lambda each: each.mode("a", 1, {"crew": 1}), "unknown resource 'crew'"),
        (lambda each: each.mode("a", (3, 2, 4)), "out of order"),
        (lambda each: each.mode("a", (3, 4)), "one number or three"),
        (lambda each: each.mode("a", 1.5), "1.5 is not a whole number"),
        (lambda each: each.activity("c"), "'c' has 0 modes"),
    ],
)
def test_a_bad_step_is_refused(step, message):
    builder = two_activities()
    with pytest.raises(InputError, match=re.escape(message)):
        step(builder)
        builder.build()

"""Taking activities out and putting them back, against `check` and counts made by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan.testing import sample_project
from tests.support.samples import plan
from tests.support.shifts import ShiftPlan
from tests.support.single_mode import single_mode_project

CREW = {"crew": 1}
UNENDING = {"bounds": [], "justification": None}


def opened(project, settings=None, **options):
    options = {"schedules": 10_000, **options}
    return hiveplan.open_search(project, settings=UNENDING | (settings or {}), **options)


def three_in_a_row(links=()):
    return plan({"a": (2, CREW), "b": (3, CREW), "c": (1, CREW)}, links, crew=1)


def test_those_taken_out_go_back_in_the_given_order_at_a_placement_each():
    with opened(three_in_a_row()) as search:
        member, left = search.adopt([[0] * 5], [[0, 0, 2, 5, 6]]), search.schedules_left
        rebuilt = search.rebuild(member, [[0, 1, 1, 0, 0]], keys=[[0, 2, 1, 0, 0]])
        assert rebuilt.starts.tolist() == [[0, 3, 0, 5, 6]]
        assert search.express(rebuilt.genes)[0].tolist() == [[0, 2, 1, 3, 4]]
        # The project's end is always placed again.
        assert (left - search.schedules_left) * 5 == pytest.approx(3)
    assert search.result.schedule.makespan == 6


def test_others_make_way_for_one_that_finds_no_gap_and_are_charged():
    with opened(three_in_a_row([("a", "c")])) as search:
        member, left = search.adopt([[0] * 5], [[0, 0, 4, 3, 7]]), search.schedules_left
        rebuilt = search.rebuild(member, [[0, 1, 1, 0, 0]], keys=[[0, 2, 1, 0, 0]])
        # b takes the gap before c, so a has none. It pushes c, and that the end.
        assert rebuilt.starts.tolist() == [[0, 3, 0, 5, 6]]
        assert (left - search.schedules_left) * 5 == pytest.approx(3 + 3)
    assert search.result.stages


def test_a_tenth_of_a_project_costs_a_small_part_of_a_schedule():
    with opened(single_mode_project(60)) as search:
        members, left = search.evaluate(search.sample(100)), search.schedules_left
        rebuilt = search.rebuild(members, search.rng.random(members.starts.shape) < 0.1)
        share = (left - search.schedules_left) / 100
    assert 0.1 < share < 0.3
    assert rebuilt.feasible.all() and (rebuilt.starts != members.starts).any()


@given(st.integers(0, 1000), st.sampled_from([0.2, 0.6, 1]), st.booleans())
def test_feasible_members_stay_feasible_whatever_is_taken_out(seed, share, calendars):
    project = ShiftPlan(seed % 8, 7, max_lags=True).project if calendars else sample_project()
    with opened(project, seed=seed) as search:
        members = search.evaluate(search.sample(8))
        removed = search.rng.random(members.starts.shape) < share
        modes = search.rng.integers(search.problem.mode_counts, size=removed.shape)
        rebuilt = search.rebuild(members, removed, modes=modes)
    assert (rebuilt.feasible >= members.feasible).all()
    assert (rebuilt.modes == members.modes)[~removed & members.feasible[:, None]].all()
    for row in np.flatnonzero(rebuilt.feasible):
        schedule = search.problem.original_schedule(rebuilt.modes[row], rebuilt.starts[row])
        assert hiveplan.check(project, schedule) == []
        assert rebuilt.costs[row] == schedule.makespan


def test_a_member_stays_as_it_was_where_a_constraint_would_break():
    def a_before_b(problem, modes, starts):
        return starts[:, 1] > starts[:, 2]

    with opened(three_in_a_row(), {"constraints": [a_before_b], "timing": None}) as search:
        member = search.adopt([[0] * 5], [[0, 0, 2, 5, 6]])
        rebuilt = search.rebuild(member, [[0, 1, 1, 0, 0]], keys=[[0, 2, 1, 0, 0]])
    assert rebuilt.starts.tolist() == member.starts.tolist()


def test_a_users_decoder_is_not_gone_round():
    def with_gaps(problem, orders, modes):
        return 10 * orders.argsort(axis=1)

    with opened(three_in_a_row(), {"decoder": with_gaps}) as search:
        member = search.evaluate(search.encode([[0, 1, 2, 3, 4]], [[0] * 5]))
        rebuilt = search.rebuild(member, [[0, 1, 1, 0, 0]], keys=[[0, 2, 1, 0, 0]])
    assert rebuilt.starts.tolist() == [[0, 20, 10, 30, 40]]


@pytest.mark.parametrize("budget", [{"schedules": 37}, {"schedules": None, "evaluations": 37}])
def test_it_never_overspends(budget):
    with opened(sample_project(), **budget) as search:
        members = search.evaluate(search.sample(10))
        while True:
            search.rebuild(members, search.rng.random(members.starts.shape) < 0.5)
    stage = search.result.stages[0]
    assert 34 < (stage.schedules if budget["schedules"] else stage.evaluations) <= 37


def test_marks_of_another_shape_are_refused():
    with pytest.raises(hiveplan.PluginError, match="a row of marks"), opened(sample_project()) as s:
        s.rebuild(s.evaluate(s.sample(2)), [1, 2])

import math
import random

import pytest

from hiveplan import PluginError, Problem, ProjectBuilder, check, hookimpl, solve
from hiveplan_plugins.stages.buffers import insert_buffers
from hiveplan_plugins.stages.entropy import entropy
from hiveplan_plugins.uncertainty.estimators.spread import spread
from tests.support.samples import plan, starting_at

CHAIN = plan({name: [7, 9, 10] for name in "abc"}, ["ab", "bc"])


def buffered(project, starts, wanted):
    schedule, held, trimmed = insert_buffers(
        Problem(project), starting_at(*starts), [0, *wanted, 0]
    )
    assert check(project, schedule) == []
    return list(schedule.starts[1:]), held[1:-1], trimmed


def second_stage(project, **parameters):
    recipe = {"stages": ["makespan", {"name": "entropy", **parameters}]}
    return solve(project, recipe, evaluations=100).stages[1]


def test_the_papers_example():
    assert entropy(7, 9, 10, slack=0) == pytest.approx(0.366, abs=5e-4)
    assert second_stage(plan({"a": [7, 9, 10]}), rounding="activity").makespan == 9 + 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((4, 6, 12, 2), 4 / 8 * math.log(8)),
        ((4, 6, 12, 6), 0),
        ((4, 6, 12, 0, 2), 6 / 8 * math.log(4)),
        ((4, 4, 5, 0), 0),
        ((4, 4, 4, 0), 0),
        ((4, 4, 6, 0, 3), 0),
    ],
)
def test_entropy(arguments, expected):
    assert entropy(*arguments) == pytest.approx(expected)


def test_rounding_by_project_carries_fractions_along_a_path():
    assert second_stage(CHAIN, rounding="activity").schedule.starts == (0, 0, 10, 20, 30)
    assert second_stage(CHAIN, rounding="project").schedule.starts == (0, 0, 10, 19, 29)
    assert second_stage(CHAIN).details["entropy"] == pytest.approx(math.log(3))


def test_a_plan_in_hours_gets_the_buffers_of_the_same_plan_in_days():
    hours = second_stage(plan({"a": [7 * 8, 9 * 8, 10 * 8]}), interval=8)
    assert hours.details["buffers"][1] == pytest.approx(8 * 0.366, abs=0.01)


@pytest.mark.parametrize(
    ("duration", "expected"), [(1, (1, 1)), (3, (3, 4)), (5, (5, 6)), (10, (9, 12)), (15, (14, 18))]
)
def test_the_estimator_rounds_to_the_nearest_period(duration, expected):
    assert spread(duration, below=0.1, above=0.2) == expected


def test_the_estimator_only_fills_gaps_and_is_named():
    details = second_stage(plan({"a": [7, 9, 10], "b": 10}, ["ab"])).details
    assert (details["estimator"], details["estimated"]) == ("spread", 1)
    assert details["entropies"][1:3] == pytest.approx([math.log(3) / 3, 2 * math.log(3) / 3], 1e-5)


def test_an_estimate_must_enclose_the_duration():
    with pytest.raises(PluginError, match="do not enclose 5"):
        second_stage(plan({"a": 5}), estimator=lambda duration: (6, 7))


def test_slack_absorbs_a_buffer():
    assert buffered(plan({"a": 2, "b": 5}), [0, 0, 5], [2, 1]) == ([0, 0, 6], [2, 1], [])


def test_a_buffer_delays_whoever_takes_over_the_resource():
    project = plan({"a": (2, {"crane": 1}), "b": (3, {"crane": 1})}, crane=1)
    assert buffered(project, [0, 2, 5], [2, 0]) == ([0, 4, 7], [2, 0], [])


def test_a_buffer_does_not_delay_a_start_to_start_link():
    project = plan({"a": 2, "b": 9}, [("a", "b", {"kind": "SS", "lag": 1})])
    assert buffered(project, [0, 1, 10], [3, 0]) == ([0, 1, 10], [3, 0], [])


def test_a_maximum_lag_trims_the_smaller_buffer_first():
    links = ["ab", "bc", ("a", "c", {"lag": None, "max_lag": 6})]
    project = plan({"a": 2, "b": 2, "c": 2}, links)
    assert buffered(project, [0, 2, 4, 6], [2, 3, 1]) == ([0, 3, 8, 11], [1, 3, 1], [1])


def test_a_deadline_trims_a_buffer():
    builder = ProjectBuilder()
    builder.activity("a", 2)
    builder.activity("b", 2, latest_finish=5)
    builder.link("a", "b")
    assert buffered(builder.build(), [0, 2, 4], [3, 0]) == ([0, 3, 5], [1, 0], [1])


def test_buffered_schedules_are_feasible_and_keep_modes_and_resource_order(scheduled):
    draw, trimmings = random.Random(0), 0
    for project, schedule in scheduled:
        problem, chosen = Problem(project), schedule.chosen_modes(project)
        wanted = [0, *(draw.choice([0, 0.25, 1, 2.5]) for _ in range(problem.size - 2)), 0]
        delayed, held, trimmed = insert_buffers(problem, schedule, wanted)
        assert check(project, delayed) == []
        assert delayed.modes == schedule.modes
        assert schedule.makespan <= delayed.makespan <= schedule.makespan + math.ceil(sum(held))
        assert trimmed == [n for n in range(problem.size) if held[n] < wanted[n]]
        for giver, taker in problem.handovers(schedule):
            gap = delayed.starts[taker] - delayed.starts[giver] - chosen[giver].duration
            assert gap >= math.floor(held[giver]) >= 0
        trimmings += bool(trimmed)
    assert trimmings


def test_a_buffer_before_a_maximum_lag_moves_both_of_its_ends():
    project = plan({"a": 2, "b": 1, "c": 1}, ["ac", ("b", "c", {"max_lag": 0})])
    assert buffered(project, [0, 1, 2, 3], [3, 0, 0]) == ([0, 4, 5, 6], [3, 0, 0], [])


@pytest.mark.parametrize(("grace", "stages"), [(600, 2), (0, 1)])
def test_after_ctrl_c_the_stage_is_left_out_if_it_takes_long(grace, stages, monkeypatch):
    monkeypatch.setattr("hiveplan_plugins.stages.entropy._GRACE_SECONDS", grace)

    class Impatient:
        @hookimpl
        def hiveplan_stage_started(self, name, budget):
            if name == "entropy":
                budget.stop()

    project = plan({f"a{n}": [7, 9, 10] for n in range(300)})
    recipe = {"stages": ["makespan", "entropy"]}
    assert len(solve(project, recipe, evaluations=5, plugins=[Impatient()]).stages) == stages

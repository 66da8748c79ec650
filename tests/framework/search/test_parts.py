"""The parts for optimisers, each against its definition."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import hiveplan
from hiveplan import parts
from hiveplan.testing import sample_project
from tests.support.samples import plan
from tests.support.single_mode import single_mode_project
from tests.support.workshop import workshop

FREE = plan({"a": 1, "b": 1, "c": 1}, [("a", "c")])


@pytest.fixture
def search():
    with hiveplan.open_search(FREE, schedules=100, settings={"bounds": []}) as opened:
        yield opened


def test_lists_are_drawn_by_weight_among_the_eligible(search):
    orders = parts.build_lists(search, np.tile([0, 3, 1, 4, 0], (20_000, 1)))
    lists, counts = np.unique(orders, axis=0, return_counts=True)
    assert lists.tolist() == [[0, 1, 2, 3, 4], [0, 1, 3, 2, 4], [0, 2, 1, 3, 4]]
    assert counts / 20_000 == pytest.approx([3 / 4 * 1 / 5, 3 / 4 * 4 / 5, 1 / 4], abs=0.01)


def test_weights_by_place_by_predecessor_and_greed(search):
    even, table = np.ones((30, 5)), np.ones((5, 5))
    table[1, 1] = 0
    assert set(parts.build_lists(search, even, by_place=table)[:, 1]) == {2}
    table = np.ones((5, 5))
    table[0, 2] = table[1, 2] = 0
    assert set(parts.build_lists(search, even, after=table)[:, 3]) == {2}
    assert set(parts.build_lists(search, even * [1, 1, 1.1, 1, 1], greed=1)[:, 1]) == {2}
    with pytest.raises(hiveplan.PluginError, match="none of them negative"):
        parts.build_lists(search, -even)


def test_drawn_modes_are_usable_and_the_recipes_repair_mends_them():
    with hiveplan.open_search(single_mode_project(), schedules=9) as search:
        assert not parts.draw_modes(search, np.ones((search.problem.size, 1)), 3).any()
    with hiveplan.open_search(workshop(), schedules=900) as search:
        problem, network = search.problem, search.problem.network
        drawn = parts.draw_modes(search, network.consumption.sum(axis=2) ** 4.0, 50)
        assert problem.chosen(problem.usable_modes, drawn).all()
        kept = [
            (problem.chosen(network.consumption, each).sum(axis=1) <= network.budgets).all(axis=1)
            for each in (drawn, search.repair(drawn))
        ]
    assert kept[0].mean() < 0.3 and kept[1].mean() > 0.8


def test_priorities_follow_the_recipes_rule():
    project = plan({"a": 1, "b": 4, "c": 2}, [("a", "c")])
    with hiveplan.open_search(project, schedules=9) as search:
        # The latest finishes are 0, 2, 4, 4 and 4.
        assert parts.priorities(search, [[0] * 5]).tolist() == [[0, 0.5, 1, 1, 1]]
    assert search.result.status == "unknown"


def test_a_dynamic_rule_sees_the_time_and_the_free_capacity():
    project = plan({"a": (4, {"crew": 2}), "b": (1, {"crew": 1}), "c": (2, {"crew": 3})}, crew=3)
    seen = []

    def by_number(problem, modes, decision):
        eligible = np.flatnonzero(decision.eligible[0]).tolist()
        seen.append((decision.time[0], decision.free[0, 0], eligible))
        return np.arange(problem.size)

    settings = {"priority_rules": [by_number], "justification": None, "optimiser.population": 1}
    result = hiveplan.solve(project, optimiser="random", schedules=2, settings=settings)
    assert seen == [(0, 3, [1, 2, 3]), (0, 1, [2]), (4, 3, [3])]
    assert (result.schedule.starts, result.schedules) == ((0, 0, 0, 4, 6), 2)


def test_the_built_in_dynamic_rule_prefers_what_fills_the_capacity():
    project = plan({"a": (2, {"crew": 1}), "b": (2, {"crew": 2})}, crew=2)
    settings = {"priority_rules": ["lft_fit"], "justification": None, "optimiser.population": 1}
    result = hiveplan.solve(project, optimiser="random", schedules=2, settings=settings)
    assert result.schedule.starts == (0, 2, 0, 4)


def accepted(rule, current, neighbours, progress=0.0):
    search = SimpleNamespace(rng=np.random.default_rng(0), progress=progress, best_cost=100.0)
    pair = [np.array(each, float) for each in (current, neighbours)]
    return rule(search, *(hiveplan.Population(each, each, each, each) for each in pair))


def test_acceptance_rules():
    assert accepted(parts.HillClimbing(), [5, 5, 5], [4, 5, 6]).tolist() == [True, True, False]
    near = parts.RecordToRecord(deviation=0.1)
    assert accepted(near, [100, 100, 120], [104, 106, 119], 0.5).tolist() == [True, False, True]
    late = parts.LateAcceptance(length=2)
    steps = [accepted(late, [cost], [8])[0] for cost in (9, 7, 6, 5)]
    assert steps == [True, True, True, False]
    share = accepted(parts.Metropolis(2, 2), [100] * 20_000, [103] * 20_000).mean()
    assert share == pytest.approx(np.exp(-1 / 2), abs=0.01)


def test_a_roulette_wheel_follows_the_rewards():
    wheel = parts.RouletteWheel(3, decay=0.5, floor=0)
    wheel.reward([0, 0, 1], [4, 6, 0])
    assert wheel.weights.tolist() == [3, 0.5, 1]
    drawn = np.bincount(wheel.choose(np.random.default_rng(0), 20_000)) / 20_000
    assert drawn == pytest.approx(np.array([3, 0.5, 1]) / 4.5, abs=0.01)


class TestOpenSearch:
    def climb(self, search):
        members = search.evaluate(search.sample(5))
        while True:
            members.accept(search.evaluate(search.vary(members.genes)))

    def test_it_gives_what_the_same_optimiser_gives_inside_solve(self):
        with hiveplan.open_search(sample_project(), "literature", schedules=300, seed=1) as search:
            self.climb(search)
        inside = hiveplan.solve(sample_project(), optimiser=self.climb, schedules=300, seed=1)
        assert (search.result.schedule, search.result.schedules) == (
            inside.schedule,
            inside.schedules,
        )

    @pytest.mark.parametrize("stage", [None, "robustness"])
    def test_the_other_stages_run_by_themselves(self, stage):
        with hiveplan.open_search(
            sample_project(), "plain", stage=stage, evaluations=600
        ) as search:
            self.climb(search)
        assert (search.deadline is None) == (stage is None)
        assert [each.name for each in search.result.stages] == ["makespan", "entropy", "robustness"]

    def test_an_error_in_the_block_comes_through(self):
        with pytest.raises(ZeroDivisionError), hiveplan.open_search(FREE, schedules=9):
            _ = 1 / 0

    def test_a_project_with_no_schedule_is_not_opened(self):
        project = plan({"a": (1, {"crew": 2})}, crew=1)
        with pytest.raises(hiveplan.Infeasible, match="crew"), hiveplan.open_search(project):
            pytest.fail("the block ran")


def test_a_series_has_a_point_for_each_call_and_is_thinned_if_long(tmp_path):
    with hiveplan.open_search(sample_project(), evaluations=500) as search:
        search.record("short", 0.4)
        search.evaluate(search.sample(3))
        search.record("short", np.float32(2))
        for step in range(5001):
            search.record("long", step)
    series = search.result.to_dict()["stages"][0]["series"]
    assert series["short"] == [[0, 0.4], [search.evaluations, 2.0]]
    values = [value for _, value in series["long"]]
    assert 256 <= len(values) <= 513 and (values[0], values[-1]) == (0, 5000)
    assert len(set(np.diff(values[:-1]))) == 1
    (file := tmp_path / "result.json").write_text(json.dumps(search.result.to_dict()))
    assert hiveplan.read_result(file, sample_project()).to_dict()["stages"][0]["series"] == series

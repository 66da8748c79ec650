"""The rules of the paper's tables 2 and 3, on cases that were worked out from their formulas."""

import numpy as np
import pytest

from hiveplan import Problem, ProjectBuilder, solve
from hiveplan.recipes.recipe import load_recipe
from hiveplan_plugins.rules.modes import MODE_RULES
from hiveplan_plugins.rules.priorities import PRIORITY_RULES
from tests.support.samples import plan

# Duration, crew (of 4), crane (of 2), cash (of 20) and fuel (of 100). Each rule has its own winner.
MODES = [(1, 4, 2, 10, 40), (9, 1, 0, 8, 8), (2, 2, 2, 5, 5), (8, 3, 0, 6, 0), (7, 1, 1, 0, 10)]
MODE_SCORES = {
    "sfm": [1, 9, 2, 8, 7],
    "lrp": [1, 0.25, 1, 0.75, 0.5],
    "lpsrd": [50, 144, 20, 48, 70],
    "ltru": [50, 16, 10, 6, 10],
    "lrs": [0.9, 0.48, 0.3, 0.3, 0.1],
}

# Earliest starts are 0, 0, 3, 3, 7 and latest starts 0, 4, 3, 6, 7. The end counts as a successor.
NETWORK = plan(
    {
        "a": (3, {"crew": 2}),
        "b": (2, {"crew": 1, "crane": 2}),
        "c": (4, {"crew": 3}),
        "d": (1, {"crew": 4, "crane": 1}),
        "e": (0, {"crew": 2}),
    },
    [("a", "c", {"max_lag": 1}), ("a", "d"), ("b", "d"), ("c", "e")],
    crew=4,
    crane=2,
)
HIGHEST_FIRST = {
    "actim": [7, 3, 4, 1, 0],
    "gcumrd": [10, 8, 5, 5, 2],
    "mts": [4, 2, 2, 1, 1],
    "mis": [2, 1, 1, 1, 1],
    "rot": [1 / 6, 0.625, 0.1875, 1.5, 0],
    "wrup": [1.45, 0.8875, 0.75625, 1.15, 0.7],
}
LOWEST_FIRST = {
    "eft": [3, 2, 7, 4, 7],
    "lft": [3, 6, 7, 7, 7],
    "slk": [0, 4, 0, 3, 0],
    "lnrj": [1, 3, 2, 2, 2],
    "rsm": [0, 2, 3, 1, 3],
}


def five_modes():
    builder = ProjectBuilder()
    builder.resource("crew", capacity=4)
    builder.resource("crane", capacity=2)
    builder.resource("cash", budget=20)
    builder.resource("fuel", budget=100)
    builder.activity("a")
    for duration, *uses in MODES:
        builder.mode("a", duration, dict(zip(("crew", "crane", "cash", "fuel"), uses, strict=True)))
    return builder.build()


@pytest.mark.parametrize("name", MODE_SCORES)
def test_a_mode_rule_scores_the_worked_case(name):
    assert MODE_RULES[name](Problem(five_modes()))[1].tolist() == pytest.approx(MODE_SCORES[name])


@pytest.mark.parametrize(("winner", "name"), list(enumerate(MODE_SCORES)))
def test_the_first_candidate_takes_the_rules_mode(winner, name):
    stage = {"name": "makespan", "mode_rules": [name], "repair": {"name": "bare", "steps": 0}}
    result = solve(five_modes(), {"stages": [stage]}, evaluations=1)
    assert result.schedule.modes[1] == winner


@pytest.mark.parametrize("name", PRIORITY_RULES)
def test_a_priority_rule_scores_the_worked_case(name):
    expected = LOWEST_FIRST.get(name) or [-score for score in HIGHEST_FIRST[name]]
    scores = PRIORITY_RULES[name](Problem(NETWORK), np.zeros((2, 7), np.int64))
    assert scores[:, 1:-1].tolist() == [pytest.approx(expected)] * 2


def test_the_paper_has_five_and_eleven_rules():
    stage = load_recipe("plain").to_dict()["stages"][0]
    assert (len(stage["mode_rules"]), len(stage["priority_rules"])) == (5, 11)


def test_priorities_follow_each_rows_modes():
    modes = np.array([[0, mode, 0] for mode in range(5)])
    assert PRIORITY_RULES["eft"](Problem(five_modes()), modes)[:, 1].tolist() == [1, 9, 2, 8, 7]


def test_rules_need_neither_resources_nor_durations():
    problem = Problem(plan({"a": 0, "b": 0}))
    for rule in MODE_RULES.values():
        assert np.isfinite(rule(problem)).all()
    for rule in PRIORITY_RULES.values():
        assert np.isfinite(rule(problem, np.zeros((1, 4), np.int64))).all()

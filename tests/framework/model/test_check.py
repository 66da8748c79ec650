import random

import pytest

from hiveplan import Schedule, check, read, solve
from tests.support.drawn import KINDS, drawn_file
from tests.support.samples import plan, starting_at

PROJECT = plan(
    {"a": (2, {"crew": 2}), "b": (3, {"crew": 1}), "c": (1, {"crew": 1})},
    [("a", "b", {"lag": 1, "max_lag": 2})],
    crew=2,
)


@pytest.mark.parametrize(
    ("schedule", "faults"),
    [
        (starting_at(0, 3, 2, 6), []),
        (starting_at(0, 2, 2, 6), ["the minimum lag from 'a' to 'b' is short by 1"]),
        (starting_at(0, 6, 2, 9), ["the maximum lag from 'a' to 'b' is exceeded by 2"]),
        (starting_at(0, 3, 1, 6), ["resource 'crew' carries 3 at time 1; its capacity is 2"]),
        (Schedule((0,) * 5, (1, 1, 4, 3, 7)), ["the project starts at 1, not at 0"]),
        (Schedule((0, 1, 0, 0, 0), (0, 0, 3, 2, 6)), ["activity 'a' has no mode 2"]),
        (Schedule((0, -1, 0, 0, 0), (0, 0, 3, 2, 6)), ["activity 'a' has no mode 0"]),
        (
            starting_at(0, 6),
            ["expected 5 modes and 5 starts, the project's start and end included"],
        ),
    ],
)
def test_each_fault_is_named(schedule, faults):
    assert check(PROJECT, schedule) == faults


def test_a_doubly_constrained_resource_caps_the_load_and_the_total():
    uses = {"a": (1, {"fuel": 2}), "b": (1, {"fuel": 2})}
    assert check(plan(uses, fuel={"capacity": 3, "budget": 3}), starting_at(0, 0, 1)) == [
        "resource 'fuel' needs 4; its budget is 3",
        "resource 'fuel' carries 4 at time 0; its capacity is 3",
    ]


def test_an_activity_of_no_duration_holds_no_resource():
    assert check(plan({"a": (0, {"crew": 5})}, crew=1), starting_at(0, 0)) == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_check_agrees_with_the_referee_on_disturbed_schedules(kind, tmp_path):
    path, instance = drawn_file(tmp_path, kind, 30)
    project = read(path)
    schedule = solve(project, "plain", evaluations=5000).stages[1].schedule
    draw, verdicts = random.Random(1), set()
    for _ in range(300):
        modes, starts = list(schedule.modes), list(schedule.starts)
        starts[draw.randrange(len(starts))] += draw.randint(-2, 2)
        if draw.random() < 0.5:
            activity = draw.randrange(len(modes))
            modes[activity] = draw.randrange(len(project.activities[activity].modes))
        ours = check(project, Schedule(modes, starts))
        theirs = instance.faults(modes, starts)
        assert bool(ours) == bool(theirs)
        for word in ("lag", "resource"):
            assert sum(word in each for each in ours) == sum(word in each for each in theirs)
        verdicts.add(bool(ours))
    assert verdicts == {True, False}

"""The serial scheme's fast path against the general one, and both against a textbook's."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan.kernels import ints
from hiveplan.sgs import decode_serially, make_pass, passes, vector
from tests.support.samples import plan
from tests.support.tiny import tiny_project


def chained(seed, activities=14, modes=3, longest=9, crews=2, period=1):
    """Milestones, waits on links, and capacities near a byte's limit."""
    draw, builder = random.Random(seed), hiveplan.ProjectBuilder(f"chained {seed}")
    capacities = {f"crew {number}": draw.choice([3, 7, 255]) for number in range(crews)}
    for name, capacity in capacities.items():
        builder.resource(name, capacity=capacity)
    waits = draw.choice([[0], [0, 0, 2, 40]])
    for number in range(activities):
        builder.activity(f"job {number}")
        for _ in range(modes):
            uses = {name: draw.randint(0, most) for name, most in capacities.items()}
            builder.mode(f"job {number}", period * draw.randint(0, longest), uses)
        for earlier in draw.sample(range(number), min(number, draw.choice([0, 0, 1, 1, 6]))):
            builder.link(f"job {earlier}", f"job {number}", lag=period * draw.choice(waits))
    return builder.build()


def candidates(problem, seed, count=6):
    rng = np.random.default_rng(seed)
    orders = problem.orders_from_keys(rng.random((count, problem.size)))
    return orders, rng.integers(problem.mode_counts, size=orders.shape)


def period_by_period(project, order, chosen):
    modes = [each.modes[mode] for each, mode in zip(project.activities, chosen, strict=True)]
    crews, starts = list(enumerate(each.capacity for each in project.resources)), {}

    def fits(new, time):
        running = [a for a, start in starts.items() if start <= time < start + modes[a].duration]
        return all(sum(modes[a].demands[k] for a in (*running, new)) <= most for k, most in crews)

    for new in order:
        arcs = [arc for arc in project.arcs if arc.target == new]
        lags = (starts[arc.source] + arc.lags[chosen[arc.source]][chosen[new]] for arc in arcs)
        start = max(lags, default=0)
        while not all(fits(new, start + offset) for offset in range(modes[new].duration)):
            start += 1
        starts[new] = start
    return [starts[activity] for activity in range(len(modes))]


def every_pass(problem, orders, modes):
    """A first pass in each direction, each followed by three that justify."""
    seen, rows = [], np.arange(len(orders))
    for backwards in (False, True):
        starts, lists = decode_serially(problem, orders, modes, 10, None, backwards), orders.copy()
        seen.append(starts.tolist())
        for _ in range(3):
            backwards, unmoved = not backwards, ints(len(orders))
            make_pass(problem, lists, modes, starts, rows, backwards, unmoved)
            seen += [starts.tolist(), unmoved.tolist()]
    return seen, starts


SHAPES = [{}, {"longest": 33}, {"longest": 70}, {"crews": 9}, {"crews": 0}, {"period": 480}]


@given(st.integers(0, 10**6), st.sampled_from(SHAPES))
def test_the_fast_path_gives_the_general_schemes_starts(seed, shape):
    fast, general = (hiveplan.Problem(project) for project in [chained(seed, **shape)] * 2)
    assert fast.derived(vector.new_vector_scheme) is not None
    orders, modes = candidates(fast, seed)
    seen, starts = every_pass(fast, orders, modes)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "new_vector_scheme", lambda problem: None)
        assert every_pass(general, orders, modes)[0] == seen
    assert hiveplan.check(fast.project, fast.original_schedule(modes[0], starts[0])) == []


@pytest.mark.parametrize("shape", SHAPES[:-1], ids=str)
@pytest.mark.parametrize("compiled", [True, False])
def test_each_activity_starts_as_early_as_it_fits(shape, compiled, monkeypatch):
    if not compiled:
        monkeypatch.setattr(passes, "vector_passes", vector.vector_passes.function)
    for seed in range(3):
        problem = hiveplan.Problem(project := chained(seed, **shape))
        orders, modes = candidates(problem, seed, 1)
        expected = period_by_period(project, orders[0].tolist(), modes[0].tolist())
        assert decode_serially(problem, orders, modes, 10)[0].tolist() == expected


@pytest.mark.parametrize(
    "project",
    [
        tiny_project(0),
        plan({"a": 2, "b": 3}, [("a", "b", {"lag": -1})]),
        plan({"a": (2, {"crew": 200}), "b": (3, {"crew": 201})}, crew=300),
        plan({"a": 1, "b": 1001}),
    ],
    ids=["maximum lags", "an overlap", "a large capacity", "long durations"],
)
def test_it_leaves_other_projects_to_the_general_scheme(project):
    assert vector.new_vector_scheme(hiveplan.Problem(project)) is None

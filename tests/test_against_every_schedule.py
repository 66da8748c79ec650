"""Objectives, constraints, deadlines and changes of capacity, crossed with the shipped recipes."""

import functools
import importlib.util
import itertools

import numpy as np
import pytest

import hiveplan
from hiveplan_plugins.recipes import hiveplan_recipes
from tests.support.every_schedule import HORIZON, OBJECTIVES, Plan, jobs_of

KINDS = list(itertools.product((True, False), repeat=3))
RECIPES = [name for name in hiveplan_recipes() if name not in ("front", "exact", "cpsat")]


def staggered(problem, modes, starts):
    """The first two jobs start at least two periods apart."""
    return np.maximum(0, 2 - abs(starts[:, 1] - starts[:, 2]))


@functools.cache
def case(seed):
    deadline, changes, constrained = KINDS[seed % len(KINDS)]
    plan = Plan(seed, deadline, changes)
    allowed = [
        (modes, starts)
        for modes, starts in plan.schedules(HORIZON if deadline else HORIZON + 3)
        if not constrained or abs(starts[0] - starts[1]) >= 2
    ]
    return plan, allowed, [staggered] * constrained


def best_of(plan, allowed, objective):
    values = [plan.value(objective, *each) for each in allowed]
    return max(values) if objective == "npv" else min(values)


def checked(seed, recipe, objective, evaluations):
    """The result, once nothing in it has proved false."""
    plan, allowed, constraints = case(seed)
    result = hiveplan.solve(
        plan.project,
        recipe,
        objective=objective,
        evaluations=evaluations,
        settings={"constraints": constraints},
    )
    where, objective = (seed, recipe, objective), objective or "makespan"
    assert not allowed or result.status != "infeasible", where
    for stage in result.stages:
        modes, starts = jobs_of(stage.schedule)
        assert plan.allows(modes, starts), where
        assert not constraints or abs(starts[0] - starts[1]) >= 2, where
    if result.stages and result.stages[0].name == "makespan":
        value = plan.value(objective, *jobs_of(result.stages[0].schedule))
        assert result.stages[0].objective == pytest.approx(value), where
        assert result.lower_bound <= best_of(plan, allowed, "makespan"), where
        if result.status == "optimal":
            assert value == pytest.approx(best_of(plan, allowed, objective)), where
    return result


def test_the_cases_hold_both_answers():
    assert 2 <= sum(not case(seed)[1] for seed in range(24)) <= 12


@pytest.mark.parametrize("recipe", RECIPES)
def test_no_recipe_says_anything_false(recipe):
    shift = RECIPES.index(recipe)
    scheduled = 0
    for seed in range(shift, shift + len(KINDS)):
        scheduled += bool(checked(seed, recipe, None, 300).stages)
        if recipe != "assured":
            checked(seed, recipe, OBJECTIVES[(seed + shift) % len(OBJECTIVES)], 150)
    assert scheduled >= 2


@pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="ortools is not installed")
def test_the_exact_recipe_says_nothing_false_or_refuses():
    answered = 0
    for seed in range(16):
        try:
            answered += bool(checked(seed, "exact", None, 300).stages)
        except hiveplan.HiveplanError as refusal:
            assert "cpsat" in str(refusal)
    assert answered >= 2


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_optimum_is_found(objective):
    for seed in range(24):
        plan, allowed, _ = case(seed)
        if allowed and plan.deadline:
            runs = (checked(seed, "makespan", objective, budget) for budget in (4000, 20_000))
            best = pytest.approx(best_of(plan, allowed, objective))
            assert any(each.stages[0].objective == best for each in runs), seed


@pytest.mark.parametrize(
    ("objectives", "seeds"),
    [(("makespan", "cost"), (0, 1, 2, 3)), (("npv", "levelling", "cost"), (1, 3, 9))],
)
def test_a_front_is_the_set_of_undominated_schedules(objectives, seeds):
    signs = np.where(np.array(objectives) == "npv", -1, 1)
    for seed in seeds:
        plan, allowed, constraints = case(seed)
        result = hiveplan.solve(
            plan.project,
            objective=objectives,
            evaluations=4000,
            settings={"constraints": constraints},
        )
        every = np.array([[plan.value(name, *s) for name in objectives] for s in allowed])
        costs = np.unique(every.reshape(-1, len(signs)).round(9) * signs, axis=0)
        exact = [row * signs for row in costs if (costs <= row).all(axis=1).sum() == 1]
        assert len(result.front) == len(exact), seed
        for point, values in zip(result.front, exact, strict=True):
            assert jobs_of(point.schedule) in allowed
            own = [plan.value(name, *jobs_of(point.schedule)) for name in objectives]
            assert point.values == pytest.approx(own) and own == pytest.approx(values), seed

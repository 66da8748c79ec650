"""The parts that make each algorithm what it is, against their definitions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hiveplan
from hiveplan.parts import Metropolis
from hiveplan.testing import sample_project
from hiveplan_plugins.operators.crossovers import cross_at
from hiveplan_plugins.optimisers.abc.phases import fitness
from hiveplan_plugins.optimisers.cuckoo import levy_steps
from hiveplan_plugins.optimisers.de import three_others
from hiveplan_plugins.optimisers.eda import Model


def child_by_definition(mother, father, first, second):
    child = mother[:first]
    inherited = [each for each in father if each not in child][: second - first]
    child += inherited
    return child + [each for each in mother if each not in child], inherited


@given(st.permutations(range(8)), st.permutations(range(8)), st.integers(0, 8), st.integers(0, 8))
def test_two_point_crossover(mother, father, one_cut, other_cut):
    first, second = sorted((one_cut, other_cut))
    orders, modes = cross_at(
        (np.array([mother]), np.zeros((1, 8), int)),
        (np.array([father]), np.ones((1, 8), int)),
        np.array([first]),
        np.array([second]),
    )
    child, inherited = child_by_definition(list(mother), list(father), first, second)
    assert orders[0].tolist() == child
    assert np.flatnonzero(modes[0]).tolist() == sorted(inherited)


@given(st.integers(4, 40), st.integers(0, 1000))
def test_a_mutant_comes_from_three_different_others(count, seed):
    others = three_others(np.random.default_rng(seed), count)
    assert all(len({target, *others[:, target]}) == 4 for target in range(count))


@pytest.mark.parametrize("exponent", [1.0, 1.5])
def test_levy_steps_have_a_power_law_tail(exponent):
    lengths = np.abs(levy_steps(np.random.default_rng(0), 400_000, exponent))
    assert (lengths > 20).sum() / (lengths > 10).sum() == pytest.approx(2**-exponent, rel=0.08)


def test_cooling_is_geometric():
    annealing = Metropolis(hottest=4, coldest=1)
    assert [annealing.temperature(progress) for progress in (0, 0.5, 1)] == [4, 2, 1]


def test_fitness_follows_the_method():
    assert fitness(np.array([3.0, -3.0])).tolist() == [1 / (1 + 3), 1 + 3]


def test_the_model_draws_what_it_has_learnt():
    problem, rng = hiveplan.Problem(sample_project()), np.random.default_rng(0)
    order = problem.orders_from_keys(rng.random((1, problem.size)))
    first, last = np.zeros((1, problem.size), int), problem.mode_counts[None] - 1
    model = Model(problem)
    model.learn(order, first, rate=1)
    model.learn(order, last, rate=0.25)
    orders, modes = model.draw(rng, 2000, noise=0)
    flexible = problem.mode_counts > 1
    assert (modes == last)[:, flexible].mean() == pytest.approx(0.25, abs=0.02)
    assert ((modes == first) | (modes == last)).all()
    assert np.abs(orders.argsort(axis=1).mean(axis=0) - order.argsort()).max() < 1

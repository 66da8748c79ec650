import random

import numpy as np
import pytest
from scipy.optimize import linprog

import hiveplan
from hiveplan_plugins.improvers.relaxations import mode_mix
from hiveplan_plugins.improvers.relaxations.energetic_reasoning import distances_of
from hiveplan_plugins.improvers.relaxations.linear_bounds import linear_bounds
from tests.support.tiny import optimum, tiny_project
from tests.support.workshop import workshop


def bound(project):
    """What the improver proves in twenty turns."""

    def prove(search):
        if step := linear_bounds(search, fewest_activities=0, weight=1):
            population = search.evaluate(search.sample(30))
            for _ in range(20):
                step(population[0], 10**6)

    stage = {"name": "makespan", "optimiser": prove}
    return hiveplan.solve(project, {"stages": [stage]}, evaluations=10**6).lower_bound


def crowded(seed):
    """Five activities with one mode, few of which fit beside each other."""
    draw, plan = random.Random(seed), hiveplan.ProjectBuilder()
    for name in "ab":
        plan.resource(name, capacity=6)
    for number in range(5):
        plan.activity(str(number), draw.randint(1, 9), {k: draw.randint(0, 5) for k in "ab"})
        if number and draw.random() < 0.4:
            plan.link(str(draw.randrange(number)), str(number), draw.choice(["FS", "SS"]), lag=1)
    return plan.build()


def test_no_bound_exceeds_the_optimum():
    projects = [*(tiny_project(seed, 2 + seed % 4) for seed in range(40)), *map(crowded, range(15))]
    pairs = [(bound(each), best) for each in projects if (best := optimum(each)) is not None]
    assert all(proven <= best for proven, best in pairs)
    assert sum(proven == best for proven, best in pairs) > 0.6 * len(pairs) > 20


def test_activities_that_cannot_overlap_add_up():
    plan = hiveplan.ProjectBuilder()
    plan.resource("crane", capacity=10)
    for number in range(7):
        plan.activity(str(number), 3 + number, {"crane": 6})
    # The work alone proves only 26.
    assert bound(plan.build()) == 42


def test_work_cannot_begin_before_its_predecessor_ends():
    plan = hiveplan.ProjectBuilder()
    plan.resource("crew", capacity=2)
    plan.activity("permit", 10)
    for number in range(6):
        plan.activity(str(number), 4, {"crew": 1})
        plan.link("permit", str(number))
    assert bound(plan.build()) == 10 + 12


@pytest.mark.parametrize("seed", range(3))
def test_the_mix_of_modes_is_as_good_as_highs_makes_it(seed):
    problem = hiveplan.Problem(workshop(seed, capacity=1000))
    network, size, real = problem.network, problem.size, problem.usable_modes
    owner = np.eye(size)[np.nonzero(real)[0]].T
    durations, ends = owner * network.durations[real], np.eye(size)
    links = np.hstack((durations, ends))[network.sources]
    links[:, -size:] -= ends[network.targets]
    money = np.append(network.consumption[real], np.zeros(size))
    relaxed = linprog(
        np.arange(len(money)) == len(money) - 1,
        np.vstack((links, money)),
        np.append(np.zeros(len(links)), network.budgets),
        np.hstack((owner, 0 * ends)),
        np.ones(size),
    )
    mix = mode_mix.new_mix(problem, distances_of(problem), 10)
    assert not mode_mix.reweigh(network, mix, 10**9)
    assert mode_mix.mix_bound(mix) == np.ceil(relaxed.fun - 1e-6)

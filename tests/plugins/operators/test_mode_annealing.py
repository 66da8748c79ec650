"""Closures, fusion and the Lagrangian search, each against brute force."""

import itertools
import random

import numpy as np

import hiveplan
from hiveplan.study.definition.generator import Family
from hiveplan_plugins.operators.mode_annealing.closure import (
    best_closure,
    forget_ties,
    new_closure,
    tie,
)
from hiveplan_plugins.operators.mode_annealing.lagrangian import LagrangianSearch
from tests.support.shared import BENCHMARKS, needs_shared, referee_faults


def test_the_closure_is_closed_and_gains_most():
    draw, sizes = random.Random(0), set()
    for _ in range(150):
        gains = [draw.randint(-9, 9) for _ in range(7)]
        ties = [(*draw.sample(range(7), 2), draw.random() < 0.2) for _ in range(draw.randint(0, 9))]
        closure = new_closure(7, len(ties))
        closure.gains[:] = gains
        forget_ties(closure)
        for one, other, both in ties:
            tie(closure, one, other, True, both)
        taken = set(closure.queue[: best_closure(closure)].tolist())
        forced = [pair[:2] for pair in ties] + [(b, a) for a, b, both in ties if both]
        subsets = (set(c) for size in range(8) for c in itertools.combinations(range(7), size))
        closed = [each for each in subsets if all(b in each for a, b in forced if a in each)]
        assert taken in closed
        assert sum(gains[i] for i in taken) == max(sum(gains[i] for i in each) for each in closed)
        sizes.add(len(taken))
    assert len(sizes) == 8


def test_the_search_reaches_the_shortest_path_that_the_budgets_allow_and_no_shorter():
    for seed in range(6):
        ((project, _),) = Family(activities=7, seed=seed)
        problem, network = (made := hiveplan.Problem(project)), made.network
        every = np.array(list(itertools.product(*map(range, problem.mode_counts))))
        heads, _, conflicts = problem.longest_paths(every)
        spent = problem.chosen(network.consumption, every).sum(axis=1)
        viable = (conflicts == 0) & (spent <= network.budgets).all(axis=1)
        shortest = int(heads[viable, -1].min())
        answers = []
        for makespan in (shortest + 1, shortest):
            best = hiveplan.Schedule((0,) * problem.size, (0,) * (problem.size - 1) + (makespan,))
            search = LagrangianSearch(problem, np.random.default_rng(seed))
            answers.append(search.advance(best, 2000, np.zeros(network.durations.shape))[1])
        assert answers[0].tolist() in every[viable & (heads[:, -1] == shortest)].tolist(), seed
        assert answers[1] is None, seed


@needs_shared
def test_it_reaches_a_best_known_makespan_that_annealing_misses():
    path = BENCHMARKS / "mm100" / "psp98.sch"
    project, options = hiveplan.read(path), {"evaluations": 100_000, "settings": {"improvers": []}}
    # About four seeds in five get there.
    runs = (hiveplan.solve(project, "makespan", seed=seed, **options) for seed in range(3))
    result = next((each for each in runs if each.schedule.makespan <= 75), None)
    assert result
    assert not referee_faults(path, result)

"""The crossover, mutation, survival rule and choice of moves that any optimiser may use."""

import numpy as np
import pytest

import hiveplan
from hiveplan.testing import sample_project
from hiveplan_plugins.operators import mutate, peak, spaced_best, two_point
from tests.support.samples import plan
from tests.support.single_mode import single_mode_project


def within(project, probe, recipe="literature"):
    """What `probe(search)` returns when it stands in the optimiser's place."""
    found = []

    def optimiser(search):
        found.append(probe(search))

    settings = {"makespan.optimiser": optimiser, "makespan.bounds": []}
    hiveplan.solve(project, recipe, evaluations=5000, settings=settings)
    return found[0]


def members(starts, costs):
    starts = np.array(starts)
    genes = np.stack((starts.argsort(kind="stable"), modes := np.zeros_like(starts)), axis=1)
    return hiveplan.Population(genes, np.array(costs, float), modes, starts)


def test_no_default_move_is_idle_on_a_single_mode_project():
    def probe(search):
        genes = search.sample(300)
        return (search.vary(genes) == genes).all(axis=(1, 2)).mean()

    assert within(single_mode_project(), probe) == 0
    assert within(single_mode_project(), probe, "paper") > 0.4


def test_an_optimiser_learns_which_move_made_which_neighbour():
    def probe(search):
        genes = search.sample(200)
        changed = (search.vary(genes) != genes).any(axis=2)
        names = np.array(search.operators)[search.last_operators]
        wanted = np.arange(200) % len(search.operators)
        search.vary(genes, using=wanted)
        return changed, names, (search.last_operators == wanted).all()

    changed, names, obeyed = within(sample_project(), probe, "plain")
    moved_activities = np.char.find(names, "activit") >= 0
    assert obeyed and len(set(names)) == 5
    assert (changed[:, 0] == moved_activities).all()
    assert (changed[:, 1] == ~moved_activities).all()


def test_a_move_that_does_not_exist_is_refused():
    with pytest.raises(hiveplan.PluginError, match="The operators are shift_activity"):
        within(single_mode_project(), lambda search: search.vary(search.sample(2), using=2))


def test_peak_crossover_takes_the_window_that_the_father_packs_better():
    project = plan({name: (2, {"crew": 1}) for name in "abcd"}, crew=2)
    # The father runs b and d together, from 2 to 4. The mother runs d, c, b and a in turn.
    mother, father = members([[0, 6, 4, 2, 0, 8]], [8]), members([[0, 0, 2, 4, 2, 6]], [6])
    orders, _ = within(project, lambda s: peak(s, mother, father, shortest=0.3, longest=0.3))
    assert orders[0].tolist() in ([0, 1, 4, 2, 3, 5], [0, 1, 2, 4, 3, 5])


@pytest.mark.parametrize("crossover", [peak, two_point])
def test_a_child_of_twins_is_no_longer_than_they_are(crossover):
    def probe(search):
        twins = search.evaluate(search.sample(20))
        return twins, search.evaluate(search.encode(*crossover(search, twins, twins)))

    twins, children = within(single_mode_project(), probe)
    assert (children.costs <= twins.costs).all()


def test_mutation_changes_only_what_it_is_asked_to():
    def probe(search):
        parents = search.express(search.sample(100))
        amounts = {"jumps": 0}, {"jumps": 2}, {"jumps": 0, "swaps": 2}, {"jumps": 0, "redraws": 2}
        children = [mutate(search, parents, **each) for each in amounts]
        for each in children:
            search.encode(*each)  # refuses a list that breaks a precedence
        return [[(each[part] != parents[part]).any() for part in (0, 1)] for each in children]

    changed = within(sample_project(), probe)
    assert changed == [[False, False], [True, False], [True, False], [False, True]]


@pytest.mark.parametrize(("spacing", "costs"), [(0, [1, 3, 4]), (0.5, [1, 4, 2])])
def test_survivors_are_spaced_while_there_is_a_choice(spacing, costs):
    problem = hiveplan.Problem(plan({"a": 4, "b": 4}))
    best, near, far = [0, 0, 4, 8], [0, 1, 4, 8], [0, 4, 0, 8]
    pool = members([far, near, best, best, far], [4, 3, 1, 2, hiveplan.INFEASIBLE])
    assert spaced_best(problem, pool, 3, spacing).costs.tolist() == costs

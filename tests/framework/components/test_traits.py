"""What components declare, and what a misspelt declaration is told."""

import dataclasses

import pytest

import hiveplan
from hiveplan.components.choices import choose
from hiveplan.components.misspellings import check_spelling
from hiveplan.components.registry import Registry
from hiveplan.testing import sample_project
from hiveplan.traits import ObjectiveTraits


def mode_sum(**attributes):
    def objective(problem, modes, starts):
        return modes.sum(axis=1)

    vars(objective).update(attributes)
    return objective


def best(objective):
    result = hiveplan.solve(sample_project(4), "plain", evaluations=200, objective=objective)
    return result.stages[0].objective


def test_a_record_declares_what_a_plain_attribute_does():
    decorated = ObjectiveTraits(maximise=True)(mode_sum())
    assert ObjectiveTraits.of(decorated) == ObjectiveTraits(maximise=True)
    assert best(decorated) == best(mode_sum(maximise=True)) > best(mode_sum())


@pytest.mark.parametrize(
    ("name", "value"), [("maximize", True), ("Maximise", True), ("minimize", False)]
)
def test_an_objective_is_never_silently_turned_upside_down(name, value):
    class Objective:
        def __init__(self):
            setattr(self, name, value)

        def __call__(self, problem, modes, starts):
            return modes.sum(axis=1)

    for objective in (mode_sum(**{name: value}), Objective, Objective()):
        with pytest.raises(hiveplan.PluginError, match=f"'{name}'.*Write maximise = True"):
            best(objective)


def test_another_near_miss_is_a_warning():
    with pytest.warns(UserWarning, match="'ismakespan'.*Did you mean 'is_makespan'"):
        best(mode_sum(ismakespan=True))


@pytest.mark.filterwarnings("error")
def test_ordinary_attributes_pass():
    assert best(mode_sum(maximize=True, maximise=True, maximum=3, format="", minimize=False)) > 0
    registry = Registry()
    for each in registry.everything():
        built = choose(registry, each.kind, [each.name], 0).build()
        check_spelling(dataclasses.replace(each, origin="Python"), built)

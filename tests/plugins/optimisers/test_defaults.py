"""Defaults that follow the stage."""

import pytest

import hiveplan
from hiveplan.testing import sample_project


def colony(breadth, spread, mode_mutations):
    recruit = {"name": "recruit", "mode_mutations": mode_mutations}
    phases = ["employed", "onlooker", "scout", recruit]
    return {"name": "abc", "breadth": breadth, "spread": spread, "phases": phases}


@pytest.mark.parametrize(
    ("name", "with_one", "with_none"),
    [
        ("abc", colony(0.15, 0.55, 0), colony(0, 0, 2)),
        ("ga", {"name": "ga", "mode_mutations": 0}, {"name": "ga", "mode_mutations": 2}),
    ],
)
def test_null_means_what_the_help_says_with_a_justification_and_without(name, with_one, with_none):
    def course(recipe, optimiser):
        result = hiveplan.solve(sample_project(30), recipe, optimiser=optimiser, evaluations=600)
        return [(point.evaluations, point.objective) for e in result.stages for point in e.trace]

    for recipe, meant, other in ("literature", with_one, with_none), ("plain", with_none, with_one):
        assert course(recipe, name) == course(recipe, meant) != course(recipe, other)

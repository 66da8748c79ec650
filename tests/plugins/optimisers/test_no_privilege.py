"""The built-in optimisers use nothing that a stranger's cannot, and they do the work."""

import inspect
import re

import pytest

import hiveplan
from hiveplan.components.registry import Registry
from tests.support.cli import hiveplan as command
from tests.support.shared import CHECKOUT
from tests.support.single_mode import single_mode_project
from tests.support.workshop import workshop

HOOK = """
import hiveplan

@hiveplan.hookimpl
def hiveplan_optimisers():
    return {{"copy": {}}}
"""


@pytest.mark.parametrize("name", ["ga", "aco", "alns"])
def test_a_copy_in_an_outside_plugin_gives_identical_results(name, tmp_path):
    built_in = Registry().find("optimiser", name).target
    source = inspect.getsource(inspect.getmodule(built_in))
    documented = (CHECKOUT / "docs" / "plugin-api.md").read_text()
    for module in re.findall(r"^from (hiveplan\S+) import", source, re.MULTILINE):
        assert f"## {module}\n" in documented
    assert not re.search(r"(search|problem|members)\._", source)
    (plugin := tmp_path / "copied.py").write_text(source + HOOK.format(built_in.__name__))
    original, copy = (
        hiveplan.solve(workshop(), "makespan", optimiser=each, plugins=[plugin], evaluations=1500)
        for each in (name, "copy")
    )
    assert copy.schedule == original.schedule
    assert copy.stages[0].evaluation_split == original.stages[0].evaluation_split


def test_in_the_shipped_recipe_the_optimiser_does_most_of_the_work_and_matters():
    project = single_mode_project(90)
    colony, blind = (
        hiveplan.solve(project, "makespan", optimiser=name, evaluations=8000).stages[0]
        for name in ("abc", "random")
    )
    assert sum(colony.evaluation_split["optimiser"].values()) > colony.evaluations / 2
    assert colony.makespan < blind.makespan


def test_the_terminal_says_when_a_named_component_did_little():
    flags = (
        "solve",
        CHECKOUT / "examples" / "small.sch",
        "--recipe",
        "makespan",
        "--evaluations",
        20_000,
        "--set",
        "bounds=[]",
    )
    flags += "--set", "optimiser_weight=null", "--set", "improvers=[list_annealing]"
    said = " ".join(command(*flags, "--optimiser", "ga").out.split())
    assert re.search(r"The optimiser 'ga' did only \d\.\d% .* and 'list_annealing' did \d\d%", said)
    assert "did only" not in command(*flags).out


def test_a_stored_recipe_with_the_former_improvers_gets_their_parts():
    stage = {"name": "makespan", "improvers": ["mode_search", "order_search", "elite_search"]}
    (stored,) = hiveplan.solve(workshop(), {"stages": [stage]}, evaluations=99).recipe["stages"]
    assert [each["name"] for each in stored["improvers"]] == ["list_annealing"]
    assert {"anneal_modes", "trade_modes"} < {each["name"] for each in stored["operators"]}
    assert stored["justification"]["name"] == "backward"

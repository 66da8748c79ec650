"""What was written against an earlier release, or stored by it, still works.

Each release made the results, the store and the list of its public surface in its own folder of
`samples`. They are never written again.
"""

import csv
import json
import re
import shutil

import pytest

import hiveplan
from hiveplan import compat
from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.recipes.recipe import load_recipe
from tests.support import cli
from tests.support.samples import SAMPLES
from tests.support.surface import public_surface

pytestmark = pytest.mark.usefixtures("no_figures")

SECOND = SAMPLES / "release-2"
pytestmark = pytest.mark.filterwarnings("ignore:.*no longer needed")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES / "release-1", tmp_path / "release"))
    return tmp_path / "release"


@pytest.fixture
def second(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SECOND, tmp_path / "release"))
    return tmp_path / "release"


def stored_by_second(name):
    return json.loads((SECOND / f"{name}.json").read_text())


def signatures(lines):
    """By name, the positional arguments and the keyword-only ones."""
    found = {}
    for line in lines:
        name, _, arguments = line.removesuffix(")").partition("(")
        parts = [re.findall(r"(?:^|, )\**(\w+)", each) for each in arguments.split("*, ")]
        found[name] = parts[0], set(parts[1] if parts[1:] else ())
    return found


@pytest.mark.parametrize("release", ["release-1", "release-2"])
def test_no_name_argument_hook_or_flag_is_lost(release):
    today = signatures(public_surface())
    released = (SAMPLES / release / "public-surface.txt").read_text().splitlines()
    for name, (positional, keywords) in signatures(released).items():
        assert today[name][0][: len(positional)] == positional, name
        assert keywords <= today[name][1], name


def test_its_plugin_and_recipe_run_and_win_over_the_newer_built_ins(folder):
    result = hiveplan.solve(project := hiveplan.read("small.sch"), "recipe.yaml")
    stored = hiveplan.read_result("result.json", project)
    assert [each.schedule for each in result.stages[:2]] == [e.schedule for e in stored.stages[:2]]
    schedule = result.stage("robustness").schedule
    durations = [mode.duration for mode in schedule.chosen_modes(project)]
    assert result.stage("robustness").objective == sum(schedule.starts) + sum(durations)
    assert result.stage("count").details["critical"] >= 2


@pytest.mark.parametrize("improver", ["robustness_search", "shift_starts"])
def test_its_settings_reach_the_same_places(improver):
    settings = {
        "makespan.improvers.1.hottest": 2,
        "robustness.improvers.robustness_search": improver,
    }
    first, _, last = load_recipe("default", settings=settings).to_dict()["stages"]
    assert (first["improvers"][1]["name"], first["improvers"][1]["hottest"]) == (
        "list_annealing",
        2,
    )
    assert last["improvers"] == ([{"name": improver}] if improver == "shift_starts" else [])


def test_the_papers_recipe_gives_the_same_schedules(folder):
    stored = json.loads((folder / "paper.json").read_text())
    again = hiveplan.solve(hiveplan.read("small.sch"), "paper", evaluations=1500, seed=3).to_dict()
    for key in ("modes", "starts", "robustness"):
        assert [each[key] for each in again["stages"]] == [each[key] for each in stored["stages"]]


@pytest.mark.parametrize(
    "command", [["check"], ["simulate", "--scenarios", "50"], ["export", "plan.csv"]]
)
def test_its_result_opens_in_every_command(folder, command):
    ran = cli.hiveplan(command[0], "small.sch", "result.json", *command[1:])
    assert (ran.status, ran.err) == (0, "")


def test_its_study_keeps_its_runs_and_repeats_those_of_a_changed_optimiser(folder):
    with (folder / "stored" / "runs.csv").open(newline="") as lines:
        stored = [row for row in csv.DictReader(lines) if row["optimiser"] != "ga"]
    with pytest.warns(UserWarning, match="mixes runs made with"):
        comparison = hiveplan.compare("stored/resolved-study.yaml", out="stored")
    assert comparison.new_runs == 2
    kept = [row for row in comparison.rows() if row["optimiser"] != "ga"]
    for key in ("optimiser", "stage", "makespan", "seconds"):
        assert [str(row[key]) for row in kept] == [row[key] for row in stored]


def test_every_released_component_takes_its_released_parameters():
    registry = Registry()
    for key, stated in stored_by_second("components").items():
        kind, name = key.split()
        if compat.SUCCESSORS.get((kind, name), name) is not None:
            assert choose(registry, kind, [stated], 0).component.kind == kind


def test_every_released_recipe_keeps_its_name_and_a_stored_copy_runs():
    stored = stored_by_second("recipes")
    assert set(stored.pop("names")) <= set(Registry().components("recipe"))
    project = hiveplan.read(SAMPLES / "multi.sch")
    for recipe in [*stored.values(), SECOND / "default.yaml"]:
        result = hiveplan.solve(project, recipe, evaluations=300)
        assert hiveplan.check(project, result.schedule) == []


def test_every_setting_of_the_released_default_is_accepted():
    def settings(path, stated):
        for key, value in stated.items():
            for each in value if isinstance(value, list) else [value]:
                if isinstance(each, dict):
                    inner = f"{key}.{each['name']}" if isinstance(value, list) else key
                    yield from settings(f"{path}.{inner}", each)
            if key != "name":
                yield f"{path}.{key}", value

    for stage in stored_by_second("recipes")["default"]["stages"]:
        for key, value in settings(stage["name"], stage):
            stages = load_recipe("default", settings={key: value}).stages
            assert [each.choice.name for each in stages] == ["makespan", "entropy", "robustness"]


def test_the_papers_recipe_gives_the_second_releases_schedules():
    for file, stored in stored_by_second("paper").items():
        again = hiveplan.solve(hiveplan.read(SECOND / file), "paper", evaluations=1500, seed=5)
        stages = again.to_dict()["stages"]
        assert [[e["modes"], e["starts"], e["robustness"]] for e in stages] == stored, file


def test_a_plugin_with_the_documented_imports_and_attributes_runs(second):
    project = hiveplan.read("footbridge.yaml")
    first, _, last = hiveplan.solve(project, "recipe.yaml").stages
    assert first.schedule.starts[1] != first.schedule.starts[2]
    assert last.objective == sum(last.schedule.starts) > sum(first.schedule.starts)
    settings = {"policy": "as_planned"}
    result = hiveplan.solve(project, evaluations=300, settings=settings, plugins=["mine.py"])
    assert result.promise.policy == "as_planned"


@pytest.mark.parametrize("name", ["default", "front", "plugged"])
def test_the_second_releases_results_open_whole(second, name):
    stored, file = stored_by_second(f"{name}-result"), f"{name}-result.json"
    read = hiveplan.read_result(file, hiveplan.read("footbridge.yaml")).to_dict()
    for old, new in zip(stored["stages"], read["stages"], strict=True):
        assert old.items() <= new.items()
    for command, *options in (["check"], ["simulate", "--scenarios", "50"], ["export", "o.csv"]):
        assert cli.hiveplan(command, "footbridge.yaml", file, *options).status == 0


@pytest.mark.filterwarnings("ignore:.*mixes runs made with")
def test_the_second_releases_study_keeps_every_run(second):
    with (second / "stored" / "runs.csv").open(newline="") as lines:
        stored = list(csv.DictReader(lines))
    comparison = hiveplan.compare("stored/resolved-study.yaml", out="stored")
    assert comparison.new_runs == 0
    for key in ("optimiser", "stage", "makespan", "seconds"):
        assert [str(row[key]) for row in comparison.rows()] == [row[key] for row in stored]


class TestOldNames:
    @pytest.fixture(autouse=True)
    def renamed(self, monkeypatch):
        monkeypatch.setitem(compat.SUCCESSORS, ("optimiser", "bees"), "abc")
        monkeypatch.setitem(compat.SUCCESSORS, ("bound", "path"), "critical_path")
        monkeypatch.setitem(compat.SUCCESSORS, ("bound", "guess"), None)
        renamed = {"hive": "population", "queens": None}
        monkeypatch.setitem(compat.PARAMETERS, ("optimiser", "bees"), renamed)

    def stage(self, settings, **options):
        return load_recipe("makespan", settings=settings, **options).to_dict()["stages"][0]

    def test_a_component_and_its_parameters_get_todays_names(self):
        with pytest.warns(UserWarning, match="'queens' of the optimiser 'bees'"):
            stage = self.stage({"optimiser": {"name": "bees", "hive": 7, "queens": 1}})
        assert (stage["optimiser"]["name"], stage["optimiser"]["population"]) == ("abc", 7)

    def test_a_list_holds_a_successor_once_and_drops_what_has_none(self):
        with pytest.warns(UserWarning, match="the bound 'guess'"):
            stage = self.stage({"bounds": ["path", "guess", "critical_path", "path"]})
        assert stage["bounds"] == [{"name": "critical_path"}]

    def test_a_setting_finds_the_successor_in_a_list(self):
        stage = self.stage({"bounds": ["critical_path"], "bounds.path": "resource_work"})
        assert stage["bounds"] == [{"name": "resource_work"}]

    def test_a_users_component_wins_over_an_old_name(self):
        class Mine:
            @hiveplan.hookimpl
            def hiveplan_optimisers(self):
                return {"bees": lambda search: None}

        assert self.stage({"optimiser": "bees"}, plugins=[Mine()])["optimiser"] == {"name": "bees"}

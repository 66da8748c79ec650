import importlib.util
import json
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import pytest
import yaml

import hiveplan
from hiveplan.recipes.recipe import load_recipe
from hiveplan.study.definition.generator import progen_max_text
from hiveplan.study.tuning import trials
from hiveplan.study.tuning.outcome import findings
from hiveplan.study.tuning.space import dimensions, picked, settings_of
from tests.support.cli import hiveplan as command
from tests.support.cli import refusal
from tests.support.single_mode import single_mode_project
from tests.support.studies import load, write_instance

pytest.importorskip("optuna")


def ranges_of(optimiser, ranges=(), kept=(), chosen=(), **settings):
    recipe = load_recipe("literature", optimiser=optimiser, settings=settings, schedules=1000)
    found = dimensions(recipe, 0, ranges, kept, chosen)
    return {each.name.removeprefix("optimiser."): str(each) for each in found}


@dataclass
class Strangers:
    size: int = hiveplan.parameter(30, "Members.", minimum=4, maximum=200)
    rate: float = hiveplan.parameter(0.1, "A chance.", minimum=0, maximum=1)
    plain: float = 2.0
    greedy: bool = False
    shape: Literal["ring", "star"] = "ring"
    label: str = "none"

    def __call__(self, search):
        search.evaluate(search.sample(self.size))


def test_the_ranges_come_from_what_a_component_declares():
    assert ranges_of(Strangers) == {
        "size": "4 to 200",
        "rate": "0 to 1",
        "plain": "0 to 16",
        "greedy": "False, True",
        "shape": "ring, star",
    }
    narrowed = ranges_of(Strangers, ["optimiser.size=5:9"], ["optimiser.rate"])
    assert narrowed["size"] == "5 to 9" and "rate" not in narrowed


def test_the_parts_are_tuned_too_and_no_population_outgrows_the_budget():
    assert ranges_of("abc")["phases.recruit.crossover.longest"] == "0 to 1"
    assert ranges_of("ga", **{"optimiser.population": 900})["population"] == "2 to 1000"


def test_a_components_parameters_are_tuned_only_while_it_is_chosen():
    recipe = load_recipe("literature", optimiser="abc")
    space = dimensions(recipe, 0, chosen=["optimiser=abc,ga", "optimiser.phases=employed,scout"])

    def settings(**values):
        return settings_of(space, picked(space, lambda each: values.get(each.key, each.start)))

    assert "optimiser.limit" not in settings(optimiser="ga")
    assert [each["name"] for each in settings()["optimiser.phases"]] == ["employed", "scout"]
    assert "optimiser.phases.scout.guided" in settings()
    assert "optimiser.phases.scout.guided" not in settings(**{"optimiser.phases": False})


def test_the_stage_that_a_range_belongs_to_is_scored(tmp_path):
    paths = [write_instance(tmp_path / "set" / f"p{n}.sch", n) for n in range(2)]
    flags = ["--recipe", "plain", "--evaluations", 200, "--range", "robustness.walk=0:9"]
    flags += ["--choose", "optimiser=random,ga", "--trials", 3, "--out", tmp_path / "t.yaml"]
    ran = command("tune", *paths, *flags)
    assert ran.status == 0 and "the stage 'robustness' for robustness" in ran.err
    with closing(sqlite3.connect(tmp_path / "t.tuning" / "study.sqlite")) as store:
        earlier, *tried = (
            json.loads(e) for (e,) in store.execute("SELECT description FROM setups")
        )
    assert [each["recipe"]["budget"]["evaluations"] for each in (earlier, *tried)] == [
        140,
        60,
        60,
        60,
    ]
    assert all(each["recipe"]["stages"][:2] == earlier["recipe"]["stages"] for each in tried)
    assert yaml.safe_load((tmp_path / "t.yaml").read_text())["budget"]["evaluations"] == 200


@pytest.mark.parametrize("jobs", [1, 6])
def test_a_poor_trial_is_dropped_early_and_the_best_component_wins(tmp_path, monkeypatch, jobs):
    most, notes = Counter(), []

    def gaps(self, setup, instances):
        name = setup.recipe["stages"][0]["optimiser"]["name"]
        most[name] = max(most[name], len(instances))
        return [{"random": 0, "de": 5, "eda": -5}[name]] * len(instances)

    monkeypatch.setattr(trials.Scorer, "gaps", gaps)
    study = load(18, contenders=["random"], recipe="literature")
    plan = trials.Plan(9, chosen=["optimiser=de,eda"])
    tuned = trials.tune(study, plan, tmp_path, jobs * len(study.seeds), notes.append)
    assert most == {"random": 12, "de": max(4, jobs), "eda": 12}
    assert "dropped after 4 instances" in " ".join(notes)
    assert tuned.recipe.to_dict()["stages"][0]["optimiser"]["name"] == "eda"


def test_tuning_mends_a_bad_start_and_resumes(tmp_path):
    (folder := tmp_path / "set").mkdir()
    for seed in range(3):
        (folder / f"p{seed}.sch").write_text(progen_max_text(single_mode_project(50, seed)))
    out, start = tmp_path / "tuned.yaml", {"optimiser.population": 900}
    flags = [folder, "--set", "optimiser.population=900", "--schedules", 600, "--out", out]
    first = command("tune", *flags, "--trials", 4)
    assert first.status == 0
    assert "better than the start on the 1 held back" in first.out and "(was 900)" in first.out
    written = out.read_text()
    assert yaml.safe_load(written)["budget"]["schedules"] == 600

    fresh = [single_mode_project(50, seed) for seed in range(10, 22)]
    tuned = [hiveplan.solve(each, out).schedule.makespan for each in fresh]
    bad = [hiveplan.solve(each, schedules=600, settings=start).schedule.makespan for each in fresh]
    assert sum(tuned) < sum(bad)

    assert "New runs: 0." in command("tune", *flags, "--trials", 4).out
    assert out.read_text() == written


def test_a_winner_that_loses_on_the_instances_held_back_is_not_taken(tmp_path, monkeypatch):
    study, asked = load(6, contenders=["ga"], recipe="literature"), []
    start = study.contenders[0].setup.digest

    def gaps(self, setup, instances):
        asked.append({each.name for each in instances})
        return [0 if setup.digest == start else -1 if len(instances) == 4 else 2] * len(instances)

    monkeypatch.setattr(trials.Scorer, "gaps", gaps)
    tuned = trials.tune(study, trials.Plan(3), tmp_path, 1, lambda note: None)
    [held_back] = [each for each in asked if len(each) == 2]
    assert not any(held_back & each for each in asked if each is not held_back)
    assert tuned.winner and tuned.recipe.to_dict() == study.recipe.to_dict()
    assert findings(tuned)[-1] == "So the recipe keeps the starting settings."


@pytest.mark.parametrize(
    ("files", "flags", "message"),
    [
        (1, [], "at least two instances"),
        (2, ["--range", "optimiser.jumps=3"], "expected KEY=LOW:HIGH"),
        (2, ["--range", "optimiser.population=2.5:9"], "takes whole numbers"),
        (2, ["--range", "optimiser.jump=1:2"], "Did you mean 'jumps'?"),
        (2, ["--keep", "optimiser.jump"], "Did you mean 'optimiser.jumps'?"),
        (2, ["--stage", "entropy"], "unknown stage 'entropy'"),
        (2, ["--recipe", "plain", "--stage", "entropy"], "'entropy' has nothing to tune"),
        (2, ["--recipe", "plain", "--stage", "makespan", "--range", "walk=1:2"], "one stage at a"),
        (2, ["--recipe", "plain", "--range", "robustness.objective.frac=0:1"], "trials are scored"),
        (2, ["--choose", "optimiser=ga,abd"], "Did you mean 'abc'?"),
        (2, ["--choose", "decodr"], "Did you mean 'decoder'?"),
        (2, ["--choose", "rule_noise"], "list the values to try"),
        (2, ["--choose", "rule_noise=1,-1"], "greater than or equal to 0"),
        (2, ["--recipe", "makespan", "--schedules", 99], "cannot count the work of improver"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, files, flags, message):
    paths = [write_instance(tmp_path / "set" / f"p{n}.sch", n) for n in range(files)]
    assert message in refusal("tune", *paths, *flags, "--trials", 2, "--out", tmp_path / "t.yaml")
    assert [each.name for each in tmp_path.iterdir()] == ["set"]


def test_the_recipe_to_start_from_is_never_overwritten(tmp_path):
    (mine := tmp_path / "mine.yaml").write_text("extends: literature\n")
    flags = ["--recipe", mine, "--trials", 2, "--out", mine]
    assert "is an input" in refusal("tune", write_instance(tmp_path / "a.sch"), *flags)


def test_without_optuna_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(hiveplan.InputError, match="extra 'tune'"):
        trials.tune(load(), trials.Plan(3), tmp_path, 1, print)

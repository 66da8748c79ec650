import pytest

from hiveplan.recipes.recipe import load_recipe
from tests.support.cli import refusal
from tests.support.samples import MULTI, SAMPLES
from tests.support.variants import SAVED_AS

RECIPE = """\
format: 1
description: Café
budget: {evaluations: 300}
stages:
  - name: makespan
    optimiser:
      name: abc
      population: 10
  - entropy
"""


def stages(recipe):
    return {stage["name"]: stage for stage in load_recipe(recipe).to_dict()["stages"]}


def test_the_paper_recipe_has_the_papers_parameters():
    paper = stages("paper")
    for search in (paper["makespan"], paper["robustness"]):
        colony = search["optimiser"]
        assert [colony[key] for key in ("name", "population", "limit", "cycles")] == [
            "abc",
            30,
            5,
            20,
        ]
        assert [each["name"] for each in colony["phases"]] == ["employed", "onlooker", "scout"]
        assert (len(search["operators"]), search["improvers"]) == (4, [])
    assert (paper["entropy"]["interval"], paper["entropy"]["rounding"]) == (1, "activity")
    assert paper["robustness"]["objective"]["frac"] == 0.25


def test_makespan_is_the_first_stage_of_default():
    (only,) = stages("makespan").values()
    # Only a portfolio has ties to break, and `makespan` spends all its budget on the makespan.
    apart = {"share": 1, "tie_break": None}
    assert only | apart == stages("default")["makespan"] | apart


def test_plain_leaves_the_work_to_the_optimiser():
    plain = stages("plain")
    assert plain["makespan"]["repair"]["name"] == "bare"
    assert plain["makespan"]["improvers"] == plain["robustness"]["improvers"] == []


@pytest.mark.parametrize("name", ["paper", "default", "makespan", "plain"])
def test_a_resolved_recipe_resolves_to_itself(name):
    resolved = load_recipe(name).to_dict()
    assert load_recipe(resolved).to_dict() == resolved


def test_a_recipe_of_format_1_still_opens():
    stored = stages(SAMPLES / "recipe-format-1.yaml")
    assert list(stored) == ["makespan", "entropy", "robustness"]
    assert stored["robustness"]["optimiser"]["cycles"] == 20


def test_a_recipe_extends_one_beside_it(tmp_path):
    (tmp_path / "base.yaml").write_text(RECIPE, "utf-8")
    (tmp_path / "own.yaml").write_text("extends: base.yaml\nset: {optimiser.limit: 9}")
    colony = stages(tmp_path / "own.yaml")["makespan"]["optimiser"]
    assert (colony["population"], colony["limit"]) == (10, 9)
    assert load_recipe(tmp_path / "own.yaml").evaluations == 300


@pytest.mark.parametrize("variant", SAVED_AS)
def test_an_ordinary_variant_reads_as_the_clean_file(variant, tmp_path):
    (clean := tmp_path / "clean.yaml").write_text(RECIPE, "utf-8")
    (other := tmp_path / "OTHER.TXT").write_bytes(SAVED_AS[variant](RECIPE))
    assert load_recipe(other).to_dict() == load_recipe(clean).to_dict()


@pytest.mark.parametrize(("typed", "meant"), [("010", 10), ("1_000", 1000), ("1e3", 1000)])
def test_a_number_means_what_it_looks_like(typed, meant, tmp_path):
    (file := tmp_path / "own.yaml").write_text(
        RECIPE.replace("evaluations: 300", f"time_limit: {typed}"), "utf-8"
    )
    assert load_recipe(file).time_limit == meant


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        (RECIPE, "", 1, "the file is empty"),
        (RECIPE, "- a", 1, "a recipe is a mapping"),
        (RECIPE, "extends: own.yaml", 1, "in a ring"),
        (RECIPE, "\nextends: papr", 2, "Did you mean 'paper'?"),
        ("format: 1", "format: 2", 1, "Upgrade Hiveplan"),
        ("stages:", "stage:", 4, "Did you mean 'stages'?"),
        ("name: abc", "name: abx", 7, "Did you mean 'abc'?"),
        ("optimiser:", "optimizer:", 6, "Did you mean 'optimiser'?"),
        ("population", "populaton", 8, "Did you mean 'population'?"),
        ("- entropy", "- entropi", 9, "Did you mean 'entropy'?"),
        ("- entropy", "- makespan", 9, "is repeated"),
        ("- entropy", "- {name: entropy, rounding: up}", 9, "'activity' or 'project'"),
        ("- entropy", "- {name: entropy, interval: .inf}", 9, "interval"),
        ("- entropy", "- {name: entropy, interval: nan}", 9, "interval"),
        ("- entropy", "- {name: entropy, share: -1}", 9, "share"),
        ("stages:", "stages:\n  - robustness", 5, "needs an earlier stage's schedule"),
        ("population: 10", "population: 0", 8, "greater than or equal to 1"),
        ("population: 10", "population: no", 8, "not 'no'"),
        ("population: 10", "population: 1.10", 8, "not '1.10'"),
        ("population: 10", "name: abc", 8, "is repeated"),
        ("population: 10", "phases: []", 5, "at least one phase"),
        ("{evaluations: 300}", "{}", 3, "needs a 'budget'"),
        ("{evaluations: 300}", "{evaluation: 3}", 3, "Did you mean 'evaluations'?"),
        ("{evaluations: 300}", "{evaluations: 300", 4, "not valid YAML"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_broken_recipe_is_refused_with_its_line(old, new, line, cause, tmp_path):
    (file := tmp_path / "own.yaml").write_text(RECIPE.replace(old, new), "utf-8")
    message = refusal("solve", MULTI, "--recipe", file)
    assert message.startswith(f"{file}, line {line}: ")
    assert cause in message

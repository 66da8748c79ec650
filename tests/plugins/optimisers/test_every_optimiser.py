"""What holds for each metaheuristic, whatever it does inside."""

import pytest

import hiveplan
from hiveplan.components.registry import Registry
from hiveplan.recipes.recipe import load_recipe
from hiveplan.testing import sample_project
from tests.support.drawn import KINDS, drawn_file
from tests.support.tiny import optimum, tiny_project

METAHEURISTICS = ["abc", "aco", "alns", "annealing", "cuckoo", "de", "eda", "ga"]
SEARCHES = [*METAHEURISTICS, "random"]
STAGE_1 = {"stages": ["makespan"]}


def first_makespan(project, name, evaluations):
    result = hiveplan.solve(project, STAGE_1, optimiser=name, evaluations=evaluations, seed=1)
    return result.stages[0].makespan if result.stages else None


@pytest.fixture(scope="module")
def control():
    return first_makespan(sample_project(30), "random", 5000)


@pytest.mark.parametrize("name", METAHEURISTICS)
def test_it_beats_random_search(name, control):
    assert first_makespan(sample_project(30), name, 5000) < control


@pytest.mark.parametrize("name", METAHEURISTICS)
def test_it_finds_the_optimum_of_tiny_projects(name):
    projects = [tiny_project(seed) for seed in range(6)]
    assert [first_makespan(each, name, 600) for each in projects] == list(map(optimum, projects))


@pytest.mark.parametrize("name", SEARCHES)
def test_it_gains_robustness_in_stage_3(name):
    stages = hiveplan.solve(sample_project(), "plain", optimiser=name, evaluations=4000).stages
    assert stages[2].robustness > max(stages[0].robustness, stages[1].robustness)
    assert sum(stage.evaluations for stage in stages) == 4000


@pytest.mark.parametrize("name", SEARCHES)
def test_its_smallest_population_works(name):
    least = Registry().find("optimiser", name).parameters["population"].minimum
    optimiser = {"name": name, "population": least}
    result = hiveplan.solve(sample_project(), "plain", optimiser=optimiser, evaluations=100)
    assert len(result.stages) == 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", SEARCHES)
def test_the_referee_accepts_its_three_stages(name, kind, tmp_path):
    path, instance = drawn_file(tmp_path, kind)
    result = hiveplan.solve(hiveplan.read(path), "plain", optimiser=name, evaluations=1500)
    assert len(result.stages) == 3
    assert sum(stage.evaluations for stage in result.stages) <= 1500
    assert instance.faults_of(result) == []


@pytest.mark.parametrize("name", SEARCHES)
def test_its_recipe_spells_out_its_defaults(name):
    def searches(recipe):
        return [each["optimiser"] for each in recipe.to_dict()["stages"] if "optimiser" in each]

    assert searches(load_recipe(name)) == searches(load_recipe("plain", optimiser=name))


def test_an_optimiser_brings_its_encoding_even_to_a_recipe_that_names_another():
    stages = load_recipe("paper", optimiser="de").to_dict()["stages"]
    assert [stages[number]["encoding"]["name"] for number in (0, 2)] == ["random_key"] * 2


def test_an_encoding_that_cannot_work_is_refused():
    with pytest.raises(hiveplan.InputError, match="'de' needs the encoding 'random_key'"):
        load_recipe("plain", optimiser="de", settings={"encoding": "activity_list"})


def test_annealing_cannot_heat_up():
    with pytest.raises(hiveplan.InputError, match="coldest cannot be above hottest"):
        load_recipe("annealing", settings={"optimiser.coldest": 5})

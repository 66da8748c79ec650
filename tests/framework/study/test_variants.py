"""Grids over any setting, and ablations."""

import pytest

import hiveplan
from hiveplan.study.definition.study import load_study
from hiveplan.study.report.exports import resolved_study
from hiveplan.study.report.reasons import ablation_table
from tests.support.studies import analysis_of, load


def stages_by_name(**keys):
    return {each.name: each.setup.recipe["stages"] for each in load(**keys).contenders}


def names(components):
    return [each["name"] for each in components]


def test_a_grid_varies_the_optimiser_its_parameters_and_the_stages_settings():
    grid = {"population": [4], "optimiser": ["abc", "ga"], "robustness.walk": [1, 2]}
    found = stages_by_name(contenders=None, grid=grid)
    assert list(found) == [
        f"{name} population=4 robustness.walk={walk}" for name in ("abc", "ga") for walk in (1, 2)
    ]
    first, _, last = found["ga population=4 robustness.walk=2"]
    assert (first["optimiser"]["name"], last["optimiser"]["population"], last["walk"]) == (
        "ga",
        4,
        2,
    )


def test_a_mapping_names_the_values_of_a_grid():
    grid = {"operators": {"swaps": ["swap_activities", "swap_modes"], "modes": ["change_mode"]}}
    found = stages_by_name(contenders=[{"optimiser": "abc", "grid": grid}])
    assert {name: names(stages[0]["operators"]) for name, stages in found.items()} == {
        f"abc operators={label}": members for label, members in grid["operators"].items()
    }


@pytest.mark.parametrize("key", ["phases", "optimiser.phases", "operators"])
def test_an_ablation_leaves_out_one_member_and_changes_nothing_else(key):
    def holder(stage):
        return stage if key == "operators" else stage["optimiser"]

    field, settings = key.rpartition(".")[2], {"optimiser.phases.scout.guided": 1}
    found = stages_by_name(contenders=["abc"], ablate=key, set=settings)
    whole = found.pop("abc")
    members = names(holder(whole[0])[field])
    assert list(found) == [f"abc without {each}" for each in members]
    for place, stages in enumerate(found.values()):
        for number in (0, 2):
            holder(stages[number])[field].insert(place, holder(whole[number])[field][place])
        assert stages == whole


def test_an_ablation_may_name_a_stage_or_a_component_that_can_be_null():
    whole, first, *_ = stages_by_name(contenders=["abc"], ablate="robustness.operators").values()
    assert first[0] == whole[0] and first[2]["operators"] == whole[2]["operators"][1:]
    found = stages_by_name(contenders=["ga"], recipe="literature", ablate="justification")
    assert found["ga"][0]["justification"]
    assert not found["ga without justification"][0].get("justification")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"grid": {"populaton": [1]}}, "Did you mean 'population'"),
        ({"grid": {"operatorz": [1]}}, "Did you mean 'operators'"),
        ({"grid": {"budget.evaluations": [1, 2]}}, "all contenders have the same budget"),
        ({"grid": {"limit": {}}}, "needs a list of values"),
        ({"ablate": "decoder"}, "'decoder' holds nothing to leave out"),
        ({"ablate": "optimiser.limit.x"}, "holds nothing to leave out"),
        ({"ablate": [["phases"]]}, "ablate should be a valid string"),
        ({"against": "abd"}, "unknown contender 'abd'"),
    ],
)
def test_a_fault_is_named(keys, message):
    with pytest.raises(hiveplan.InputError, match=message):
        load(contenders=[{"optimiser": "abc", **keys}])


def test_each_variant_is_tested_against_the_whole_also_in_the_resolved_study(tmp_path):
    study = load(
        8, contenders=["abc"], set={"optimiser.phases": ["employed", "scout"]}, ablate="phases"
    )
    (tmp_path / "again.yaml").write_text(resolved_study(study, tmp_path))
    study = load_study(tmp_path / "again.yaml", {}, print)
    makespans = {"abc": 100, "abc without employed": 103, "abc without scout": 100}
    table = ablation_table(analysis_of(study, tmp_path, lambda _, name, seed: makespans[name]))
    # Eight losses have a two-sided chance of 2 / 2**8, which Holm doubles for two rows.
    assert table.rows == [
        ["abc", "without employed", "+3.00", "0/0/8", "0.0156", "worse"],
        ["abc", "without scout", "+0.00", "0/8/0", "1.0000", "not shown"],
    ]

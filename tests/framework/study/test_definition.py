import pytest

import hiveplan
from hiveplan.study.definition.study import is_study, load_study
from tests.support.studies import AWKWARD_OPTIMISERS, document, load, write_instance
from tests.support.variants import SAVED_AS

STUDY = """description: Café 1.10
instances: [set]
recipe: plain
contenders:
  - {name: no, optimiser: ga}
seeds: [3, 7]
budget: {evaluations: 1000}
"""


def names(things):
    return [each.name for each in things]


def from_text(folder, content):
    write_instance(folder / "set" / "a.sch")
    (folder / "study.yaml").write_bytes(content)
    return load_study(folder / "study.yaml", {}, print)


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_a_study_file_reads_however_it_was_saved(tmp_path, saved_as):
    study = from_text(tmp_path, SAVED_AS[saved_as](STUDY))
    assert is_study(tmp_path / "study.yaml")
    assert (study.description, study.seeds) == ("Café 1.10", [3, 7])
    assert (names(study.contenders), names(study.instances)) == (["no"], ["a.sch"])
    assert study.budget == {"evaluations": 1000, "time_limit": None}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("format: 4", "this study has format 4"),
        ("sedes: 3", "unknown key 'sedes'. Did you mean 'seeds'?"),
        ("seeds: 0", "seeds should be greater than or equal to 1"),
        ("seeds: 100001", "seeds should be less than or equal to 100000"),
        ("seeds: [1, 1]", "seeds, each once"),
        ("alpha: .nan", "alpha should be"),
        ("budget: {evaluations: -1}", "evaluations should be greater than"),
        ("budget: 100", "'budget' must be a mapping"),
        ("recipe: plane", "unknown recipe 'plane'. Did you mean 'plain'?"),
        ("contenders: [abc, cuckou]", "unknown optimiser 'cuckou'. Did you mean 'cuckoo'?"),
        ("contenders: [abc, abc]", "the contender 'abc' is repeated"),
        ("contenders: [[abc]]", "expected the name of one optimiser"),
        ("contenders: [{optimiser: abc, grid: {limt: [1]}}]", "Did you mean 'limit'?"),
        ("contenders: [{grid: {limit: []}}]", "needs a list of values"),
        (f"contenders: [{{grid: {{limit: {list(range(1, 202))}}}}}]", "limit of 200 contenders"),
        ("contenders: [{set: {budget.evaluations: 9}}]", "all contenders have the same budget"),
        ("shared: {stages: 4}", "has 3 stages, so 4 cannot be shared"),
        ("bounds: [[a]]", "expected a path"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_reported_at_its_line(tmp_path, line, message):
    with pytest.raises(hiveplan.InputError) as raised:
        from_text(tmp_path, f"instances: set\n{line}\n".encode())
    assert str(raised.value).startswith(f"{tmp_path / 'study.yaml'}, line 2: ")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"\0\1\2\3\xff", "binary"),
        (b"instances: set\nshared: {stages: 3}\n", "must begin with them and have one more"),
        (b"- a\n", "a study is a mapping"),
        (b"instances: [set", "not valid YAML"),
        (b"seeds: 2\n", "study.yaml, line 1: a study needs 'instances'"),
        (b"instances: nowhere/*.sch\n", "matches no file or folder"),
        (b"instances: [{generate: {modes: 99}}]\n", "line 1: modes should be less than"),
        (b"instances: [{path: set, sha256: abc}]\n", "a.sch has changed since this study ran"),
    ],
)
def test_a_broken_study_file_is_refused(tmp_path, content, message):
    with pytest.raises(hiveplan.InputError, match=message):
        from_text(tmp_path, content)


def test_overrides_add_to_settings_and_plugins_and_replace_the_rest(tmp_path):
    (tmp_path / "more.py").touch()
    own = document(contenders=["raises"], plugins=AWKWARD_OPTIMISERS, set={"interval": 2})
    overrides = {"plugins": [tmp_path / "more.py"], "set": {"rounding": "activity"}, "seeds": 1}
    study = load_study(own, overrides, print)
    entropy = study.contenders[0].setup.recipe["stages"][1]
    assert (entropy["interval"], entropy["rounding"], study.seeds) == (2, "activity", [1])
    assert study.files["plugins"] == [AWKWARD_OPTIMISERS, tmp_path / "more.py"]


def test_a_shipped_study_keeps_its_name_beside_its_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(tmp_path / "example" / "a.sch")
    assert not is_study("example")
    (tmp_path / "example" / "study.sqlite").touch()
    assert is_study("example")


def test_a_grid_gives_a_contender_for_each_combination():
    study = load(contenders=[{"optimiser": "abc", "grid": {"population": [4, 8], "limit": [1, 2]}}])
    assert names(study.contenders)[1:3] == ["abc population=4 limit=2", "abc population=8 limit=1"]
    colony = study.contenders[1].setup.recipe["stages"][2]["optimiser"]
    assert (colony["population"], colony["limit"]) == (4, 2)


def test_whole_recipes_lose_their_own_budgets():
    study = load(contenders=[{"recipe": "paper"}, {"recipe": "makespan"}], budget=None)
    assert names(study.contenders) == ["paper", "makespan"]
    assert all(each.setup.recipe["budget"] == study.budget for each in study.contenders)


def test_after_shared_stages_the_objective_must_be_the_same():
    other = {"name": "other", "set": {"robustness.objective.frac": 0.5}}
    with pytest.raises(hiveplan.InputError, match="need the same objective"):
        load(contenders=["abc", other], shared={"stages": 2})


def test_an_optimiser_that_workers_cannot_load_is_refused():
    with pytest.raises(hiveplan.InputError, match="exists only in this process"):
        load(contenders=[lambda search: None])


def test_files_folders_and_patterns_find_each_instance_once(tmp_path):
    files = [write_instance(tmp_path / "set" / f"p{n}.sch", n) for n in (10, 2, 1)]
    (tmp_path / "set" / "bounds.csv").write_text("instance,upper\np1,5\n")
    (tmp_path / "set" / "notes.doc").write_text("Not an instance.")
    warnings = []
    study = load(instances=[tmp_path / "set", *files, f"{tmp_path}/*/p*.sch"], warnings=warnings)
    assert names(study.instances) == ["p1.sch", "p2.sch", "p10.sch"]
    assert ["notes.doc" in each for each in warnings] == [True]
    sampled = load(instances=[{"path": f"{tmp_path}/**/*.sch", "sample": 1, "set": "few"}])
    assert [(each.name, each.set) for each in sampled.instances] == [("p2.sch", "few")]


def test_a_broken_instance_in_a_folder_is_never_skipped(tmp_path):
    write_instance(tmp_path / "a.sch")
    (tmp_path / "b.sch").touch()
    with pytest.raises(hiveplan.InputError, match=r"b\.sch, line 1: the file is empty"):
        load(instances=tmp_path)


def test_repeated_file_names_get_their_set(tmp_path):
    files = [write_instance(tmp_path / each / "p.sch") for each in ("x/mm30", "y/mm30")]
    assert names(load(instances=files).instances) == ["x/mm30/p.sch", "y/mm30/p.sch"]


def test_a_name_that_is_too_long_for_a_file_is_unknown():
    with pytest.raises(hiveplan.InputError, match="unknown recipe"):
        load(recipe="x" * 300)
    with pytest.raises(hiveplan.InputError, match="unknown study"):
        load_study("x" * 300, {}, print)

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import hiveplan
from hiveplan.cli.main import app
from hiveplan.study.definition.generator import Family, progen_max_text
from tests.support.drawn import Instance

families = st.builds(
    Family,
    activities=st.integers(1, 40),
    modes=st.integers(1, 4),
    renewables=st.integers(1, 3),
    non_renewables=st.integers(0, 3),
    tightness=st.floats(0, 1),
    max_lags=st.floats(0, 1),
    seed=st.integers(0, 1000),
)


def generate(*flags):
    return CliRunner().invoke(app, ["generate", *map(str, flags)], catch_exceptions=False)


@given(families)
def test_the_file_reads_back_and_has_the_witness_as_a_schedule(tmp_path_factory, family):
    [(project, witness)] = family
    path = tmp_path_factory.mktemp("generated") / "one.sch"
    path.write_text(progen_max_text(project))
    assert hiveplan.read(path).digest == project.digest
    assert not hiveplan.check(project, witness)


@pytest.mark.parametrize("tightness", [0, 0.5, 1])
def test_the_referee_accepts_the_witness(tmp_path, tightness):
    for project, witness in Family(tightness=tightness, max_lags=0.5, count=5):
        (tmp_path / "one.sch").write_text(progen_max_text(project))
        instance = Instance.of(hiveplan.read(tmp_path / "one.sch"))
        assert instance.faults(witness.modes, witness.starts) == []


@pytest.mark.parametrize("share", [0, 0.25, 1])
def test_the_share_of_maximum_lags_is_as_asked(share):
    [(project, _)] = Family(activities=100, max_lags=share)
    inner = [arc for arc in project.arcs if arc.source > 0 and arc.target < 101]
    maximal = sum(arc.maximum for arc in inner)
    assert maximal == round(share * (len(inner) - maximal))


def test_tightness_lowers_every_limit():
    [(loose, _)], [(tight, _)] = Family(tightness=0.1), Family(tightness=0.9)
    for ample, scarce in zip(loose.resources, tight.resources, strict=True):
        assert (scarce.capacity or scarce.budget) < (ample.capacity or ample.budget)


def test_each_instance_depends_on_its_own_seed_alone(tmp_path):
    generate("--count", 3, "--activities", 8, "--modes", 2, "--out", tmp_path / "set")
    texts = [path.read_text() for path in sorted((tmp_path / "set").iterdir())]
    assert len(set(texts)) == 3
    assert generate("--seed", 3, "--activities", 8, "--modes", 2).stdout == texts[2]
    project = hiveplan.read(tmp_path / "set" / "n8_1.sch")
    assert [len(each.modes) for each in project.activities] == [1, *[2] * 8, 1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--tightness", 2], "tightness should be less than or equal to 1"),
        (["--max-lags", "nan"], "max_lags should be"),
        (["--activities", 0], "activities should be greater than or equal to 1"),
        (["--count", 2], "add --out DIR"),
    ],
)
def test_bad_settings_are_named(flags, message):
    with pytest.raises(hiveplan.InputError, match=message):
        generate(*flags)

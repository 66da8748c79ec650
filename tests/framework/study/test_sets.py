"""Whole sets: reading them from a zip, and sampling them."""

import shutil
import sqlite3
import zipfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

import hiveplan
from hiveplan import limits
from hiveplan.study.definition.sampling import balanced, evenly_spaced
from hiveplan.study.tasks import STORE_NAME
from tests.support.studies import load, write_instance

pytestmark = pytest.mark.usefixtures("no_figures")

# Written by the release of format 1: hiveplan compare study.yaml --out .
OLD_STUDY = Path(__file__).with_name("sample_format_1") / "sampled"
BOUNDS = "instance,lower,upper\np1.sch,5,50\np2.sch,6,60\n"


@pytest.fixture
def packed(tmp_path):
    """Makes `tight.zip` from `{name: text}`, where a number stands for a generated instance."""

    def pack(files, method=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(tmp_path / "tight.zip", "w", method) as archive:
            for name, text in files.items():
                if isinstance(text, int):
                    text = write_instance(tmp_path / "loose" / f"{text}.sch", text).read_text()
                archive.writestr(name, text)
        return tmp_path / "tight.zip"

    return pack


@pytest.mark.parametrize(("folder", "table"), [("", ""), ("tight/", "tight/"), ("tight/", "")])
def test_a_zip_is_a_set_with_its_bounds(packed, tmp_path, folder, table):
    files = {f"{folder}p10.sch": 3, f"{folder}p2.sch": 2, f"{folder}p1.sch": 1}
    clutter = {"README.txt": "about", "__MACOSX/._p1.sch": "x"}
    file = packed({**files, **clutter, f"{table}bounds.csv": BOUNDS})
    found = load(instances=[file]).instances
    assert [(each.set, each.name, each.upper) for each in found] == [
        ("tight", "p1.sch", 50),
        ("tight", "p2.sch", 60),
        ("tight", "p10.sch", None),
    ]
    assert found[0].project.digest == hiveplan.read(tmp_path / "loose" / "1.sch").digest
    assert {each.name for each in tmp_path.iterdir()} == {"loose", "tight.zip"}


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("ZIP_FILES", 2, "tight.zip: holds more than the limit of 2 files"),
        ("ZIP_BYTES", 2**20, "tight.zip: unpacks to more than the limit of 1 MB"),
        ("FILE_BYTES", 2**20, "p3.sch: is larger than the limit of 1 MB"),
    ],
)
def test_a_zip_past_a_limit_is_refused(packed, monkeypatch, limit, value, message):
    file = packed({"p1.sch": 1, "p2.sch": 2, "p3.sch": " " * 2**21})
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(hiveplan.InputError, match=message):
        load(instances=[file])


def test_a_faulty_zip_is_explained(packed):
    def fault(file):
        with pytest.raises(hiveplan.InputError) as raised:
            load(instances=[file])
        return str(raised.value)

    assert "p2.sch" in fault(packed({"p1.sch": 1, "p2.sch": "6 2 2 0\n"}))
    assert "holds no instance files" in fault(packed({"bounds.csv": BOUNDS}))
    assert "another method than deflate" in fault(packed({"p1.sch": 1}, zipfile.ZIP_BZIP2))
    file = packed({"p1.sch": 1})
    file.write_bytes(file.read_bytes()[:-30])
    assert "the zip is damaged or incomplete" in fault(file)


def levels_of(places, design):
    """For each factor, how often each level is taken. The first changes every ten files."""
    stride = 10
    for levels in design:
        counts = Counter(place // stride % levels for place in places)
        yield [counts[level] for level in range(levels)]
        stride *= levels


@pytest.mark.parametrize("design", [(4, 4, 3), (5, 4, 3), (3, 3, 3)], ids=["j30", "j120", "mm30"])
def test_a_sample_misses_no_level_of_a_factorial_design(design):
    size = 10 * design[0] * design[1] * design[2]
    for count in (6, 8, 12, 20, 30, 60):
        places = balanced(size, count)
        assert len(set(places)) == count
        assert all(min(taken) > 0 for taken in levels_of(places, design)), count


def test_twelve_of_j120_had_one_level_of_resource_strength():
    assert next(levels_of(evenly_spaced(600, 12), [5])) == [0, 0, 12, 0, 0]
    assert sorted(next(levels_of(balanced(600, 12), [5]))) == [2, 2, 2, 3, 3]


def sampled(**keys):
    entry = {"generate": {"activities": 6, "count": 40}, "sample": 4}
    return [each.name for each in load(instances=[entry], **keys).instances]


def test_a_study_file_of_format_1_keeps_its_sample_and_says_so():
    warnings = []
    assert sampled(format=1, warnings=warnings) == [f"n6_{n}.sch" for n in (5, 15, 25, 35)]
    assert "evenly spaced sample of format 1" in warnings[0]
    assert sampled() == sampled(format=2) != sampled(format=1)


def test_a_stored_study_of_format_1_resumes_with_the_same_instances(tmp_path):
    def instances():
        with closing(sqlite3.connect(folder / STORE_NAME)) as database:
            return set(database.execute("SELECT instance FROM runs"))

    folder = Path(shutil.copytree(OLD_STUDY, tmp_path / "old"))
    before = instances()
    with pytest.warns(UserWarning):
        done = hiveplan.compare(folder / "study.yaml", out=folder)
    assert [row["instance"] for row in done.rows()] == [f"n6_{n}.sch" for n in (5, 15, 25, 35)]
    assert instances() == before

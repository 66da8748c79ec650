import importlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from hiveplan.scaffold.package import SETTINGS
from tests.support.cli import hiveplan, in_a_process, refusal


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_new_plugin_installs_and_solves(tmp_path):
    assert hiveplan("new-plugin", "my-search").status == 0
    offline = ["--quiet", "--no-index", "--no-build-isolation", "--target", "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "./my-search"], check=True)
    # A second plugin, broken, must not get in its way.
    (broken := tmp_path / "site" / "broken-1.dist-info").mkdir()
    (broken / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (broken / "entry_points.txt").write_text("[hiveplan]\nbroken = absent_module\n")
    hiveplan("generate", "--activities", 10, "--out", "project.sch")
    paths = os.pathsep.join([str(tmp_path / "site"), *filter(None, [os.getenv("PYTHONPATH")])])
    ran = in_a_process(
        *("solve", "project.sch", "--recipe", "my-search", "--evaluations", 1000, "--json"),
        env={**os.environ, "PYTHONPATH": paths},
    )
    assert (ran.status, len(ran.json["stages"])) == (0, 3)
    assert ran.json["recipe"]["stages"][0]["optimiser"]["name"] == "my-search"
    assert "plugin broken (absent_module) failed on import" in ran.err


@pytest.mark.parametrize("kind", SETTINGS)
def test_each_kind_passes_its_own_tests(kind, tmp_path, monkeypatch):
    name = f"new_{kind}"
    assert hiveplan("new-plugin", name, "--kind", kind.replace("_", "-")).status == 0
    monkeypatch.syspath_prepend(tmp_path / name)
    importlib.invalidate_caches()
    [file] = Path(name, "tests").iterdir()
    tests = [test for key, test in runpy.run_path(str(file)).items() if key.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        test()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["../up"], "cannot name a plugin"),
        (["2opt"], "cannot name a plugin"),
        (["plugins"], "hiveplan_plugins exists already"),
        (["mine", "--kind", "operater"], "Did you mean 'operator'?"),
    ],
)
def test_a_bad_request_writes_nothing(arguments, message):
    assert message in refusal("new-plugin", *arguments)
    assert list(Path().iterdir()) == []


def test_a_built_in_name_is_free_to_take():
    assert hiveplan("new-plugin", "nsga2").status == 0
    assert Path("nsga2/hiveplan_nsga2/optimiser.py").exists()


def test_an_existing_folder_is_left_alone():
    Path("mine").mkdir()
    Path("mine/notes").write_text("keep")
    assert "exists already" in refusal("new-plugin", "mine")
    assert list(Path("mine").iterdir()) == [Path("mine/notes")]


def test_a_full_disk_leaves_no_half_package(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space left" in refusal("new-plugin", "mine")
    assert list(Path().iterdir()) == []

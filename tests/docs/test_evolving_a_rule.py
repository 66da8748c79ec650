"""The guide that evolves a priority rule on one set and tests it on another."""

import re
import zipfile

import numpy as np
import pytest

import hiveplan
from tests.support.shared import BENCHMARKS, CHECKOUT, needs_shared
from tests.support.single_mode import single_mode_project

(GUIDE,) = re.findall(r"```py\n(.*?)```", (CHECKOUT / "docs" / "parts.md").read_text(), re.DOTALL)


def public_sets(folder):
    for name in ("j30", "j60"):
        with zipfile.ZipFile(BENCHMARKS.parent / "whole-sets" / f"{name}.zip") as archive:
            archive.extractall(folder / name)


def own_sets(folder):
    """A file's content decides how it is read, and the guide takes every 24th."""
    for size in (30, 60):
        (folder / f"j{size}").mkdir()
        for number in range(8 * 24):
            (file := folder / f"j{size}" / f"{number:03}.sm").touch()
            if number % 24 == 0:
                hiveplan.write(single_mode_project(size, number), own := folder / "own.yaml")
                own.replace(file)


@pytest.mark.parametrize("sets", [own_sets, pytest.param(public_sets, marks=needs_shared)])
def test_the_evolved_rule_beats_the_plain_one_where_it_was_trained(sets, tmp_path, monkeypatch):
    sets(tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(GUIDE, names := {})
    plain, evolved = names["excess"](names["train"], np.array([np.zeros(2), names["best"]]))
    assert evolved < plain
    assert names["evolved"] != names["plain"]

"""The scripts behind the manual's figures. Running them takes too long, but none may rot."""

import importlib
import re

import pytest

from benchmarks.__main__ import scripts
from tests.support.shared import CHECKOUT

MANUAL = "".join(page.read_text("utf-8") for page in CHECKOUT.glob("docs/*.md"))


def test_the_manual_names_every_script_and_no_other():
    assert set(re.findall(r"python -m benchmarks (\w+)", MANUAL)) == set(scripts())


@pytest.mark.parametrize("name", scripts())
def test_a_script_finds_what_it_imports(name, monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "benchmarks")
    assert importlib.import_module(name).__doc__

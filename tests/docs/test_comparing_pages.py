"""The pages on comparing and tuning. Their commands run here on fewer instances and trials."""

import re

import pytest

from hiveplan.study.definition.published import read_published
from tests.docs.studies import blocks, run
from tests.support.shared import CHECKOUT

pytestmark = pytest.mark.usefixtures("no_figures")

SMALLER = {"--count": 2, "--trials": 2, "--seeds": 1, "--schedules": 30}


@pytest.mark.parametrize(
    ("page", "written"), [("comparing.md", "results/table.tex"), ("tuning.md", "tuned.yaml")]
)
def test_the_first_example_runs(page, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert re.search(r"Report: |Recipe: ", run(page, SMALLER))
    assert (tmp_path / written).exists()


def test_the_published_rows_shown_are_those_shipped(tmp_path):
    (shown := tmp_path / "shown.csv").write_text(*blocks("comparing.md", "csv"))
    shipped = CHECKOUT / "recipes" / "studies" / "published.csv"
    few, all_ = (set(read_published([each], ["j30", "j120"], print)) for each in (shown, shipped))
    assert len(few) == 6 and few < all_

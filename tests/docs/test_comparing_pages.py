"""The pages on comparing and tuning. Their commands run here on fewer instances and trials."""

import itertools
import re
import shlex

import pytest

from hiveplan.study.definition.published import read_published
from tests.support.cli import hiveplan
from tests.support.shared import CHECKOUT

pytestmark = pytest.mark.usefixtures("no_figures")

SMALLER = {"--count": 2, "--trials": 2, "--seeds": 1, "--schedules": 30}


def blocks(page, language):
    text = (CHECKOUT / "docs" / page).read_text("utf-8").replace("\\\n", "")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    ("page", "written"), [("comparing.md", "results/table.tex"), ("tuning.md", "tuned.yaml")]
)
def test_the_first_example_runs(page, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in blocks(page, "sh")[0].splitlines():
        words = shlex.split(line)
        ran = hiveplan(*(SMALLER.get(flag, word) for flag, word in itertools.pairwise(words)))
        assert ran.status == 0, ran
    assert (tmp_path / written).exists()


def test_the_published_rows_shown_are_those_shipped(tmp_path):
    (shown := tmp_path / "shown.csv").write_text(*blocks("comparing.md", "csv"))
    shipped = CHECKOUT / "recipes" / "studies" / "published.csv"
    few, all_ = (set(read_published([each], ["j30", "j120"], print)) for each in (shown, shipped))
    assert len(few) == 6 and few < all_

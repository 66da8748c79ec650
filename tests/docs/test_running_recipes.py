"""The shell, YAML and file examples of the pages on recipes and formats."""

import re
import shlex
import shutil

import pytest

from hiveplan import read, solve
from tests.support.cli import hiveplan
from tests.support.samples import MULTI
from tests.support.shared import CHECKOUT


def blocks(page, language):
    text = (CHECKOUT / page).read_text("utf-8")
    found = re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["README.md", "docs/recipes.md"])
def test_the_commands_run(page, tmp_path, monkeypatch):
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in re.findall(r"^hiveplan (.*)", "".join(blocks(page, "sh")), re.MULTILINE):
        command, _, target = line.partition(" > ")
        ran = hiveplan(*shlex.split(command, comments=True))
        assert ran.status == 0, (line, ran.err)
        if target:
            (tmp_path / target).write_text(ran.out)


@pytest.mark.parametrize("text", blocks("docs/recipes.md", "yaml"), ids=["own", "extending"])
def test_the_recipes_run(text, tmp_path):
    (file := tmp_path / "own.yaml").write_text(text)
    assert len(solve(read(MULTI), file, evaluations=500).stages) == 3


def test_the_overrides_are_accepted():
    examples = re.findall(
        r"^\| `(--set .*?)`", (CHECKOUT / "docs/recipes.md").read_text("utf-8"), re.MULTILINE
    )
    assert examples
    assert (
        hiveplan("solve", MULTI, "--evaluations", 500, *shlex.split(" ".join(examples))).status == 0
    )


@pytest.mark.parametrize("language", ["sch", "rcp"])
def test_the_sample_files_mean_what_the_page_says(language, tmp_path):
    (file := tmp_path / "sample").write_text(*blocks("docs/formats.md", language))
    assert solve(read(file), "makespan", evaluations=500).schedule.makespan == 7

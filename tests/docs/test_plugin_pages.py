"""The pages on plugins say what the product does."""

import re
import shlex
import sys
from pathlib import Path
from types import ModuleType

import pytest

import hiveplan
from hiveplan.testing import assert_conforms
from tests.support import cli
from tests.support.shared import CHECKOUT

DOCS = CHECKOUT / "docs"


def blocks(page, language):
    text = (DOCS / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def run_python(page, monkeypatch):
    module = ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", module)
    exec("\n".join(blocks(page, "python")), vars(module))
    return module


def test_the_tutorial_prints_the_example_and_it_is_short():
    code = blocks("tutorial.md", "python")[0]
    assert code == (CHECKOUT / "examples" / "gene_pool.py").read_text("utf-8")
    assert len(code.splitlines()) <= 40


@pytest.mark.parametrize("page", ["tutorial.md", "plugins.md", "optimisers.md"])
def test_the_commands_run_as_printed(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gene_pool.py").write_text(blocks("tutorial.md", "python")[0], "utf-8")
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(line.split(" > ")[0]) for line in lines if line.startswith("hiveplan")]
    assert commands
    for _, *arguments in commands:
        ran = cli.hiveplan(*arguments)
        assert ran.status == 0, ran


def test_the_example_of_each_hook_conforms(monkeypatch):
    page = run_python("hooks.md", monkeypatch)
    sections = re.findall(
        r"^## ([\w ]+)\n\n`hiveplan_\w+`\..*?```python\n.*?^(?:def|class) (\w+)",
        (DOCS / "hooks.md").read_text("utf-8"),
        re.MULTILINE | re.DOTALL,
    )
    assert len(sections) >= 14
    for kind, name in sections:
        assert_conforms(getattr(page, name), kind)
    assert len(page.chain(hiveplan.Source(Path("a"), b"CHAIN\r\n3\r\n4\r\n")).activities) == 4


def test_the_pytest_example_passes(monkeypatch):
    run_python("plugins.md", monkeypatch).test_restarts()


def test_the_reference_is_current():
    fix = "run: hiveplan plugins --markdown > docs/components.md"
    page = (DOCS / "components.md").read_text("utf-8")
    assert page == cli.hiveplan("plugins", "--markdown").out, fix

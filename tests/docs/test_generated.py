import re

import hiveplan
from tests.docs.api_pages import GROUPS, PUBLIC, plugin_api, python_api
from tests.docs.generated import DOCS, command_reference, introduction
from tests.support.shared import CHECKOUT

FIX = "run: python -m tests.docs.generated"


def timeless(text):
    return re.sub(r"(?m)^( \w+ +\d+ +[\d.,]+ +[\d,]+) +[\d.]+$", r"\1", text)


def test_the_command_reference_is_current():
    assert (DOCS / "commands.md").read_text("utf-8") == command_reference(), FIX


def test_the_python_api_is_current_and_has_every_name():
    assert (DOCS / "api.md").read_text("utf-8") == python_api(), FIX
    listed = set(" ".join(GROUPS.values()).split())
    assert listed - {"Comparison"} == set(hiveplan.__all__) - {"__version__"}


def test_the_plugin_api_is_current():
    assert (DOCS / "plugin-api.md").read_text("utf-8") == plugin_api(), FIX


def test_the_guides_and_examples_import_only_public_modules():
    files = [*DOCS.glob("*.md"), *DOCS.glob("*.ipynb"), *CHECKOUT.glob("examples/*.py")]
    statement = re.compile(r'(?m)^[ "]*(?:from|import) (hiveplan[\w.]*)')
    imported = {name for file in files for name in statement.findall(file.read_text("utf-8"))}
    assert "hiveplan.kernels" in imported
    assert imported <= PUBLIC


def test_the_introduction_shows_todays_output_and_charts(tmp_path):
    for path, text in introduction(tmp_path).items():
        assert timeless((DOCS / path).read_text("utf-8")) == timeless(text), FIX


def test_the_introduction_prints_the_example_file():
    example = (CHECKOUT / "examples" / "shed.yaml").read_text("utf-8")
    assert f"```yaml\n{example}```" in (DOCS / "introduction.md").read_text("utf-8")

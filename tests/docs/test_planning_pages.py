import re
import shlex
import shutil

import pytest

from hiveplan_plugins.planning.tables.rules import RULES
from tests.support.cli import hiveplan
from tests.support.plans import EXAMPLES, early_starts, read_text
from tests.support.shared import CHECKOUT


def blocks(page, language):
    text = (CHECKOUT / "docs" / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_sample_plan_is_scheduled_without_warnings():
    [text] = blocks("plan-files.md", "yaml")
    project = read_text(text)
    assert (early_starts(project), project.warnings) == ({"Dig": 0, "Pour": 3, "Build": 8}, ())


def test_the_sample_table_is_the_example_and_prints_what_is_shown(monkeypatch, capsys):
    assert blocks("task-tables.md", "csv") == [(EXAMPLES / "pond.csv").read_text("utf-8")]
    monkeypatch.chdir(CHECKOUT)
    exec(*blocks("task-tables.md", "python"))
    assert [capsys.readouterr().out] == blocks("task-tables.md", "text")


def test_the_rules_for_tables_are_listed_in_their_order():
    section = (CHECKOUT / "docs" / "task-tables.md").read_text("utf-8").split("| Rules |")[1]
    listed = [
        name
        for row in section.splitlines()[2:]
        if row[:1] == "|"
        for name in row.split("|")[1].split(",")
    ]
    assert [each.strip(" `") for each in listed] == [
        r.__name__ for rules in RULES.values() for r in rules
    ]


def test_the_rows_above_a_header_are_read():
    section = (CHECKOUT / "docs" / "task-tables.md").read_text("utf-8").split("| Row |")[1]
    rows = re.findall(r"^\| `([^`]*)`", section.split("\n\n")[0], re.MULTILINE)
    project = read_text("\n".join([*rows, "Name,Days,Resources", "Permit,2,Welders"]), "plan.csv")
    assert (len(rows), len(project.resources), len(project.risks)) == (13, 6, 1)
    assert [each for each in project.warnings if "no capacity is given" not in each] == []


@pytest.mark.parametrize("page", ["planning.md", "planning-files.md"])
def test_the_guides_commands_print_what_it_shows(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (CHECKOUT / "docs" / page).read_text("utf-8")
    steps = re.findall(r"^```sh\n([^`]*)```(?:\s*```text\n([^`]*)```)?", text, re.MULTILINE)
    assert len(steps) >= 2
    for line, shown in steps:
        _, *arguments = shlex.split(line, comments=True)
        ran = hiveplan(*arguments, *(["--evaluations", 2000] if arguments[0] == "solve" else []))
        assert ran.status == 0, line
        for sentence in shown.split(".\n"):
            # A chance depends on the budget, which is cut here.
            said = "with a chance of" if "chance" in sentence else " ".join(sentence.split())
            assert said in " ".join(ran.out.split())


def test_the_guide_quotes_its_example():
    [quoted] = blocks("planning.md", "csv")
    assert (EXAMPLES / "clinic.csv").read_text("utf-8").startswith(quoted)


@pytest.mark.parametrize("page", ["simulation.md"])
def test_the_commands_work(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    assert lines
    for line in lines:
        _, *arguments = shlex.split(line, comments=True)
        quick = ["--evaluations", 1000] if arguments[0] == "solve" else []
        assert hiveplan(*arguments, *quick).status == 0, line

"""The parts of the manual that come from the product.

`python -m tests.docs.generated` writes them anew, and with `--notebooks` those too.
"""

import contextlib
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import typer

from hiveplan.cli.main import app
from tests.docs.api_pages import plugin_api, python_api
from tests.support.cli import hiveplan
from tests.support.shared import CHECKOUT

DOCS = CHECKOUT / "docs"
STAGES = ("makespan", "entropy", "robustness")
# A block of commands, and the output that stands right below it.
_EXAMPLE = re.compile(r"(```sh\n([^`]*)```\n\n```text\n)[^`]*(```)")

_COMMANDS_OPENING = """\
# Commands

This page is made from the program, and `hiveplan COMMAND --help` prints the same. Bad input ends
any command with one message and the exit status 2.

| Command | What it does |
|---|---|
"""


def command_reference():
    commands = sorted(typer.main.get_command(app).commands.items())
    index = [
        f"| [`{name}`](#{name}) | {each.help.split('. ')[0].rstrip('.')} |\n"
        for name, each in commands
    ]
    return _COMMANDS_OPENING + "".join(index) + "".join(_section(*each) for each in commands)


def _section(name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    usage = [
        _spelling(each) for each in (*arguments, *options) if each.required or each in arguments
    ]
    rows = [
        f"| {_in_cell(_spelling(each))} | {_meaning(each)} |\n" for each in (*arguments, *options)
    ]
    return (
        f"\n## {name}\n\n{command.help}\n\n"
        f"```text\n{' '.join(['hiveplan', name, *usage, *['[OPTIONS]'][: len(options)]])}\n```\n\n"
        f"| Argument | Meaning |\n|---|---|\n{''.join(rows)}"
    )


def _spelling(parameter):
    if parameter.param_type_name == "option":
        return " ".join(filter(None, [parameter.opts[0], parameter.metavar]))
    name = parameter.name.upper()
    return parameter.metavar or (name if parameter.required else f"[{name}]")


def _in_cell(spelling):
    """GitHub and MkDocs disagree on a bar inside code inside a table."""
    return " or ".join(f"`{each.strip()}`" for each in spelling.split("|"))


def _meaning(parameter):
    notes = [parameter.help]
    if parameter.default is not None and parameter.default is not False:
        notes.append(f"Default: {parameter.default}.")
    if parameter.multiple:
        notes.append("Repeatable.")
    return " ".join(notes)


def introduction(folder):
    """The page with today's output, and its Gantt charts, by their paths in the manual."""

    def with_output(example):
        printed = ""
        for line in example[2].splitlines():
            ran = hiveplan(*shlex.split(line)[1:])
            assert ran.status == 0, ran
            printed += ran.out
        return example[1] + re.sub(r"(?m) +$", "", printed).rstrip() + "\n" + example[3]

    shutil.copytree(CHECKOUT / "examples", folder / "examples")
    with contextlib.chdir(folder):
        page = (DOCS / "introduction.md").read_text("utf-8")
        files = {"introduction.md": _EXAMPLE.sub(with_output, page)}
        for stage in STAGES:
            hiveplan("export", "examples/shed.yaml", "shed.json", "chart.svg", "--stage", stage)
            files[f"images/shed-{stage}.svg"] = Path("chart.svg").read_text("utf-8")
    return files


def run_in_jupyter(file):
    """Store a notebook's outputs. This needs the extra `docs`."""
    import nbclient
    import nbformat

    notebook = nbformat.read(file, as_version=4)
    nbclient.execute(notebook, cwd=file.parent, record_timing=False, coalesce_streams=True)
    nbformat.write(notebook, file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        made = introduction(Path(scratch))
    made["commands.md"] = command_reference()
    made["api.md"], made["plugin-api.md"] = python_api(), plugin_api()
    made["components.md"] = hiveplan("plugins", "--markdown").out
    for path, text in made.items():
        (DOCS / path).write_text(text, "utf-8")
    if "--notebooks" in sys.argv:
        for notebook in DOCS.glob("*.ipynb"):
            run_in_jupyter(notebook)

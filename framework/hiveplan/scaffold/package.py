"""Fills in the templates and writes them into a new folder."""

from __future__ import annotations

import re
from pathlib import Path
from string import Template

from hiveplan.components.registry import KINDS, Registry, component_kind, in_words
from hiveplan.errors import InputError
from hiveplan.files.writing import write_new_folder

_TEMPLATES = Path(__file__).parent / "templates"
# For each kind that has a template, how its recipe puts the component to work.
SETTINGS = {
    "optimiser": 'optimiser: {name: "$name", population: 50}',
    "encoding": 'encoding: "$name"',
    "operator": 'operators: ["$name", insert_activity, change_mode]',
    "decoder": 'decoder: "$name"',
    "objective": 'robustness.objective: "$name"',
    "colony_phase": 'optimiser.phases: [employed, onlooker, "$name", scout]',
}


def write_package(parent: Path, name: str, kind: str, registry: Registry) -> Path:
    """Write the folder `name` in `parent`, and return the path of the component's module."""
    kind = component_kind(kind, SETTINGS)
    package = f"hiveplan_{name.lower().replace('-', '_')}"
    _check_name(name, kind, package, registry)
    words = {
        "name": name,
        "kind": kind,
        "kind_in_words": in_words(kind),
        "hook": KINDS[kind],
        "package": package,
        "distribution": package.replace("_", "-"),
        "Class": _class_name(name, kind),
        "setting": Template(SETTINGS[kind]).substitute(name=name),
    }
    module = f"{package}/{kind}.py"
    templates = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{package}/__init__.py": "hooks.py",
        module: f"{kind}.py",
        f"{package}/recipe.yaml": "recipe.yaml",
        f"tests/test_{package}.py": "test.py",
    }
    files = {
        path: Template((_TEMPLATES / f"{template}.in").read_text("utf-8")).substitute(words)
        for path, template in templates.items()
    }
    write_new_folder(parent / name, {**files, f"{package}/py.typed": ""})
    return parent / name / module


def _check_name(name: str, kind: str, package: str, registry: Registry) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"'{name}' cannot name a plugin. Start with a letter, and use up to 60 letters and "
            "digits, with single hyphens or underscores between them."
        )
    for taken in (kind, "recipe"):
        if (owner := registry.components(taken).get(name)) and not owner.built_in:
            raise InputError(
                f"{owner.origin} already has the {in_words(taken)} '{name}'. Choose another name."
            )
    if any(f"({package}." in each.origin for each in registry.everything()):
        raise InputError(f"the package {package} exists already. Choose another name.")


def _class_name(name: str, kind: str) -> str:
    """The kind at its end keeps it apart from keywords and from what the templates import."""
    words = re.split("[-_]", name)
    kind_words = kind.split("_")
    named_after_kind = len(words) > 1 and words[-1].lower() == kind_words[-1]
    return "".join(word.capitalize() for word in words + ([] if named_after_kind else kind_words))

"""The page `plugin-api.md`, from the public modules' signatures and docstrings."""

import ast
import importlib
import inspect
import itertools

from hiveplan import hookspecs, protocols, traits
from tests.support.surface import MODULES

# These have pages of their own.
ELSEWHERE = {"hiveplan": "api.md", "hiveplan.limits": "limits.md", "hiveplan.study": "api.md"}
LISTED = [name for each in MODULES if (name := f"hiveplan{each}") not in ELSEWHERE]
BUILT_INS = {
    "hiveplan_plugins.decoders.parallel": ["Parallel"],
    "hiveplan_plugins.decoders.serial": ["serial"],
    "hiveplan_plugins.operators": ["mutate", "peak", "spaced_best", "two_point"],
}
PUBLIC = {*ELSEWHERE, *LISTED, *BUILT_INS, "hiveplan.hookspecs", "hiveplan.protocols"}
_MOST_FIELDS = 8

_OPENING = """\
# Plugin API

A plugin may import the modules on this page, the names of the [Python API](api.md) and the
[limits](limits.md). All other modules are private. This page is made from the program, and
`help(NAME)` shows the types and a class's methods.
"""


def plugin_api():
    hooks = [name for name in vars(hookspecs) if name.startswith("hiveplan_")]
    kinds = [name for name, each in vars(protocols).items() if _is_from(each, protocols)]
    sections = [_OPENING, _section(hookspecs, hooks), _section(protocols, kinds), _traits()]
    for module in map(importlib.import_module, LISTED):
        if module is not traits:
            sections.append(_section(module, filter(vars(module).__contains__, module.__all__)))
    built_ins = [
        (f"{module}.{name}", getattr(importlib.import_module(module), name))
        for module, names in BUILT_INS.items()
        for name in names
    ]
    lines = "".join(_entry(*each) for each in built_ins)
    return "\n".join([*sections, f"## hiveplan_plugins\n\nBuilt-ins to build on.\n\n{lines}"])


def _is_from(value, module):
    return inspect.isclass(value) and value.__module__ == module.__name__


def _heading(module):
    return f"## {module.__name__}\n\n{_flowing(module.__doc__)}\n\n"


def _section(module, names):
    values = {name: getattr(module, name) for name in names}
    plain = [name for name, each in values.items() if not _has_signature(each)]
    entries = [_entry(name, each) for name, each in values.items() if name not in plain]
    others = f"- Types and constants: {', '.join(f'`{name}`' for name in plain)}\n" * bool(plain)
    return _heading(module) + "".join(entries) + others


def _has_signature(value):
    return inspect.isclass(value) or inspect.isfunction(getattr(value, "function", value))


def _entry(name, value):
    text = value.__doc__ or ""
    if getattr(value, "_is_protocol", False):
        methods = {k: v for k, v in vars(value).items() if k == "__call__" or k[0] != "_"}
        calls = [(name if k == "__call__" else f"{name}.{k}", v) for k, v in methods.items()]
    else:
        calls = [(name, value)]
    heads = ", ".join(f"`{each}{_arguments(function)}`" for each, function in calls) or f"`{name}`"
    # A class without a docstring may be given its signature for one.
    return (
        f"- {heads}" + (f": {_flowing(text)}" if text and "(" not in text.split()[0] else "") + "\n"
    )


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    shown = [each for each in parameters if each.name != "self" and each.name[0] != "_"]
    names = ["*" * (each.kind is each.VAR_POSITIONAL) + each.name for each in shown]
    if by_keyword := [place for place, each in enumerate(shown) if each.kind is each.KEYWORD_ONLY]:
        names.insert(by_keyword[0], "*")
    is_record = inspect.isclass(function) and len(names) > _MOST_FIELDS
    return (
        "" if is_record or any(e.kind is e.VAR_KEYWORD for e in shown) else f"({', '.join(names)})"
    )


def _traits():
    rows = ["| Record | Trait | Default | Meaning |", "|---|---|---|---|"]
    records = [e for e in ast.parse(inspect.getsource(traits)).body if isinstance(e, ast.ClassDef)]
    for record in records:
        for field, text in itertools.pairwise(record.body):
            if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                cells = record.name, field.target.id, ast.unparse(field.value)
                quoted = " | ".join(f"`{each}`" for each in cells)
                rows.append(f"| {quoted} | {_flowing(text.value.value)} |")
    return _heading(traits) + "\n".join(rows) + "\n"


def _flowing(text):
    return " ".join(text.split())

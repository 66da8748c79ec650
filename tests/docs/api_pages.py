"""The pages `api.md` and `plugin-api.md`, from the public signatures and docstrings."""

import ast
import dataclasses
import functools
import importlib
import inspect
import itertools

import hiveplan
from hiveplan import hookspecs, protocols, traits
from hiveplan.study import Comparison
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

_PYTHON_OPENING = """\
# Python API

These are the names of `import hiveplan`. The modules that only a plugin needs are in the
[plugin API](plugin-api.md). This page is made from the program, and `help(NAME)` shows the types.
"""
GROUPS = {
    "Reading and building a project": "read write merge ProjectBuilder Project Activity Mode Arc "
    "Resource CapacityChange Subproject Risk Calendar",
    "Solving": "solve open_search Result StageResult Schedule Assignment check read_result",
    "Testing against delays": "simulate execute",
    "Comparing algorithms": "compare Comparison",
    "Errors": "HiveplanError InputError PluginError Infeasible",
    "For components": "hookimpl parameter uses sound_for Search Population Colony Goal INFEASIBLE "
    "Problem CostForm StageRun Outcome Source three_estimates",
}
_WITHOUT_DOCSTRING = {
    "hookimpl": "Marks a function as a plugin's answer to the [hook](hooks.md) of its name.",
    "INFEASIBLE": "The least [cost](search.md#costs) of a candidate that has no schedule.",
}


def python_api():
    parts = [_PYTHON_OPENING]
    for title, names in GROUPS.items():
        parts.append(f"## {title}\n")
        parts += [f"### {name}\n\n{_in_full(name)}\n" for name in names.split()]
    return "\n".join(parts)


def _in_full(name):
    if name in _WITHOUT_DOCSTRING:
        return _WITHOUT_DOCSTRING[name]
    value = Comparison if name == "Comparison" else getattr(hiveplan, name)
    paragraphs = [_flowing(each) for each in _docstring(value).split("\n\n") if each]
    if not inspect.isclass(value):
        return "\n\n".join([f"`{name}{_arguments(value, in_full=True)}`", *paragraphs])
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        fields = [each for each in inspect.signature(value).parameters if each[0] != "_"]
        paragraphs.append(f"Fields: {', '.join(f'`{each}`' for each in fields)}.")
    elif value is hiveplan.ProjectBuilder:
        paragraphs.insert(0, f"`{name}{_arguments(value, in_full=True)}`")
    return "\n\n".join(filter(None, [*paragraphs, "\n".join(_members(value))]))


def _members(kind):
    own = [each for each in reversed(kind.__mro__) if each.__module__.startswith("hiveplan")]
    for name, member in {k: v for each in own for k, v in vars(each).items()}.items():
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        is_property = isinstance(member, property | functools.cached_property)
        is_field = name in inspect.get_annotations(kind)
        if name[0] != "_" and (is_method or is_property) and not is_field:
            arguments = _arguments(getattr(kind, name), in_full=True) if is_method else ""
            yield ": ".join(filter(None, [f"- `{name}{arguments}`", _flowing(_docstring(member))]))


def _docstring(value):
    """A class without a docstring may be given its signature for one."""
    text = inspect.cleandoc(value.__doc__ or "")
    return text if text and "(" not in text.split()[0] else ""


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
    if getattr(value, "_is_protocol", False):
        methods = {k: v for k, v in vars(value).items() if k == "__call__" or k[0] != "_"}
        calls = [(name if k == "__call__" else f"{name}.{k}", v) for k, v in methods.items()]
    else:
        calls = [(name, value)]
    heads = ", ".join(f"`{each}{_arguments(function)}`" for each, function in calls) or f"`{name}`"
    return ": ".join(filter(None, [f"- {heads}", _flowing(_docstring(value))])) + "\n"


def _arguments(function, in_full=False):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    shown = [each for each in parameters if each.name != "self" and each.name[0] != "_"]
    names = [_argument(each, in_full) for each in shown]
    if by_keyword := [place for place, each in enumerate(shown) if each.kind is each.KEYWORD_ONLY]:
        names.insert(by_keyword[0], "*")
    is_record = inspect.isclass(function) and len(names) > _MOST_FIELDS
    is_open = any(each.kind is each.VAR_KEYWORD for each in shown)
    return "" if (is_record or is_open) and not in_full else f"({', '.join(names)})"


def _argument(parameter, with_default):
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    shown = with_default and is_plain
    default = parameter.default if shown else parameter.empty
    return str(parameter.replace(annotation=parameter.empty, default=default))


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

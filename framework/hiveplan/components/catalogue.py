"""Components and their parameters in words, from the declarations alone."""

from __future__ import annotations

import json
import types
import typing
from collections.abc import Iterator
from typing import Any, NamedTuple

from hiveplan import hookspecs
from hiveplan.components.choices import plain
from hiveplan.components.parameters import REQUIRED, Parameter
from hiveplan.components.registry import (
    COMPONENT_KINDS,
    KINDS,
    Component,
    Registry,
    in_the_plural,
    in_words,
)
from hiveplan.traits import OptimiserTraits

HEADINGS = ("Parameter", "Default", "Takes", "Meaning")
_TYPES = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    type(None): "null",
    Any: "anything",
}


class Row(NamedTuple):
    name: str
    default: str
    takes: str
    meaning: str


def parameter_rows(component: Component) -> list[Row]:
    return [
        Row(each.name, _as_typed(each.default), _takes(each), each.description)
        for each in component.parameters.values()
    ]


def description(component: Component) -> list[str]:
    """The docstring's paragraphs, and what else the component declares."""
    paragraphs = [each for each in component.paragraphs if each]
    if component.kind == "optimiser" and (needed := OptimiserTraits.of(component.target).encoding):
        paragraphs.append(f"It needs the encoding `{plain(needed)}`.")
    return paragraphs


def reference_page(registry: Registry) -> str:
    return "\n\n".join(_sections(registry)) + "\n"


def _sections(registry: Registry) -> Iterator[str]:
    yield "# Components"
    yield (
        "Everything that a recipe can name. `hiveplan plugins NAME` shows one entry, and "
        "`hiveplan plugins --markdown > docs/components.md` writes this page."
    )
    for kind in COMPONENT_KINDS:
        yield f"## {in_the_plural(kind).capitalize()}"
        yield f"{getattr(hookspecs, KINDS[kind]).__doc__} The hook is `{KINDS[kind]}`."
        for component in registry.components(kind).values():
            yield f"### `{component.name}`"
            yield from description(component)
            if rows := parameter_rows(component):
                cells = [(f"`{row.name}`", f"`{row.default}`", *row[2:]) for row in rows]
                yield "\n".join(map(_table_line, [HEADINGS, ("---",) * len(HEADINGS), *cells]))


def _table_line(cells: tuple[str, ...]) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _as_typed(value: Any) -> str:
    """A value as it stands in a recipe."""
    if value is REQUIRED:
        return "required"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_typed, value))}]"
    value = plain(value)
    return value if isinstance(value, str) and value else json.dumps(value)


def _takes(declared: Parameter) -> str:
    if declared.kind is not None:
        kind = in_words(declared.kind)
        return f"list of {in_the_plural(declared.kind)}" if declared.is_list else kind
    words = _type_in_words(declared.annotation)
    if declared.minimum is not None:
        words += f", from {declared.minimum:,.10g}"
    if declared.maximum is not None:
        words += f"{', up' if declared.minimum is None else ''} to {declared.maximum:,.10g}"
    return words


def _type_in_words(annotation: Any) -> str:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return " or ".join(map(_as_typed, arguments))
    if origin in (typing.Union, types.UnionType):
        return " or ".join(map(_type_in_words, arguments))
    if origin is typing.Annotated:
        return _type_in_words(arguments[0])
    return _TYPES.get(annotation) or getattr(annotation, "__name__", str(annotation))

"""A JSON Schema of recipes, with which editors complete and check them."""

from __future__ import annotations

from typing import Any

import pydantic

from hiveplan.components.choices import plain
from hiveplan.components.parameters import REQUIRED, Parameter
from hiveplan.components.registry import COMPONENT_KINDS, Component, Registry
from hiveplan.recipes.recipe import BUDGET_KEYS, RECIPE_FORMAT, SHARE

Schema = dict[str, Any]


def recipe_schema(registry: Registry) -> Schema:
    """It knows the components that `registry` holds, and no others."""
    budget = {name: _parameter(each) for name, each in BUDGET_KEYS.items()}
    properties = {
        "format": {"type": "integer", "minimum": 1, "maximum": RECIPE_FORMAT},
        "description": {"type": "string"},
        "extends": {
            "description": "The recipe, by name or path, that gives the budget and stages.",
            "type": "string",
            "examples": list(registry.components("recipe")),
        },
        "plugins": {
            "description": "Python files to load. A recipe that lists any runs code.",
            "type": "array",
            "items": {"type": "string"},
        },
        "budget": _closed(budget),
        "constraints": {
            "description": "Rules that every stage's schedule must keep.",
            "type": "array",
            "items": {"$ref": "#/$defs/constraint"},
        },
        "estimator": {"$ref": "#/$defs/estimator"},
        "stages": {"type": "array", "minItems": 1, "items": {"$ref": "#/$defs/stage"}},
        "set": {"description": "Changes, with the keys of --set.", "type": "object"},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Hiveplan recipe",
        **_closed(properties),
        "anyOf": [{"required": ["stages", "budget"]}, {"required": ["extends"]}],
        "$defs": {kind: _kind(registry, kind) for kind in COMPONENT_KINDS},
    }


def _kind(registry: Registry, kind: str) -> Schema:
    """A name, or a mapping whose name decides which other keys it may have."""
    components = registry.components(kind)
    names = {"enum": list(components)}
    mapping: Schema = {"type": "object", "required": ["name"], "properties": {"name": names}}
    if components:
        mapping["allOf"] = [
            {"if": {"properties": {"name": {"const": name}}}, "then": _component(each)}
            for name, each in components.items()
        ]
    return {"anyOf": [names, mapping]}


def _component(component: Component) -> Schema:
    properties = {"name": {"description": component.summary}}
    properties |= {name: _parameter(each) for name, each in component.parameters.items()}
    if component.kind == "stage":
        properties["share"] = _parameter(SHARE)
    required = [name for name, each in component.parameters.items() if each.default is REQUIRED]
    return {**_closed(properties), "required": required}


def _parameter(declared: Parameter) -> Schema:
    notes = {"description": declared.description}
    if declared.default is not REQUIRED and declared.default is not None:
        notes["default"] = plain(declared.default)
    if declared.kind is None:
        return {**_value(declared), **notes}
    one, null = {"$ref": f"#/$defs/{declared.kind}"}, {"type": "null"}
    if declared.is_list:
        return {"anyOf": [{"type": "array", "items": one}, one, null], **notes}
    return {"anyOf": [one, null], **notes} if declared.optional else {**one, **notes}


def _value(declared: Parameter) -> Schema:
    try:
        schema = declared.adapter.json_schema()
    except pydantic.PydanticUserError:
        return {}
    # A plugin's own types would need definitions at the top, so they go unchecked.
    return {} if "$defs" in schema else schema


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}

"""A project's `data` as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.model.project import Project

Value = float | str


def mode_table(project: Project, key: str, default: Value, width: int) -> NDArray[Any]:
    values, owners = [], []
    for activity in project.activities:
        shared = activity.data.get(key, default)
        row = [mode.data.get(key, shared) for mode in activity.modes]
        values += [*row, *row[-1:] * (width - len(row))]
        owners += [f"activity '{activity.name}'"] * width
    array = _array(values, owners, key, default)
    return array.reshape(len(project.activities), width, *array.shape[1:])


def resource_table(project: Project, key: str, default: Value, renewable: bool) -> NDArray[Any]:
    resources = [
        each
        for each in project.resources
        if (each.capacity if renewable else each.budget) is not None
    ]
    values = [each.data.get(key, default) for each in resources]
    return _array(values, [f"resource '{each.name}'" for each in resources], key, default)


def _array(values: Sequence[Any], owners: Sequence[str], key: str, default: Value) -> Any:
    """Lists add their axes. A single value, such as the default, fills those."""
    kind = str if isinstance(default, str) else np.float64
    lists: dict[int, NDArray[Any]] = {}
    shape: tuple[int, ...] | None = None
    for value, owner in zip(values, owners, strict=True):
        what = f"'{key}' of {owner}"
        if isinstance(value, str) and kind is not str:
            raise InputError(f"{what} must be a number, not '{value}'")
        if isinstance(value, list | dict) and id(value) not in lists:
            lists[id(value)] = own = _block(value, what, kind)
            if shape not in (None, own.shape):
                raise InputError(f"{what} has the shape {own.shape}, but another has {shape}")
            if own.size * len(values) > limits.TABLE_CELLS:
                raise InputError(f"'{key}' has over {limits.TABLE_CELLS:,} values as an array")
            shape = own.shape
    if shape is not None:
        values = [lists[id(each)] if id(each) in lists else np.full(shape, each) for each in values]
    array = np.array([str(e) for e in values] if kind is str and not lists else values, kind)
    array.flags.writeable = False
    return array


def _block(value: Any, what: str, kind: type) -> NDArray[Any]:
    cells = np.array(value, object)
    if any(isinstance(each, list | dict) for each in cells.flat):
        raise InputError(f"{what} fits no array, so read it from its owner's `data` as it is")
    if kind is not str and any(isinstance(each, str) for each in cells.flat):
        raise InputError(f"{what} must hold numbers, not text")
    return cells.astype(kind)

"""The checks on the numbers and the data that a project's parts hold."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterable, Mapping
from typing import Any

from hiveplan import limits
from hiveplan.errors import InputError

Data = Mapping[str, Any]
"""A user's own values by name: numbers, truth values, text, and lists and mappings of those.

Times are in the plan's unit.
"""


def check_numbers(numbers: Iterable[object], what: str, least: int = 0) -> None:
    for number in numbers:
        if type(number) is not int:
            raise InputError(f"{what} must be a whole number, not {number!r}")
        if number < 0 and least == 0:
            raise InputError(f"{what} cannot be negative, but is {number}")
        if not least <= number <= limits.NUMBER:
            raise InputError(f"{what} is past the limit of {limits.NUMBER:,}")


def checked_data(data: object, owner: str) -> dict[str, Any]:
    """A copy in which each value has one spelling, so that equal data give equal digests."""
    if not isinstance(data, Mapping):
        raise InputError(f"the data of {owner} must map names to values")
    return {str(key): _checked(value, f"'{key}' of {owner}") for key, value in data.items()}


def _checked(value: object, what: str, depth: int = 0) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str | bool):
        return value
    if depth == limits.DATA_NESTING and isinstance(value, list | tuple | Mapping):
        raise InputError(f"{what} is nested deeper than the limit of {limits.DATA_NESTING} levels")
    if isinstance(value, list | tuple):
        return [_checked(each, what, depth + 1) for each in value]
    if isinstance(value, Mapping):
        return {str(key): _checked(each, what, depth + 1) for key, each in value.items()}
    if not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{what} must be a number, text, a list or a mapping, not {value!r}")
    if not -limits.HORIZON <= value <= limits.HORIZON:  # type: ignore[operator]
        raise InputError(f"{what} is past the limit of {limits.HORIZON:,}")
    number = float(value)
    return int(number) if number.is_integer() else number


def whole(number: Any) -> Any:
    """NumPy integers become Python's; None passes."""
    try:
        return None if number is None else int(operator.index(number))
    except TypeError:
        raise InputError(f"{number!r} is not a whole number") from None

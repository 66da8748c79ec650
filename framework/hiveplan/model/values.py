"""The checks on the numbers and the data that a project's parts hold."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterable, Mapping
from typing import Any

from hiveplan import limits
from hiveplan.errors import InputError

Data = Mapping[str, float | str]
"""A user's own values by name: numbers, truth values or text. Times are in the plan's unit."""


def check_numbers(numbers: Iterable[object], what: str, least: int = 0) -> None:
    for number in numbers:
        if type(number) is not int:
            raise InputError(f"{what} must be a whole number, not {number!r}")
        if number < 0 and least == 0:
            raise InputError(f"{what} cannot be negative, but is {number}")
        if not least <= number <= limits.NUMBER:
            raise InputError(f"{what} is past the limit of {limits.NUMBER:,}")


def checked_data(data: object, owner: str) -> dict[str, float | str]:
    """A copy in which each value has one spelling, so that equal data give equal digests."""
    if not isinstance(data, Mapping):
        raise InputError(f"the data of {owner} must map names to values")
    return {str(key): _checked(value, f"'{key}' of {owner}") for key, value in data.items()}


def _checked(value: object, what: str) -> float | str:
    if isinstance(value, str | bool):
        return value
    if not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{what} must be a number or text, not {value!r}")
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

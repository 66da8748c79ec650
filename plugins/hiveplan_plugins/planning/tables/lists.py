"""Cells that list names with amounts, such as `Crew[2], "Fitters, senior"[50%]`."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from hiveplan_plugins.planning.words import QUOTED, unquoted

ODD = re.compile(r'[,;\[\]\n"]')


class Item(NamedTuple):
    """An `exact` name is in quotation marks, or was declared with its odd characters."""

    name: str
    amount: str
    exact: bool


def named_amounts(text: str, odd_names: tuple[str, ...] = ()) -> Iterator[Item]:
    for found in _pattern(odd_names).finditer(text):
        quoted, declared, name, amount = found.groups("")
        if quoted or (name := (declared or name).strip()):
            name = unquoted(quoted) if quoted else name
            yield Item(name, amount.strip() or "1", bool(quoted or declared))


@functools.lru_cache(maxsize=8)
def _pattern(odd_names: tuple[str, ...]) -> re.Pattern[str]:
    declared = "|".join(map(re.escape, sorted(odd_names, key=len, reverse=True))) or "(?!)"
    whole = rf"(?:({QUOTED.pattern})|({declared})) *+(?![^,;\[\n])"
    return re.compile(rf"(?! )(?:{whole}|([^,;\[\n]+))(?:\[([^\]]{{0,40}})\])?", re.IGNORECASE)

"""The values of a YAML or JSON project, with errors that name their lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from hiveplan import limits
from hiveplan.reading import Items, Table, error_at, unknown_name
from hiveplan_plugins.planning.notation import Notation
from hiveplan_plugins.planning.parts import Data, at


def named_entries(document: Table, key: str, short: str, known: Iterable[str]) -> Iterator[Table]:
    """Entries from a list, or from a mapping by name, where a lone value stands for `short`."""
    if not isinstance(by_name := document.get(key), Table):
        entries = entries_of(document, key, known)
    else:
        entries = []
        for name, value in by_name.items():
            entry = Table(*by_name.places[name])
            entry.update(value if isinstance(value, Table) else {short: value}, name=name)
            entry.places.update(value.places if isinstance(value, Table) else {})
            if isinstance(value, Table) and "name" in value:
                raise error_at(value, "name", f"'{name}' already has a name")
            check_keys(entry, known)
            entries.append(entry)
    for entry in entries:
        if not text_of(entry, "name"):
            raise error_at(entry, "name", f"each of the {key} needs a name")
        yield entry


def entries_of(holder: Table, key: str, known: Iterable[str]) -> list[Table]:
    entries = holder.get(key) or Items()
    if not isinstance(entries, Items):
        raise error_at(holder, key, f"'{key}' must be a list")
    for place, entry in enumerate(entries):
        if not isinstance(entry, Table):
            raise error_at(entries, place, f"each of the {key} is a mapping of {', '.join(known)}")
        check_keys(entry, known)
    return entries


def texts_of(holder: Any, key: str | int) -> list[str]:
    value = holder[key] if isinstance(key, int) else holder.get(key)
    values = value if isinstance(value, Items) else [] if value is None else [value]
    if not all(isinstance(each, str) for each in values):
        raise error_at(holder, key, f"'{key}' must be a value or a list of values")
    return list(values)


def text_of(holder: Table, key: str) -> str:
    if not isinstance(value := holder.get(key), str | None):
        raise error_at(holder, key, f"'{key}' must be a single value")
    return value or ""


def line_of(holder: Table, key: str) -> int | None:
    return holder.places.get(key, ("", holder.line))[1]


def check_keys(table: Table, known: Iterable[str]) -> None:
    for key in table:
        if key not in known:
            raise error_at(table, key, unknown_name("key", key, known))


def truth_of(entry: Table, key: str) -> bool:
    if (text := text_of(entry, key).lower()) not in ("", "true", "yes", "false", "no"):
        raise error_at(entry, key, f"'{key}' must be true or false, not '{text}'")
    return text in ("true", "yes")


def data_of(entry: Table, notation: Notation, owner: str) -> Data:
    """A key with no value is left out, but a list keeps its places and so may have no gap."""

    def value(holder: Any, key: Any, depth: int) -> Any:
        found = holder[key]
        if isinstance(found, Table | Items) and depth == limits.DATA_NESTING:
            cause = f"data is nested deeper than the limit of {limits.DATA_NESTING} levels"
            raise error_at(holder, key, cause)
        if isinstance(found, Table):
            return mapping(found, depth + 1)
        if isinstance(found, Items):
            return [value(found, place, depth + 1) for place in range(len(found))]
        if found is None:
            raise error_at(holder, key, f"a list in the data of '{owner}' lacks a value")
        with at(line_of(holder, key), f"the data of '{owner}'"):
            return notation.datum(key if depth == 0 else "a value", found, owner)

    def mapping(table: Table, depth: int) -> Data:
        return {key: value(table, key, depth) for key in table if table[key] not in (None, "")}

    if not isinstance(table := entry.get("data") or Table(), Table):
        raise error_at(entry, "data", "'data' must map names to values, as in {cost: 8}")
    return mapping(table, 0)

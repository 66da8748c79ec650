"""Tables of best known makespans. Only the report reads them, never a search."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from hiveplan.files.archives import Shelf
from hiveplan.files.tables import Row, Sheet
from hiveplan.study.definition.instances import Instance, files_in
from hiveplan.study.definition.lookup import Lookup, read_table, whole_number

_INSTANCE = ("instance", "file", "name")
_UPPER = ("upper", "upperbound", "ub", "bestknown", "best", "optimum")
_LOWER = ("lower", "lowerbound", "lb")


def with_bounds(
    instances: Sequence[Instance], tables: Sequence[Path], warn: Callable[[str], None]
) -> list[Instance]:
    """The given tables come first, and then the `bounds.csv` in each instance's own folder."""
    bounded: dict[str, Instance] = {}
    shelf = Shelf()
    for table in tables:
        found = list(_bounded(table, instances, shelf, warn))
        if not found:
            warn(f"{table} has a row for none of the instances")
        for each in found:
            bounded.setdefault(each.name, each)
    folders: dict[Path, list[Instance]] = {}
    for each in instances:
        if each.name not in bounded and isinstance(each.origin, Path):
            folders.setdefault(each.origin.parent, []).append(each)
    for folder, inside in folders.items():
        table = folder / "bounds.csv"
        # A zip may keep its table at the top, above a folder of instances.
        if not shelf.has(table) and (archive := shelf.holder(table)):
            table = archive.path / table.name
        if shelf.has(table):
            bounded.update((each.name, each) for each in _bounded(table, inside, shelf, warn))
    return [bounded.get(each.name, each) for each in instances]


def _bounded(
    table: Path, instances: Sequence[Instance], shelf: Shelf, warn: Callable[[str], None]
) -> Iterator[Instance]:
    sheet, lookup = read_table(shelf.open(table), warn, _INSTANCE, _UPPER), Lookup(instances)
    name_at, set_at = sheet.column(*_INSTANCE), sheet.column("set")
    lower_at, upper_at = sheet.column(*_LOWER), sheet.column(*_UPPER)
    lines: dict[tuple[str, str], int] = {}
    solved: dict[str, dict[str, bool]] = defaultdict(dict)
    matches: list[tuple[Instance, str]] = []
    for row in sheet.rows:
        name, set_name = row.cell(name_at), row.cell(set_at)
        if not name:
            raise sheet.error(row, "the instance's name is missing")
        first = lines.setdefault((set_name.casefold(), name.casefold()), row.line)
        if first != row.line:
            raise sheet.error(row, f"the instance '{name}' is repeated; it is also on line {first}")
        infeasible = "infeasible" in (row.cell(lower_at).casefold(), row.cell(upper_at).casefold())
        lower, upper = (None, None) if infeasible else _limits(sheet, row, lower_at, upper_at)
        found = [
            each for each in lookup.matches(name, set_name) if not _is_other(each, table, shelf)
        ]
        if len(found) > 1:
            cause = f"'{name}' could be {found[0].name} or {found[1].name}. Write one of those."
            raise sheet.error(row, cause)
        path = PurePosixPath(set_name, name.replace("\\", "/").casefold())
        group = str(path.parent).casefold()
        if any(row.cells[1:]):
            solved[group][path.stem] = infeasible or (upper is not None and lower == upper)
        bounded = (replace(e, lower=lower, upper=upper, infeasible=infeasible) for e in found)
        matches += [(each, group) for each in bounded]

    @functools.cache
    def is_solved(group: str, folder: Path | None, suffix: str) -> bool:
        beside = (
            [each for each in files_in(folder, shelf) if each.suffix == suffix] if folder else []
        )
        listed = all(each.stem.casefold() in solved[group] for each in beside if each != table)
        return listed and set(solved[group].values()) == {True}

    for each, group in matches:
        folder = each.origin.parent if isinstance(each.origin, Path) else None
        yield replace(each, set_is_solved=is_solved(group, folder, Path(each.file_name).suffix))


def _limits(
    sheet: Sheet, row: Row, lower_at: int | None, upper_at: int | None
) -> tuple[int | None, int | None]:
    lower, upper = whole_number(sheet, row, lower_at), whole_number(sheet, row, upper_at)
    if lower is not None and upper is not None and lower > upper:
        raise sheet.error(row, f"the lower bound {lower} is above the upper bound {upper}")
    return lower, upper


def _is_other(instance: Instance, table: Path, shelf: Shelf) -> bool:
    """Names repeat between sets, and a table speaks of the file that lies beside it."""
    beside = table.parent / instance.file_name
    if not isinstance(instance.origin, Path) or beside == instance.origin or not shelf.has(beside):
        return False
    return shelf.open(beside).text.split() != shelf.open(instance.origin).text.split()

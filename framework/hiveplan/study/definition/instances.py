"""A study's instances: found in files, folders, zips and patterns, or generated."""

from __future__ import annotations

import glob
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hiveplan.components.parameters import Parameter
from hiveplan.components.reading import read_source
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.files.archives import Shelf
from hiveplan.files.documents import Items, Table, error_at
from hiveplan.model.project import Project
from hiveplan.study.definition.fields import check_keys, path_of, table_of, value_of
from hiveplan.study.definition.generator import Family
from hiveplan.study.definition.sampling import balanced

_KEYS = ("path", "generate", "set", "sample", "sha256")
_SAMPLE = Parameter("sample", int, None, "How many files to take.", 1, 10**9)
_SET = Parameter("set", str, None, "The name of the set in the report.")
_NOT_INSTANCES = re.compile(r"\..*|bounds.*\.(csv|tsv|txt)|(readme|licen[cs]e).*", re.IGNORECASE)
_ZIP_SUFFIX = re.compile(r"\.zip(?=/|$)", re.IGNORECASE)
_BENCHMARK_SUFFIXES = (".sch", ".sm", ".mm", ".rcp", ".dzn", ".rcmp")

Sampler = Callable[[int, int], list[int]]


@dataclass(frozen=True)
class Instance:
    """`lower` and `upper` come from a bounds table, as does `infeasible`.

    `set_is_solved` says that the table leaves no instance of the whole set open, sampled or not.
    """

    name: str
    set: str
    project: Project
    origin: Path | Family
    lower: int | None = None
    upper: int | None = None
    infeasible: bool = False
    set_is_solved: bool = False

    @property
    def file_name(self) -> str:
        return self.name.rpartition("/")[2]

    def entry(self, locate: Callable[[Path], str]) -> dict[str, Any]:
        """What a study file says to get exactly this instance."""
        origin = self.origin
        source = (
            {"path": locate(origin)} if isinstance(origin, Path) else {"generate": asdict(origin)}
        )
        return {**source, "set": self.set, "sha256": self.project.digest}


def find_instances(
    entries: Items,
    registry: Registry,
    others: Collection[Path],
    warn: Callable[[str], None],
    sampler: Sampler = balanced,
) -> list[Instance]:
    """`others` are the study's own files, which may lie among the instances."""
    ignored, shelf = {path.resolve() for path in others}, Shelf()
    found: dict[Path | Family, Instance] = {}
    for place in range(len(entries)):
        entry = _as_table(entries, place)
        if "generate" in entry:
            instances = list(_generated(entry, sampler))
        else:
            files = _sample(_files(entry, ignored, shelf), entry, sampler)
            instances = list(_read(files, entry, shelf, registry, warn))
        for instance in instances:
            if entry.get("sha256") not in (None, instance.project.digest):
                raise error_at(entry, "sha256", f"{instance.name} has changed since this study ran")
            found.setdefault(instance.origin, instance)
    if not found:
        raise error_at(entries, 0, "a study needs 'instances': files, folders or patterns")
    return _named(list(found.values()), entries)


def _as_table(entries: Items, place: int) -> Table:
    entry = entries[place]
    if not isinstance(entry, Table):
        entry = Table(*entries.places.get(place, (entries.file, entries.line)))
        entry["path"] = entries[place]
    check_keys(entry, _KEYS)
    if ("path" in entry) == ("generate" in entry):
        raise error_at(entries, place, "an entry of 'instances' needs either 'path' or 'generate'")
    return entry


def _generated(entry: Table, sampler: Sampler) -> Iterator[Instance]:
    family = Family.checked(table_of(entry, "generate"))
    name = value_of(entry, "set", _SET) or f"n{family.activities}"
    for seed in _sample(range(family.seed, family.seed + family.count), entry, sampler):
        single = replace(family, seed=seed, count=1)
        [(project, _)] = single
        yield Instance(f"{project.name}.sch", name, project, single)


def _files(entry: Table, ignored: Collection[Path], shelf: Shelf) -> list[Path]:
    path = path_of(entry, "path")
    try:
        if shelf.has(path) and not shelf.archive(path):
            # The shell may have expanded `folder/*`, with the bounds table in it.
            aside = path.resolve() in ignored or path.name.lower() == "bounds.csv"
            return [] if aside else [path]
        if path.exists():
            matches = [path]
        else:
            pattern, folder = str(Path(entry["path"]).expanduser()), Path(entry.file).parent
            names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
            matches = [folder / name for name in names]
        inside = {file for each in matches for file in _contents(each, shelf)}
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    files = [
        file
        for file in inside
        if not _NOT_INSTANCES.fullmatch(file.name) and file.resolve() not in ignored
    ]
    if not files:
        cause = "holds no instance files" if matches else "matches no file or folder"
        raise error_at(entry, "path", f"'{path}' {cause}")
    return sorted(files, key=_natural_order)


def files_in(folder: Path, shelf: Shelf) -> list[Path]:
    """Those that may be instances, in a folder on the disk or in a zip."""
    holder = shelf.holder(folder)
    files = _contents(holder.path if holder else folder, shelf)
    return [e for e in files if e.parent == folder and not _NOT_INSTANCES.fullmatch(e.name)]


def _contents(path: Path, shelf: Shelf) -> list[Path]:
    if archive := shelf.archive(path):
        return list(archive.members)
    return [each for each in (path.iterdir() if path.is_dir() else [path]) if each.is_file()]


def _read(
    files: Sequence[Path],
    entry: Table,
    shelf: Shelf,
    registry: Registry,
    warn: Callable[[str], None],
) -> Iterator[Instance]:
    """Other files may lie in a folder, but a broken instance is never skipped."""
    faults, suffixes = {}, set(_BENCHMARK_SUFFIXES)
    for file in files:
        try:
            project = read_source(shelf.open(file), registry)
        except InputError as error:
            faults[file] = error
            continue
        suffixes.add(file.suffix.lower())
        name = file.name.encode(errors="backslashreplace").decode()
        yield Instance(name, value_of(entry, "set", _SET) or "", project, _absolute(file))
    for file, fault in faults.items():
        if file.suffix.lower() in suffixes or len(faults) == len(files):
            raise fault
        warn(f"skipped {fault}")


def _absolute(file: Path) -> Path:
    """A link keeps its own name and folder, which say what set it is in."""
    return file.parent.resolve() / file.name


def _sample(items: Sequence[Any], entry: Table, sampler: Sampler) -> list[Any]:
    count = value_of(entry, "sample", _SAMPLE)
    return list(items) if count is None else [items[each] for each in sampler(len(items), count)]


def _natural_order(path: Path) -> tuple[list[str], str]:
    return [part.zfill(20) for part in re.split(r"(\d+)", str(path).lower())], str(path)


def _named(instances: list[Instance], entries: Items) -> list[Instance]:
    """A set is named after its folder or zip. A name includes the set where file names repeat."""
    folders = {each.origin.parent for each in instances if isinstance(each.origin, Path)}
    depth = 1
    while len({folder.parts[-depth:] for folder in folders}) < len(folders):
        depth += 1
    # Only a zip and a folder of the same name need the suffix to be told apart.
    stems = {each: _ZIP_SUFFIX.sub("", "/".join(each.parts[-depth:])) for each in folders}
    short = len(set(stems.values())) == len(stems)
    for place, each in enumerate(instances):
        if not each.set and isinstance(each.origin, Path):
            folder = each.origin.parent
            name = stems[folder] if short else "/".join(folder.parts[-depth:])
            instances[place] = replace(each, set=name.encode(errors="backslashreplace").decode())
    if len({each.name for each in instances}) < len(instances):
        instances = [replace(each, name=f"{each.set}/{each.name}") for each in instances]
    for name, count in Counter(each.name for each in instances).items():
        if count > 1:
            cause = f"two instances are called '{name}'. Give their entries a 'set' each."
            raise error_at(entries, 0, cause)
    return instances

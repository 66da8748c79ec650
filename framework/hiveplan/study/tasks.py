"""What travels between a study and its workers."""

from __future__ import annotations

import functools
import hashlib
import importlib.metadata
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hiveplan.components.registry import Component
from hiveplan.errors import InputError
from hiveplan.model.project import Project
from hiveplan.recipes.provenance import components_in, is_from_file, source_digest
from hiveplan.recipes.recipe import Recipe
from hiveplan.version import __version__

FAILED = "failed"
STORE_NAME = "study.sqlite"


@dataclass(frozen=True)
class Setup:
    """All that decides a run's result, besides its instance and seed.

    `code` identifies the components' source, and `after` is the digest of the setup whose stages
    stand in for the first ones. Plugin files travel as text, so workers need no shared disk.
    """

    recipe: Mapping[str, Any]
    code: tuple[str, ...]
    seed_offset: int = 0
    after: str | None = None
    plugin_files: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls, recipe: Recipe, plugins: Iterable[Path], seed_offset: int = 0, after: str | None = None
    ) -> Setup:
        origins = [Path(each.origin) for each in _components(recipe) if is_from_file(each)]
        files = {str(path.resolve()): path.read_bytes() for path in (*plugins, *origins)}
        stated = {key: value for key, value in recipe.to_dict().items() if key != "description"}
        return cls(stated, code_of(recipe), seed_offset, after, files)

    @functools.cached_property
    def description(self) -> str:
        parts = {key: getattr(self, key) for key in ("recipe", "code", "seed_offset", "after")}
        return json.dumps(parts, sort_keys=True)

    @functools.cached_property
    def digest(self) -> str:
        return short_digest(self.description.encode())

    @property
    def stage_names(self) -> list[str]:
        return [stage["name"] for stage in self.recipe["stages"]]


class Key(NamedTuple):
    """A run's identity: the digests of its project and setup, and its seed."""

    instance: str
    setup: str
    seed: int


class Task(NamedTuple):
    """`patience` is how many seconds the run may go without an evaluation."""

    project: Project
    setup: Setup
    seed: int
    patience: float
    after: Mapping[str, Any] | None = None

    @property
    def key(self) -> Key:
        return Key(self.project.digest, self.setup.digest, self.seed)


class Finished(NamedTuple):
    """A run as the store keeps it. The last four fields hold JSON."""

    key: Key
    status: str
    cause: str = ""
    evaluations: int | None = None
    seconds: float | None = None
    stages: str = "[]"
    traces: str = "[]"
    result: str = "null"
    machine: str = "null"


def short_digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def code_of(recipe: Recipe) -> tuple[str, ...]:
    """The versions of what the recipe uses. Plugins change without a new one, so hash them too."""
    return (f"hiveplan {__version__}", *sorted({*filter(None, map(_code, _components(recipe)))}))


def _code(component: Component) -> str:
    if component.built_in:
        return ""
    what = f"{component.kind.replace('_', ' ')} {component.name}"
    source = (source_digest(component) or "unknown")[:16]
    if is_from_file(component):
        return f"{what} (source {source})"
    package, installed, _ = component.origin.partition(" (")
    if not installed:
        raise InputError(
            f"the {what} exists only in this process, where workers cannot load it. Offer it from "
            "an installed plugin or a Python file listed under 'plugins', and use its name."
        )
    return f"{what} ({package} {package_version(package)}, source {source})"


@functools.cache
def package_version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def _components(recipe: Recipe) -> Iterator[Component]:
    return components_in([*recipe.constraints, *(stage.choice for stage in recipe.stages)])

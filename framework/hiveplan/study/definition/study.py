"""A study, read from a file or a mapping, with every name resolved and every value checked."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from hiveplan.components.parameters import Parameter
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError, unknown_name
from hiveplan.files.documents import Items, Table, check_format, error_at, load_document
from hiveplan.files.source import Source
from hiveplan.recipes.overrides import editable
from hiveplan.recipes.recipe import Recipe
from hiveplan.study.definition import fields
from hiveplan.study.definition.bounds import with_bounds
from hiveplan.study.definition.budgets import budget_of, budgets_in, budgets_of, split_by_budget
from hiveplan.study.definition.contenders import (
    MOST_CONTENDERS,
    Contender,
    Rules,
    find_contenders,
    shared_setup,
)
from hiveplan.study.definition.instances import Instance, Sampler, find_instances
from hiveplan.study.definition.measure import measure_of
from hiveplan.study.definition.outside import Host, read_outside_runs
from hiveplan.study.definition.published import Published, read_published
from hiveplan.study.definition.sampling import balanced, evenly_spaced
from hiveplan.study.runs import Measure, Run, Unit
from hiveplan.study.tasks import STORE_NAME, Setup

STUDY_FORMAT = 3
MOST_SEEDS = 100_000
MOST_RUNS = 10_000_000

_SETTINGS = {
    "description": Parameter("description", str, "", "The report's title."),
    "alpha": Parameter("alpha", float, 0.05, "The tests' level.", 1e-6, 0.5),
    "target": Parameter("target", float, 5.0, "The gap, in per cent, to reach.", 0, 1e6),
    "timeout": Parameter("timeout", float, None, "Seconds without an evaluation.", 0.1, 1e9),
}
_FILES = ("plugins", "bounds", "results", "published")
_LISTS = ("instances", "contenders", "seeds", "objectives", "ablate", *_FILES)
_KEYS = ("format", "recipe", "set", "grid", "budget", "shared", *_LISTS, *_SETTINGS)
_STUDY_KEY = re.compile(r"""(^|[{,]) {0,16}["']?(instances|contenders)["']? ?:""", re.MULTILINE)

StudySource = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Study:
    """`shared` makes the stages that all contenders start from. `outside` is by instance name.

    With several budgets of schedules this is the study at the largest, and `smaller` holds it at
    the others. `recipe` is the first contender's, or else the one that names the stages.
    """

    instances: list[Instance]
    contenders: list[Contender]
    seeds: list[int]
    budget: Mapping[str, Any]
    shared: Setup | None
    measure: Measure
    outside: Mapping[str, list[Run]]
    files: Mapping[str, list[Path]]
    description: str
    alpha: float
    target: float
    timeout: float | None
    recipe: Recipe
    published: Sequence[Published] = ()
    smaller: Sequence[Study] = ()

    @property
    def schedules(self) -> int | None:
        return self.budget.get("schedules")

    @property
    def unit(self) -> Unit:
        """What the budget is counted in."""
        if self.schedules:
            return "schedules"
        return "evaluations" if self.budget["evaluations"] else "seconds"

    @property
    def allowance(self) -> float:
        """The budget of one run, in that unit."""
        return self.schedules or self.budget["evaluations"] or self.budget["time_limit"] or 0

    @property
    def at_each_budget(self) -> list[Study]:
        return [*self.smaller, self]

    @property
    def shared_stages(self) -> int:
        return 0 if self.shared is None else len(self.shared.stage_names)

    def patience(self, instance: Instance, setup: Setup) -> float:
        """How long a run may go without an evaluation before it counts as hung."""
        seconds = setup.recipe["budget"]["time_limit"]
        margin = len(instance.project.activities) // 50
        return self.timeout or margin + (30 if seconds is None else 10 + 1.5 * seconds)


def is_study(word: str | PathLike[str]) -> bool:
    """Whether an argument names a study and not a project, which may be YAML too."""
    path = Path(word)
    with contextlib.suppress(OSError):
        if path.is_file():
            return _STUDY_KEY.search(Source.open(path).text) is not None
        # A folder named after a shipped study may be where its results went.
        if not path.exists() or (path / STORE_NAME).exists():
            return str(word) in shipped_studies()
    return False


def shipped_studies() -> dict[str, Path]:
    """The files in a folder `studies` beside any plugin's recipes."""
    folders = {Path(each.target).parent for each in Registry().components("recipe").values()}
    return {path.stem: path for each in sorted(folders) for path in each.glob("studies/*.yaml")}


def load_study(
    source: StudySource,
    overrides: Mapping[str, Any],
    warn: Callable[[str], None],
    unstated_format: int = STUDY_FORMAT,
) -> Study:
    """`unstated_format` is that of a study that does not give its own."""
    document = _document(source, warn)
    for key, value in overrides.items():
        _override(document, key, editable(value))
    check_format(document, STUDY_FORMAT, "study")
    fields.check_keys(document, _KEYS)
    settings = {key: fields.value_of(document, key, each) for key, each in _SETTINGS.items()}
    seeds = _seeds(document)
    files = {key: fields.paths_of(document, key) for key in _FILES}
    entries, budgets = fields.items_of(document, "contenders"), budgets_of(document)
    ladder = [_rules(document, files["plugins"], budget) for budget in budgets]
    rules, only_outsiders = ladder[-1], document.get("contenders") == []
    if only_outsiders and not files["results"]:
        cause = "there is nothing to compare: name contenders, or other tools' 'results'"
        raise error_at(document, "contenders", cause)
    lineups = [find_contenders(entries, each) for each in ladder]
    contenders = lineups[-1]
    recipe = contenders[0].recipe
    for fault in recipe.registry.faults:
        warn(fault)
    own_files = [Path(document.file), *(path for paths in files.values() for path in paths)]
    sampler = _sampler(document, unstated_format, warn)
    listed = fields.items_of(document, "instances")
    instances = find_instances(listed, recipe.registry, own_files, warn, sampler)
    if (count := len(instances) * len(contenders) * len(seeds) * len(ladder)) > MOST_RUNS:
        raise error_at(document, "seeds", f"{count:,} runs are past the limit of {MOST_RUNS:,}")
    instances = with_bounds(instances, files["bounds"], warn)
    first = 0 if rules.after is None else len(rules.after.stage_names)
    measure, stage_names = measure_of(contenders, first, entries), contenders[0].setup.stage_names
    if measure.signs and files["results"]:
        raise error_at(document, "results", "a table of results has no fronts to compare")
    names = [] if only_outsiders else [each.name for each in contenders]
    host = Host(instances, names, stage_names, measure, set(seeds) if first else None)
    outside = read_outside_runs(files["results"], host, warn)
    if len({run.contender for runs in outside.values() for run in runs}) > MOST_CONTENDERS:
        cause = f"the results have more than the limit of {MOST_CONTENDERS} contenders"
        raise error_at(document, "results", cause)
    sets = list(dict.fromkeys(each.set for each in instances))
    study = Study(instances, [], seeds, {}, None, measure, {}, files, **settings, recipe=recipe)
    if only_outsiders:
        stated = budgets if budgets[-1] else budgets_in(outside)
        studies = [replace(study, budget=each) for each in stated]
    else:
        studies = [
            replace(study, contenders=lineup, budget=each.budget, shared=each.after)
            for lineup, each in zip(lineups, ladder, strict=True)
        ]
    with fields.placed_at(document, "results"):
        parts = split_by_budget(outside, [each.schedules for each in studies], warn)
    *smaller, largest = (replace(e, outside=part) for e, part in zip(studies, parts, strict=True))
    if not largest.contenders and not largest.outside:
        raise error_at(document, "results", f"no result has {largest.schedules:,} schedules")
    if files["published"] and (largest.schedules is None or measure.name != "makespan" or first):
        cause = "published figures need a study of the makespan, on a budget of 'schedules'"
        raise error_at(document, "published", cause)
    published = read_published(files["published"], sets, warn)
    return replace(largest, published=published, smaller=smaller)


def _sampler(document: Table, unstated_format: int, warn: Callable[[str], None]) -> Sampler:
    if float(document.get("format") or unstated_format) > 1:
        return balanced
    listed = fields.items_of(document, "instances")
    if any(isinstance(each, Table) and each.get("sample") for each in listed):
        warn(
            "this study keeps the evenly spaced sample of format 1, which can miss whole levels of "
            "a set's design. Write 'format: 2' in a study file for a balanced one."
        )
    return evenly_spaced


def _document(source: StudySource, warn: Callable[[str], None]) -> Table:
    if isinstance(source, Mapping):
        return editable(source)
    path = Path(source)
    if not path.suffix and len(path.parts) == 1 and not os.path.isfile(path):  # noqa: PTH113
        if str(source) not in (shipped := shipped_studies()):
            raise InputError(unknown_name("study", source, shipped))
        path = shipped[str(source)]
    document = load_document(file := Source.open(path))
    if file.doubt:
        warn(file.doubt)
    if not isinstance(document, Table):
        raise InputError("a study is a mapping with 'instances' and 'contenders'", path, 1)
    return document


def _override(document: Table, key: str, value: Any) -> None:
    """Settings and plugins add to the document's own. Other keys replace them."""
    if key in ("set", "shared") and isinstance(value, Table):
        own = fields.table_of(document, key)
        own.update(value)
        own.places.update(dict.fromkeys(value, ("", None)))
        value = own
    elif key == "plugins":
        added = value if isinstance(value, Items) else [value]
        value = editable([*fields.paths_of(document, key), *added])
    document[key], document.places[key] = value, ("", None)


def _seeds(document: Table) -> list[int]:
    listed = document.get("seeds")
    if not isinstance(listed, Items):
        count = Parameter("seeds", int, 5, "How many seeds.", 1, MOST_SEEDS)
        return list(range(1, fields.value_of(document, "seeds", count) + 1))
    seed = Parameter("a seed", int, None, "", 0, 10**12)
    seeds = [fields.value_of(listed, place, seed) for place in range(len(listed))]
    if not 0 < len(seeds) == len(set(seeds) - {None}) <= MOST_SEEDS:
        raise error_at(document, "seeds", f"list from 1 to {MOST_SEEDS:,} seeds, each once")
    return seeds


def _rules(document: Table, plugins: list[Path], budget: Mapping[str, Any]) -> Rules:
    rules = Rules(document, plugins, budget)
    if not rules.budget:
        with fields.placed_at(document, "recipe"):
            own = replace(rules, document=_only(document, "recipe", "objectives")).recipe(Table())
        rules = replace(rules, budget=own.to_dict()["budget"])
    if document.get("shared") is None:
        return rules
    shared = fields.table_of(document, "shared")
    fields.check_keys(shared, ("stages", "recipe", "budget"))
    stages = fields.value_of(shared, "stages", Parameter("stages", int, 2, "", 1, 100))
    own_rules = replace(rules, budget=budget_of(shared) or rules.budget)
    with fields.placed_at(document, "shared"):
        return replace(rules, after=shared_setup(shared, stages, own_rules))


def _only(document: Table, *keys: str) -> Table:
    part = Table(document.file, document.line)
    part.update({key: document.get(key) for key in keys})
    part.places = document.places
    return part

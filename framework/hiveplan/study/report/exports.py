"""`runs.csv`, and the study with everything written out."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import yaml

from hiveplan.study.analysis.features import Features
from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.definition.study import STUDY_FORMAT, Study

COLUMNS = (
    *("instance", "optimiser", "seed", "stage", "status"),
    *("makespan", "robustness", "evaluations", "seconds"),
    *("set", "objective", "best_known", "cause"),
    *("budget", "schedules", "critical_path", "hypervolume", "area"),
    *Features._fields,
)


def run_rows(analysis: Analysis) -> Iterator[tuple[Any, ...]]:
    """A row for each run and stage, in the study's order whatever the order of the work."""
    for part in analysis.at_each_budget:
        yield from _rows(part)


def _rows(analysis: Analysis) -> Iterator[tuple[Any, ...]]:
    for case in analysis.cases:
        for run, area in zip(chain(*case.runs), chain(*case.areas), strict=True):
            for stage in run.stages:
                seconds = None if stage.seconds is None else round(stage.seconds, 6)
                yield (
                    *(case.instance.name, run.contender, run.seed, stage.name),
                    *(run.status_of(stage), stage.makespan, stage.robustness, stage.evaluations),
                    *(seconds, case.instance.set, stage.objective, case.best_known, run.cause),
                    *(run.budget or analysis.study.schedules, stage.schedules, case.critical_path),
                    *(stage.hypervolume, area if stage.name == run.judged.name else None),
                    *case.features,
                )


def resolved_study(study: Study, folder: Path) -> str:
    """A study file for `folder` that depends on no default and no recipe file."""

    def locate(path: Path | str) -> str:
        try:
            return Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:
            return str(path)

    setups = [each.setup for each in study.contenders]
    document: dict[str, Any] = {
        "format": STUDY_FORMAT,
        **{key: getattr(study, key) for key in ("description", "alpha", "target", "timeout")},
        "seeds": study.seeds,
        "budget": dict(study.budget),
    }
    if study.smaller:
        document["budget"]["schedules"] = [each.schedules for each in study.at_each_budget]
    if not study.contenders:
        document["recipe"] = study.recipe.to_dict()
    if study.shared is not None:
        setups.append(study.shared)
        recipe = dict(study.shared.recipe)
        budget = dict(recipe["budget"])
        document["shared"] = {"stages": study.shared_stages, "budget": budget, "recipe": recipe}
        if any(each.shared != study.shared for each in study.smaller):
            del document["shared"]["budget"]
    plugins = dict.fromkeys(path for setup in setups for path in setup.plugin_files)
    document["plugins"] = [locate(path) for path in plugins]
    for key in ("bounds", "results", "published"):
        document[key] = [locate(path.resolve()) for path in study.files[key]]
    document["contenders"] = [
        {"name": each.name, "seed_offset": each.setup.seed_offset, "recipe": each.setup.recipe}
        | ({"against": each.against} if each.against else {})
        for each in study.contenders
    ]
    document["instances"] = [each.entry(locate) for each in study.instances]
    return yaml.safe_dump(
        document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
    )

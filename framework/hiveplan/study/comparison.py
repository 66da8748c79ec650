"""Studies from Python."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from hiveplan.errors import InputError, unknown_name
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.result_file import read_result
from hiveplan.study.analysis.excess import excesses, has_excess
from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.conducting import conduct
from hiveplan.study.definition.study import StudySource
from hiveplan.study.execution.running import Observer
from hiveplan.study.execution.store import Store
from hiveplan.study.report.exports import COLUMNS, run_rows
from hiveplan.study.report.fairness import fairness_warnings
from hiveplan.study.report.verdict import verdict
from hiveplan.study.tasks import Key


class Comparison:
    """A finished study. `new_runs` counts the runs that this call had to make."""

    def __init__(self, analysis: Analysis, folder: Path, new_runs: int) -> None:
        self._analysis, self.folder, self.new_runs = analysis, folder, new_runs

    @property
    def verdict(self) -> str:
        """What the tests found, and then any warning that the contest was unfair."""
        return " ".join([verdict(self._analysis), *fairness_warnings(self._analysis)])

    @property
    def mean_ranks(self) -> dict[str, float]:
        """By contender, with the best first."""
        names, ranking = self._analysis.names, self._analysis.ranking
        return {names[column]: ranking.mean_ranks[column] for column in ranking.order}

    def rows(self) -> list[dict[str, Any]]:
        """What `runs.csv` holds, with numbers as numbers and None for a blank."""
        return [dict(zip(COLUMNS, row, strict=True)) for row in run_rows(self._analysis)]

    def table(self) -> list[dict[str, Any]]:
        """What `table.csv` holds. It is empty unless the budget is one of schedules."""
        figures = excesses(self._analysis) if has_excess(self._analysis) else []
        return [each._asdict() for each in figures]

    def result(
        self, instance: str, contender: str, seed: int, schedules: int | None = None
    ) -> Result | None:
        """A run with its schedules, or None if it failed or never started.

        `schedules` picks one of several budgets, and is the largest by default.
        """
        studies = {each.schedules: each for each in self._analysis.study.at_each_budget}
        if schedules is not None and schedules not in studies:
            raise InputError(unknown_name("budget", schedules, map(str, filter(None, studies))))
        study = self._analysis.study if schedules is None else studies[schedules]
        projects = {each.name: each.project for each in study.instances}
        setups = {each.name: each.setup for each in study.contenders}
        if instance not in projects:
            raise InputError(unknown_name("instance", instance, projects))
        if contender not in setups:
            raise InputError(unknown_name("contender", contender, setups))
        if seed not in study.seeds:
            raise InputError(unknown_name("seed", seed, map(str, study.seeds)))
        with Store(self.folder, writing=False) as store:
            *_, stored = store.result(
                Key(projects[instance].digest, setups[contender].digest, seed)
            )
        return None if stored is None else read_result(stored, projects[instance])


class _Warner(Observer):
    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)


def compare(
    study: StudySource | None = None,
    *,
    out: str | PathLike[str],
    jobs: int = 1,
    cluster: str | None = None,
    retry_failed: bool = False,
    schedules: int | Sequence[int] | None = None,
    **keys: Any,
) -> Comparison:
    """Run a study, or what the folder `out` still lacks of it, and write its report there.

    `study` is a study file, the name of a shipped one, or a mapping. `keys` are those of a study
    file, such as `instances`, `contenders`, `seeds` and `budget`, and replace its own.
    `schedules` is short for a budget of one or several numbers of generated schedules.
    """
    if schedules is not None:
        keys["budget"] = {**(keys.get("budget") or {}), "schedules": schedules}
    folder = Path(out)
    analysis, new_runs = conduct(study, keys, folder, jobs, cluster, retry_failed, _Warner())
    return Comparison(analysis, folder.absolute(), new_runs)

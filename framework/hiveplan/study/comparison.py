"""`compare`: runs what a study lacks, then writes its report."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from hiveplan.errors import InputError, unknown_name
from hiveplan.files.writing import check_writable
from hiveplan.model.result import Result
from hiveplan.model.result_file import read_result
from hiveplan.study.analysis import Analysis, analyse
from hiveplan.study.definition import StudySource, load_study
from hiveplan.study.pools import ClusterPool, LocalPool, Pool
from hiveplan.study.report.exports import COLUMNS, run_rows
from hiveplan.study.report.page import write_report
from hiveplan.study.report.verdict import verdict
from hiveplan.study.running import Observer, run_missing
from hiveplan.study.store import Store
from hiveplan.study.tasks import Key

_MOST_JOBS = 1024


class Comparison:
    """A finished study. `new_runs` counts the runs that this call had to make."""

    def __init__(self, analysis: Analysis, folder: Path, new_runs: int) -> None:
        self._analysis, self.folder, self.new_runs = analysis, folder, new_runs

    @property
    def verdict(self) -> str:
        return verdict(self._analysis)

    @property
    def mean_ranks(self) -> dict[str, float]:
        """By contender, with the best first."""
        names, ranking = self._analysis.names, self._analysis.ranking
        return {names[column]: ranking.mean_ranks[column] for column in ranking.order}

    def rows(self) -> list[dict[str, Any]]:
        """What `runs.csv` holds, with numbers as numbers and None for a blank."""
        return [dict(zip(COLUMNS, row, strict=True)) for row in run_rows(self._analysis)]

    def result(self, instance: str, contender: str, seed: int) -> Result | None:
        """A run with its schedules, or None if it failed or never started."""
        study = self._analysis.study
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
    **keys: Any,
) -> Comparison:
    """Run a study, or what the folder `out` still lacks of it, and write its report there.

    `study` is a study file, the name of a shipped one, or a mapping. `keys` are those of a study
    file, such as `instances`, `contenders`, `seeds` and `budget`, and replace its own.
    """
    folder = Path(out)
    analysis, new_runs = conduct(study, keys, folder, jobs, cluster, retry_failed, _Warner())
    return Comparison(analysis, folder.absolute(), new_runs)


def conduct(
    source: StudySource | None,
    overrides: Mapping[str, Any],
    folder: Path,
    jobs: int,
    cluster: str | None,
    retry_failed: bool,
    observer: Observer,
) -> tuple[Analysis, int]:
    """The analysis, and how many runs had to be made."""
    if not isinstance(jobs, int) or not 1 <= jobs <= _MOST_JOBS:
        raise InputError(f"jobs must be a whole number from 1 to {_MOST_JOBS}, not {jobs!r}")
    if cluster is not None and jobs > 1:
        raise InputError("choose --jobs or --cluster: a cluster runs as many as it has threads")
    study = load_study(source or {}, overrides, observer.warn)

    def open_pool(runs: int) -> Pool:
        if cluster is not None:
            return ClusterPool(cluster, observer.note)
        return LocalPool(min(jobs, runs), observer.note)

    with Store(folder) as store:
        for name in ("report.html", "runs.csv"):
            check_writable(folder / name)
        new_runs = run_missing(study, store, open_pool, observer, retry_failed)
        analysis = analyse(study, store)
        write_report(analysis, folder)
    return analysis, new_runs

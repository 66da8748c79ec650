"""Runs a recipe on instances, and scores it against the settings that tuning starts from."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Sequence
from statistics import fmean

from hiveplan.errors import InputError
from hiveplan.study.analysis.hypervolume import with_hypervolumes
from hiveplan.study.definition.instances import Instance
from hiveplan.study.definition.study import Study
from hiveplan.study.execution.pools import LocalPool, Pool, run_all
from hiveplan.study.execution.running import Missing, tasks_for
from hiveplan.study.execution.store import Store
from hiveplan.study.runs import Run
from hiveplan.study.tasks import FAILED, Key, Setup

# A run without a schedule counts as this many per cent worse than one with a schedule.
_NO_SCHEDULE = 100.0


class Scorer(contextlib.ExitStack):
    """The store answers for each run that it holds, which is how tuning resumes."""

    def __init__(self, study: Study, store: Store, jobs: int, note: Callable[[str], None]) -> None:
        super().__init__()
        self.new_runs = 0
        self._study, self._store, self._jobs, self._note = study, store, jobs, note
        self._start = study.contenders[0].setup
        self._pool: Pool | None = None

    def gaps(self, setup: Setup, instances: Sequence[Instance]) -> list[float]:
        """For each instance, by how many per cent the setup is worse than the start."""
        baselines = self._runs(self._start, instances)
        for instance, runs in zip(instances, baselines, strict=True):
            if failed := next((run for run in runs if run.status == FAILED), None):
                raise InputError(f"the starting settings fail on {instance.name}: {failed.cause}")
        pairs = zip(self._runs(setup, instances), baselines, strict=True)
        return [fmean(map(self._gap, runs, baseline)) for runs, baseline in pairs]

    def _gap(self, run: Run, baseline: Run) -> float:
        measure = self._study.measure
        if measure.signs:
            [[run, baseline]] = with_hypervolumes([[run, baseline]], measure)
        value, reference = measure.of(run), measure.of(baseline)
        if value is None or reference is None:
            return _NO_SCHEDULE * ((value is None) - (reference is None))
        return measure.gap(value, reference)

    def _runs(self, setup: Setup, instances: Sequence[Instance]) -> list[list[Run]]:
        study = self._study
        for each in filter(None, (study.shared, setup)):
            self._make_missing(each, instances)

        def run(instance: Instance, seed: int) -> Run:
            finished = self._store.run(Key(instance.project.digest, setup.digest, seed))
            return Run.stored("", finished, setup.stage_names, study.measure.stage)

        return [[run(instance, seed) for seed in study.seeds] for instance in instances]

    def _make_missing(self, setup: Setup, instances: Sequence[Instance]) -> None:
        study, store = self._study, self._store
        missing = [
            Missing(instance, setup, seed)
            for instance, seed in itertools.product(instances, study.seeds)
            if not store.has(Key(instance.project.digest, setup.digest, seed))
        ]
        if missing:
            store.describe([setup])
            for finished in run_all(self._open_pool(), tasks_for(study, store, missing, store.add)):
                store.add(finished)
            self.new_runs += len(missing)

    def _open_pool(self) -> Pool:
        if self._pool is None:
            self._pool = self.enter_context(contextlib.closing(LocalPool(self._jobs, self._note)))
            self._pool.check([self._start])
        return self._pool

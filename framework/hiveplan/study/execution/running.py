"""Runs what a study's store still lacks."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from hiveplan.study.definition.instances import Instance
from hiveplan.study.definition.study import Study
from hiveplan.study.execution.pools import Pool, run_all
from hiveplan.study.execution.store import Store
from hiveplan.study.execution.versions import VersionWatch
from hiveplan.study.runs import SCHEDULED
from hiveplan.study.tasks import FAILED, Finished, Key, Setup, Task


class Observer:
    """Hears how a study goes. This one says nothing."""

    def note(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def started(self, stored: int, missing: int) -> None:
        pass

    def advanced(self, runs: int, failed: int) -> None:
        pass

    def ended(self) -> None:
        pass


class Missing(NamedTuple):
    instance: Instance
    setup: Setup
    seed: int


def run_missing(
    study: Study,
    store: Store,
    open_pool: Callable[[int], Pool],
    observer: Observer,
    retry_failed: bool,
) -> int:
    """Returns how many runs it made. `open_pool` is told that number, and is not called for 0."""
    parts = study.at_each_budget
    shared = list({part.shared.digest: part.shared for part in parts if part.shared}.values())
    own = list({e.setup.digest: e.setup for part in parts for e in part.contenders}.values())
    versions = VersionWatch(observer.warn)
    rounds, stored = _plan(study, store, [shared, own], retry_failed, observer, versions)
    count = sum(map(len, rounds))
    if not count:
        if own:
            observer.note(f"All {stored:,} runs are in the store already.")
        return 0
    with contextlib.closing(open_pool(count)) as pool:
        pool.check([*shared, *own])
        store.describe([*shared, *own])
        observer.started(stored, count)

        def keep(runs: Sequence[Finished]) -> None:
            store.add(runs)
            versions.see(run.machine for run in runs)
            observer.advanced(len(runs), sum(run.status == FAILED for run in runs))

        try:
            for missing in rounds:
                for runs in run_all(pool, tasks_for(study, store, missing, keep)):
                    keep(runs)
        finally:
            observer.ended()
    return count


def _plan(
    study: Study,
    store: Store,
    setups: list[list[Setup]],
    retry_failed: bool,
    observer: Observer,
    versions: VersionWatch,
) -> tuple[list[list[Missing]], int]:
    """The missing runs of each round of setups, and how many are there already."""
    rounds: list[list[Missing]] = [[] for _ in setups]
    stored = failed = 0
    used: set[str] = set()
    for digest, instance in {each.project.digest: each for each in study.instances}.items():
        statuses, machines = store.statuses(digest), store.machines(digest)
        for missing, own in zip(rounds, setups, strict=True):
            # Contenders take turns, so that a change in the machine's load touches all alike.
            for seed in study.seeds:
                for setup in own:
                    key = Key(digest, setup.digest, seed)
                    status = statuses.get(key)
                    again = retry_failed and status == FAILED
                    if status is None or again:
                        missing.append(Missing(instance, setup, seed))
                    else:
                        used.add(machines.get(key, "null"))
                    stored += status is not None and not again
                    failed += again
    versions.see(sorted(used))
    if unused := len(store) - stored - failed:
        observer.note(
            f"{unused:,} stored runs are for other instances, seeds, recipes, budgets or plugin "
            "versions. They stay in the store and out of this report."
        )
    return rounds, stored


def tasks_for(
    study: Study, store: Store, missing: list[Missing], keep: Callable[[list[Finished]], None]
) -> Iterator[Task]:
    """A run whose shared stages gave no schedule needs no worker, and goes straight to `keep`."""
    for instance, setup, seed in missing:
        task = Task(instance.project, setup, seed, study.patience(instance, setup))
        if setup.after is None:
            yield task
            continue
        status, cause, result = store.result(task.key._replace(setup=setup.after))
        if result and len(result["stages"]) == study.shared_stages:
            yield task._replace(after=result)
        else:
            status = "unknown" if status in SCHEDULED else status
            keep([Finished(task.key, status, f"in the shared stages: {cause or 'no schedule'}")])

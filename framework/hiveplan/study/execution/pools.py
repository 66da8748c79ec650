"""Where a study's runs go: to local processes or to a dask cluster."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import logging
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Protocol

from hiveplan.errors import HiveplanError, InputError
from hiveplan.study.execution.processes import Crew
from hiveplan.study.tasks import FAILED, Finished, Key, Setup, Task

# Dask itself would wait 30 s for a mistyped address. Its own setting still goes first.
_CONNECT_SECONDS = os.environ.get("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "10s")
# On Windows, Ctrl-C does not end a wait for a lock, so no wait is longer than this.
_WAIT_SECONDS = 0.2

Notify = Callable[[str], None]


class Pool(Protocol):
    def check(self, setups: Sequence[Setup]) -> None:
        """Raise unless every worker can run every setup."""

    def slots(self) -> int: ...

    def submit(self, task: Task) -> Future[Finished]: ...

    def collect(self, key: Key, future: Future[Finished]) -> Finished: ...

    def close(self) -> None: ...


def run_all(pool: Pool, tasks: Iterable[Task]) -> Iterator[list[Finished]]:
    """Runs as they finish. Only a few tasks wait at a time, however long the study."""
    remaining = iter(tasks)
    running: dict[Future[Finished], Key] = {}
    while True:
        for task in islice(remaining, max(0, 8 * pool.slots() - len(running))):
            running[pool.submit(task)] = task.key
        if not running:
            return
        done = wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done
        # Runs that have finished are handed over before a failure among the others is raised.
        sound = [each for each in done if not each.cancelled() and each.exception() is None]
        for futures in filter(None, (sound, done.difference(sound))):
            yield [pool.collect(running.pop(future), future) for future in futures]


class LocalPool:
    """`meanwhile` is work for this process while it waits for its workers to start."""

    def __init__(
        self, jobs: int, notify: Notify, meanwhile: Callable[[], object] | None = None
    ) -> None:
        self._meanwhile = meanwhile
        compiling = functools.partial(notify, "Compiling kernels. This happens once.")
        self._crew = Crew(functools.cache(compiling))
        self._jobs, self._threads = jobs, ThreadPoolExecutor(jobs)

    def check(self, setups: Sequence[Setup]) -> None:
        checks = [self._threads.submit(self._crew.check, setups) for _ in range(self._jobs)]
        if self._meanwhile is not None:
            self._meanwhile()
        while wait(checks, _WAIT_SECONDS).not_done:
            pass
        try:
            for check in checks:
                check.result()
        except HiveplanError as error:
            raise HiveplanError(f"a worker cannot run this study: {error}") from None

    def slots(self) -> int:
        return self._jobs

    def submit(self, task: Task) -> Future[Finished]:
        return self._threads.submit(self._crew.run, task)

    def collect(self, key: Key, future: Future[Finished]) -> Finished:
        return future.result()

    def close(self) -> None:
        self._crew.close()
        self._threads.shutdown(cancel_futures=True)


class ClusterPool:
    """Each dask thread drives a process of ours, so a run cannot take its dask worker down."""

    def __init__(self, address: str, notify: Notify) -> None:
        try:
            import distributed
        except ImportError:
            cause = "--cluster needs dask.distributed: install Hiveplan with its 'cluster' extra"
            raise HiveplanError(cause) from None
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"no dask scheduler answers at '{address}': {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._address, self._notify = address, notify
        self._killed_worker = distributed.KilledWorker

    def check(self, setups: Sequence[Setup]) -> None:
        with self._connected():
            if not self._client.nthreads():
                self._notify(f"Waiting for a worker to join {self._address}.")
                self._client.wait_for_workers(1)
            answers = self._client.run(_check_here, pickle.dumps(setups), on_error="return")
        # A connection error means that the worker has left, which dask copes with.
        unfit = [
            f"the worker {worker} cannot run this study: {answer}"
            for worker, answer in sorted(answers.items())
            if answer is not None and not isinstance(answer, OSError)
        ]
        if unfit:
            raise HiveplanError("; ".join(unfit))

    def slots(self) -> int:
        with self._connected():
            return max(1, sum(self._client.nthreads().values()))

    def submit(self, task: Task) -> Future[Finished]:
        # As bytes, dask does not walk through the project in search of futures.
        with self._connected():
            return self._executor.submit(_run_here, pickle.dumps(task))

    def collect(self, key: Key, future: Future[Finished]) -> Finished:
        with self._connected():
            try:
                return future.result()
            except self._killed_worker:
                return Finished(key, FAILED, "each dask worker that took the run died")
            except (HiveplanError, ImportError) as error:
                cause = f"a worker that joined later cannot run this study: {error}"
                raise HiveplanError(cause) from None

    def close(self) -> None:
        if self._client.status == "running":
            with contextlib.suppress(OSError):
                self._client.run(_dismiss_here, on_error="ignore")
        # A client that is still looking for its scheduler logs tracebacks as it closes.
        logger, lost = logging.getLogger("distributed.client"), self._client.status != "running"
        logger.addFilter(unless_lost := lambda record: not lost)
        try:
            self._client.close()
        finally:
            logger.removeFilter(unless_lost)

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            lost = isinstance(error, OSError | CancelledError) or self._client.status != "running"
            if not lost:
                raise
            raise HiveplanError(
                f"the dask scheduler at {self._address} is gone. "
                "The finished runs are kept, and the same command resumes."
            ) from None


# What follows runs on the dask workers.
_crew_here = Crew()


async def _check_here(setups: bytes) -> None:
    # A new process sees the plugins that were installed since the last study.
    _crew_here.dismiss_idle()
    await asyncio.to_thread(_crew_here.check, pickle.loads(setups))


def _run_here(task: bytes) -> Finished:
    return _crew_here.run(pickle.loads(task))


def _dismiss_here() -> None:
    _crew_here.dismiss_idle()

"""The process in which runs take place. It takes pickled requests on standard input."""

from __future__ import annotations

import functools
import json
import os
import pickle
import platform
import queue
import re
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from hiveplan.errors import HiveplanError
from hiveplan.files.streams import ForgivingStream
from hiveplan.hookspecs import hookimpl
from hiveplan.jit.compiler import check_plugin_kernels
from hiveplan.jit.pauses import is_paused, working_time
from hiveplan.model.stage_result import TracePoint
from hiveplan.pipeline.result import Result
from hiveplan.pipeline.result_file import read_result
from hiveplan.pipeline.running import run_recipe
from hiveplan.recipes.recipe import Recipe, load_recipe
from hiveplan.search.budget import Budget
from hiveplan.study.execution.versions import library_versions
from hiveplan.study.runs import Stage
from hiveplan.study.tasks import FAILED, Finished, Setup, Task, code_of

COMPILING, ADVANCING, READY = "compiling", "advancing", "ready"
PULSE_SECONDS = 0.25
_LONGEST_CAUSE = 500


def serve() -> None:
    """Answer a `Task` with a `Finished`, setups with READY, or either with a `HiveplanError`."""
    # Plugins may read and print, so the channel moves off the standard streams.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = ForgivingStream(sys.stderr)
    worker = _Worker(answers)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    threading.Thread(target=worker.pulse, daemon=True).start()
    while True:
        request = inbox.get()
        try:
            worker.send(worker.run(request) if isinstance(request, Task) else worker.check(request))
        except HiveplanError as error:
            worker.send(HiveplanError(str(error)))


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """Ends the process when the study does, even in mid-run and even if the study was killed."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


class _Worker:
    def __init__(self, answers: IO[bytes]) -> None:
        self._answers, self._sending = answers, threading.Lock()
        self._recipes: dict[str, Recipe] = {}
        self._budgets: list[Budget] = []
        self._schedules: dict[TracePoint, float] = {}

    def send(self, message: object) -> None:
        with self._sending:
            try:
                pickle.dump(message, self._answers)
                self._answers.flush()
            except OSError:
                os._exit(0)

    @hookimpl
    def hiveplan_stage_started(self, budget: Budget) -> None:
        self._budgets.append(budget)
        self.send(ADVANCING)

    @hookimpl
    def hiveplan_new_best(self, point: TracePoint) -> None:
        """Note the schedules made by then, less a share for the later rows of its batch."""
        budget = self._budgets[-1]
        decoded = sum(each["decoded"] for each in budget.total_split().values())
        share = max(1, decoded - budget.spent + point.evaluations) / max(1, decoded)
        self._schedules[point] = round(min(1, share) * budget.placed / budget.size, 1)

    @hookimpl
    def hiveplan_compiling(self) -> None:
        self.send(COMPILING)

    def pulse(self) -> None:
        """Tell the study that the run advances. Silence is how it knows of a hang."""
        told = 0
        while True:
            time.sleep(PULSE_SECONDS)
            signs = self._spent() + sum(budget.signs_of_life for budget in self._budgets)
            if (signs and signs != told) or is_paused():
                self.send(ADVANCING)
            told = signs

    def check(self, setups: Sequence[Setup]) -> str:
        for setup in setups:
            self._recipe(setup)
        return READY

    def run(self, task: Task) -> Finished:
        recipe = replace(self._recipe(task.setup), diagnose=True)
        self._budgets, self._schedules = [], {}
        self.send(READY)
        started = working_time()
        try:
            after = None if task.after is None else read_result(task.after, task.project)
            result = run_recipe(task.project, recipe, task.seed + task.setup.seed_offset, 1, after)
            finished = _finished(task, result, self._schedules)
        except BaseException as error:
            finished = Finished(task.key, FAILED, _cause(error))
        return finished._replace(
            evaluations=self._spent(), seconds=working_time() - started, machine=_machine()
        )

    def _spent(self) -> int:
        return sum(budget.spent for budget in self._budgets)

    def _recipe(self, setup: Setup) -> Recipe:
        if setup.digest not in self._recipes:
            with tempfile.TemporaryDirectory() as folder:
                files = [
                    _local_copy(Path(path), code, Path(folder, str(number)))
                    for number, (path, code) in enumerate(setup.plugin_files.items())
                ]
                recipe = load_recipe(setup.recipe, plugins=[*files, self])
                if differing := sorted(set(setup.code) - set(code_of(recipe))):
                    raise HiveplanError(f"it has another version than {differing[0]}")
                check_plugin_kernels()
            self._recipes[setup.digest] = recipe
        return self._recipes[setup.digest]


def _local_copy(path: Path, code: bytes, folder: Path) -> Path:
    """The plugin file itself where this machine has it, so that it finds what lies beside it."""
    if os.access(path, os.R_OK) and path.read_bytes() == code:
        return path
    folder.mkdir()
    (folder / path.name).write_bytes(code)
    return folder / path.name


def _finished(task: Task, result: Result, schedules: Mapping[TracePoint, float]) -> Finished:
    if result.interrupted:
        return Finished(task.key, FAILED, "the run was stopped before its budget was spent")
    stages = [Stage.of(each, () if k else result.front) for k, each in enumerate(result.stages)]
    traces = [
        [
            (*e._replace(seconds=round(e.seconds, 6)), each.schedules and schedules.get(e))
            for e in each.trace
        ]
        for each in result.stages
    ]
    # The store keeps the recipe once, with the setup.
    rest = {key: value for key, value in result.to_dict().items() if key != "recipe"}
    compact = functools.partial(json.dumps, separators=(",", ":"))
    return Finished(
        task.key,
        result.status,
        result.reason or "",
        stages=compact(stages),
        traces=compact(traces),
        result=compact(rest),
    )


def _cause(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    message = " ".join(str(error).split())[:_LONGEST_CAUSE]
    cause = f"{type(error).__name__}: {message} ({Path(frame.filename).name}, line {frame.lineno})"
    return cause.encode(errors="backslashreplace").decode()


@functools.cache
def _machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return json.dumps(
        {
            "processor": model[1] if model else platform.processor() or platform.machine(),
            "cores": os.cpu_count(),
            "system": f"{platform.system()} {platform.machine()}",
            **library_versions(),
        }
    )

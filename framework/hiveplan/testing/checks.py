"""The checks. Each raises a `Fault`, and comes with the advice to give when it does."""

from __future__ import annotations

import contextlib
import functools
import pickle
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.components.writing import save_written
from hiveplan.errors import InputError
from hiveplan.files.source import Source
from hiveplan.model.project import Project
from hiveplan.pipeline.result import Result
from hiveplan.simulation.run import simulate
from hiveplan.testing.bench import Bench, Fault

_TIME_LIMIT = 0.02
_GRACE_SECONDS = 2.0
_VIEW_ARGUMENTS = {"rows": 1, "plots": 2, "report": 1}
_FOREIGN_TEXTS = ("", "\n\n", "Dear reader,\nthis is no project.\n", "1 2\n", "{}", "<a/>", "a,b\n")


class Check(NamedTuple):
    name: str
    run: Callable[[Bench], None]
    advice: str


def _valid_candidates(bench: Bench) -> None:
    _schedule(bench, bench.project)


def _budget(bench: Bench) -> None:
    project = bench.project
    for evaluations in (1, 45):
        bench.solve(project, evaluations=evaluations)
    timed = bench.solve(project, evaluations=None, time_limit=_TIME_LIMIT)
    seconds = sum(stage.seconds for stage in timed.stages)
    if seconds > _TIME_LIMIT + _GRACE_SECONDS:
        raise Fault(f"it took {seconds:.1f} seconds under a time limit of {_TIME_LIMIT}")


def _repeatability(bench: Bench) -> None:
    first, second = (_course(bench.solve(bench.project, whole=True)) for _ in range(2))
    if first != second:
        raise Fault("two runs with the same seed and the same evaluation budget differed")


def _global_randomness(bench: Bench) -> None:
    # One draw each moves the generators off any state that the component may have seeded.
    random.random(), np.random.random()  # noqa: NPY002
    before = _global_states()
    bench.solve(bench.project, whole=True)
    for module, state in _global_states().items():
        if state != before[module]:
            raise Fault(f"it drew from, or seeded, the global generator of {module}")


def _both_stages(bench: Bench) -> None:
    _schedule(bench, bench.project, whole=True)


def _edge_projects(bench: Bench) -> None:
    for project in bench.edge_projects:
        _schedule(bench, project, whole=True, evaluations=200)


def _builds(bench: Bench) -> None:
    bench.guarded(functools.partial(_built, bench), "with its default parameters")


def _foreign_files(bench: Bench) -> None:
    def read(text: str) -> Any:
        with contextlib.suppress(InputError):
            return _built(bench)(Source(Path("foreign.txt"), text.encode()))
        return None

    for text in _FOREIGN_TEXTS:
        answer = bench.guarded(functools.partial(read, text), f"given the text {text!r}")
        if answer is not None:
            raise Fault(f"given the text {text!r}, it returned {answer!r}")


def _quantiles(bench: Bench) -> None:
    shares = np.linspace(0.01, 0.99, 99)

    def are_quantiles(estimates: tuple[int, int, int]) -> bool:
        durations = np.asarray(_built(bench)(shares.copy(), *estimates), np.float64)
        if durations.shape != shares.shape or not np.isfinite(durations).all():
            return False
        return bool((np.diff(durations, prepend=0) >= 0).all())

    for estimates in ((2, 3, 7), (0, 0, 1), (4, 9, 9)):
        where = f"for the estimates {estimates}"
        if not bench.guarded(functools.partial(are_quantiles, estimates), where):
            raise Fault(f"{where}, it did not give rising durations")


def _executions(bench: Bench) -> None:
    policy = bench.component.target
    _on_results(bench, lambda result: simulate(result, scenarios=20, policy=policy))


def _files(bench: Bench) -> None:
    def write(result: Result) -> None:
        writer = _built(bench)
        with tempfile.TemporaryDirectory() as folder:
            save_written(Path(folder, "export"), writer, writer(result, None))

    _on_results(bench, write)


def _views(bench: Bench) -> None:
    optional = [None] * _VIEW_ARGUMENTS.get(bench.component.name, 0)
    _on_results(bench, lambda result: _built(bench)(result, *optional))


def _on_results(bench: Bench, use: Callable[[Result], object]) -> None:
    for project in (bench.project, *bench.edge_projects[:1]):
        if (result := bench.solve(project, evaluations=100)).stages:
            bench.guarded(functools.partial(use, result), f"on {project.name}")


def _built(bench: Bench) -> Any:
    return choose(
        Registry(bench.plugins), bench.component.kind, [bench.component.target], 0
    ).build()


def _schedule(bench: Bench, project: Project, **options: Any) -> None:
    result = bench.solve(project, **options)
    # A constraint may rightly forbid every schedule of a project that it was not written for.
    if not result.stages and bench.component.kind != "constraint":
        raise Fault(f"{project.name} is easy to schedule, but the result was: {result.reason}")


def _course(result: Result) -> list[object]:
    """Everything about a run except its times."""
    return [
        (
            stage.schedule,
            stage.evaluation_split,
            [(point.evaluations, point.objective) for point in stage.trace],
        )
        for stage in result.stages
    ]


def _global_states() -> dict[str, bytes]:
    return {
        "Python's random module": pickle.dumps(random.getstate()),
        "numpy.random": pickle.dumps(np.random.get_state()),  # noqa: NPY002
    }


IN_A_RECIPE = (
    Check(
        "valid candidates",
        _valid_candidates,
        "Return what hiveplan.protocols asks of this kind, with one row for each candidate. "
        "problem.orders_from_keys makes valid lists, and modes lie below problem.mode_counts.",
    ),
    Check(
        "budget",
        _budget,
        "Loop on search.running, judge candidates in every round, charge no more than "
        "search.evaluations_left, and allow for a budget smaller than one population.",
    ),
    Check(
        "repeatability",
        _repeatability,
        "Draw only from the generator that is passed in (search.rng). Never make your own, let "
        "the clock decide anything, or keep state in a module or class between runs.",
    ),
    Check(
        "global randomness",
        _global_randomness,
        "Replace random.* and numpy.random.* with the generator that is passed in (search.rng).",
    ),
    Check(
        "both stages",
        _both_stages,
        "Compare costs, and assume nothing of their sign or size: a maximised objective has "
        "negative ones. If a stage cannot work, say so from a refusal(setup) method.",
    ),
    Check(
        "edge projects",
        _edge_projects,
        "Allow for one activity between the start and the end, activities with one mode, no "
        "resources, and durations and costs that are zero or all the same.",
    ),
)
BUILDS = Check("defaults", _builds, "Give every parameter a default that works.")
BY_KIND = {
    "reader": Check(
        "foreign files",
        _foreign_files,
        "Return None for content in another format, and raise only hiveplan.InputError.",
    ),
    "policy": Check(
        "executions", _executions, "Return hiveplan.simulation.Rules for any feasible schedule."
    ),
    "writer": Check(
        "files",
        _files,
        "Return text or bytes, and raise hiveplan.InputError if the format cannot hold the result.",
    ),
    "view": Check("results", _views, "Take the result, and None for each further argument."),
    "distribution": Check(
        "quantiles",
        _quantiles,
        "Return one finite duration, from 0 up, for each share. A larger share never gets less.",
    ),
}
HANG_ADVICE = (
    "Loop on search.running, and never catch BaseException or use a bare 'except:', because an "
    "exception is what ends an optimiser when the budget is spent."
)

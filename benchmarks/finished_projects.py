"""How often the time-frame holds on real finished projects, and whether progress informs it.

Each project is planned with a model fitted to the others alone, and then carried out with its
recorded durations. The budget is one of evaluations, so the figures do not depend on the machine.
"""

from __future__ import annotations

import argparse
import functools
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import common
import numpy as np
from scipy.stats import binom

import hiveplan
from hiveplan.pipeline.calibration import FinishedProject, finished_project
from hiveplan_plugins.uncertainty.estimators.history import History

LEVELS = np.array([0.5, 0.8, 0.9])
FOLDER = common.SHARED / "finished-projects"


@functools.cache
def projects() -> dict[Path, FinishedProject]:
    return {
        path: finished_project(path, hiveplan.read(path)) for path in sorted(FOLDER.glob("*.json"))
    }


def fitted_without(path: Path | None) -> dict[str, object]:
    """With no weight on the shipped values, which have seen every project."""
    pairs = [each.in_days for own, each in projects().items() if own != path]
    return {"name": "history", **History(projects=0).fitted(pairs)}


def frames(evaluations: int, path: Path) -> dict[str, list[tuple[float, float]]]:
    """By model and chance, the frame's end and the real finish, as parts of the shortest plan."""
    found, project, actual = {}, hiveplan.read(path), projects()[path].actual
    for name, estimator in (("history", fitted_without(path)), ("spread", "spread")):
        options = {"evaluations": evaluations, "settings": {"estimator": estimator}}
        results = [hiveplan.solve(project, confidence=each, **options) for each in LEVELS]
        ends = [(each.time_frame[1], hiveplan.execute(each, actual)[-1]) for each in results]
        found[name] = np.array(ends) / results[0].stages[0].makespan
    return found


def under_way(path: Path, part: float) -> tuple[hiveplan.Project, float]:
    """The plan with its progress at that part of the way, and the real finish, in its periods."""
    _, result, planned, actual, _ = projects()[path]
    run = hiveplan.simulate(result, policy="asap", durations=actual)
    plan, minutes = json.loads(path.read_text()), result.project.calendar.period_minutes

    def span(periods: float) -> str:
        return f"{round(periods * minutes)}min"

    now = part * run.starts[0, -1] // 1
    plan["status_date"] = span(now)
    for number, task in enumerate(plan["activities"], 1):
        start, finish = run.starts[0, number], run.finishes[0, number]
        if finish <= now:
            task |= {"actual_start": span(start), "actual_finish": span(finish)}
        elif start < now:
            left = max(planned[number] - (now - start), 1)
            task |= {"actual_start": span(start), "remaining": span(left)}
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, path.name)).write_text(json.dumps(plan))
        project = hiveplan.read(file)
    return project, minutes / project.calendar.period_minutes


def replays(path: Path) -> dict[str, list[tuple[float, float]]]:
    """As `frames`, forecast from part of the way, with and without the finished tasks' overruns."""
    found, (_, result, _, actual, _) = {}, projects()[path]
    real = hiveplan.simulate(result, policy="asap", durations=actual).starts[0, -1]
    for name, part in (("A third", 1 / 3), ("Two thirds", 2 / 3)):
        project, scale = under_way(path, part)
        entries = {key: replace(e, outturn=None) for key, e in project.record.entries.items()}
        blind = replace(project, record=replace(project.record, entries=entries))
        for way, own in (("informed", project), ("not informed", blind)):
            plan = hiveplan.solve(own, "makespan", evaluations=100)
            (run,) = hiveplan.simulate(plan, policy="asap", estimator=fitted_without(path)).stages
            ends = [(each.value / scale, real) for each in (run.p50, run.p80, run.p90)]
            found[f"{name}, {way}"] = np.array(ends) / result.stages[0].makespan
    return found


def row(name: str, table: np.ndarray) -> list[str]:
    """`table` goes by project and chance, and holds the end that was stated and the real one."""
    ends, real = table[..., 0], table[..., 1]
    losses = 100 * np.maximum(LEVELS * (real - ends), (1 - LEVELS) * (ends - real)).mean(axis=1)
    return [
        name,
        ", ".join(map(str, (real <= ends + 1e-9).sum(axis=0))),
        ", ".join(f"{each - 1:.0%}" for each in np.median(ends, axis=0)),
        f"{losses.mean():.1f}",
        f"{np.median(losses):.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=20_000)
    parser.add_argument("--progress", action="store_true", help="replay from part of the way")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    work = replays if options.progress else functools.partial(frames, options.evaluations)
    found = common.run_all(work, projects(), options.jobs)
    tables = {name: np.array([each[name] for each in found]) for name in found[0]}
    if not options.progress:
        runs = [
            hiveplan.simulate(e.result, policy="asap", durations=e.actual)
            for e in projects().values()
        ]
        real = np.array([each.starts[0, -1] / each.stages[0].makespan for each in runs])
        flat = [np.quantile(np.delete(real, number), LEVELS) for number in range(len(real))]
        tables["A flat percentage"] = np.dstack([flat, np.tile(real[:, None], 3)])
    ranges = (binom.interval(0.95, len(found), each) for each in LEVELS)
    print(f"{len(found)} projects. Fitted to all: {fitted_without(None)}")
    print("A true chance holds", ", ".join(f"{a:.0f} to {b:.0f}" for a, b in ranges), "times.\n")
    headings = ["", "Held at 50, 80, 90%", "Median width", "Mean pinball loss", "Median loss"]
    print(common.markdown_table(headings, [row(*each) for each in tables.items()]))


if __name__ == "__main__":
    main()

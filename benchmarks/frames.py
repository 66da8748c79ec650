"""Does the default's time-frame hold as often as it says, and how early does it end?

python -m benchmarks frames [--sample N] [--seconds S] [--jobs N]

The durations are drawn here, with numpy, and `plan_referee.py` judges every execution.
"""

from __future__ import annotations

import argparse
import functools
import json
import math
from pathlib import Path

import common
import numpy as np

import hiveplan
from hiveplan.simulation import Simulator
from hiveplan_plugins.uncertainty.distributions.three_point import pert
from hiveplan_plugins.uncertainty.estimators.spread import spread

SETS = (*common.PAPER_SETS, "mm_j30", "mmlib50", "j120")
CHANCE = 0.9
ESTIMATOR = functools.partial(spread, below=0.1, above=0.2)


def as_plan(project: hiveplan.Project) -> dict:
    """The project as `plan_referee.py` knows it. Every arc is a least lag there, of any sign."""
    names = [each.name for each in project.resources]
    return {
        "resources": [
            {key: value for key in ("name", "capacity", "budget") if (value := vars(r)[key])}
            for r in project.resources
        ],
        "activities": [
            {
                "name": number,
                "modes": [
                    {"duration": mode.duration, "uses": dict(zip(names, mode.demands, strict=True))}
                    for mode in activity.modes
                ],
            }
            for number, activity in enumerate(project.activities)
        ],
        "links": [
            {
                "from": arc.source,
                "to": arc.target,
                "type": "FS" if arc.from_finish else "SS",
                "lag": [
                    [lag - arc.from_finish * mode.duration for lag in row]
                    for row, mode in zip(
                        arc.lags, project.activities[arc.source].modes, strict=True
                    )
                ],
            }
            for arc in project.arcs
        ],
    }


def fresh_durations(result: hiveplan.Result, count: int, rng: np.random.Generator) -> np.ndarray:
    probable = np.array([mode.duration for mode in result.schedule.chosen_modes(result.project)])
    low, high = np.transpose([ESTIMATOR(each) for each in probable.tolist()])
    peak = (probable - low) / np.maximum(high - low, 1)
    return low + (high - low) * rng.beta(1 + 4 * peak, 5 - 4 * peak, (count, len(probable)))


def judged(result: hiveplan.Result, count: int) -> float:
    """The share of fresh scenarios that end inside the frame with no fault."""
    plan, faults = as_plan(result.project), common.tool("plan_referee").faults
    plan["deadline"], modes = result.time_frame[1] + 1e-6, [m + 1 for m in result.schedule.modes]
    durations = fresh_durations(result, count, np.random.default_rng(2))
    scenarios = zip(hiveplan.execute(result, durations).tolist(), durations.tolist(), strict=True)
    return sum(not faults(plan, modes, *each) for each in scenarios) / count


def plain_frame(result: hiveplan.Result) -> int | None:
    """The end that stage 1's schedule needs, under the better of `planned` and `asap`."""
    problem, first = hiveplan.Problem(result.project), result.stages[0].schedule
    simulator = Simulator(problem, functools.partial(pert, weight=4), ESTIMATOR)
    ways = [simulator.prepare(first.modes, first.starts, each) for each in ("planned", "asap")]
    end = min(
        np.quantile(np.where(runs.broken, np.inf, runs.finishes), CHANCE, method="inverted_cdf")
        for runs in simulator.run(ways, 5000, np.random.default_rng(1))
    )
    return math.ceil(end - 1e-7) if end < math.inf else None


def measure(options: argparse.Namespace, path: Path) -> dict | None:
    result = hiveplan.solve(hiveplan.read(path), time_limit=options.seconds)
    if not result.stages:
        return None
    first, safe, steady = hiveplan.simulate(result, scenarios=1000, seed=1).stages
    return {
        "instance": path.name,
        "shortest": first.makespan,
        "end": result.time_frame[1],
        "plain": plain_frame(result),
        "stated": result.confidence,
        "judged": judged(result, options.scenarios),
        "entropy": result.stages[1].details["entropy_confidence"],
        "shifts": [each.mean_shift.value for each in (first, safe, steady)],
        "policy": result.promise.policy,
    }


def column(own: list[dict]) -> dict[str, object]:
    def mean(values: list[float], form: str) -> str:
        return f"{np.mean(values):{form}}" if values else "-"

    gaps = [100 * abs(each["stated"] - each["judged"]) for each in own]
    both = [each for each in own if each["plain"]]
    savings = [common.excess(each["end"], each["plain"]) for each in both]
    return {
        "Plans with a schedule": len(own),
        "Stated chance, mean": mean([each["stated"] for each in own], ".1%"),
        "Judged chance, mean": mean([each["judged"] for each in own], ".1%"),
        "Largest gap between them, points": f"{max(gaps, default=0):.1f}",
        "Plans that reach 0.9": sum(each["stated"] >= CHANCE for each in own),
        "Plans where stage 1's schedule can": len(both),
        "End against that schedule's, %": mean(savings, "+.1f"),
        "Earlier / equal / later": " / ".join(
            str(np.count_nonzero(np.sign(savings) == sign)) for sign in (-1, 0, 1)
        ),
        "End above the shortest makespan, %": mean(
            [common.excess(each["end"], each["shortest"]) for each in own], ".1f"
        ),
        "Chance of the entropy frame, mean": mean([each["entropy"] for each in own], ".0%"),
        "Mean shift of starts in stages 1, 2, 3": ", ".join(
            mean([each["shifts"][stage] for each in own], ".2f") for stage in range(3)
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--sample", type=int, default=8, help="instances from each set")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--scenarios", type=int, default=1000, help="for the referee")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    paths = [path for name in options.sets for path in common.instances(name, options.sample)]
    measured = common.run_all(functools.partial(measure, options), paths, options.jobs)
    found: dict[str, list[dict]] = {name: [] for name in options.sets}
    for path, each in zip(paths, measured, strict=True):
        found[path.parent.name] += [each] if each else []
    common.OUT.mkdir(exist_ok=True)
    (common.OUT / "frames.json").write_text(json.dumps(found))
    columns = [column(own) for own in found.values()]
    rows = [[key, *(each[key] for each in columns)] for key in columns[0]]
    print(f"{options.seconds:g} s a plan. {common.hardware()}\n")
    print(common.markdown_table(["", *found], rows))


if __name__ == "__main__":
    main()

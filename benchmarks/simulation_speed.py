"""The simulator against the same loop in plain Python, on one mm100 schedule."""

from __future__ import annotations

import argparse
import random
import statistics
import time
from functools import partial

import common
import numpy as np

import hiveplan
from hiveplan.simulation import Execution, Simulator
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan_plugins.uncertainty.distributions.three_point import pert
from hiveplan_plugins.uncertainty.estimators.spread import spread


def in_plain_python(execution: Execution, draws: list[list[float]]) -> list[tuple[float, ...]]:
    """Each scenario's finish, mean shift and broken lags, with lists in place of arrays."""
    planned, releases, binding, checked, quantiles, rows = (each.tolist() for each in execution[:6])
    tables, cells, outcomes = [quantiles[row] for row in rows], len(quantiles[0]) - 1, []
    for shares in draws:
        overruns = []
        for table, share in zip(tables, shares, strict=True):
            cell = int(position := share * cells)
            overruns.append(table[cell] + (position - cell) * (table[cell + 1] - table[cell]))
        starts, broken = releases.copy(), 0
        for source, target, lag, leaving, arriving in binding:
            ready = starts[source] + lag + leaving * overruns[source] - arriving * overruns[target]
            if ready > starts[target]:
                starts[target] = ready
        for source, target, lag, leaving, arriving in checked:
            ready = starts[source] + lag + leaving * overruns[source] - arriving * overruns[target]
            broken += ready > starts[target] + TOLERANCE
        shift = sum(abs(a - b) for a, b in zip(starts[1:-1], planned[1:-1], strict=True))
        outcomes.append((starts[-1], shift / (len(starts) - 2), broken))
    return outcomes


def median_seconds(work, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=10_000)
    count = parser.parse_args().scenarios
    [path] = common.instances("mm100", 1)
    result = hiveplan.solve(hiveplan.read(path), "makespan", evaluations=200_000)
    schedule, size = result.schedule, len(result.project.activities)
    problem = hiveplan.Problem(result.project)
    simulator = Simulator(problem, partial(pert, weight=4), partial(spread, below=0.1, above=0.2))
    execution = simulator.prepare(schedule.modes, schedule.starts)

    shares = np.random.default_rng(0).random((size, 500))
    np.testing.assert_allclose(
        in_plain_python(execution, shares.T.tolist()), np.transpose(execution.run(shares)[:3])
    )

    def plain() -> None:
        draw = random.Random(0).random
        in_plain_python(execution, [[draw() for _ in range(size)] for _ in range(count)])

    slow = median_seconds(plain, 3)
    fast = median_seconds(lambda: simulator.run([execution], count, np.random.default_rng(0)), 21)
    whole = median_seconds(lambda: hiveplan.simulate(result, scenarios=count), 5)
    rows = [
        (what, f"{1000 * seconds:,.1f}", f"{slow / seconds:.0f}")
        for what, seconds in (
            ("The loop in plain Python, draws included", slow),
            ("The same loop in Hiveplan, draws included", fast),
            ("All of `hiveplan.simulate`, with set-up and statistics", whole),
        )
    ]
    edges = len(execution.binding) + len(execution.checked)
    print(f"{count:,} scenarios of mm100/{path.name}, {edges} edges. {common.hardware()}\n")
    print(common.markdown_table(["", "Milliseconds", "Times as fast"], rows))


if __name__ == "__main__":
    main()

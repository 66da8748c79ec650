"""Setting the end of a time-frame, and measuring the chance that it holds."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hiveplan import limits
from hiveplan.arrays.edges import SOURCE, TARGET
from hiveplan.jit.arrays import Floats, Floats2D
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule
from hiveplan.simulation.execution import Execution, Runs
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.rules import Rules
from hiveplan.simulation.simulator import Simulator

_FEWEST_SCENARIOS, _MOST_SCENARIOS = 1500, 10_000
# Edges times scenarios, which is what a measurement costs. Going event by event costs more.
_WORK, _WORK_OF_AN_EVENT = 12_000_000, 40
# Where the chance is out of reach, the frame covers this share of the unbroken scenarios.
_NEARLY_ALL = 0.995
_MOST_LAGS, _FEW_ACTIVITIES = 20, 40
_NEAR = 0.05
LEVELS = (0.5, 0.8, 0.9)


def scenarios_for(execution: Execution) -> int:
    """How many scenarios a stated chance rests on: fewer in a large project."""
    return min(_MOST_SCENARIOS, max(_FEWEST_SCENARIOS, _WORK // work_of(execution) // 500 * 500))


def work_of(execution: Execution) -> int:
    """What one scenario costs, in edges."""
    events = 0 if execution.site is None else _WORK_OF_AN_EVENT * len(execution.planned)
    return max(1, len(execution.binding) + len(execution.checked) + events)


def with_margin(chance: float, scenarios: int, errors: float = 2) -> float:
    """The share of scenarios that must hold to be sure of a chance: some standard errors more."""
    return min(1.0, chance + errors * math.sqrt(chance * (1 - chance) / scenarios))


def safe_end(runs: Runs, chance: float) -> float:
    """The earliest time that holds with the chance, or else with nearly all that can be had."""
    count, finishes = len(runs.finishes), np.sort(runs.finishes[runs.sound])
    if not len(finishes):
        finishes = runs.finishes[runs.finishes < math.inf]
        return float(np.quantile(finishes, chance)) if len(finishes) else 0.0
    # A wider margin would cost a whole period too often.
    needed = math.ceil(with_margin(chance, count, errors=1) * count)
    if needed > len(finishes):
        needed = max(math.ceil(_NEARLY_ALL * len(finishes)), math.ceil(chance * count))
    return float(finishes[min(needed, len(finishes)) - 1])


def drawn_again(simulator: Simulator, count: int, seed: int | None) -> Iterator[Floats2D]:
    """A promise's scenarios. Where few activities decide, even draws take out most of the noise."""
    evenly = simulator.problem.size <= _FEW_ACTIVITIES
    return simulator.blocks(count, np.random.default_rng(seed), evenly=evenly)


def percentiles(finishes: Floats) -> dict[float, int | None]:
    """For each of the usual chances, the first whole period that has it. None is never."""
    found = np.quantile(finishes, LEVELS, method="inverted_cdf").tolist()
    return {
        level: math.ceil(each - TOLERANCE) if each < limits.LATEST_START else None
        for level, each in zip(LEVELS, found, strict=True)
    }


def measure(
    simulator: Simulator,
    schedule: Schedule,
    rng: np.random.Generator,
    *,
    policy: str = "planned",
    rules: Rules | None = None,
    asked: float | None = None,
    end: int | None = None,
    scenarios: int | None = None,
) -> Promise:
    """Carry the schedule out in new scenarios, by the `rules` or else never starting early.

    Without an `end`, it is the earliest that holds with the chance `asked`, or else the deadline.
    """
    modes, planned = np.array(schedule.modes), np.array(schedule.starts)
    execution = simulator.follow(modes, planned, rules or simulator.rules(schedule))
    if rules is not None:
        simulator.require_safety(modes, execution, policy)
    count = scenarios or scenarios_for(execution)
    seed = int(rng.integers(2**31))
    runs = Runs.joined([execution.run(each) for each in drawn_again(simulator, count, seed)])
    deadline, needed = simulator.problem.project.deadline, None
    if end is None:
        end = schedule.makespan
        if asked is not None:
            end = max(end, math.ceil(_end_for(simulator, runs, asked) - TOLERANCE))
        if deadline is not None and end > deadline:
            end, needed = deadline, end
    chances = runs.holding(end) / count, runs.holding(math.inf) / count
    finishes, least = (
        percentiles(runs.finishes),
        schedule.makespan * simulator.durations.long_tailed,
    )
    on_time = np.mean(runs.finishes <= end + TOLERANCE)
    for level, finish in finishes.items():
        if level == asked and level <= chances[0] and on_time < level + _NEAR:
            # The frame keeps a margin, and a second date for the same chance would only confuse.
            least = end
        finishes[level] = None if finish is None else max(finish, least)
    return Promise(
        policy,
        end,
        round(chances[0], 4),
        count,
        round(chances[1], 4),
        asked,
        needed,
        tuple(
            (*pair, round(n / count, 4)) for pair, n in broken_lags(execution, runs)[:_MOST_LAGS]
        ),
        None if rules is None else rules.to_dict(),
        tuple(finishes.items()),
        seed,
    )


def _end_for(simulator: Simulator, runs: Runs, asked: float) -> float:
    """Where the chance is out of reach, nearly all of a long tail is not worth waiting for."""
    finite = runs.finishes[runs.finishes < math.inf]
    if simulator.durations.long_tailed and len(finite) and runs.sound.mean() < asked:
        return float(np.quantile(finite, asked, method="inverted_cdf"))
    return safe_end(runs, asked)


def broken_lags(execution: Execution, runs: Runs) -> list[tuple[tuple[int, int], int]]:
    """Each lag's predecessor and successor, and how often it broke, the most frequent first."""
    broken = np.flatnonzero(runs.breaks)
    broken = broken[np.argsort(-runs.breaks[broken], kind="stable")]
    # A maximum lag points backwards, from the successor to the predecessor.
    pairs = execution.checked[broken][:, [TARGET, SOURCE]].tolist()
    return list(zip(map(tuple, pairs), runs.breaks[broken].tolist(), strict=True))

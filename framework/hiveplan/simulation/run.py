"""Executing a result: every stage with the same draws, or its last with given durations."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from hiveplan import limits
from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import choose
from hiveplan.components.registry import Registry
from hiveplan.errors import InputError
from hiveplan.jit.arrays import Floats2D
from hiveplan.model.project import Project
from hiveplan.model.promise import Promise
from hiveplan.model.stage_result import StageResult
from hiveplan.protocols import Policy
from hiveplan.recipes.uncertainty import Uncertainty, stored_uncertainty
from hiveplan.simulation.execution import BLOCK, Execution, Runs, execution_of
from hiveplan.simulation.fixed_order import fixed_order
from hiveplan.simulation.forecast import Forecast, affordable_scenarios, criticality_of, forecast_of
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.promising import broken_lags, measure
from hiveplan.simulation.rules import Rules, checked_rules
from hiveplan.simulation.simulator import Simulator
from hiveplan.simulation.site import completed
from hiveplan.simulation.summary import BrokenLag, Simulation, StageRisk, chance, mean, percentile

_SCENARIOS_FOR_ANY_RESULT = 2000
# Sets those draws apart from every stage's.
_OWN_STREAM = (0xF4A3E,)


class Solved(Protocol):
    """What a simulation needs of a `Result`."""

    @property
    def project(self) -> Project: ...

    @property
    def stages(self) -> tuple[StageResult, ...]: ...

    @property
    def time_frame(self) -> tuple[int, int] | None: ...

    @property
    def recipe(self) -> Mapping[str, Any]: ...

    @property
    def constraints_not_covered(self) -> tuple[str, ...]: ...

    @property
    def _uncertainty(self) -> Uncertainty | None: ...

    def _plugins(self) -> Registry: ...

    def require_schedules(self) -> None: ...


def simulate(
    result: Solved,
    *,
    scenarios: int = 10_000,
    seed: int = 0,
    policy: object = None,
    distribution: object = None,
    estimator: object = None,
    deadline: int | None = None,
    plugins: Iterable[object] = (),
    correlation: float | None = None,
    durations: ArrayLike | None = None,
) -> Simulation:
    """Execute each stage's schedule with sampled durations, or with the given `durations`.

    `policy`, `distribution`, `estimator` and `correlation` are given as in a recipe, and are the
    result's own unless given. A stage that has no policy never starts an activity early.
    `deadline`, in periods, defaults to the end of the time-frame. `durations` has a row for each
    scenario, as for `execute`, and only the stages that have the last one's modes run with it.
    """
    if not isinstance(scenarios, numbers.Integral) or not 2 <= scenarios <= limits.SCENARIOS:
        raise InputError(f"scenarios must be from 2 to {limits.SCENARIOS:,}, not {scenarios!r}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    result.require_schedules()
    registry = Registry(plugins) if plugins else result._plugins()
    model = model_of(result, registry, distribution, estimator, correlation)
    simulator = simulator_for(_problem_of(result), model)
    chosen = None if policy is None else choose(registry, "policy", [policy], 0)
    last = result.stages[-1]
    fixed = last.schedule.assignments, last.schedule.links
    stages = [e for e in result.stages if (e.schedule.assignments, e.schedule.links) == fixed]
    if durations is not None:
        stages = [each for each in stages if each.schedule.modes == last.schedule.modes]
    names = [chosen.name if chosen else _policy_name(each) for each in stages]
    executions = [
        _execution(simulator, stage, name, chosen.build() if chosen else None)
        for stage, name in zip(stages, names, strict=True)
    ]
    starts = finishes = None
    if durations is None:
        runs = simulator.run(executions, scenarios, rng := np.random.default_rng(seed))
        count = min(scenarios, *map(affordable_scenarios, executions))
        shares = simulator.durations.draw(rng, count, evenly=True)
        critical = [criticality_of(each, each.overruns(shares)) for each in executions]
    else:
        overruns = _overruns(simulator.problem, last, durations)
        if not overruns.size:
            raise InputError("the durations hold no scenario")
        runs = [each.judge(overruns) for each in executions]
        critical = [criticality_of(each, overruns) for each in executions]
        begun, overruns = executions[-1].play(overruns)
        planned = simulator.problem.chosen(simulator.durations.probable, last.schedule.modes)
        starts, finishes = begun.T, (begun + overruns).T + planned
    if deadline is None:
        deadline = result.time_frame[1] if result.time_frame else last.makespan
    return Simulation(
        result.project,
        tuple(
            _risk(result.project, *each, deadline)
            for each in zip(stages, names, executions, runs, critical, strict=True)
        ),
        int(deadline),
        len(runs[0].finishes),
        int(seed),
        names[-1],
        model.distribution.to_dict(),
        model.estimator.to_dict(),
        model.correlation,
        starts,
        finishes,
        constraints_not_covered=result.constraints_not_covered,
    )


def execute(result: Solved, durations: ArrayLike) -> Floats2D:
    """The actual starts when the result's policy meets these durations, even if a lag breaks.

    Both have a row for each scenario and a column for each activity, in the file's order with the
    project's start and end. Durations are in periods, whole or fractional, and are those of the
    modes that the last stage chose. One row may be given by itself. What never gets its resources
    starts at infinity.
    """
    result.require_schedules()
    problem, stage = _problem_of(result), result.stages[-1]
    overruns, rules = _overruns(problem, stage, durations), stored_rules(stage, problem.size)
    modes = np.array(stage.schedule.modes)
    rules = rules or completed(problem, modes, fixed_order(problem, stage.schedule, early=False))
    execution = execution_of(problem, modes, np.array(stage.schedule.starts), rules)
    starts = np.empty(overruns.shape[::-1])
    for first in range(0, len(starts), BLOCK):
        block = slice(first, first + BLOCK)
        starts[block] = execution.starts(overruns[:, block].copy()).T
    return starts[0] if np.ndim(durations) == 1 else starts


def measured_promise(result: Solved, seed: int) -> Promise | None:
    """For a last schedule with no policy of its own. None if its model is not to be had."""
    if (simulator := _own_simulator(result)) is None:
        return None
    schedule, rng = result.stages[-1].schedule, np.random.default_rng([abs(seed), *_OWN_STREAM])
    end = result.time_frame[1] if result.time_frame else schedule.makespan
    return measure(simulator, schedule, rng, end=end, scenarios=_SCENARIOS_FOR_ANY_RESULT)


def measured_forecast(result: Solved, promise: Promise, seed: int) -> Forecast | None:
    """For the last schedule, in the scenarios that its promise rests on."""
    if (simulator := _own_simulator(result)) is None:
        return None
    last = result.stages[-1]
    alike = (e for e in result.stages if e.promise and e.schedule.modes == last.schedule.modes)
    execution, unheld = (
        _execution(simulator, each, _policy_name(each), None) for each in (last, next(alike, last))
    )
    if promise.seed is None:
        promise = replace(promise, seed=abs(seed))
    return forecast_of(simulator, last.schedule, promise, execution, unheld)


def _own_simulator(result: Solved) -> Simulator | None:
    try:
        result.require_schedules()
        return simulator_for(_problem_of(result), model_of(result, result._plugins()))
    except InputError:
        return None


def _problem_of(result: Solved) -> Problem:
    """Each activity waits for the people assigned to it, and for the constraints' links."""
    return Problem(result.stages[-1].schedule.carried_out(result.project))


def model_of(
    result: Solved,
    registry: Registry,
    distribution: object = None,
    estimator: object = None,
    correlation: float | None = None,
) -> Uncertainty:
    """The result's model of uncertainty, but for the parts that are given."""
    stored, known = stored_uncertainty(result.recipe), result._uncertainty
    if correlation is None:
        correlation = stored["correlation"]
    # As in a recipe, a number may come as text.
    with contextlib.suppress(TypeError, ValueError):
        correlation = float(correlation)
    if not isinstance(correlation, numbers.Real) or not 0 <= float(correlation) <= 1:
        raise InputError(f"the correlation must be from 0 to 1, not {correlation!r}")
    shape, source = (
        getattr(known, kind)
        if known and not given
        else choose(registry, kind, [given or stored[kind]], 0)
        for kind, given in (("distribution", distribution), ("estimator", estimator))
    )
    return Uncertainty(shape, source, float(correlation))


def simulator_for(problem: Problem, model: Uncertainty) -> Simulator:
    return Simulator(
        problem, model.distribution.build(), model.estimator.build(), model.correlation
    )


def stored_rules(stage: StageResult, size: int) -> Rules | None:
    if stage.promise is None or stage.promise.rules is None:
        return None
    try:
        return checked_rules(stage.promise.rules, size)
    except ValueError as error:
        raise InputError(f"the policy of stage '{stage.name}': {error}") from None


def _policy_name(stage: StageResult) -> str:
    return stage.promise.policy if stage.promise else "planned"


def _execution(
    simulator: Simulator, stage: StageResult, name: str, policy: Policy | None
) -> Execution:
    rules = None if policy else stored_rules(stage, simulator.problem.size)
    rules = rules or simulator.rules(stage.schedule, policy or "planned")
    modes = np.array(stage.schedule.modes)
    execution = simulator.follow(modes, np.array(stage.schedule.starts), rules)
    simulator.require_safety(modes, execution, name)
    return execution


def _overruns(problem: Problem, stage: StageResult, durations: ArrayLike) -> Floats2D:
    try:
        table = np.atleast_2d(np.asarray(durations, np.float64))
    except (TypeError, ValueError):
        raise InputError("the durations must be numbers, with a row for each scenario") from None
    if table.ndim != 2 or table.shape[1] != problem.size:
        raise InputError(
            f"expected {problem.size} durations in each scenario, the project's start and end "
            f"included, not a table of shape {table.shape}"
        )
    if len(wrong := np.argwhere(~((table >= 0) & (table <= limits.HORIZON)))):
        scenario, activity = wrong[0]
        raise InputError(
            f"scenario {scenario + 1} gives '{problem.project.activities[activity].name}' the "
            f"duration {table[scenario, activity]:g}; it must be from 0 to {limits.HORIZON:,}"
        )
    probable = problem.chosen(problem.network.durations, stage.schedule.modes)
    return np.array((table - probable).T, order="C")


def _risk(
    project: Project,
    stage: StageResult,
    policy: str,
    execution: Execution,
    runs: Runs,
    criticality: tuple[float, ...],
    deadline: int,
) -> StageRisk:
    count, ordered = len(runs.finishes), np.sort(runs.finishes)
    never = int(np.isinf(ordered).sum())
    names = [activity.name for activity in project.activities]
    return StageRisk(
        name=stage.name,
        makespan=stage.makespan,
        on_time=chance(int(np.count_nonzero(runs.finishes <= deadline + TOLERANCE)), count),
        mean_finish=mean(ordered[: count - never]),
        p50=percentile(ordered, 0.5),
        p80=percentile(ordered, 0.8),
        p95=percentile(ordered, 0.95),
        mean_shift=mean(runs.shifts),
        max_lag_broken=chance(int(np.count_nonzero(runs.broken)), count),
        on_time_and_unbroken=chance(runs.holding(deadline), count),
        broken_lags=tuple(
            BrokenLag(names[first], names[second], chance(breaks, count))
            for (first, second), breaks in broken_lags(execution, runs)
        ),
        finishes=ordered,
        policy=policy,
        p90=percentile(ordered, 0.9),
        never_finishes=chance(never, count),
        criticality=criticality,
    )

"""Stage 3 under a promise: steadier starts, with the time-frame and its chance kept.

An activity that is held to a planned start somewhat after its usual one starts on that day in most
scenarios. That is free as long as it could have started that late anyway.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hiveplan import Goal, Outcome, Problem, Schedule, StageRun
from hiveplan.kernels import Floats, work_step
from hiveplan.protocols import Policy
from hiveplan.sgs import place_from
from hiveplan.simulation import (
    SOURCE,
    TARGET,
    Links,
    Promise,
    measure,
    raised,
    scenarios_for,
    stored_rules,
)
from hiveplan_plugins.stages.chance_constrained.keeping import Keeper, Kept
from hiveplan_plugins.stages.chance_constrained.pacing import seconds_for_each
from hiveplan_plugins.stages.chance_constrained.seeking import PRICE, keeps_its_starts
from hiveplan_plugins.stages.chance_constrained.trials import held_to
from hiveplan_plugins.stages.sampling import NeighbourSampler, name_of

# Planned starts are tried at these quantiles of the actual ones. The first chooses the holds.
_LEVELS = (0.75, 0.5, 0.9)
# What choosing the holds and measuring cost, in the time that it takes to set up the keeper.
_SETUPS_TO_FINISH = 5


def steady(run: StageRun, stage: Any, goal: Goal) -> Outcome:
    earlier, began = run.earlier[-1], run.budget.elapsed
    promise, rules = earlier.promise, stored_rules(earlier, run.problem.size)
    assert promise is not None and rules is not None
    unchanged = Outcome(earlier.schedule, promise=promise)
    simulator, base = run.simulator(), earlier.schedule
    execution = simulator.follow(np.array(base.modes), np.array(base.starts), rules)
    needed = 2 * scenarios_for(execution) * seconds_for_each(run, execution)
    if run.budget.exhausted or needed > run.budget.seconds_left:
        return unchanged
    policy = _policy(run, promise.policy)
    keeper = Keeper(simulator, base, promise, rules, policy, run.rng)
    # A policy that keeps the planned starts by itself needs no holds from this stage.
    own = simulator.rules(base, policy).releases[:-1]
    keeper.own_rules_only = bool(own.any()) and np.array_equal(own, base.starts[:-1])
    reserve = _SETUPS_TO_FINISH * (run.budget.elapsed - began)
    if run.budget.seconds_left < reserve:
        return unchanged
    fixed, known = (
        keeps_its_starts(run),
        tuple(e for e in goal.known if e.makespan <= keeper.finish),
    )
    goal = replace(goal, deadline=keeper.finish)
    if not fixed:
        _choose_holds(keeper)
    if not fixed and not run.features(stage).any_decoder:
        delayed = (_delayed(keeper, level) for level in _LEVELS)
        known = (*known, *(each for each in delayed if not run.faults(each)))
    setup = copy.copy(stage)
    setup.objective = Kept(stage.objective, keeper)
    goal = replace(goal, known=known, sampler=NeighbourSampler([earlier.schedule], stage.walk))
    with run.part(1, price=PRICE, reserve=reserve / 2) as part:
        found = part.search(goal, setup)
    if found is not None and not fixed:
        found = _without_odd_padding(run, keeper, setup.objective, found)
    if found is not None and (kept := _measured(run, keeper, found.schedule, promise)):
        return replace(found, promise=kept)
    run.note(f"No schedule that is better for '{name_of(stage.objective)}' kept the chance.")
    return unchanged


def _policy(run: StageRun, name: str) -> Policy | str:
    """The one that made the promise, if this recipe names it."""
    policies = getattr(run.stage(len(run.earlier) - 1), "policy", ())
    return next((each for each in policies if name_of(each) == name), "planned")


def _without_odd_padding(run: StageRun, keeper: Keeper, kept: Kept, found: Outcome) -> Outcome:
    """None goes before a milestone, and none of mere hours before work that is planned in days."""
    modes, starts = np.array(found.schedule.modes), np.array(found.schedule.starts)
    project, lengths = run.problem.project, run.problem.chosen(run.problem.network.durations, modes)
    in_days = project.has_calendars and project.calendar and project.calendar.unit == "day"
    day = project.periods_per_unit if in_days else 1
    wanted = np.append((starts - starts % day)[:-1] * (lengths > 0)[:-1], starts[-1])
    if np.array_equal(wanted, starts) or (rules := keeper.rules(modes, starts)) is None:
        return found
    # Only the holds of this stage give way.
    rules = rules._replace(releases=np.minimum(rules.releases, keeper.releases))
    execution = keeper.simulator.follow(modes, wanted, held_to(rules, wanted))
    allowed = np.ceil(execution.starts(np.zeros((len(modes), 1)))[:-1, 0] - 1e-7)
    starts[:-1] = np.minimum(allowed, starts[:-1])
    prompt = replace(found.schedule, starts=tuple(starts.tolist()))
    if (
        run.faults(prompt)
        or (rules := keeper.rules(modes, starts)) is None
        or not keeper.allows(modes, starts, rules)
    ):
        return found
    value = kept.values(run.problem, modes[None], starts[None])[0]
    return replace(found, schedule=prompt, objective=float(value))


def _measured(run: StageRun, keeper: Keeper, schedule: Schedule, old: Promise) -> Promise | None:
    """The schedule's own promise, unless new scenarios show that it has given up the chance."""
    rules = keeper.rules(np.array(schedule.modes), np.array(schedule.starts))
    if rules is None:
        return None
    if rules.to_dict() == old.rules and schedule.modes == run.earlier[-1].schedule.modes:
        return old
    if run.budget.stopped:
        return None
    new = measure(
        keeper.simulator,
        schedule,
        run.rng,
        policy=old.policy,
        rules=rules,
        asked=old.asked,
        end=old.end,
    )
    noise = 3 * math.sqrt(old.confidence * (1 - old.confidence) / new.scenarios)
    least = old.confidence - noise if old.falls_short else old.asked or 0
    return replace(new, needed=old.needed) if new.confidence >= least else None


def _choose_holds(keeper: Keeper) -> None:
    """The latest holds with which the chance is kept."""
    for holds in _holds(keeper):
        keeper.holds = holds
        starts = np.array(_delayed(keeper, _LEVELS[0]).starts)
        rules = keeper.rules(keeper.modes, starts)
        if rules and keeper.keeps(keeper.modes, starts, rules):
            return
    keeper.holds = np.zeros(len(keeper.modes))


def _holds(keeper: Keeper) -> Iterator[Floats]:
    yield np.full(len(keeper.modes), math.inf)
    limits = np.floor(np.quantile(keeper.latest, [0.1, 0.01, 0], axis=1) + 1e-7).clip(0)
    yield from limits
    yield np.minimum(limits[-1], np.floor(np.quantile(keeper.actual, 0.1, axis=1)))


def _delayed(keeper: Keeper, level: float) -> Schedule:
    """The latest feasible starts up to that quantile. One that is not held gets its median."""
    usual, wanted = np.rint(np.quantile(keeper.actual, [0.5, level], axis=1))
    wanted = np.minimum(wanted, np.maximum(keeper.holds, usual))
    wanted[-1] = keeper.finish
    wanted = np.maximum(np.minimum(wanted, keeper.finish), keeper.starts).astype(np.int64)
    problem = keeper.simulator.problem
    lowered = _within_slack if problem.project.has_calendars else _lowered
    return Schedule(tuple(keeper.modes), tuple(lowered(problem, keeper, wanted.tolist())))


def _within_slack(problem: Problem, keeper: Keeper, wanted: list[int]) -> list[int]:
    """For several calendars, on which a lag has no fixed length."""
    starts = [*keeper.starts[:-1].tolist(), wanted[-1]]
    for activity, slack in enumerate(problem.slack([keeper.modes], [starts])[0].tolist()):
        time = problem.project.working_time(activity, keeper.modes[activity])
        delay = min(slack, time.between(starts[activity], wanted[activity]))
        delay -= delay % problem.derived(work_step)
        wanted[activity] = time.time_of(time.worked(starts[activity]) + delay)
    return place_from(problem, keeper.modes, starts, wanted) or starts


def _lowered(problem: Problem, keeper: Keeper, wanted: list[int]) -> list[int]:
    """Where capacities change, the fixed activities of the steady problem stand for that."""
    steady, own = problem.steady, np.append(np.arange(problem.size - 1), problem.steady.size - 1)
    both = np.array([keeper.starts, wanted])
    (modes, _), (starts, times) = problem.as_steady([keeper.modes] * 2, both)
    pairs = own[keeper.flow]
    if steady is not problem:
        also = steady.handovers(Schedule(tuple(modes), tuple(starts)))
        pairs = np.concatenate([pairs, np.array(also, np.int64).reshape(-1, 2)])
    edges = steady.derived(Links).with_flow(modes, pairs)
    edges[:, [SOURCE, TARGET]] = edges[:, [TARGET, SOURCE]]
    edges = edges[np.argsort(-starts[edges[:, SOURCE]], kind="stable")]
    return (-raised(edges, -times)[own]).tolist()

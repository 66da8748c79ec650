"""From a schedule and a policy to an execution."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from hiveplan.arrays import validation
from hiveplan.arrays.problem import Problem
from hiveplan.components.choices import label
from hiveplan.errors import InputError, PluginError, unknown_name
from hiveplan.jit.arrays import Floats2D, Ints
from hiveplan.model.schedule import Schedule
from hiveplan.protocols import Distribution, Estimator, Policy
from hiveplan.simulation.durations import Durations
from hiveplan.simulation.execution import BLOCK, Execution, Runs, execution_of
from hiveplan.simulation.fixed_order import fixed_order
from hiveplan.simulation.overloads import first_overload
from hiveplan.simulation.rules import Rules, checked_rules
from hiveplan.simulation.site import completed

_FIXED_ORDERS = ("planned", "asap")
_SCENARIOS_FOR_A_CHECK = 64


def rules_of(policy: Policy, problem: Problem, schedule: Schedule, durations: Durations) -> Rules:
    """What the policy returns, once it is safe to hand to a kernel."""
    rules = policy(problem, schedule, durations)
    try:
        if not isinstance(rules, Rules):
            raise ValueError("it must return a hiveplan.simulation.Rules")
        return checked_rules(rules._asdict(), problem.size)
    except ValueError as error:
        raise PluginError(f"policy '{label(policy)}': {error}") from None


class Simulator:
    """Prepares a problem's schedules. The same shares give the same luck in any mode."""

    def __init__(
        self,
        problem: Problem,
        distribution: Distribution,
        estimator: Estimator,
        correlation: float = 0.0,
    ) -> None:
        self.problem = problem
        self.durations = Durations(problem, distribution, estimator, correlation)

    def prepare(
        self, modes: ArrayLike, starts: ArrayLike, policy: str | Policy = "planned"
    ) -> Execution:
        """One feasible schedule, under a policy or one of the names `planned` and `asap`."""
        (chosen,), (planned,) = validation.schedules(self.problem.network, [modes], [starts])
        schedule = Schedule(tuple(chosen.tolist()), tuple(planned.tolist()))
        return self.follow(chosen, planned, self.rules(schedule, policy))

    def rules(self, schedule: Schedule, policy: str | Policy = "planned") -> Rules:
        """The policy's rules for a feasible schedule, checked and complete."""
        modes = np.array(schedule.modes)
        if isinstance(policy, str):
            if policy not in _FIXED_ORDERS:
                raise InputError(unknown_name("policy", policy, _FIXED_ORDERS))
            return self.complete(modes, fixed_order(self.problem, schedule, early=policy == "asap"))
        return self.complete(modes, rules_of(policy, self.problem, schedule, self.durations))

    def complete(self, modes: Ints, rules: Rules) -> Rules:
        """With priorities, if no order of work is safe by itself."""
        return completed(self.problem, modes, rules)

    def follow(self, modes: Ints, planned: Ints, rules: Rules) -> Execution:
        """The execution of rules that `rules` or `complete` gave."""
        execution = execution_of(self.problem, modes, planned, rules)
        return execution._replace(
            quantiles=self.durations.overruns,
            rows=self.durations.rows(modes),
            risks=self.durations.risks,
        )

    def run(
        self, executions: Sequence[Execution], count: int, rng: np.random.Generator
    ) -> list[Runs]:
        """All the executions, in the same new scenarios."""
        blocks: list[list[Runs]] = [[] for _ in executions]
        for shares in self.blocks(count, rng):
            for execution, own in zip(executions, blocks, strict=True):
                own.append(execution.run(shares))
        return [Runs.joined(own) for own in blocks]

    def blocks(
        self, count: int, rng: np.random.Generator, *, evenly: bool = False
    ) -> Iterator[Floats2D]:
        """The shares of so many new scenarios, a few at a time."""
        for done in range(0, count, BLOCK):
            yield self.durations.draw(rng, min(BLOCK, count - done), evenly=evenly)

    def require_safety(self, modes: Ints, execution: Execution, policy: str) -> None:
        """Raise `PluginError` if waits that should keep the capacities are seen not to."""
        if execution.site is not None:
            return
        count = min(_SCENARIOS_FOR_A_CHECK, math.ceil(10_000 / self.problem.size))
        overruns = execution.overruns(self.durations.draw(np.random.default_rng(0), count))
        if name := first_overload(self.problem, modes, execution.starts(overruns), overruns):
            raise PluginError(
                f"policy '{policy}' overloads the resource '{name}'. Give its rules priorities, "
                "or a wait for every hand-over"
            )

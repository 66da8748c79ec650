"""The stages that close the time-frame with a chance, by a chance-constrained search."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hiveplan import Outcome, Schedule, StageRun, parameter, uses
from hiveplan.protocols import Distribution, Estimator, Policy
from hiveplan.simulation import Promise, Simulator, measure
from hiveplan_plugins.stages.chance_constrained.aims import Aim, EarliestFrame, FewestBreaks
from hiveplan_plugins.stages.chance_constrained.pacing import scenarios_in_time
from hiveplan_plugins.stages.chance_constrained.seeking import seek
from hiveplan_plugins.stages.chance_constrained.shortlist import Entry, Shortlist
from hiveplan_plugins.stages.entropy import EntropyBuffers

# Scenarios times activities for the chance of the entropy frame, where it is only compared.
_WORK_ON_THE_SIDE = 200_000
_CONFIDENCE = "The chance with which the frame must hold."
_DISTRIBUTION = "How a duration lies between its estimates."
_CORRELATION = "How far delays go together: 0 is independent, and 1 gives all the same luck."
_POLICY = "How the work may be carried out. The one that does best is recommended."
_POLICIES = ("partial_order", "priority_list")


@dataclass
class TimeFrameStage(EntropyBuffers):
    """Follows each activity with a buffer as long as its entropy.

    With a `confidence` that frame is only reported. The stage then seeks the modes, the order and
    the policy with the earliest end that holds with that chance, using the first stage's search.
    """

    confidence: float | None = parameter(None, _CONFIDENCE, minimum=0.01, maximum=0.999, late=True)
    distribution: Distribution = uses("distribution", "pert", _DISTRIBUTION, late=True)
    correlation: float = parameter(0.0, _CORRELATION, minimum=0, maximum=1, late=True)
    policy: Sequence[Policy] = uses("policy", _POLICIES, _POLICY, late=True)

    def __post_init__(self) -> None:
        if not self.policy:
            raise ValueError("it needs at least one policy")

    def __call__(self, run: StageRun) -> Outcome | None:
        buffered = super().__call__(run)
        if buffered is None or self.confidence is None:
            return buffered
        simulator = Simulator(run.problem, self.distribution, self.estimator, self.correlation)
        scenarios = min(max(_WORK_ON_THE_SIDE // run.problem.size, 200), 2000)
        chance = measure(simulator, buffered.schedule, run.rng, scenarios=scenarios).confidence
        details = {"entropy_frame": list(buffered.time_frame or ()), "entropy_confidence": chance}
        skewed = simulator.durations.long_tailed or bool(run.problem.project.change_times)
        aim = EarliestFrame(self.confidence, skewed)
        found = _frame(run, simulator, self.policy, aim, self.confidence)
        return replace(found, details={**buffered.details, **details})


@dataclass
class AssuredStage:
    """Seeks the greatest chance that no lag breaks, and then the shortest expected makespan.

    It searches with the first stage's optimiser and other components.
    """

    confidence: float = parameter(0.9, _CONFIDENCE, minimum=0.01, maximum=0.999)
    estimator: Estimator = uses(
        "estimator", "spread", "Supplies estimates where the file has none."
    )
    distribution: Distribution = uses("distribution", "pert", _DISTRIBUTION)
    correlation: float = parameter(0.0, _CORRELATION, minimum=0, maximum=1)
    policy: Sequence[Policy] = uses("policy", _POLICIES, _POLICY)

    needs_schedule = True

    def __post_init__(self) -> None:
        if not self.policy:
            raise ValueError("it needs at least one policy")

    def __call__(self, run: StageRun) -> Outcome:
        simulator = Simulator(run.problem, self.distribution, self.estimator, self.correlation)
        return _frame(run, simulator, self.policy, FewestBreaks(), self.confidence)


def _winner(shortlist: Shortlist, measured: Callable[[Entry], Promise]) -> tuple[Entry, Promise]:
    """The search's best, unless the plan for the worst case turns out to end sooner."""
    best, reserve = shortlist.best, shortlist.reserve
    certain = measured(reserve) if reserve and reserve.value < best.value else None
    if reserve and certain and certain.unbroken == 1 and not certain.falls_short:
        return reserve, certain
    promise = measured(best)
    if reserve and (promise.falls_short or promise.end > reserve.plan.starts[-1]):
        certain = certain or measured(reserve)
        earlier = promise.falls_short or certain.end < promise.end
        if earlier and not certain.falls_short and certain.unbroken >= promise.unbroken:
            return reserve, certain
    return best, promise


def _frame(
    run: StageRun, simulator: Simulator, policies: Sequence[Policy], aim: Aim, confidence: float
) -> Outcome:
    """The schedule's end moves to that of the frame, unless lags or a long tail forbid that."""
    # The last scenarios do not depend on the search, so that similar projects meet the same ones.
    (rng,) = run.rng.spawn(1)
    shortlist = seek(run, simulator, policies, aim)

    def measured(entry: Entry) -> Promise:
        scenarios = scenarios_in_time(run, entry.execution)
        policy, rules = entry.method.name, entry.rules
        return measure(
            simulator,
            entry.baseline,
            rng,
            policy=policy,
            rules=rules,
            asked=confidence,
            scenarios=scenarios,
        )

    best, promise = _winner(shortlist, measured)
    buffered = Schedule(best.baseline.modes, (*best.baseline.starts[:-1], promise.end))
    shortest = min(best.baseline.makespan, *(stage.makespan for stage in run.earlier))
    return Outcome(
        best.baseline if simulator.durations.long_tailed or run.faults(buffered) else buffered,
        time_frame=(shortest, promise.end),
        promise=promise,
    )

"""A simulation in words and table cells, for the terminal and the HTML report alike."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from hiveplan.model.clock import Clock, long_text, number_text
from hiveplan.report.promise import assumption, by, caveat, rate

if TYPE_CHECKING:
    from hiveplan.simulation.summary import Estimate, Simulation, StageRisk

_POLICIES = {
    "planned": "No activity starts before its planned time.",
    "asap": "Each activity starts as soon as possible.",
}
_MOST_LAGS = 5
_MOST_SCENARIOS, _MOST_CRITICAL = 5, 8
_CLEAR_LEAD = 0.1


def introduction(simulation: Simulation) -> list[str]:
    clock, project = Clock(simulation.project.calendar), simulation.project
    deadline = clock.span(simulation.deadline)
    if clock.dated:
        deadline = f"{long_text(clock.finish(simulation.deadline))} ({deadline})"
    drawn, count = simulation.starts is None, simulation.scenarios
    rests_on = assumption(vars(simulation), project)
    said = [
        f"{count:,} scenarios, seed {simulation.seed}, in which {rests_on}."
        if drawn
        else f"{count:,} scenario{'s' * (count > 1)} with the given durations.",
        _manner(simulation),
        f"On time means finished {'by' if clock.dated else 'within'} {deadline}.",
        f"Times are in {clock.span(0).removeprefix('0 ')}, "
        "and brackets hold 95% confidence intervals.",
    ]
    modes = (mode for activity in project.activities for mode in activity.modes)
    if drawn and any(mode.duration and mode.longest is None for mode in modes):
        settings = [
            f"{key} {value}" for key, value in simulation.estimator.items() if key != "name"
        ]
        named = ", ".join([f"'{simulation.estimator['name']}'", *settings])
        said.append(f"Where the file has one duration, the estimator ({named}) gave the range.")
    return said


def _manner(simulation: Simulation) -> str:
    if len({stage.policy for stage in simulation.stages}) == 1:
        return _POLICIES.get(simulation.policy, f"The policy is '{simulation.policy}'.")
    each = ", ".join(f"'{stage.policy}' for {stage.name}" for stage in simulation.stages)
    return f"The policies are {each}."


def actual_starts(simulation: Simulation) -> list[list[str]]:
    """If the durations were given: a heading, then each activity's start in the first scenarios."""
    if simulation.starts is None:
        return []
    clock, shown = Clock(simulation.project.calendar), simulation.starts[:_MOST_SCENARIOS]
    rows = [["Actual start", *(f"Scenario {each + 1}" for each in range(len(shown)))]]
    for activity, starts in zip(simulation.project.activities[1:], shown.T[1:], strict=True):
        rows.append(
            [
                activity.name,
                *(number_text(clock.units(e)) if e < math.inf else "never" for e in starts),
            ]
        )
    return rows


def headline(simulation: Simulation) -> str:
    """The last schedule's chance, and any stage that does clearly better."""
    clock, last = Clock(simulation.project.calendar), simulation.stages[-1]
    safest = max(simulation.stages, key=lambda stage: stage.on_time.value)
    said = (
        f"Under simulated delays, the {last.name} stage's schedule finishes "
        f"{by(clock, simulation.deadline)} in {last.on_time.value:.1%} of scenarios"
    )
    if last.on_time.value < 0.8 and last.p80.value < math.inf:
        said += f", and {by(clock, last.p80.value)} in at least 80%"
    said += "."
    if last.never_finishes.value:
        said += f" In {rate(last.never_finishes.value)} it never finishes, for want of a resource."
    if last.max_lag_broken.value:
        said += f" It is on time with no lag broken in {last.on_time_and_unbroken.value:.1%}."
    if safest.on_time.value > last.on_time.value + _CLEAR_LEAD:
        said += f" The {safest.name} stage's is on time in {safest.on_time.value:.1%}."
    return " ".join([said, *caveat(simulation.constraints_not_covered)])


def table(simulation: Simulation) -> list[tuple[str, list[tuple[str, str]]]]:
    """A row for each measure, and in it each stage's value and interval."""
    clock, stages = Clock(simulation.project.calendar), simulation.stages

    def share(estimate: Estimate) -> tuple[str, str]:
        return f"{estimate.value:.1%}", f"[{100 * estimate.low:.1f}, {100 * estimate.high:.1f}]"

    def time(estimate: Estimate) -> tuple[str, str]:
        value, low, high = (
            f"{each / clock.periods_per_unit:.2f}" if each < math.inf else "never"
            for each in estimate
        )
        return value, f"[{low}, {high}]" * (estimate.low < math.inf)

    def day(estimate: Estimate) -> tuple[str, str]:
        return long_text(clock.finish(estimate.value)) if estimate.value < math.inf else "none", ""

    rows = [("On time", [share(stage.on_time) for stage in stages])]
    if any(stage.never_finishes.value for stage in stages):
        rows.append(("Never finishes", [share(stage.never_finishes) for stage in stages]))
    for key in ("p50", "p80", "p90", "p95"):
        estimates = [getattr(stage, key) for stage in stages]
        rows.append((f"{key.upper()} finish", [time(each) for each in estimates]))
        if clock.dated:
            rows.append((f"{key.upper()} date", [day(each) for each in estimates]))
    return [
        *rows,
        ("Mean shift of starts", [time(stage.mean_shift) for stage in stages]),
        ("A maximum lag breaks", [share(stage.max_lag_broken) for stage in stages]),
        ("On time, none broken", [share(stage.on_time_and_unbroken) for stage in stages]),
    ]


def most_critical(simulation: Simulation) -> str:
    """The activities that most often decide the last stage's finish."""
    stage, activities = simulation.stages[-1], simulation.project.activities
    record = simulation.project.record
    pairs = [
        (share, each.name)
        for share, each in zip(stage.criticality[1:-1], activities[1:-1], strict=False)
        if share and record.entry(each.name).done < 1
    ]
    ranked = sorted(pairs, key=lambda each: -each[0])[:_MOST_CRITICAL]
    listed = ", ".join(f"'{name}' ({share:.0%})" for share, name in ranked)
    return f"Most often on the chain that decides the finish: {listed}." if ranked else ""


def broken_lags(stage: StageRisk) -> str:
    """The lags that break most often, or '' if none does."""
    lags = [
        f"'{lag.predecessor}' to '{lag.successor}' ({rate(lag.chance.value)})"
        for lag in stage.broken_lags[:_MOST_LAGS]
    ]
    more = len(stage.broken_lags) - len(lags)
    listed = ", ".join(lags) + (f" and {more} more" if more else "")
    return f"Maximum lags that break in the {stage.name} stage: {listed}." if lags else ""

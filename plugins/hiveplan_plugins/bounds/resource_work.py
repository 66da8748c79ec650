"""The time that a resource needs for all the work that it must do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hiveplan import Problem, sound_for
from hiveplan.kernels import check_budgets, time_step


@sound_for(
    any_objective=True, constraints=True, capacity_changes=True, any_decoder=True, calendars=True
)
def resource_work(problem: Problem) -> int:
    """Each resource's least work divided by its capacity. Also checks the budgets."""
    problem = problem.compact
    network = problem.network
    check_budgets(problem, network.consumption.min(axis=1).sum(axis=0))
    # Start-to-start lags can let an activity finish after the project's end. Only the part that
    # its tail keeps inside the makespan counts.
    inside = np.clip(_least_tails(problem), 0, network.durations)
    if problem.project.has_calendars:
        inside = network.durations * _finishes_inside(problem)
    work = (network.demands * inside[:, :, None]).min(axis=1).astype(object).sum(axis=0)
    pairs = zip(work.tolist(), network.capacities.tolist(), strict=True)
    step = time_step(problem)
    needed = [step * -(-total // (step * most)) if most else 0 for total, most in pairs]
    return max(_elapsed(problem, needed) if problem.project.has_calendars else needed, default=0)


def _elapsed(problem: Problem, needed: list[int]) -> Iterator[int]:
    """When each resource has had that much working time, unless its calendar is ignored."""
    project, users = problem.project, problem.network.demands.max(axis=1)
    ignoring = np.array([each.ignores_resource_calendars for each in project.activities])
    renewable = (each for each in project.resources if each.capacity is not None)
    for resource, work, ignored in zip(renewable, needed, users[ignoring].any(axis=0), strict=True):
        yield project.working_times.of([] if ignored else [resource.calendar]).finish(0, work)


def _finishes_inside(problem: Problem) -> np.ndarray:
    """By activity and mode, whether a link from its finish keeps that before the end."""
    network, inside = problem.network, np.zeros(problem.network.durations.shape, bool)
    tails = (network.lags + _least_tails(problem)[network.targets][:, None, :]).min(axis=2)
    after = (tails >= network.durations[network.sources]) & (
        network.calendars.from_finish[:, None] > 0
    )
    np.logical_or.at(inside, network.sources, after)
    return inside


def _least_tails(problem: Problem) -> np.ndarray:
    """By activity and mode, the time that minimum lags put between its start and the end."""
    network = problem.network
    tails = np.full(network.durations.shape, -(2**60))
    tails[-1] = 0
    for activity in network.topological_order[-2::-1].tolist():
        arcs = network.out_arcs[network.out_offsets[activity] : network.out_offsets[activity + 1]]
        arcs = arcs[arcs < network.forward_count]
        through = network.lags[arcs] + tails[network.targets[arcs]][:, None, :]
        tails[activity] = through.min(axis=2).max(axis=0, initial=-(2**60))
    return tails

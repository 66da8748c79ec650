"""The time that a resource needs for all the work that it must do."""

from __future__ import annotations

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
    work = (network.demands * inside[:, :, None]).min(axis=1).astype(object).sum(axis=0)
    pairs = zip(work.tolist(), network.capacities.tolist(), strict=True)
    step = time_step(problem)
    return step * max((-(-total // (step * most)) for total, most in pairs if most), default=0)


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

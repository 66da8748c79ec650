"""The longest path when every activity may pick the mode that suits that path."""

from __future__ import annotations

from hiveplan import Infeasible, Problem, sound_for
from hiveplan.kernels import (
    Ints,
    Ints2D,
    Network,
    Paths,
    compute_heads,
    find_cycle,
    finish_of,
    ints,
    kernel,
    new_paths,
    next_work,
    start_allowed,
    subroutine,
)

_MOST_PASSES, _STEPS_ON_CALENDARS = 50, 2_000_000


@sound_for(
    any_objective=True, constraints=True, capacity_changes=True, any_decoder=True, calendars=True
)
def critical_path(problem: Problem) -> int:
    """The critical path over the best modes. Names a cycle of lags that no modes can meet."""
    problem = problem.compact
    network, paths = problem.network, new_paths(problem.network)
    paths.weights[:] = network.lags.min(axis=(1, 2))
    heads = ints(*network.durations.shape)
    # On calendars, a maximum lag may push its ends along week by week until both fit.
    more = network.calendars.several * _STEPS_ON_CALENDARS // max(1, network.lags.size)
    entry = _heads_by_mode(network, paths, heads, _MOST_PASSES + more, problem.project.horizon)
    if entry >= 0:
        raise Infeasible(_describe_cycle(problem, paths.parents, entry))
    if network.calendars.several and heads[0, 0] > 0:
        raise Infeasible("on these calendars, the links leave no way to meet a latest date")
    if network.calendars.several and heads[-1, 0] > problem.project.horizon:
        raise Infeasible("on these calendars, no dates meet both the minimum and the maximum lags")
    return int(heads[-1, 0])


def _describe_cycle(problem: Problem, parents: Ints, entry: int) -> str:
    cycle = [entry]
    while parents[cycle[-1]] >= 0 and (len(cycle) == 1 or cycle[-1] != entry):
        cycle.append(int(problem.network.sources[parents[cycle[-1]]]))
    if cycle[-1] != entry:
        cycle.append(entry)
    names = " -> ".join(f"'{problem.project.activities[each].name}'" for each in reversed(cycle))
    return f"the lags contradict each other, whatever the modes, on the cycle {names}"


@subroutine
def _allowed(network: Network, heads: Ints2D, arc: int, source_mode: int, mode: int) -> int:
    source, calendars = network.sources[arc], network.calendars
    start = heads[source, source_mode]
    if not calendars.several:
        return start + network.lags[arc, source_mode, mode]
    finish = finish_of(network, source, source_mode, start)
    allowed = start_allowed(network, arc, source_mode, mode, start, finish)
    return next_work(calendars, calendars.of_modes[network.targets[arc], mode], allowed)


@kernel
def _heads_by_mode(network: Network, paths: Paths, heads: Ints2D, passes: int, horizon: int) -> int:
    """Each activity's least start by mode. Returns an activity on a hopeless cycle, or -1."""
    if compute_heads(network, paths) > 0:
        return max(0, find_cycle(network, paths))
    for activity in range(len(heads)):
        for mode in range(heads.shape[1]):
            heads[activity, mode] = paths.heads[activity]
    for _ in range(passes):
        risen = False
        for arc in range(len(network.sources)):
            source, target = network.sources[arc], network.targets[arc]
            for mode in range(network.mode_counts[target]):
                least = _allowed(network, heads, arc, 0, mode)
                for other in range(1, network.mode_counts[source]):
                    least = min(least, _allowed(network, heads, arc, other, mode))
                if least > heads[target, mode]:
                    heads[target, mode], risen = least, True
        hopeless = heads[0, 0] > 0 or heads[len(heads) - 1, 0] > horizon
        if not risen or (network.calendars.several and hopeless):
            break
    return -1

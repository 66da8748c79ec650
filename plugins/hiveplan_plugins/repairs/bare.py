"""The least repair that gives a candidate a chance."""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Search, parameter
from hiveplan.kernels import Ints, Network, kernel, random_stream
from hiveplan.modes import Walk, mend, new_walk, restart


@dataclass
class Bare:
    """Changes modes until no cycle is positive and the budgets hold. It ignores the makespan."""

    steps: int = parameter(
        20, "Most changes tried, for each activity of the project.", minimum=0, maximum=1000
    )

    def __call__(self, search: Search, modes: Ints, effort: int) -> Ints:
        problem, numbers = search.problem.compact, search.problem.renumbering
        walk = problem.derived(new_walk)
        walk.modes[:], walk.stream[:] = numbers.to_compact(modes), random_stream(search.rng)
        search.charge(screened=_mend(problem.network, walk, min(effort, self.steps * len(modes))))
        return numbers.to_full(walk.modes)


@kernel
def _mend(network: Network, walk: Walk, effort: int) -> int:
    restart(network, walk)
    return mend(network, walk, effort)

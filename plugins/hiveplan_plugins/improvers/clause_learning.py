"""An exact search around the best schedule, which also proves bounds."""

from __future__ import annotations

from hiveplan import Infeasible, Population, Schedule, Search
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.learning.learner import GAVE_UP, REFUTED, SOLVED, Learner
from hiveplan_plugins.improvers.turns import seeks_makespan


def clause_learning(search: Search) -> Step | None:
    """Looks for a shorter schedule near the best by propagation, and learns from each dead end.

    When none is left, the best is proven optimal, or the project infeasible.
    """
    problem = search.problem
    if not seeks_makespan(search) or not Learner.can_model(problem):
        return None
    learner = Learner(problem)
    followed: Schedule | None = None
    # Maximum lags leave few schedules, which hampers the other searches and helps this one.
    promise = 1.5 if problem.network.forward_count < len(problem.arcs) else 0.7

    def step(offered: Population, effort: int) -> float:
        nonlocal followed
        if search.best is not None and search.best is not followed:
            followed = search.best
            learner.follow(followed.modes, followed.starts)
        elif followed is None:
            learner.follow(offered.modes[0], 0)
        deadline = problem.project.horizon if followed is None else followed.makespan - 1
        outcome = learner.advance(search, deadline, effort)
        if outcome == REFUTED and followed is None:
            raise Infeasible(
                "a complete search shows that the lags and the resources allow no schedule"
            )
        search.prove(deadline + 1 if outcome == REFUTED else learner.root_bound)
        if outcome == SOLVED:
            search.submit(*learner.schedule())
        return 0 if outcome == GAVE_UP or effort == 0 else promise

    return step

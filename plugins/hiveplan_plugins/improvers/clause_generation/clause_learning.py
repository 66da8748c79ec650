"""An exact search around the best schedule, which also proves bounds."""

from __future__ import annotations

from hiveplan import Infeasible, Population, Schedule, Search, sound_for
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.clause_generation.learner import GAVE_UP, REFUTED, SOLVED, Learner
from hiveplan_plugins.improvers.coarse import coarse
from hiveplan_plugins.improvers.turns import may_shorten, offered_modes, weight_parameter


@sound_for(capacity_changes=True, first_schedule=True)
def clause_learning(search: Search, *, weight: float = weight_parameter()) -> Step | str | None:
    """Looks for a shorter schedule near the best by propagation, and learns from each dead end.

    When none is left, the best is proven optimal, or the project infeasible.
    """
    if not may_shorten(search):
        return None
    if not Learner.can_model(search.compact.problem):
        return "cannot model a project of this size"
    search = coarse(search)
    problem = search.problem
    learner = Learner(problem)
    followed: Schedule | None = None
    # Maximum lags leave few schedules, which hampers the other searches and helps this one.
    weight *= 1.5 if problem.network.forward_count < len(problem.arcs) else 0.7

    def step(offered: Population, effort: int) -> float:
        nonlocal followed
        if search.best is not None and search.best is not followed:
            followed = search.best
            learner.follow(followed.modes, followed.starts)
        elif followed is None:
            learner.follow(offered_modes(search, offered), 0)
        deadline = problem.project.horizon if followed is None else followed.makespan - 1
        binds = problem.project.deadline is not None and problem.project.deadline < deadline
        deadline = (problem.project.deadline or 0) if binds else deadline
        outcome = learner.advance(search, deadline, effort)
        if outcome == REFUTED and followed is None and not binds:
            raise Infeasible(
                "a complete search shows that the lags and the resources allow no schedule"
            )
        search.prove(deadline + 1 if outcome == REFUTED else min(learner.root_bound, deadline + 1))
        if outcome == SOLVED:
            search.submit(*learner.schedule())
        return 0 if outcome == GAVE_UP or effort == 0 else weight

    return step

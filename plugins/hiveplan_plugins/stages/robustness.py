"""Stage 3: the most robust schedule inside the time-frame."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hiveplan import Arc, Goal, Outcome, Problem, Schedule, StageRun, parameter, uses
from hiveplan.kernels import within_capacity
from hiveplan.protocols import Objective, Repair
from hiveplan.simulation import stored_rules
from hiveplan_plugins.stages.chance_constrained.steadying import steady
from hiveplan_plugins.stages.sampling import NeighbourSampler
from hiveplan_plugins.stages.searching import SearchingStage, feasible_starts

_SCENARIOS = 256


@dataclass
class RobustnessStage(SearchingStage):
    """Searches the time-frame, starting from the earlier stages' schedules.

    If the frame was set to hold with a chance, only a schedule that keeps that chance can win.
    """

    objective: Objective = uses("objective", "robustness", "What to optimise.")
    end_buffer: bool = parameter(
        False, "Measure each schedule with the project's end at the end of the time-frame."
    )
    walk: int = parameter(
        3, "Moves that take a new candidate away from a known schedule.", minimum=0, maximum=1000
    )
    repair: Repair = uses("repair", "bare", "Mends modes for an optimiser that asks.", late=True)

    needs_schedule = True

    def __call__(self, run: StageRun) -> Outcome | None:
        with run.abandonable():
            problem = within_capacity(run.problem)
        deadline = run.time_frame[1] if run.time_frame else run.earlier[-1].makespan
        schedules = (*(stage.schedule for stage in run.earlier), *feasible_starts(run))
        known = tuple(each for each in schedules if each.makespan <= deadline)
        end_buffer = self.end_buffer and _end_may_move(run, known, deadline)
        goal = Goal(
            problem,
            NeighbourSampler(known, self.walk),
            run.lower_bound,
            deadline,
            end_buffer,
            known,
        )
        promise = run.earlier[-1].promise
        if promise is None or promise.rules is None:
            return run.search(self.with_stops(goal), self)
        if problem.project.projects:
            goal = replace(goal, problem=_with_project_ends_held(run, problem))
        return steady(run, self, self.with_stops(goal))


def _with_project_ends_held(run: StageRun, problem: Problem) -> Problem:
    """A short project must not be padded out to a long one's end, so each keeps its median."""
    simulator, base, project = run.simulator(), run.earlier[-1].schedule, problem.project
    rules = stored_rules(run.earlier[-1], problem.size)
    assert rules is not None
    execution = simulator.follow(np.array(base.modes), np.array(base.starts), rules)
    shares = simulator.durations.draw(run.rng, _SCENARIOS, evenly=True)
    actual = execution.starts(execution.overruns(shares)).clip(max=project.horizon)
    latest = np.maximum(np.ceil(np.median(actual, axis=1)), base.starts).astype(int).tolist()
    holds = [
        Arc(end, 0, ((-latest[end],),) * len(project.activities[end].modes), maximum=True)
        for end in (each.end for each in project.projects)
    ]
    return problem.restated(replace(project, arcs=(*project.arcs, *holds)))


def _end_may_move(run: StageRun, known: tuple[Schedule, ...], deadline: int) -> bool:
    """False where a constraint holds the project's end, so that every known schedule would fail."""
    moved = (Schedule(each.modes, (*each.starts[:-1], deadline)) for each in known)
    return not run.constraints or any(not run.faults(each) for each in moved)

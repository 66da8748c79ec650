"""Stage 3: the most robust schedule inside the time-frame."""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Goal, Outcome, Schedule, StageRun, parameter, uses
from hiveplan.kernels import within_capacity
from hiveplan.protocols import Objective
from hiveplan_plugins.stages.chance_constrained.steadying import steady
from hiveplan_plugins.stages.sampling import NeighbourSampler
from hiveplan_plugins.stages.searching import SearchingStage, feasible_starts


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
        return steady(run, self, self.with_stops(goal))


def _end_may_move(run: StageRun, known: tuple[Schedule, ...], deadline: int) -> bool:
    """False where a constraint holds the project's end, so that every known schedule would fail."""
    moved = (Schedule(each.modes, (*each.starts[:-1], deadline)) for each in known)
    return not run.constraints or any(not run.faults(each) for each in moved)

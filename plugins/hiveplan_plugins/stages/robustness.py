"""Stage 3: the most robust schedule inside the time-frame."""

from __future__ import annotations

from dataclasses import dataclass

from hiveplan import Goal, Outcome, Schedule, StageRun, parameter, uses
from hiveplan.protocols import Objective
from hiveplan_plugins.preprocessors.impossible import within_capacity
from hiveplan_plugins.stages.sampling import NeighbourSampler
from hiveplan_plugins.stages.searching import SearchingStage


@dataclass
class RobustnessStage(SearchingStage):
    """Searches the time-frame, starting from the earlier stages' schedules."""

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
        known = tuple(
            Schedule(tuple(modes), stage.schedule.starts)
            for stage in run.earlier
            if (modes := problem.own_modes(stage.schedule)) is not None
            and stage.makespan <= deadline
        )
        sampler = NeighbourSampler(known, self.walk)
        return run.search(
            Goal(problem, sampler, run.lower_bound, deadline, self.end_buffer, known), self
        )

"""The paper's stage 2: entropy buffers set the end of the execution time-frame."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Literal

from hiveplan import Outcome, Schedule, StageRun, limits, parameter, three_estimates, uses
from hiveplan.protocols import Estimator
from hiveplan_plugins.stages.buffers import Unfinished, insert_buffers

# After Ctrl-C the time-frame is still worth a short wait. Thousands of activities may need longer.
_GRACE_SECONDS = 0.3


@dataclass
class EntropyBuffers:
    """Follows each activity with a buffer as long as its entropy."""

    estimator: Estimator = uses(
        "estimator", "spread", "Supplies estimates where the file has none."
    )
    interval: float = parameter(
        1.0,
        "The relevant time interval δt, in days or the plan's own unit.",
        minimum=0.001,
        maximum=limits.NUMBER,
    )
    rounding: Literal["activity", "project"] = parameter(
        "project", "Round each buffer up, or only the starts that result."
    )
    slack: Literal["total", "free"] = parameter("total", "Which slack absorbs an overrun.")

    needs_schedule = True

    def __call__(self, run: StageRun) -> Outcome | None:
        schedule = run.earlier[-1].schedule
        slacks = run.problem.slack([schedule.modes], [schedule.starts], self.slack)[0].tolist()
        project = run.problem.project
        modes, own = schedule.chosen_modes(project), project.own_calendar
        unit = own.periods_per_unit if own else 1
        entropies = [
            entropy(*three_estimates(project, mode, self.estimator), slack, self.interval * unit)
            for mode, slack in zip(modes, slacks, strict=True)
        ]
        wanted = [each * self.interval for each in entropies]
        if self.rounding == "activity":
            wanted = [math.ceil(each) for each in wanted]
        wanted = [each * unit for each in wanted]
        try:
            buffered, buffers, trimmed = _buffered(run, schedule, wanted)
        except Unfinished:
            return None
        details = {
            "estimator": getattr(self.estimator, "__name__", type(self.estimator).__name__),
            "estimated": sum(mode.longest is None and mode.duration > 0 for mode in modes),
            "entropy": round(sum(entropies), 6),
            "entropies": [round(each, 6) for each in entropies],
            "buffers": buffers,
            "trimmed": trimmed,
        }
        return Outcome(buffered, time_frame=(schedule.makespan, buffered.makespan), details=details)


def _buffered(
    run: StageRun, schedule: Schedule, wanted: list[float]
) -> tuple[Schedule, list[float], list[int]]:
    """Nothing is known about a constraint, so under one ever more cautious ways are tried."""

    def give_up() -> bool:
        return run.budget.stopped and run.budget.elapsed > _GRACE_SECONDS

    for share, whole_order in itertools.product((1, 0.5, 0.25, 0), (False, True)):
        asked = [share * each for each in wanted]
        buffered, buffers, trimmed = insert_buffers(
            run.problem, schedule, asked, give_up, whole_order=whole_order
        )
        if not run.constraints or not run.faults(buffered):
            break
    if share < 1:
        run.note(f"To keep the constraints, the buffers were cut to {share:.0%} of their length.")
    return buffered, buffers, trimmed


def entropy(shortest: int, probable: int, longest: int, slack: int, interval: float = 1.0) -> float:
    """`(E / range) * ln(range / δt)`, where E is the overrun that slack does not absorb."""
    spread, unfavourable = longest - shortest, max(0, longest - probable - slack)
    return unfavourable / spread * math.log(spread / interval) if spread > interval else 0.0

"""What drives the finish, and the chances of the milestones and deadlines on the way."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from hiveplan.files.text import plain
from hiveplan.jit.arrays import Floats, Floats2D, Ints2D
from hiveplan.model.clock import Clock
from hiveplan.model.project import Project
from hiveplan.model.promise import Promise
from hiveplan.model.schedule import Schedule
from hiveplan.simulation.criticality import on_critical_chain
from hiveplan.simulation.execution import BLOCK, Execution
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.portfolio import ProjectChances, project_chances, project_finishes
from hiveplan.simulation.promising import drawn_again, percentiles, work_of
from hiveplan.simulation.simulator import Simulator

# As for a stated chance, a large project gets fewer scenarios.
_WORK, _WORK_OF_A_TORNADO, _MOST_CELLS = 8_000_000, 24_000_000, 1_000_000
_FEWEST_SCENARIOS, _MOST_SCENARIOS, _MOST_IN_A_TORNADO = 100, 10_000, 4000
_FEWEST_DRIVERS, _MOST_DRIVERS = 4, 12


class Driver(NamedTuple):
    """The periods saved if an activity took its planned time, or a risk did not happen.

    `saving` is that at the forecast's `level` of chance, and `mean_saving` that on average.
    """

    name: str
    kind: Literal["activity", "risk"]
    saving: float
    mean_saving: float


class Milestone(NamedTuple):
    """`chance` is that of finishing by `due`, or without one by `planned`. None is never."""

    activity: int
    name: str
    planned: int
    due: float | None
    chance: float
    p50: int | None
    p80: int | None
    p90: int | None


@dataclass(frozen=True)
class Forecast:
    """One schedule under delays. `percentiles` maps chances to finishes, with None for never.

    `criticality` has, for each activity, the share of scenarios in which it lies on the chain that
    decides the finish. `finishes` has those of all scenarios, in order. `milestones` also lists
    each activity that has a deadline, and the project's end if it has one.
    """

    percentiles: Mapping[float, int | None]
    never: float
    level: float
    finishes: Floats = field(repr=False, compare=False)
    criticality: tuple[float, ...] = field(repr=False)
    tornado: tuple[Driver, ...] = field(repr=False)
    milestones: tuple[Milestone, ...] = field(repr=False)
    projects: tuple[ProjectChances, ...] = field(default=(), repr=False)

    def to_dict(self, clock: Clock) -> dict[str, Any]:
        def dated(times: dict[str, Any], *keys: str) -> dict[str, Any]:
            known = [key for key in keys if clock.dated and times[key] is not None]
            return times | {f"{key}_date": plain(clock.finish(times[key])) for key in known}

        ends = {f"p{100 * level:.0f}": end for level, end in self.percentiles.items()}
        return {
            **dated(ends, *ends),
            "never": self.never,
            "level": self.level,
            "scenarios": len(self.finishes),
            "tornado": [each._asdict() for each in self.tornado],
            "milestones": [dated(e._asdict(), "planned", "due", *ends) for e in self.milestones],
        }


def affordable_scenarios(execution: Execution) -> int:
    """How many are traced activity by activity."""
    count = min(_WORK // work_of(execution), _MOST_CELLS // len(execution.planned))
    return min(max(count, _FEWEST_SCENARIOS), _MOST_SCENARIOS)


def criticality_of(execution: Execution, overruns: Floats2D) -> tuple[float, ...]:
    return _shares(on_critical_chain(execution, *execution.play(overruns)))


def forecast_of(
    simulator: Simulator,
    schedule: Schedule,
    promise: Promise,
    execution: Execution,
    unheld: Execution,
) -> Forecast:
    """The tornado uses the `unheld` execution, as a start that is held back hides any saving."""
    project, level = simulator.problem.project, promise.asked or 0.8
    dues, wanted = _due_dates(project, schedule), affordable_scenarios(execution)
    watched = [*_milestones(project, schedule, dues), len(schedule.starts) - 1]
    probable = simulator.problem.chosen(simulator.durations.probable, schedule.modes)[:, None]
    count = min(promise.scenarios, _MOST_SCENARIOS)
    traced, chains, blocks, by_project = list[Floats2D](), [], [], []
    for shares in drawn_again(simulator, count, promise.seed):
        starts, overruns = execution.play(execution.overruns(shares))
        blocks.append((every_finish := starts + probable + overruns)[watched])
        by_project.append(project_finishes(project, every_finish))
        if len(traced) * BLOCK < wanted:
            traced.append(shares)
            chains.append(on_critical_chain(execution, starts, overruns))
    finishes, critical = np.hstack(blocks), np.hstack(chains)
    planned = list(schedule.finishes(project))
    planned[-1] = max(planned[:-1])
    ends = dict(promise.percentiles) or percentiles(finishes[-1])
    milestones = []
    for number, own in zip(watched, finishes, strict=True):
        due, is_end = dues.get(number), number == watched[-1]
        chance = np.mean(own <= (planned[number] if due is None else due) + TOLERANCE)
        times = (ends if is_end and len(ends) == 3 else percentiles(own)).values()
        if due is not None or not is_end:
            name = project.activities[number].name
            milestones.append(
                Milestone(number, name, planned[number], due, round(float(chance), 4), *times)
            )
    return Forecast(
        ends,
        round(float(np.isinf(finishes[-1]).mean()), 4),
        level,
        np.sort(finishes[-1]),
        _shares(critical),
        _tornado(project, unheld, np.hstack(traced), critical, level),
        tuple(sorted(milestones, key=lambda each: each.planned)),
        project_chances(project, np.hstack(by_project), level, promise.end),
    )


def _shares(critical: Ints2D) -> tuple[float, ...]:
    return tuple(critical.mean(axis=1).round(4).tolist())


def _tornado(
    project: Project, execution: Execution, shares: Floats2D, critical: Ints2D, level: float
) -> tuple[Driver, ...]:
    """The same scenarios again without each of those that lengthen critical chains most."""
    size, risks, passes = len(critical), execution.risks, _WORK_OF_A_TORNADO // work_of(execution)
    most = min(max(passes // _FEWEST_SCENARIOS, _FEWEST_DRIVERS), _MOST_DRIVERS)
    count = min(max(passes // most, _FEWEST_SCENARIOS), _MOST_IN_A_TORNADO)
    shares, critical = shares[:, :count], critical[:, :count]
    own, whole = execution._replace(risks=None).overruns(shares[:size]), execution.overruns(shares)
    # The sources of delay: each activity's own luck, then each risk.
    blame = np.append((own.clip(0) * critical).sum(axis=1), np.zeros(len(project.risks)))
    if risks is not None:
        delays = risks.delays(shares[size:])
        np.add.at(blame, size + risks.causes, (delays * critical[risks.activities]).sum(axis=1))
    before, drivers = execution.starts(whole)[-1], []
    for source in np.argsort(-blame, kind="stable")[: min(most, np.count_nonzero(blame))].tolist():
        if source < size:
            without = whole.copy()
            without[source] -= own[source]
        else:
            without = execution.overruns(shares * (np.arange(len(shares)) != source)[:, None])
        savings = _savings(before, execution.starts(without)[-1], level)
        if source < size:
            drivers.append(Driver(project.activities[source].name, "activity", *savings))
        else:
            drivers.append(Driver(project.risks[source - size].name, "risk", *savings))
    ranked = sorted(drivers, key=lambda each: (-each.saving, -each.mean_saving))
    return tuple(each for each in ranked if max(each.saving, each.mean_saving) > 0)


def _savings(before: Floats, after: Floats, level: float) -> tuple[float, float]:
    """A run that never finishes counts as the latest that does."""
    both = np.array([before, after])
    both = both.clip(max=both[both < math.inf].max(initial=0))
    ends = np.quantile(both, level, axis=1)
    return round(float(ends[0] - ends[1]), 2), round(float((both[0] - both[1]).mean()), 2)


def _milestones(project: Project, schedule: Schedule, dues: Mapping[int, float]) -> Iterator[int]:
    """Those still to come. A task that only a risk brings about is none."""
    modes = schedule.chosen_modes(project)
    at_risk = {delay.activity for risk in project.risks for delay in risk.delays}
    # A portfolio's projects have lines of their own.
    ends = {each.end for each in project.projects}
    ends |= {each.member.first for each in project.projects if each.member}
    for number, activity in enumerate(project.activities[1:-1], 1):
        takes_time = modes[number].longest or modes[number].duration or activity.name in at_risk
        to_come = number not in ends and project.record.entry(activity.name).done < 1
        if (number in dues or not takes_time) and to_come:
            yield number


def _due_dates(project: Project, schedule: Schedule) -> dict[int, float]:
    """The planner's own date where a deadline has had to give way, or else the limit."""
    modes, dues = schedule.chosen_modes(project), dict[int, float]()
    for arc in project.arcs:
        if arc.target == 0 and arc.from_finish:
            limit = modes[arc.source].duration - arc.lags[schedule.modes[arc.source]][0]
            dues[arc.source] = min(limit, dues.get(arc.source, limit))
    if project.deadline is not None:
        dues[len(modes) - 1] = (
            project.deadline if project.record.due is None else project.record.due
        )
    for name, entry in project.record.entries.items():
        if entry.due is not None and name in project.numbers:
            dues[project.numbers[name]] = entry.due
    return dues

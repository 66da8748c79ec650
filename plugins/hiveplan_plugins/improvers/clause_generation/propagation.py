"""What the lags, the budgets and the capacities imply, each with its reason."""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import Ints, sort_by, subroutine
from hiveplan_plugins.improvers.clause_generation.clauses import propagate_clauses
from hiveplan_plugins.improvers.clause_generation.state import (
    BOUND,
    PREVIOUS_BOUND,
    VARIABLE,
    Solver,
    because,
    imply,
)


class Timetable(NamedTuple):
    """The load of the compulsory parts: from each latest start to the earliest finish."""

    moments: Ints  # two for each activity
    sorted_moments: Ints
    times: Ints
    loads: Ints


@subroutine
def _propagate_sums(solver: Solver, variable: int) -> bool:
    constraints, bounds = solver.constraints, solver.bounds
    for row in range(constraints.sum_offsets[variable], constraints.sum_offsets[variable + 1]):
        addend, total = constraints.sums[row, 0], constraints.sums[row, 1]
        if bounds[variable] + bounds[addend] > bounds[total]:
            reason, bound = solver.counts.reasons, bounds[variable] + bounds[addend]
            # In a conflict, blame no more than it takes.
            surplus = max(0, bound + bounds[total ^ 1] - 1)
            because(solver, addend, bounds[addend])
            because(solver, variable, bounds[variable] - surplus)
            if not imply(solver, total, bound - surplus, reason, solver.last_events[variable] >= 0):
                return False
    solver.counts.work += (
        4 + constraints.sum_offsets[variable + 1] - constraints.sum_offsets[variable]
    )
    return True


@subroutine
def _propagate_budget(solver: Solver, resource: int) -> bool:
    uses, bounds = solver.constraints.uses[resource], solver.bounds
    spare = solver.constraints.limits[resource]
    for use in uses:
        spare -= bounds[use]
    for use in uses:
        if -bounds[use ^ 1] - bounds[use] > spare:
            reason = solver.counts.reasons
            for other in uses:
                if other != use:
                    because(solver, other, bounds[other])
            if not imply(solver, use ^ 1, -bounds[use] - spare, reason, False):
                return False
    return True


@subroutine
def _explain_load(
    solver: Solver, table: Timetable, resource: int, time: int, skipped: int, surplus: int
) -> None:
    """Blame the activities that must run at `time`, but for those whose load is not needed."""
    constraints, bounds = solver.constraints, solver.bounds
    for activity in range(len(constraints.durations)):
        if (
            activity == skipped
            or not table.moments[2 * activity] <= time < table.moments[2 * activity + 1]
        ):
            continue
        use, duration = constraints.uses[resource, activity], constraints.durations[activity]
        if bounds[use] <= surplus:
            surplus -= bounds[use]
            continue
        because(solver, use, bounds[use])
        because(solver, duration, bounds[duration])
        because(solver, 2 * activity, time + 1 - bounds[duration])
        because(solver, 2 * activity + 1, -time)


@subroutine
def _push(solver: Solver, table: Timetable, resource: int, activity: int, segments: int) -> bool:
    """Keep an activity out of the segments that cannot take it, and limit its use in its own."""
    constraints, bounds = solver.constraints, solver.bounds
    use, duration = constraints.uses[resource, activity], constraints.durations[activity]
    length, limit, start = bounds[duration], constraints.limits[resource], 2 * activity
    for segment in range(segments):
        begin, end, load = table.times[segment], table.times[segment + 1], table.loads[segment]
        if begin >= length - bounds[start + 1]:
            break
        own = table.moments[start] <= begin < table.moments[start + 1]
        if (
            end <= bounds[start]
            or load + (-bounds[use ^ 1] - bounds[use] if own else bounds[use]) <= limit
        ):
            continue
        reason = solver.counts.reasons
        if own:
            because(solver, duration, length)
            because(solver, start, begin + 1 - length)
            because(solver, start + 1, -begin)
            _explain_load(solver, table, resource, begin, activity, 0)
            if not imply(solver, use ^ 1, load - bounds[use] - limit, reason, False):
                return False
            continue
        # One period at a time gives weaker conditions, and so more useful clauses.
        for side in range(2):
            while True:
                # The earliest start, then the latest.
                edge = -bounds[start + 1] if side else bounds[start]
                if edge >= end or edge + length <= begin:
                    break
                time = max(begin, edge) if side else min(end, edge + length) - 1
                reason = solver.counts.reasons
                because(solver, use, bounds[use])
                because(solver, duration, length)
                because(solver, start + side, time + 1 - length if side == 0 else -time)
                _explain_load(
                    solver, table, resource, time, activity, load + bounds[use] - limit - 1
                )
                if not imply(
                    solver, start + side, time + 1 if side == 0 else length - time, reason, False
                ):
                    return False
    return True


@subroutine
def _propagate_capacity(solver: Solver, table: Timetable, resource: int) -> bool:
    constraints, bounds = solver.constraints, solver.bounds
    uses, limit = constraints.uses[resource], constraints.limits[resource]
    segments, load, peak, peak_time = -1, 0, 0, 0
    for moment in table.sorted_moments:
        activity, time = moment >> 1, table.moments[moment]
        if (
            bounds[uses[activity]] == 0
            or table.moments[2 * activity] >= table.moments[2 * activity + 1]
        ):
            continue
        if segments < 0 or time > table.times[segments]:
            if load > peak:
                peak, peak_time = load, (table.times[segments] + time - 1) >> 1
            segments += 1
        load += bounds[uses[activity]] * (1 - 2 * (moment & 1))
        table.times[segments], table.loads[segments] = time, load
    solver.counts.work += 2 * len(uses)
    if peak > limit:
        solver.counts.conflict = solver.counts.reasons
        _explain_load(solver, table, resource, peak_time, -1, peak - limit - 1)
        return False
    for activity in range(len(uses)):
        most = -bounds[uses[activity] ^ 1]
        settled = (
            bounds[2 * activity] + bounds[2 * activity + 1] == 0 and most == bounds[uses[activity]]
        )
        if not settled and most + peak > limit and bounds[constraints.durations[activity]] > 0:
            solver.counts.work += segments >> 1
            if not _push(solver, table, resource, activity, segments):
                return False
    return True


@subroutine
def propagate(solver: Solver, table: Timetable, most_work: int) -> bool:
    """Draw conclusions, cheapest first. False means a conflict.

    After `most_work` it leaves the rest to the next call.
    """
    constraints, bounds, counts, trail = (
        solver.constraints,
        solver.bounds,
        solver.counts,
        solver.trail,
    )
    fresh = False
    while True:
        while counts.propagated < counts.events and counts.work < most_work:
            event = counts.propagated
            counts.propagated += 1
            variable, fresh = trail[event, VARIABLE], False
            counts.dirty |= constraints.wakes[variable]
            if not propagate_clauses(
                solver, variable, trail[event, PREVIOUS_BOUND], trail[event, BOUND]
            ):
                return False
            if solver.last_events[variable] <= event and not _propagate_sums(solver, variable):
                return False
        if counts.dirty == 0 or counts.work >= most_work:
            return True
        resource = len(constraints.limits) - 1
        while not counts.dirty >> resource & 1:
            resource -= 1
        counts.dirty ^= 1 << resource
        if resource >= constraints.renewables:
            if not _propagate_budget(solver, resource):
                return False
            continue
        if not fresh:
            for activity in range(len(constraints.durations)):
                table.moments[2 * activity] = -bounds[2 * activity + 1]
                table.moments[2 * activity + 1] = (
                    bounds[2 * activity] + bounds[constraints.durations[activity]]
                )
            sort_by(table.sorted_moments, table.moments)
            fresh = True
        if not _propagate_capacity(solver, table, resource):
            return False

"""The solver's arrays, and the trail of bounds with their reasons.

Every variable is an integer. Variable `2k` has its negation at `2k + 1`, so all bounds are lower
bounds, and a literal `(variable, bound)` says `variable >= bound`. Its opposite is
`(variable ^ 1, 1 - bound)`. Activity `i` starts at variable `2i`.
"""

from __future__ import annotations

from typing import NamedTuple

from hiveplan.kernels import FixedInts, FixedInts2D, Floats, Ints, Ints2D, State, inline, subroutine

# Columns of `Solver.trail`.
VARIABLE, BOUND, PREVIOUS_BOUND, PREVIOUS_EVENT, DEPTH, REASON, REASON_END, NEEDED = range(8)
COLUMNS = 8
UNSEEN = -(2**62)


class Constraints(NamedTuple):
    # Rows (a, b, c) that demand c >= a + b, grouped by a.
    sum_offsets: FixedInts
    sums: FixedInts2D
    # For each variable, a bit for each resource to look at when it rises.
    wakes: FixedInts
    durations: FixedInts  # a variable for each activity
    uses: FixedInts2D  # a variable for each resource and activity, renewable resources first
    limits: FixedInts
    renewables: int
    choices: FixedInts  # the variables to branch on


class Counts(State):
    events: int  # on the trail
    propagated: int  # events whose consequences have been drawn
    level: int  # decisions made
    reasons: int  # literals written
    clause_words: int
    dirty: int  # a bit for each resource to look at
    work: int
    conflict: int  # where the last conflict's literals begin among the reasons
    overflow: int  # 1 once the trail or the reasons are full
    pending: int  # marked events of the conflict's level that are still to be resolved


class Solver(NamedTuple):
    constraints: Constraints
    bounds: Ints
    last_events: Ints  # for each variable, or -1
    trail: Ints2D
    reasons: Ints2D  # literals; the last of an event's reason may be weakened with the event
    level_starts: Ints
    # Each clause: its length, its quality, two links to the next watcher, then its literals.
    clauses: Ints
    watchers: (
        Ints  # for each variable, the first clause that watches its rise, times 2, plus the slot
    )
    scores: Floats
    splits: Ints  # the bound at which each variable last took part in a conflict
    counts: Counts


@inline
def because(solver: Solver, variable: int, bound: int) -> None:
    """Add a true literal to the reason that is being written."""
    if solver.last_events[variable] >= 0:
        end = solver.counts.reasons
        solver.reasons[end, 0], solver.reasons[end, 1] = variable, bound
        solver.counts.reasons = end + 1


@subroutine
def imply(solver: Solver, variable: int, bound: int, reason: int, elastic: bool) -> bool:
    """Raise a bound, for the literals written since `reason`. False means a conflict among them.

    With `elastic`, a weaker bound follows from a last literal that is weaker by as much.
    """
    counts, trail = solver.counts, solver.trail
    event = counts.events
    if bound + solver.bounds[variable ^ 1] > 0:
        because(solver, variable ^ 1, 1 - bound)
        counts.conflict = reason
        return False
    # A reason holds at most a few literals for each variable.
    if event == len(trail) or counts.reasons + 4 * len(solver.bounds) > len(solver.reasons):
        counts.overflow = 1
        return False
    trail[event, VARIABLE], trail[event, BOUND] = variable, bound
    trail[event, PREVIOUS_BOUND] = solver.bounds[variable]
    trail[event, PREVIOUS_EVENT] = solver.last_events[variable]
    trail[event, DEPTH], trail[event, NEEDED] = counts.level, UNSEEN
    trail[event, REASON], trail[event, REASON_END] = reason, 2 * counts.reasons + elastic
    solver.bounds[variable], solver.last_events[variable] = bound, event
    counts.events = event + 1
    return True


@subroutine
def backtrack(solver: Solver, level: int) -> None:
    counts, trail = solver.counts, solver.trail
    if level >= counts.level:
        return
    kept = solver.level_starts[level]
    for event in range(counts.events - 1, kept - 1, -1):
        solver.bounds[trail[event, VARIABLE]] = trail[event, PREVIOUS_BOUND]
        solver.last_events[trail[event, VARIABLE]] = trail[event, PREVIOUS_EVENT]
    counts.events = counts.propagated = kept
    counts.level, counts.reasons, counts.dirty = level, trail[kept, REASON], 0


@subroutine
def forget_root(solver: Solver) -> None:
    """What holds before any decision needs no reason."""
    for event in range(solver.counts.events):
        solver.last_events[solver.trail[event, VARIABLE]] = -1
    solver.counts.events = solver.counts.propagated = solver.counts.reasons = 0

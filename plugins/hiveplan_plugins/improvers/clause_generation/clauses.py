"""Clauses over bounds: watching them, and learning new ones from conflicts."""

from __future__ import annotations

from hiveplan.kernels import Ints, inline, subroutine
from hiveplan_plugins.improvers.clause_generation.state import (
    BOUND,
    DEPTH,
    NEEDED,
    PREVIOUS_BOUND,
    PREVIOUS_EVENT,
    REASON,
    REASON_END,
    UNSEEN,
    VARIABLE,
    Solver,
    backtrack,
    because,
    imply,
)

# Offsets inside a clause.
LENGTH, QUALITY, LINKS, LITERALS = 0, 1, 2, 4


@inline
def watch(solver: Solver, clause: int, slot: int) -> None:
    opposite = solver.clauses[clause + LITERALS + 2 * slot] ^ 1
    solver.clauses[clause + LINKS + slot] = solver.watchers[opposite]
    solver.watchers[opposite] = 2 * clause + slot


@subroutine
def propagate_clauses(solver: Solver, variable: int, previous: int, risen: int) -> bool:
    """Visit the clauses with a watched literal that this rise has made false."""
    words, bounds = solver.clauses, solver.bounds
    watcher, link, visits = solver.watchers[variable], -1, 0
    while watcher >= 0:
        clause, slot = watcher >> 1, watcher & 1
        mine, other = clause + LITERALS + 2 * slot, clause + LITERALS + 2 - 2 * slot
        watcher = words[clause + LINKS + slot]
        visits += 1
        if not previous < 1 - words[mine + 1] <= risen or bounds[words[other]] >= words[other + 1]:
            link = clause + LINKS + slot
            continue
        spare, end = clause + LITERALS + 4, clause + LITERALS + 2 * words[clause + LENGTH]
        while spare < end and words[spare + 1] + bounds[words[spare] ^ 1] > 0:
            spare += 2
        if spare < end:
            if link < 0:
                solver.watchers[variable] = watcher
            else:
                words[link] = watcher
            words[mine], words[spare] = words[spare], words[mine]
            words[mine + 1], words[spare + 1] = words[spare + 1], words[mine + 1]
            watch(solver, clause, slot)
            continue
        link, reason = clause + LINKS + slot, solver.counts.reasons
        for literal in range(clause + LITERALS, end, 2):
            if literal != other:
                because(solver, words[literal] ^ 1, 1 - words[literal + 1])
        if not imply(solver, words[other], words[other + 1], reason, False):
            return False
    solver.counts.work += visits
    return True


@subroutine
def _cause(solver: Solver, variable: int, bound: int) -> int:
    """The first event that made a literal true, or -1 if it always was."""
    event = solver.last_events[variable]
    while event >= 0 and solver.trail[event, PREVIOUS_BOUND] >= bound:
        event = solver.trail[event, PREVIOUS_EVENT]
    return event


@subroutine
def _mark(solver: Solver, first: int, end: int, weakening: int, bump: float) -> None:
    """Note each literal of a reason at the event that caused it."""
    for literal in range(first, end):
        variable = solver.reasons[literal, 0]
        bound = solver.reasons[literal, 1] - (weakening if literal == end - 1 else 0)
        event = _cause(solver, variable, bound)
        if event >= 0:
            if solver.trail[event, NEEDED] == UNSEEN:
                solver.counts.pending += solver.trail[event, DEPTH] == solver.counts.level
                solver.scores[variable >> 1] += bump
                solver.splits[variable >> 1] = 1 - bound if variable & 1 else bound
            solver.trail[event, NEEDED] = max(solver.trail[event, NEEDED], bound)


@subroutine
def _is_redundant(solver: Solver, event: int) -> bool:
    """Whether the event follows from the other marked ones."""
    trail = solver.trail
    if solver.level_starts[trail[event, DEPTH] - 1] == event:
        return False
    end = trail[event, REASON_END] >> 1
    weakening = (trail[event, REASON_END] & 1) * (trail[event, BOUND] - trail[event, NEEDED])
    for literal in range(trail[event, REASON], end):
        bound = solver.reasons[literal, 1] - (weakening if literal == end - 1 else 0)
        cause = _cause(solver, solver.reasons[literal, 0], bound)
        if cause >= 0 and trail[cause, NEEDED] < bound:
            return False
    return True


@subroutine
def learn(solver: Solver, bump: float, stamps: Ints) -> bool:
    """Resolve the conflict to its first unique implication point, jump back and assert the clause.

    Returns False if the conflict needs no decision.
    """
    counts, trail, words = solver.counts, solver.trail, solver.clauses
    first, end, level = counts.conflict, counts.reasons, 0
    for literal in range(first, end):
        event = _cause(solver, solver.reasons[literal, 0], solver.reasons[literal, 1])
        level = max(level, trail[event, DEPTH] if event >= 0 else 0)
    if level == 0:
        return False
    backtrack(solver, level)
    counts.pending, pivot = 0, counts.events
    _mark(solver, first, end, 0, bump)
    while True:
        pivot -= 1
        if trail[pivot, NEEDED] == UNSEEN:
            continue
        counts.pending -= 1
        if counts.pending == 0:
            break
        weakening = (trail[pivot, REASON_END] & 1) * (trail[pivot, BOUND] - trail[pivot, NEEDED])
        _mark(solver, trail[pivot, REASON], trail[pivot, REASON_END] >> 1, weakening, bump)
    clause, length, quality, back_to, depth = counts.clause_words, 0, 0, 0, -1
    stamps[len(stamps) - 1] += 1
    # Going down the trail puts the two literals to watch first, and the strongest of a variable.
    for event in range(pivot, -1, -1):
        if trail[event, NEEDED] == UNSEEN:
            continue
        variable = trail[event, VARIABLE]
        if event == pivot or (
            stamps[variable] != stamps[len(stamps) - 1]
            and trail[event, DEPTH] > 0
            and not _is_redundant(solver, event)
        ):
            stamps[variable] = stamps[len(stamps) - 1]
            words[clause + LITERALS + 2 * length] = variable ^ 1
            words[clause + LITERALS + 2 * length + 1] = 1 - trail[event, NEEDED]
            length += 1
            back_to = trail[event, DEPTH] if length == 2 else back_to
            quality, depth = quality + (trail[event, DEPTH] != depth), trail[event, DEPTH]
        trail[event, NEEDED] = UNSEEN
    counts.work += pivot
    backtrack(solver, back_to)
    reason = counts.reasons
    if length > 1:
        words[clause + LENGTH], words[clause + QUALITY] = length, quality
        counts.clause_words += LITERALS + 2 * length
        watch(solver, clause, 0)
        watch(solver, clause, 1)
    for literal in range(clause + LITERALS + 2, clause + LITERALS + 2 * length, 2):
        because(solver, words[literal] ^ 1, 1 - words[literal + 1])
    imply(solver, words[clause + LITERALS], words[clause + LITERALS + 1], reason, False)
    return True


@subroutine
def rebuild_clauses(solver: Solver, worst_quality: int, recent: int) -> bool:
    """Before any decision: drop old, poor clauses and what the bounds settle. Watch the rest."""
    words, bounds = solver.clauses, solver.bounds
    for variable in range(len(bounds)):
        solver.watchers[variable] = -1
    clause, kept = 0, 0
    while clause < solver.counts.clause_words:
        end, quality = clause + LITERALS + 2 * words[clause + LENGTH], words[clause + QUALITY]
        wanted, length = quality <= worst_quality or clause >= recent, 0
        for literal in range(clause + LITERALS, end, 2):
            variable, bound = words[literal], words[literal + 1]
            wanted &= bounds[variable] < bound
            words[kept + LITERALS + 2 * length], words[kept + LITERALS + 2 * length + 1] = (
                variable,
                bound,
            )
            length += bound + bounds[variable ^ 1] <= 0
        clause = end
        if wanted and length > 1:
            words[kept + LENGTH], words[kept + QUALITY] = length, quality
            watch(solver, kept, 0)
            watch(solver, kept, 1)
            kept += LITERALS + 2 * length
        elif wanted and (
            length == 0
            or not imply(
                solver,
                words[kept + LITERALS],
                words[kept + LITERALS + 1],
                solver.counts.reasons,
                False,
            )
        ):
            return False
    solver.counts.clause_words = kept
    return True

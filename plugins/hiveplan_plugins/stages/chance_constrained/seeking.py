"""Choosing modes, order and policy with the uncertainty in view.

Stage 1's search is quick and strong, but knows one duration for each activity. So it first solves
the project again with longer durations, which leaves room for delays. Then its optimiser goes on
from the best of those schedules, judging each candidate by simulation. Every round has scenarios of
its own, and a larger set that none of them saw chooses among their winners.
"""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from hiveplan import Goal, Infeasible, InputError, Problem, Schedule, Search, StageRun, check
from hiveplan.kernels import Floats2D, Ints2D
from hiveplan.protocols import Policy, SearchSetup
from hiveplan.simulation import Simulator
from hiveplan.traits import OptimiserTraits
from hiveplan_plugins.stages.chance_constrained.aims import Aim
from hiveplan_plugins.stages.chance_constrained.descent import troubleshoot
from hiveplan_plugins.stages.chance_constrained.shortlist import Entry, Shortlist
from hiveplan_plugins.stages.chance_constrained.stretching import (
    StretchedSchedule,
    in_same_order,
    stretched,
)
from hiveplan_plugins.stages.chance_constrained.trials import Trials
from hiveplan_plugins.stages.chance_constrained.worst_case import worst_case
from hiveplan_plugins.stages.sampling import NeighbourSampler
from hiveplan_plugins.stages.searching import SearchingStage, feasible_starts

# What a simulated candidate counts as, in evaluations.
PRICE = 50
_ROUNDS, _SCENARIOS, _SCENARIOS_BY_EVENTS = 3, 96, 32
_FEWEST_CANDIDATES, _MANY_ACTIVITIES = 30, 60
_FINEST_GRAIN, _PARTS_IN_A_DURATION = 8, 40
# Paths that merge finish later than any one of them would.
_ALLOWANCE_FOR_MERGING = 1.5
_PATIENCE_FOR_EACH_ACTIVITY = 60


def keeps_its_starts(run: StageRun) -> bool:
    """Whether stage 1's schedule answers to something that a change of order could undo."""
    first = run.stage(0)
    if not isinstance(first, SearchingStage):
        return True
    several = bool(getattr(first, "other_objectives", ()))
    features = run.features(cast(SearchSetup, first), several_objectives=several)
    return features.any_objective or features.any_decoder or features.constraints


def seek(run: StageRun, simulator: Simulator, policies: Sequence[Policy], aim: Aim) -> Shortlist:
    fixed = keeps_its_starts(run) or simulator.durations.certain
    shortlist = Shortlist(run, simulator, policies, aim, fixed)
    for schedule in dict.fromkeys([run.earlier[-1].schedule, *feasible_starts(run)]):
        shortlist.consider(StretchedSchedule.of(run.problem, schedule))
    if not fixed:
        if plan := worst_case(run, simulator.durations):
            shortlist.keep_in_reserve(plan)
        with run.part(1, reserve=shortlist.seconds_to_finish) as part:
            _Seeker(part, simulator, aim, shortlist).seek()
    return shortlist


class _Seeker:
    def __init__(self, run: StageRun, simulator: Simulator, aim: Aim, shortlist: Shortlist) -> None:
        self._run, self._simulator, self._aim, self._shortlist = run, simulator, aim, shortlist
        self._durations, self._first = simulator.durations, run.stage(0)
        trace = run.earlier[0].trace
        self._seconds_to_begin = trace[0].seconds if trace else 0.0

    def seek(self) -> None:
        if self._at_risk:
            self._make_room()
        best, is_large = self._shortlist.best, self._run.problem.size > _MANY_ACTIVITIES
        has_room = best.plan.problem is not self._run.problem
        if not self._at_risk and not self._aim.tolerance and has_room and is_large:
            # Too few candidates can be simulated here to make up for a weak schedule with room.
            self._solve(np.array(best.plan.problem.network.durations), 0.7)
        elif not self._at_risk:
            self._solve_finely(self._typical_lengths(), 0.5 if self._aim.tolerance else 0.25)
        for left in range(_ROUNDS, 0, -1):
            self._simulate(self._shortlist.next_to_improve(), 1 / left)

    @property
    def _at_risk(self) -> bool:
        return self._shortlist.best.risk > self._aim.tolerance

    def _make_room(self) -> None:
        """Seek a schedule with room for the longest durations, or else for more than so far."""
        longest = self._durations.longest
        if self._solve(longest, 0.45):
            return
        for share in (0.9, 0.75):
            lengths = np.rint(self._durations.quantile(share)).astype(np.int64)
            if self._solve(lengths, 0.25):
                return

    def _typical_lengths(self) -> Floats2D:
        """The mean, and each activity's part of the spread of a path through the project."""
        durations, best = self._durations, self._shortlist.best
        mean = self._run.problem.chosen(durations.mean, best.plan.modes).mean()
        on_a_path = max(1.0, best.baseline.makespan / max(mean, 1e-9))
        spread = durations.quantile(getattr(self._aim, "chance", 0.5)) - durations.quantile(0.5)
        return durations.mean + _ALLOWANCE_FOR_MERGING * spread / on_a_path**0.5

    def _solve_finely(self, lengths: Floats2D, share: float) -> None:
        """Whole periods would round most of the uncertainty away, so count time in parts."""
        run, probable = self._run, self._durations.probable
        grain = min(_FINEST_GRAIN, round(_PARTS_IN_A_DURATION / max(1, probable.mean())))
        project = run.problem.project
        if grain < 2 or project.change_times or project.has_calendars:
            self._solve(np.rint(lengths).astype(np.int64), share)
            return
        if not self._has_time(share):
            return
        parts = np.where(probable > 0, np.rint(grain * lengths).clip(1), 0).astype(np.int64)
        best, found = self._shortlist.best.baseline, None
        with contextlib.suppress(Infeasible, InputError):
            problem = stretched(run.problem, parts, grain)
            start = in_same_order(best, run.problem, problem) or best
            with run.part(share, problem=problem, starts=(start,)) as part:
                outcome = self._first(part)
            if outcome is not None:
                found = in_same_order(outcome.schedule, problem, run.problem)
        if found is not None:
            self._consider(found, run.problem)

    def _has_time(self, share: float) -> bool:
        budget = self._run.budget
        return budget.seconds_left * share >= 2 * self._seconds_to_begin and not budget.exhausted

    def _solve(self, lengths: Ints2D, share: float) -> bool:
        """Run stage 1 on the project with these lengths. Returns whether it found a schedule."""
        run, probable = self._run, self._durations.probable
        lengths = np.where(probable > 0, np.maximum(lengths, probable), 0)
        if not self._has_time(share) or np.array_equal(lengths, probable):
            return False
        outcome, best = None, self._shortlist.best
        # The longer project may have no schedule, or may pass the limits on a project's numbers.
        with contextlib.suppress(Infeasible, InputError):
            problem = stretched(run.problem, lengths)
            starts = (self._with_room(best)[0],)
            with run.part(share, problem=problem, starts=starts) as part:
                outcome = self._first(part)
        if outcome is not None:
            self._consider(outcome.schedule, problem)
        return outcome is not None

    def _simulate(self, entry: Entry, share: float) -> None:
        run = self._run
        too_late = run.budget.seconds_left * share < 2 * self._shortlist.seconds_to_judge
        too_few = run.budget.evaluations_left * share < PRICE * _FEWEST_CANDIDATES
        if too_late or too_few or run.budget.stopped:
            return
        schedule, problem = self._room_to_search(entry)
        count = _SCENARIOS_BY_EVENTS if len(entry.rules.priorities) else _SCENARIOS
        shares = self._durations.draw(run.rng, count, evenly=True)
        trials = Trials(self._simulator, entry.method, problem, self._aim, shares)
        with run.part(share, problem=problem, price=PRICE) as part:
            known, patience = (schedule,), _PATIENCE_FOR_EACH_ACTIVITY * problem.size
            goal = Goal(problem, NeighbourSampler(known, 1), known=known, patience=patience)
            outcome = part.search(goal, self._setup(trials))
        if outcome is not None:
            self._consider(outcome.schedule, problem)

    def _with_room(self, entry: Entry) -> tuple[Schedule, Ints2D]:
        if entry.method.dispatches:
            return entry.plan.schedule, entry.plan.problem.network.durations
        return entry.plan.with_room(entry.method.durations)

    def _room_to_search(self, entry: Entry) -> tuple[Schedule, Problem]:
        """With changes of capacity, an order that has room for delays may still not fit."""
        if entry.risk > self._aim.tolerance or entry.plan.problem is not self._run.problem:
            schedule, lengths = self._with_room(entry)
            with contextlib.suppress(InputError):
                problem = stretched(self._run.problem, lengths)
                if not check(problem.project, schedule):
                    return schedule, problem
        return entry.plan.schedule, entry.plan.problem

    def _setup(self, trials: Trials) -> Any:
        """Stage 1's components, with the simulation as their objective."""
        setup = copy.copy(self._first)
        setup.objective, setup.improver_share = trials, min(0.9, setup.improver_share)
        setup.improvers = [troubleshoot] if setup.improvers else []
        if (refusal := OptimiserTraits.of(setup.optimiser).refusal) and refusal(setup):
            setup.optimiser = _keep_sampling
        return setup

    def _consider(self, schedule: Schedule, problem: Problem) -> None:
        self._shortlist.consider(StretchedSchedule.of(problem, schedule))


def _keep_sampling(search: Search) -> None:
    """Stands in for an optimiser that cannot work with a simulation."""
    while search.running:
        search.improve(search.evaluate(search.sample(4)))

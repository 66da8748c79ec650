"""Stage 1: the shortest makespan."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hiveplan import Goal, Outcome, Problem, Schedule, StageRun, check, parameter, uses
from hiveplan.kernels import within_capacity
from hiveplan.protocols import (
    Bound,
    Improver,
    Justification,
    ModeRule,
    Objective,
    Preprocessor,
    PriorityRule,
    Repair,
)
from hiveplan.traits import ObjectiveTraits
from hiveplan_plugins.stages.sampling import RuleSampler, name_of
from hiveplan_plugins.stages.searching import SearchingStage, feasible_starts

# The paper's tables 2 and 3.
_TIE_BREAK_SHARE = 0.3
_MODE_RULES = "sfm", "lrp", "lpsrd", "ltru", "lrs"
_PRIORITY_RULES = "actim", "gcumrd", "mts", "mis", "rot", "wrup", "eft", "lft", "slk", "lnrj", "rsm"


@dataclass
class MakespanStage(SearchingStage):
    """Searches for the shortest makespan, or another objective, and stops early at a proof."""

    objective: Objective = uses("objective", "makespan", "What to optimise.")
    mode_rules: Sequence[ModeRule] = uses(
        "mode_rule", _MODE_RULES, "One is drawn for each new candidate."
    )
    priority_rules: Sequence[PriorityRule] = uses(
        "priority_rule", _PRIORITY_RULES, "One is drawn for each new candidate."
    )
    repair: Repair = uses("repair", "bare", "Mends each new candidate's modes.")
    preprocessors: Sequence[Preprocessor] = uses(
        "preprocessor", (), "Reductions. Each runs only where it is sound."
    )
    bounds: Sequence[Bound] = uses(
        "bound", ("critical_path", "resource_work"), "Proofs of a lower bound."
    )
    other_objectives: Sequence[Objective] = uses(
        "objective", (), "With these, the search keeps the front of all the objectives.", late=True
    )
    ends_share: float = parameter(
        0.0,
        "The share of the budget in which each objective of a front is first sought alone.",
        minimum=0,
        maximum=0.9,
        late=True,
    )
    timing: Improver | None = uses(
        "improver",
        "retime",
        "Joins the improvers under constraints or any objective but the makespan, since those may "
        "need an activity to start late. Alone, it gets half the evaluations.",
        late=True,
    )
    justification: Justification | None = uses(
        "justification",
        None,
        "Shortens each decoded schedule, whose order then replaces the candidate's list.",
        late=True,
    )
    rule_noise: float = parameter(
        0.0,
        "Chance in each rule's scores, as a multiple of their range. At 0 it only breaks ties.",
        minimum=0,
        maximum=1000,
        late=True,
    )
    mode_noise: float | None = parameter(
        None, "The same for the mode rules, if it differs.", minimum=0, maximum=1000, late=True
    )
    optimiser_weight: float | None = parameter(
        None,
        "With a justification and no maximum lags, the optimiser takes turns with the improvers by "
        "this weight, and `improver_share` is only their most.",
        minimum=0.001,
        late=True,
    )

    tie_break: Objective | None = uses(
        "objective",
        None,
        "For a portfolio: once the makespan is found, the best for this that is no longer.",
        late=True,
    )

    def __call__(self, run: StageRun) -> Outcome | None:
        features = run.features(self, several_objectives=bool(self.other_objectives))
        if not (self.tie_break and len(run.problem.project.projects) > 1) or features.any_objective:
            return self._search(run)
        with run.part(1 - _TIE_BREAK_SHARE) as part:
            shortest = self._search(part)
        run.lower_bound = part.lower_bound
        if shortest is None:
            return self._search(run)
        share = min(1.0, _TIE_BREAK_SHARE / max(1 - run.budget.progress, _TIE_BREAK_SHARE))
        second = replace(self, objective=self.tie_break, target=None)
        with run.part(share, problem=run.problem, starts=(shortest.schedule,)) as part:
            best = second._search(part, shortest.schedule.makespan) or shortest
        return replace(shortest, schedule=best.schedule, objective=float(best.schedule.makespan))

    def _search(self, run: StageRun, deadline: int | None = None) -> Outcome | None:
        features = run.features(self, several_objectives=bool(self.other_objectives))
        known = feasible_starts(run)
        # After progress, that goes without saying.
        if run.starts and not known and run.problem.project.record.status is None:
            run.note(
                "The schedule to start from is no longer feasible: "
                f"{run.faults(run.starts[-1])[0]}. The search began from its order and modes."
            )
        ends = self._ends_of_front(run) if self.other_objectives and self.ends_share else ()
        known += ends
        with run.abandonable():
            problem = within_capacity(run.problem)
            for preprocessor in run.sound("preprocessor", self.preprocessors, features):
                # The search needs most of the time more than it needs the last reduction.
                if run.budget.progress < 0.3 and not run.budget.stopped:
                    reduced = run.preprocess(problem, preprocessor)
                    problem = reduced if all(_allows(reduced, each) for each in known) else problem
            bounds = run.sound("bound", self.bounds, features)
            lower_bound = max([run.lower_bound, *(int(bound(problem)) for bound in bounds)])
        goal = Goal(
            problem,
            RuleSampler(self.mode_rules, self.priority_rules, self.rule_noise, self.mode_noise),
            lower_bound,
            deadline,
            known=known,
            seeds=(*run.starts, *ends),
            other_objectives=tuple(self.other_objectives),
        )
        regular = ObjectiveTraits.of(self.objective).regular and not self.other_objectives
        may_wait = (features.any_objective and not regular) or features.constraints
        setup = self._with_timing() if may_wait else self
        if self.justification and not run.sound("justification", [self.justification], features):
            setup = copy.copy(setup)
            setup.justification = None
        return run.search(self.with_stops(goal), setup)

    def _ends_of_front(self, run: StageRun) -> tuple[Schedule, ...]:
        """Alone, an objective gets the improvers and reductions that are sound only for it."""
        objectives, ends = (self.objective, *self.other_objectives), []
        for objective in objectives:
            alone = replace(self, objective=objective, other_objectives=(), target=None)
            share = self.ends_share / len(objectives)
            with run.part(share, problem=run.problem, starts=run.starts) as part:
                if outcome := alone(part):
                    ends.append(outcome.schedule)
        run.note("Each objective was first sought alone, by every improver that is sound for it.")
        return tuple(ends)

    def _with_timing(self) -> MakespanStage:
        if self.timing is None or name_of(self.timing) in map(name_of, self.improvers):
            return self
        setup = copy.copy(self)
        setup.improvers = [*self.improvers, self.timing]
        setup.improver_share = (
            self.improver_share if self.improvers else min(0.5, self.improver_share)
        )
        return setup


def _allows(problem: Problem, schedule: Schedule) -> bool:
    usable = problem.chosen(problem.usable_modes, schedule.modes).all()
    return bool(usable) and not check(problem.project, schedule)

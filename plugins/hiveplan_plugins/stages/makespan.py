"""Stage 1: the shortest makespan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hiveplan import Goal, Outcome, StageRun, uses
from hiveplan.protocols import Bound, ModeRule, Objective, Preprocessor, PriorityRule, Repair
from hiveplan_plugins.preprocessors.impossible import within_capacity
from hiveplan_plugins.rules.modes import MODE_RULES
from hiveplan_plugins.rules.priorities import PRIORITY_RULES
from hiveplan_plugins.stages.sampling import RuleSampler
from hiveplan_plugins.stages.searching import SearchingStage


@dataclass
class MakespanStage(SearchingStage):
    """Searches for the shortest makespan, and stops early at a proven lower bound."""

    objective: Objective = uses("objective", "makespan", "What to optimise.")
    mode_rules: Sequence[ModeRule] = uses(
        "mode_rule", tuple(MODE_RULES), "One is drawn for each new candidate."
    )
    priority_rules: Sequence[PriorityRule] = uses(
        "priority_rule", tuple(PRIORITY_RULES), "One is drawn for each new candidate."
    )
    repair: Repair = uses("repair", "bare", "Mends each new candidate's modes.")
    preprocessors: Sequence[Preprocessor] = uses(
        "preprocessor", (), "Reductions, used only when the objective is the makespan."
    )
    bounds: Sequence[Bound] = uses(
        "bound", ("critical_path", "resource_work"), "Proofs of a lower bound."
    )

    def __call__(self, run: StageRun) -> Outcome | None:
        with run.abandonable():
            problem = within_capacity(run.problem)
            if getattr(self.objective, "is_makespan", False):
                for preprocessor in self.preprocessors:
                    # The search needs most of the time more than it needs the last reduction.
                    if run.budget.progress < 0.3 and not run.budget.stopped:
                        problem = preprocessor(problem)
            lower_bound = max([run.lower_bound, *(int(bound(problem)) for bound in self.bounds)])
        sampler = RuleSampler(self.mode_rules, self.priority_rules, self.repair)
        return run.search(Goal(problem, sampler, lower_bound), self)

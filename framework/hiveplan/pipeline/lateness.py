"""The best plan there is when its deadlines cannot all be met.

1. Seek the schedule whose worst lateness is least.
2. Seek the same among the deadlines that are less late, and then for single ones, while no other
   gets later.
3. Run the recipe from that schedule, with each missed deadline moved to where it was reached.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from hiveplan.model.deadlines import (
    deadline_arcs,
    soft_deadlines,
    with_deadlines_moved,
    with_lateness_for_makespan,
)
from hiveplan.model.project import Project
from hiveplan.model.schedule import Schedule
from hiveplan.model.timeline import Timeline
from hiveplan.pipeline.result import Result
from hiveplan.recipes.recipe import Recipe, load_recipe

Run = Callable[[Project, Recipe, Sequence[Schedule], bool], Result]
"""Runs a recipe from some schedules, and near the earlier plan or not."""

_GROUPS, _SINGLES = 2, 6
# Shares of the recipe's budget: for the first search, for each further one, and for the last run.
_FIRST, _FURTHER, _LAST = 0.2, 0.02, 0.5
_FEWEST_EVALUATIONS = 300


def least_late(failed: Result, recipe: Recipe, run: Run) -> Result:
    """In place of a result without a schedule, if its project's deadlines may give way."""
    project = failed.project
    if not soft_deadlines(project):
        return failed
    search = _Search(project, recipe, run)
    sought = list(soft_deadlines(project))
    if not search.improve(sought, _FIRST):
        return replace(failed, interrupted=search.interrupted)
    for _ in range(_GROUPS):
        worst = max(map(search.lateness.__getitem__, sought), default=0)
        sought = [each for each in sought if search.lateness[each] < worst]
        search.improve(sought, _FURTHER)
    late = [each for each, periods in search.lateness.items() if periods]
    for each in sorted(late, key=search.lateness.__getitem__)[: _SINGLES * (len(late) > 1)]:
        search.improve([each], _FURTHER)
    delays, end = search.delays(), project.activities[-1].name
    if delays.get(end) and not failed.objectives:
        # The search seeks an early end anyway, and the time-frame must be free to pass it.
        delays[end] = None
    rest = replace(recipe, time_limit=recipe.time_limit and _LAST * recipe.time_limit)
    # The recipe's own constraints may rule out what was found without them.
    for moved in (delays, dict.fromkeys(delays)):
        result = run(with_deadlines_moved(project, moved), rest, search.best, True)
        if result.stages or result.interrupted:
            return replace(result, recipe=failed.recipe)
    return failed


@dataclass
class _Search:
    project: Project
    recipe: Recipe
    run: Run

    def __post_init__(self) -> None:
        self.lateness: dict[int, int] = {}
        self.best: tuple[Schedule, ...] = ()
        self.interrupted = False

    def delays(self, but: Collection[int] = ()) -> dict[str, int | None]:
        activities = self.project.activities
        return {activities[n].name: late * (n not in but) for n, late in self.lateness.items()}

    def improve(self, sought: Collection[int], share: float) -> bool:
        """Lessen the worst lateness of these. Returns whether that gave a schedule."""
        if self.interrupted or (self.best and not any(self.lateness[each] for each in sought)):
            return False
        held = with_deadlines_moved(self.project, self.delays(sought))
        if len(held.activities) - 1 not in sought:
            ending = deadline_arcs(held, [len(held.activities) - 1])
            held = replace(held, arcs=(*held.arcs, *ending))
        trial = with_lateness_for_makespan(held, deadline_arcs(held, sought))
        found = self.run(trial, self._plain_recipe(share), self.best, False)
        self.interrupted = found.interrupted
        if (schedule := found.schedule) is None:
            return False
        timeline = Timeline(self.project, schedule)
        finishes = [*timeline.finishes[:-1], timeline.last_finish]
        dues = soft_deadlines(self.project).items()
        self.lateness = {each: max(0, finishes[each] - due) for each, due in dues}
        self.best = (replace(schedule, starts=(*schedule.starts[:-1], finishes[-1])),)
        return True

    def _plain_recipe(self, share: float) -> Recipe:
        plain, seconds = load_recipe("makespan"), self.recipe.time_limit
        count = self.recipe.evaluations or (None if seconds else plain.evaluations)
        return replace(
            plain,
            evaluations=count and max(_FEWEST_EVALUATIONS, int(share * count)),
            time_limit=seconds and share * seconds,
        )

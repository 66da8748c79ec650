"""An improver that moves idle time between activities, which no decoder does."""

from __future__ import annotations

from hiveplan import Population, Schedule, Search, sound_for
from hiveplan.kernels import work_step
from hiveplan.protocols import Step
from hiveplan.sgs import place_from
from hiveplan.traits import ObjectiveTraits

_MOVES_IN_A_STEP, _SCREENED_IN_A_STEP = 16, 64


@sound_for(any_objective=True, constraints=True, capacity_changes=True, calendars=True)
def shift_starts(search: Search) -> Step | None:
    """Moves one start later or earlier, with all that it pushes, and keeps what is better.

    Modes and the resource order stay. It works for any objective under a deadline.
    """
    return None if search.deadline is None or search.problem.size < 3 else _Descent(search)


class _Descent:
    """Descends from the best schedule, and from the offered one whenever no move helps."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._moves: list[tuple[int, int]] = []
        self._best_seen = float("inf")
        self._stuck = False
        # Where the objective can value moves quickly, only the outcome of a step is submitted.
        plain = not search.constraints and len(search.objectives) == 1
        traits = ObjectiveTraits.of(search.objective)
        self._in_same_order = traits.in_same_order if plain and not traits.maximise else None

    def __call__(self, offered: Population, effort: int) -> None:
        search = self._search
        if search.best is None:
            return
        if search.best_cost < self._best_seen:
            self._begin(search.best, search.best_cost)
        elif self._stuck:
            if not offered.feasible[0]:
                return
            schedule = Schedule(tuple(offered.modes[0]), tuple(offered.starts[0]))
            self._begin(schedule, float(offered.costs[0]))
        before = self._starts
        for _ in range(min(effort, _SCREENED_IN_A_STEP if self._screen else _MOVES_IN_A_STEP)):
            if not self._moves:
                self._next_sweep()
            if self._stuck or not search.running:
                break
            self._try(*self._moves.pop())
        if self._screen and self._starts is not before:
            search.submit(self._modes, self._starts)
        self._best_seen = search.best_cost

    def _begin(self, schedule: Schedule, cost: float) -> None:
        problem, modes = self._search.problem, schedule.modes
        self._modes, self._starts, self._cost = modes, list(schedule.starts), cost
        self._screen = self._in_same_order and self._in_same_order(problem, schedule)
        if self._screen:
            self._cost = self._screen(self._starts)
        durations = [mode.duration for mode in schedule.chosen_modes(problem.project)]
        edges = [
            (a.source, a.target, a.lags[modes[a.source]][modes[a.target]]) for a in problem.arcs
        ]
        edges += [(giver, taker, durations[giver]) for giver, taker in problem.handovers(schedule)]
        self._pushes: dict[int, list[list[tuple[int, int]]]] = {
            direction: [[] for _ in modes] for direction in (1, -1)
        }
        for source, target, lag in edges:
            self._pushes[1][source].append((target, lag))
            self._pushes[-1][target].append((source, lag))
        # Long strides come first where periods are short.
        self._stride = max(1, sum(durations) // (4 * len(modes)))
        self._moves, self._improved, self._stuck = [], True, False

    def _next_sweep(self) -> None:
        if not self._improved:
            self._stuck, self._stride = self._stride == 1, max(1, self._stride // 2)
        inner = range(1, len(self._modes) - 1)
        moves = [(activity, direction) for activity in inner for direction in (1, -1)]
        self._moves = [moves[each] for each in self._search.rng.permutation(len(moves))]
        self._improved = False

    def _try(self, activity: int, direction: int) -> None:
        if (starts := self._shifted(activity, direction)) is None:
            self._search.charge(screened=1)
        elif (cost := self._cost_of(starts)) < self._cost:
            self._starts, self._cost, self._improved = starts, cost, True
            self._moves.append((activity, direction))

    def _cost_of(self, starts: list[int]) -> float:
        if not self._screen:
            return self._search.submit(self._modes, starts)
        self._search.charge(screened=1)
        return float(self._screen(starts))

    def _shifted(self, activity: int, direction: int) -> list[int] | None:
        """The starts after the move, or None if it would push the project's start or deadline."""
        if self._search.problem.project.has_calendars:
            return self._shifted_on_calendars(activity, direction)
        starts, waiting = self._starts.copy(), [activity]
        starts[activity] += direction * self._stride
        while waiting:
            moved = waiting.pop()
            if moved == 0 or starts[moved] < 0 or starts[-1] > (self._search.deadline or 0):
                return None
            for other, lag in self._pushes[direction][moved]:
                if direction * (starts[other] - starts[moved]) < lag:
                    starts[other] = starts[moved] + direction * lag
                    waiting.append(other)
        return starts

    def _shifted_on_calendars(self, activity: int, direction: int) -> list[int] | None:
        """It moves by its own working time. Only a move to later pushes others."""
        problem, releases = self._search.problem, self._starts.copy()
        time = problem.project.working_time(activity, self._modes[activity])
        step = problem.derived(work_step)
        worked = max(
            0, time.worked(releases[activity]) + direction * step * -(-self._stride // step)
        )
        releases[activity] = time.time_of(worked)
        starts = place_from(problem, self._modes, self._starts, releases)
        if starts is None or starts == self._starts or starts[-1] > (self._search.deadline or 0):
            return None
        return starts

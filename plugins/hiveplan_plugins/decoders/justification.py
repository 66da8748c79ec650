"""Justification: passes backwards and forwards in time that close the gaps in a schedule."""

from __future__ import annotations

import numpy as np

from hiveplan import Search, parameter, sound_for
from hiveplan.kernels import Ints, Ints2D, time_unit
from hiveplan.modes import price_modes, weigh_modes
from hiveplan.protocols import Request
from hiveplan.sgs import make_pass, place_from

_UNLIMITED = 2**62
# Each further pass gains about this share of what the last one did.
_FADING = 1 / 3


@sound_for(capacity_changes=True, calendars=True)
def backward(
    search: Search,
    orders: Ints2D,
    modes: Ints2D,
    starts: Ints2D,
    request: Request | None = None,
    *,
    always_return: bool = parameter(False, "Give every schedule the forward pass too."),
    reach: float | None = parameter(
        None,
        "Share of the makespan by which a first pass may miss a cutoff and still be justified; "
        "null is 0.025, or 0.012 with modes.",
        minimum=0,
        maximum=1,
        late=True,
    ),
    least_reach: float = parameter(
        1.8, "The least such miss, in periods where durations are 1 to 10.", minimum=0, late=True
    ),
    passes: int | None = parameter(
        None,
        "The most passes for one schedule; null is 6, or 1 where "
        "schedules are counted and there are no modes.",
        minimum=1,
        maximum=100,
        late=True,
    ),
    criticality: float = parameter(
        0.013,
        "Tie-break for each activity that cannot move, in such periods.",
        minimum=0,
        late=True,
    ),
    work: float = parameter(
        0.05, "Tie-break for each period for which the modes fill a resource.", minimum=0, late=True
    ),
    spare: float = parameter(
        0.07, "Tie-break against each change of mode that a budget has left.", minimum=0, late=True
    ),
) -> Ints2D:
    """Moves each activity as late as it can go, the last to finish first (Valls et al.).

    That never lengthens a schedule, and often closes gaps in it. If the optimiser gives a cutoff,
    only the schedules near it are justified, to and fro for as long as that shortens them.
    A new best schedule always ends with a forward pass.
    """
    request, problem = request or Request(), search.problem
    batch, unit = _Passes(search, orders, modes, starts, request), problem.derived(time_unit)
    tie_breaks, rows, ends = np.zeros(len(starts)), np.arange(len(starts)), starts[:, -1]
    if has_modes := problem.has_modes:
        weigh_modes(problem.derived(price_modes), modes, work, spare, tie_breaks)
    penalties = np.zeros(len(starts)) if request.penalties is None else request.penalties
    if request.cutoff is None:
        batch.turn(rows)
    else:
        record = min(search.best_cost, (ends + penalties).min())
        hope = np.maximum(request.cutoff - tie_breaks, record) - penalties
        share = (0.012 if has_modes else 0.025) if reach is None else reach
        miss = max(least_reach * unit, share * float(ends.min()))
        for _ in range(passes or (6 if has_modes or search.schedules_left == np.inf else 1)):
            if not len(rows := rows[ends[rows] <= hope[rows] + miss]):
                break
            rows, miss = batch.turn(rows), miss * _FADING
    if always_return:
        batch.finish_early(np.arange(len(starts)))
    elif (costs := np.where(penalties, np.inf, ends)).min() < search.best_cost:
        batch.finish_early(np.array([costs.argmin()]))
    search.charge(placements=batch.made * problem.size)
    if has_modes:
        request.tie_breaks = tie_breaks + criticality * unit * batch.unmoved
    return starts


class _Passes:
    """A batch of schedules, each of which lies late or early."""

    def __init__(
        self, search: Search, orders: Ints2D, modes: Ints2D, starts: Ints2D, request: Request
    ) -> None:
        self._batch, self._ends = (search.problem, orders, modes, starts), starts[:, -1]
        self._backwards, self._late = request.backwards, np.full(len(starts), request.backwards)
        self._affordable = int(min(search.schedules_left, _UNLIMITED))
        project = search.problem.project
        # Where time is not alike throughout, a late schedule keeps its end until it is early again.
        self._in_a_turn = 2 if project.has_calendars or project.change_times else 1
        self.made, self.unmoved = 0, np.full(len(starts), search.problem.size)

    def turn(self, rows: Ints) -> Ints:
        """Give the rows a pass in the other direction. Returns those that got shorter."""
        # One pass is kept back, so that the best schedule never ends with its activities late.
        rows = rows[: max(0, self._affordable - self.made - 1) // self._in_a_turn]
        before = self._ends[rows]
        for _ in range(self._in_a_turn):
            self._backwards = not self._backwards
            self._make(rows, self._backwards)
        return rows[self._ends[rows] < before]

    def finish_early(self, rows: Ints) -> None:
        problem, _, modes, starts = self._batch
        late = starts[rows]
        self._make(rows[self._late[rows]][: self._affordable - self.made], backwards=False)
        if problem.has_time_windows:
            # One forward pass may break a lag, which leaves its row late.
            for row in rows[(starts[rows] == late).all(axis=1)][: self._affordable - self.made]:
                early = place_from(problem, modes[row], starts[row], np.zeros_like(starts[row]))
                self.made += 1
                if early and early[-1] <= starts[row, -1]:
                    starts[row] = early

    def _make(self, rows: Ints, backwards: bool) -> None:
        make_pass(*self._batch, rows, backwards, self.unmoved)
        self._late[rows] = backwards
        self.made += len(rows)

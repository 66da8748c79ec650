"""Staffing the schedules of a search, which runs on a relaxation of the skills.

A schedule is staffed when it is about to become the best, or to join the front. If no teams fit
its times, it is placed again with the teams that came nearest, and gets the cost of that. Any other
schedule keeps the cost that it has if its teams can be found.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hiveplan.jit.arrays import Ints, Ints2D
from hiveplan.jit.chance import random_stream
from hiveplan.search.evaluator import Verdict
from hiveplan.search.population import INFEASIBLE
from hiveplan.sgs.profile import NEVER
from hiveplan.sgs.staffer import Seating, Staffer, key_of
from hiveplan.traits import DecoderTraits

if TYPE_CHECKING:
    from hiveplan.search.context import Search

_ROUNDS = 30


class Contenders:
    """Staffs, for one search, the rows of a batch that its record is about to keep."""

    def __init__(self, search: Search, staffer: Staffer) -> None:
        self._search, self._staffer, self._stream = search, staffer, random_stream(search.rng)
        decoder, features = DecoderTraits.of(search._setup.decoder), search._features
        self._may_delay = decoder.unrestricted or decoder.delayable
        self._keep_waits = features.any_objective or features.constraints or features.any_decoder
        self._added: list[tuple[float, bytes]] = []

    def staff(self, verdict: Verdict, modes: Ints2D) -> None:
        """Changes their costs and starts in place."""
        record, budget, done = self._search._record, self._search._budget, set[int]()
        while rows := [row for row in record.contenders(verdict) if row not in done]:
            done.update(rows)
            for row in rows:
                if record.best and (budget.stopped or budget.seconds_left <= 0):
                    _reject(verdict, row, 0)
                else:
                    self._staff_row(verdict, row, modes[row])
        if done and record.front is None:
            self._forget_worse(min(record.cost, verdict.costs.min()))

    def _staff_row(self, verdict: Verdict, row: int, modes: Ints) -> None:
        search, staffing, starts = self._search, self._staffer._staffing, verdict.starts[row]
        own = np.array(search.problem.original_schedule(modes, ()).modes)
        if key_of(own, starts) in self._staffer._found:
            return
        overbooked, seats = staffing.match(own, starts, _ROUNDS, self._stream)
        passes = search._budget.placements_left // len(own)
        if overbooked < 0 or (overbooked and not (self._may_delay and passes)):
            _reject(verdict, row, abs(overbooked))
            return
        if overbooked:
            later, placed = staffing.reschedule(
                own, starts, seats, keep_waits=self._keep_waits, passes=passes
            )
            search._meter.spend(0, 0, placed)
            if later.max() >= NEVER:
                _reject(verdict, row, overbooked)
                return
            genes = None if verdict.genes is None else verdict.genes[[row]]
            again = search._evaluator.schedules(modes[None], later[None], None, genes)
            verdict.values[row], verdict.costs[row] = again.values[0], again.costs[0]
            starts[:] = later
        if (
            verdict.costs[row] < INFEASIBLE
            and (key := key_of(own, starts)) not in self._staffer._found
        ):
            self._staffer._found[key] = Seating(staffing, seats)
            self._added.append((verdict.costs[row], key))

    def _forget_worse(self, best: float) -> None:
        for cost, key in self._added:
            if cost > best:
                self._staffer._found.pop(key, None)
        self._added = [each for each in self._added if each[0] <= best]


def _reject(verdict: Verdict, row: int, by: int) -> None:
    verdict.values[row] = verdict.costs[row] = INFEASIBLE + min(by, INFEASIBLE - 1)

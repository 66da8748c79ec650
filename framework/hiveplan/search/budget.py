"""Evaluations, schedules and seconds: how many there are, and who spent them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from hiveplan.jit.pauses import working_time

UNLIMITED = 2**62


class BudgetSpent(BaseException):
    """Ends an optimiser from inside a call. `except Exception` does not catch it."""


class Budget:
    """An allowance whose clock starts when it is made, and skips compiling. None means no limit.

    Generated schedules are counted in `placements`, of which `size` make one schedule.
    """

    def __init__(
        self,
        evaluations: int | None,
        seconds: float | None,
        parent: Budget | None = None,
        *,
        placements: int | None = None,
        size: int = 1,
    ) -> None:
        self.evaluations, self.seconds = evaluations, seconds
        self.placements, self.size = placements, size
        self.split: Counter[tuple[str, str]] = Counter()
        self.borrowing = False
        # False once a component has worked whose placements nobody counts.
        self.all_placements_counted = True
        self._own_spent = self._own_placed = 0
        self._parts: list[Budget] = []
        self._parent = parent
        self._stopped = False
        self.signs_of_life = 0
        self._started = working_time()
        # While a search has no schedule it may borrow up to these limits.
        self._most_evaluations, self._most_seconds = evaluations, seconds
        self._most_placements = placements

    @property
    def spent(self) -> int:
        if not self._parts:
            return self._own_spent
        return self._own_spent + sum(part.spent for part in self._parts)

    @property
    def placed(self) -> int:
        if not self._parts:
            return self._own_placed
        return self._own_placed + sum(part.placed for part in self._parts)

    @property
    def is_counted(self) -> bool:
        """Whether a count limits it, so that a run must repeat exactly."""
        return self.evaluations is not None or self.placements is not None

    @property
    def elapsed(self) -> float:
        return working_time() - self._started

    @property
    def evaluations_left(self) -> int:
        limit = self._most_evaluations if self.borrowing else self.evaluations
        return UNLIMITED if limit is None else max(0, limit - self.spent)

    @property
    def placements_left(self) -> int:
        limit = self._most_placements if self.borrowing else self.placements
        return UNLIMITED if limit is None else max(0, limit - self.placed)

    @property
    def seconds_left(self) -> float:
        limit = self._most_seconds if self.borrowing else self.seconds
        return math.inf if limit is None else max(0.0, limit - self.elapsed)

    @property
    def progress(self) -> float:
        """The share used, from 0 to 1."""
        by_time = self.elapsed / self.seconds if self.seconds else 0.0
        return min(1.0, max(by_time, self.counted_progress))

    @property
    def counted_progress(self) -> float:
        """The same by evaluations and schedules alone, which no clock affects."""
        by_count = self.spent / self.evaluations if self.evaluations else 0.0
        by_schedules = self.placed / self.placements if self.placements else 0.0
        return min(1.0, max(by_count, by_schedules))

    @property
    def stopped(self) -> bool:
        return self._stopped or (self._parent is not None and self._parent.stopped)

    @property
    def exhausted(self) -> bool:
        used_up = self.evaluations_left == 0 or self.placements_left < self.size
        return used_up or self.stopped or self.seconds_left == 0

    def lose_count(self) -> None:
        self.all_placements_counted = False
        if self._parent is not None:
            self._parent.lose_count()

    def keep_alive(self) -> None:
        """Show a study that work goes on, though nothing is spent."""
        self.signs_of_life += 1
        if self._parent is not None:
            self._parent.keep_alive()

    def stop(self) -> None:
        self._stopped = True

    def spend(self, spender: str, screened: int, decoded: int, placed: int = 0) -> None:
        self._own_spent += screened + decoded
        self._own_placed += placed
        self.split[spender, "screened"] += screened
        self.split[spender, "decoded"] += decoded

    def total_split(self) -> dict[str, dict[str, int]]:
        totals = {spender: Counter({"screened": 0, "decoded": 0}) for spender, _ in self.split}
        for (spender, how), count in self.split.items():
            totals[spender][how] += count
        for part in self._parts:
            for spender, counts in part.total_split().items():
                totals.setdefault(spender, Counter()).update(counts)
        return {spender: dict(counts) for spender, counts in sorted(totals.items())}

    def portion(self, share: float) -> Budget:
        """A share of what is left. What it does not use stays here."""
        evaluations = None if self.evaluations is None else self.evaluations_left
        seconds = None if self.seconds is None else self.seconds_left
        placements = None if self.placements is None else self.placements_left
        part = self._part(
            None if evaluations is None else math.ceil(evaluations * share),
            None if seconds is None else seconds * share,
            None if placements is None else self._whole(placements, share),
        )
        part._most_placements = placements
        part._most_evaluations, part._most_seconds = evaluations, seconds
        return part

    def allowance(self, share: float, price: int, reserve: float) -> Budget:
        """A share that cannot borrow, of what is left but for `reserve` seconds.

        It has fewer evaluations, since each will be paid for with `price` of these.
        """
        return self._part(
            None if self.evaluations is None else int(self.evaluations_left * share) // price,
            None if self.seconds is None else max(0.0, self.seconds_left - reserve) * share,
            None if self.placements is None else self._whole(self.placements_left, share),
        )

    def overtime(self) -> Budget:
        """One evaluation, however long it takes."""
        return self._part(1, None, None if self.placements is None else self.placements_left)

    def divide(self, jobs: int) -> Sequence[Budget]:
        """Parts that run side by side: they share what is counted, and each has all the time."""
        spent, placed, elapsed = self.spent, self.placed, self.elapsed

        def evaluations(limit: int | None, job: int) -> int | None:
            return None if limit is None else (max(0, limit - spent) + jobs - 1 - job) // jobs

        def placements(limit: int | None, job: int) -> int | None:
            if limit is None:
                return None
            return (max(0, limit - placed) // self.size + jobs - 1 - job) // jobs * self.size

        def seconds(limit: float | None) -> float | None:
            return None if limit is None else max(0.0, limit - elapsed)

        parts = [
            self._part(
                evaluations(self.evaluations, job),
                seconds(self.seconds),
                placements(self.placements, job),
            )
            for job in range(jobs)
        ]
        for job, part in enumerate(parts):
            part._most_evaluations = evaluations(self._most_evaluations, job)
            part._most_seconds = seconds(self._most_seconds)
            part._most_placements = placements(self._most_placements, job)
        return parts

    def _whole(self, placements: int, share: float) -> int:
        """A share of so many placements, in whole schedules."""
        return math.ceil(placements // self.size * share) * self.size

    def _part(
        self, evaluations: int | None, seconds: float | None, placements: int | None
    ) -> Budget:
        self._parts.append(
            Budget(evaluations, seconds, self, placements=placements, size=self.size)
        )
        return self._parts[-1]

"""Tiny plans with data, deadlines and changes of capacity, and all their schedules listed."""

import itertools
import math
import random
from typing import NamedTuple

import hiveplan

HORIZON = 9
OBJECTIVES = ("makespan", "earliness_tardiness", "cost", "npv", "investment", "levelling")


class Job(NamedTuple):
    modes: list  # duration, crew, money, cost
    due: int
    early_cost: int
    cash: int


class Plan:
    """A few jobs. Nothing here but `project` uses Hiveplan."""

    def __init__(self, seed, deadline=True, changes=True, jobs=3):
        draw = random.Random(seed)
        ranges = (1, 3), (1, 3), (0, 3), (1, 9)
        self.jobs = [
            Job(
                [[draw.randint(*each) for each in ranges] for _ in range(draw.randint(1, 2))],
                *(draw.randint(*each) for each in ((1, HORIZON), (0, 2), (-9, 9))),
            )
            for _ in range(jobs)
        ]
        self.links = [
            (one, other, draw.randint(-2, 2), draw.choice([None, None, 2, 3]))
            for one, other in itertools.combinations(range(jobs), 2)
            if draw.random() < 0.4 * (3 / jobs)
        ]
        self.budget, self.crew = draw.randint(4, 8), draw.randint(3, 4)
        self.deadline = draw.randint(3, HORIZON) if deadline else None
        first = draw.randint(0, 4)
        self.change = (first, first + draw.randint(1, 3), draw.choice([0, 1, 2, 6]))
        self.change = self.change if changes else None

    @property
    def project(self):
        plan = hiveplan.ProjectBuilder("three jobs", deadline=self.deadline)
        changes = [self.change] if self.change else []
        plan.resource("crew", capacity=self.crew, changes=changes, data={"price": 2})
        plan.resource("money", budget=self.budget)
        for number, job in enumerate(self.jobs):
            data = {"due": job.due, "early_cost": job.early_cost, "cash": job.cash}
            plan.activity(f"job {number}", data=data)
            for duration, crew, money, cost in job.modes:
                uses = {"crew": crew, "money": money}
                plan.mode(f"job {number}", duration, uses, data={"cost": cost})
        for one, other, least, most in self.links:
            plan.link(f"job {one}", f"job {other}", "SS", lag=least, max_lag=most)
        return plan.build()

    def schedules(self, last_start=HORIZON):
        """The modes and starts of the jobs, in every feasible schedule."""
        for modes in itertools.product(*(range(len(job.modes)) for job in self.jobs)):
            for starts in itertools.product(range(last_start + 1), repeat=len(self.jobs)):
                if self.allows(modes, starts):
                    yield modes, starts

    def allows(self, modes, starts):
        for one, other, least, most in self.links:
            if not least <= starts[other] - starts[one] <= (math.inf if most is None else most):
                return False
        return (
            min(starts) >= 0
            and max(self._finishes(modes, starts)) <= (self.deadline or math.inf)
            and sum(mode[2] for mode in self._chosen(modes)) <= self.budget
            and all(load <= self._capacity(t) for t, load in enumerate(self._loads(modes, starts)))
        )

    def value(self, objective, modes, starts):
        pairs = list(zip(self.jobs, self._finishes(modes, starts), strict=True))
        match objective:
            case "makespan":
                return max(finish for _, finish in pairs)
            case "earliness_tardiness":
                return sum(max(job.early_cost * (job.due - f), f - job.due) for job, f in pairs)
            case "cost":
                return sum(mode[3] for mode in self._chosen(modes))
            case "npv":
                return sum(job.cash * math.exp(-0.01 * finish) for job, finish in pairs)
            case "investment":
                return 2 * max(self._loads(modes, starts))
            case "levelling":
                return 2 * sum(load**2 for load in self._loads(modes, starts))

    def _chosen(self, modes):
        return [job.modes[mode] for job, mode in zip(self.jobs, modes, strict=True)]

    def _finishes(self, modes, starts):
        return [start + mode[0] for start, mode in zip(starts, self._chosen(modes), strict=True)]

    def _loads(self, modes, starts):
        loads = [0] * max(self._finishes(modes, starts))
        for start, (duration, crew, *_) in zip(starts, self._chosen(modes), strict=True):
            for period in range(start, start + duration):
                loads[period] += crew
        return loads

    def _capacity(self, period):
        changed = self.change and self.change[0] <= period < self.change[1]
        return self.change[2] if changed else self.crew


def jobs_of(schedule):
    """A schedule of the project, without its start and its end."""
    return schedule.modes[1:-1], schedule.starts[1:-1]

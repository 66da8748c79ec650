"""Carrying out one schedule in many scenarios."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hiveplan.arrays.edges import FROM_FINISH, LAG, SOURCE, TARGET, TO_FINISH
from hiveplan.arrays.narrowing import Mask
from hiveplan.arrays.problem import Problem
from hiveplan.errors import PluginError
from hiveplan.jit.arrays import Floats, Floats2D, Ints, Ints2D, ints
from hiveplan.simulation import kernel
from hiveplan.simulation.dispatch import dispatch
from hiveplan.simulation.kernel import TOLERANCE
from hiveplan.simulation.links import Links
from hiveplan.simulation.risks import Risks
from hiveplan.simulation.rules import AFTER_FINISH, AFTER_START, AWAITED, NO_WAIT, Rules
from hiveplan.simulation.site import Site, new_site
from hiveplan.simulation.working import count_breaks_on_calendars

# Scenarios run in blocks that fit the processor's cache.
BLOCK = 256


class Runs(NamedTuple):
    """For each scenario: the finish, the mean shift of the starts and the number of broken lags.

    A run that cannot finish, for want of a resource, does so at infinity. `breaks` counts, for
    each of the execution's `checked` edges, the scenarios that broke it.
    """

    finishes: Floats
    shifts: Floats
    broken: Ints
    breaks: Ints

    @property
    def sound(self) -> Mask:
        """Which scenarios finish with no lag broken."""
        return (self.broken == 0) & (self.finishes < math.inf)

    def holding(self, end: float) -> int:
        """In how many scenarios the project is finished by `end` with nothing broken."""
        return int(np.count_nonzero((self.finishes <= end + TOLERANCE) & self.sound))

    @staticmethod
    def joined(blocks: list[Runs]) -> Runs:
        finishes, shifts, broken, breaks = zip(*blocks, strict=True)
        by_scenario = np.concatenate(finishes), np.concatenate(shifts), np.concatenate(broken)
        return Runs(*by_scenario, np.sum(breaks, axis=0))


class Execution(NamedTuple):
    """A schedule that is ready to run. Delays pass along `binding` edges, up to their `caps`.

    `checked` edges, such as maximum lags, could only be kept by delaying what has already begun.
    An edge is a row of source, target, lag, and whether it leaves from and arrives at a finish.
    With a `site`, an activity also waits until it fits. Tables have a row for each activity and a
    column for each scenario, and an overrun is a duration less the most probable one.
    """

    planned: Ints
    releases: Ints
    binding: Ints2D
    checked: Ints2D
    quantiles: Floats2D
    rows: Ints
    caps: Floats | None = None
    site: Site | None = None
    risks: Risks | None = None
    counted: Ints2D | None = None
    """With several calendars, how each of the `checked` lags counts."""

    def run(self, shares: Floats2D) -> Runs:
        """`shares` holds a number in [0, 1) for each activity, then each risk, and scenario."""
        return self.judge(self.overruns(shares))

    def overruns(self, shares: Floats2D) -> Floats2D:
        shares = np.require(shares, np.float64, ["C", "W"])
        size = len(self.planned)
        rows = size + (0 if self.risks is None else len(self.risks.chances))
        if shares.ndim != 2 or len(shares) != rows:
            raise PluginError(f"expected shares of shape ({rows}, scenarios)")
        overruns = np.empty((size, shares.shape[1]))
        kernel.draw_overruns(self.quantiles, self.rows, shares, overruns)
        if self.risks is not None:
            np.add.at(overruns, self.risks.activities, self.risks.delays(shares[size:]))
        return overruns

    def starts(self, overruns: Floats2D) -> Floats2D:
        return self.play(overruns)[0]

    def judge(self, overruns: Floats2D) -> Runs:
        size, count = overruns.shape
        shifts, broken, breaks = np.zeros(count), ints(count), ints(len(self.checked))
        starts, overruns = self.play(overruns)
        if self.site is None or self.counted is None:
            kernel.count_breaks(self.checked, overruns, starts, broken, breaks)
        else:
            site = self.site
            edges = site.calendars, self.checked, self.counted, site.of_work, site.probable
            count_breaks_on_calendars(*edges, overruns, starts, broken, breaks)
        kernel.sum_shifts(self.planned, starts, shifts)
        return Runs(starts[-1].copy(), shifts / max(1, size - 2), broken, breaks)

    def latest(self, overruns: Floats2D, end: float) -> Floats2D:
        """How late each could have started, alone, without breaking a lag or passing `end`."""
        size, turned = len(overruns), [TARGET, SOURCE, LAG, TO_FINISH, FROM_FINISH]
        # Time runs backwards here. Below the latest starts stand the actual ones, which are fixed.
        starts, overruns = self.play(overruns)
        times = -np.concatenate([np.full(overruns.shape, float(end)), starts])
        edges = np.concatenate([self.checked, self.binding[::-1]])[:, turned].copy(order="C")
        edges[: len(self.checked), SOURCE] += size
        caps = np.append(np.full(len(self.checked), math.inf), self._caps[::-1])
        kernel.pass_on_delays(edges, caps, -np.concatenate([overruns, overruns]), times)
        return -times[:size]

    @property
    def _caps(self) -> Floats:
        return np.full(len(self.binding), math.inf) if self.caps is None else self.caps

    def play(self, overruns: Floats2D) -> tuple[Floats2D, Floats2D]:
        """The starts, and the overruns with the time for which each activity paused."""
        if len(overruns) != len(self.planned):
            raise PluginError(f"expected overruns of shape ({len(self.planned)}, scenarios)")
        starts = np.empty(overruns.shape)
        starts[:] = self.releases[:, None]
        if self.site is None:
            kernel.pass_on_delays(self.binding, self._caps, overruns, starts)
        else:
            dispatch(self.site, overruns := overruns.copy(), starts)
        return starts, overruns


def execution_of(problem: Problem, modes: Ints, planned: Ints, rules: Rules) -> Execution:
    """The rules and the project's lags as edges. It can run overruns, but draws none."""
    links, ranks = problem.derived(Links), rules.ranks
    arcs = links.edges(modes)
    kept = links.binding(arcs, ranks)
    probable = problem.chosen(problem.network.durations, modes)
    waits, wait_caps = _edges_of(rules.waits, probable)
    edges = np.concatenate([arcs[kept], waits])
    caps = np.concatenate([np.full(len(edges) - len(waits), math.inf), wait_caps])
    by_target = np.argsort(ranks[edges[:, TARGET]], kind="stable")
    edges, caps = edges[by_target], caps[by_target]
    calendars, several = links.counting(modes), problem.project.has_calendars
    counted = np.concatenate([calendars[kept], ints(len(waits), 2)])[by_target]
    unsure = links.minimum & ~kept
    if problem.project.change_times or several:
        # An edge that foresees a finish does not foresee a pause.
        early = (arcs[:, TO_FINISH] == 1) | (arcs[:, LAG] < probable[arcs[:, SOURCE]])
        unsure |= links.minimum & early & (arcs[:, FROM_FINISH] == 1)
    checked = np.concatenate([arcs[links.limits], arcs[unsure]])
    site = new_site(problem, modes, rules, edges, caps, counted) if len(rules.priorities) else None
    undrawn = np.zeros((1, 2)), ints(problem.size)
    limits = np.concatenate([calendars[links.limits], calendars[unsure]]) if several else None
    return Execution(planned, rules.releases, edges, checked, *undrawn, caps, site, None, limits)


def _edges_of(waits: Ints2D, probable: Ints) -> tuple[Ints2D, Floats]:
    edges, after_start = ints(len(waits), 5), waits[:, AFTER_START]
    edges[:, :2] = waits[:, :2]
    edges[:, FROM_FINISH] = from_finish = waits[:, AFTER_FINISH] != NO_WAIT
    edges[:, LAG] = np.where(
        from_finish, probable[waits[:, AWAITED]] + waits[:, AFTER_FINISH], after_start
    )
    return edges, np.where(after_start == NO_WAIT, math.inf, after_start)

"""Resource load, sources of uncertainty and the distribution of the finish."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Container, Iterable
from typing import TYPE_CHECKING

import numpy as np

from hiveplan.floats.timing import Load
from hiveplan.model.clock import Clock, number_text
from hiveplan.pipeline.result import Result
from hiveplan.report.gantt import calendar_of, time_axis
from hiveplan.report.stage_view import StageView, per_activity
from hiveplan.report.svg import (
    BUFFER,
    CRITICAL,
    FAINT,
    INK,
    LEFT,
    PAUSE,
    RIGHT,
    TIME_OFF,
    WORK,
    Canvas,
    Plot,
    TimeAxis,
)

if TYPE_CHECKING:
    from hiveplan.simulation.summary import Simulation

_TOP, _TOP_WITH_DATES = 24, 30
_LANE = 52
_LANES_ON_A_PAGE = 16
_MOST_UNCERTAIN = 12
_BINS = 70
_NARROWEST_GAP = 2


def loads(
    view: StageView, lanes_on_a_page: int = _LANES_ON_A_PAGE, only: Container[str] | None = None
) -> list[Plot]:
    """The load of each renewable resource that is used, against its capacity."""
    used = [
        load
        for load in view.timing.loads
        if load.uses and (only is None or load.resource.name in only)
    ]
    axis, plots = time_axis(view), []
    for first in range(0, len(used), lanes_on_a_page):
        canvas, lanes = Canvas(), used[first : first + lanes_on_a_page]
        axis.draw(canvas, _TOP_WITH_DATES, _TOP_WITH_DATES + _LANE * len(lanes))
        for lane, load in enumerate(lanes, 1):
            floor = _TOP_WITH_DATES + _LANE * lane
            _draw_load(canvas, axis, load, floor)
            time = view.project.working_times.of([load.resource.calendar])
            off = axis.time_off(calendar_of(view, time))
            if not view.project.has_calendars:
                canvas.stripes(off, [floor - _LANE / 2], _LANE - 1, PAUSE)
            canvas.stripes(off, [floor - _LANE / 2], _LANE, TIME_OFF)
        plots.append(canvas.plot(_TOP_WITH_DATES + _LANE * len(lanes) + 6, "Resource load"))
    return plots


def _draw_load(canvas: Canvas, axis: TimeAxis, load: Load, floor: int) -> None:
    changes: Counter[int] = Counter()
    for use in load.uses:
        changes[use.begin] += use.amount
        changes[use.end] -= use.amount
    times, height = sorted(changes), _LANE - 12
    levels = list(itertools.accumulate(changes[time] for time in times))
    resource = load.resource
    capacities = [step for step in resource.steps if step[0] < axis.last]
    least, most = (pick(level for _, level in capacities) for pick in (min, max))

    def outline(steps: Iterable[tuple[int, int]]) -> str:
        return "".join(
            f"H{axis.x(time):.1f}V{floor - height * level / max(1, most):.1f}"
            for time, level in steps
        )

    # A gap too narrow to see, such as a night in a year, would only make the load look pale.
    shown = [
        (time, level)
        for time, level, end in zip(times, levels, [*times[1:], None], strict=True)
        if level or end is None or axis.x(end) - axis.x(time) >= _NARROWEST_GAP
    ]
    canvas.add("path", d=f"M{LEFT} {floor}{outline(shown)}Z", fill=WORK)
    canvas.line(LEFT, floor, RIGHT, floor, FAINT)
    top = floor - height * capacities[0][1] / max(1, most)
    limit = f"M{LEFT} {top:.1f}{outline(capacities[1:])}H{RIGHT}"
    canvas.add("path", d=limit, fill="none", stroke=CRITICAL, stroke_dasharray="4 3")
    peak, low, high = (number_text(each / resource.scale) for each in (max(levels), least, most))
    canvas.name(4, floor - 24, LEFT - 14, resource.name)
    capacity = high if least == most else f"{low} to {high}"
    canvas.text(4, floor - 9, f"peak {peak}, capacity {capacity} (dashed)")


def uncertainty(result: Result) -> Plot | None:
    """The activities with the most entropy, or None if no stage measured any."""
    measured = [stage for stage in result.stages if any(per_activity(stage, "entropies"))]
    if not measured:
        return None
    stage, clock, canvas = measured[0], Clock(result.project.calendar).own, Canvas()
    entropies, buffers = per_activity(stage, "entropies"), per_activity(stage, "buffers")
    # A stage with a promise measured the schedule before its own, and inserted no buffers.
    source = result.stages[result.stages.index(stage) - bool(stage.promise)]
    modes = source.schedule.chosen_modes(result.project)
    ranked = sorted(range(len(entropies)), key=lambda each: -entropies[each])
    shown = [each for each in ranked[:_MOST_UNCERTAIN] if entropies[each]]
    for row, activity in enumerate(shown):
        top, mode = 4 + 20 * row, modes[activity]
        right = LEFT + 300 * entropies[activity] / entropies[shown[0]]
        canvas.name(4, top + 13, LEFT - 14, result.project.activities[activity].name)
        canvas.box(LEFT, top + 3, right, 13, BUFFER)
        note = f"{entropies[activity] / sum(entropies):.0%} of the entropy"
        if mode.shortest is not None and mode.longest is not None:
            note += (
                f"; takes {number_text(clock.units(mode.shortest))} to {clock.span(mode.longest)}"
            )
        if not stage.promise:
            note += f"; buffer {number_text(clock.units(buffers[activity]))}"
        canvas.text(right + 6, top + 13, note)
    return canvas.plot(8 + 20 * len(shown), "The activities that add most uncertainty")


def distribution(simulation: Simulation, frame: tuple[int, int] | None) -> Plot:
    """A histogram of the finish for each stage, on one axis. A long tail is cut off."""
    finite = [stage.finishes[np.isfinite(stage.finishes)] for stage in simulation.stages]
    ends = [float(end) for each in finite if len(each) for end in np.quantile(each, [0, 0.99])]
    ends += [simulation.deadline, *(frame or ())]
    margin = max(0.5, (max(ends) - min(ends)) / 30)
    first, last = max(0.0, min(ends) - margin), max(ends) + margin
    axis = TimeAxis(Clock(simulation.project.calendar), last, frame, first)
    canvas, lane = Canvas(), 84
    bottom = _TOP + lane * len(simulation.stages)
    axis.draw(canvas, _TOP, bottom, finishes=True)
    edges = np.linspace(first, last, _BINS + 1).tolist()
    counts = [np.histogram(each, edges)[0].tolist() for each in finite]
    for row, (stage, own) in enumerate(zip(simulation.stages, counts, strict=True), 1):
        floor = _TOP + lane * row
        for (left, right), count in zip(itertools.pairwise(edges), own, strict=True):
            if count:
                height = max(0.6, (lane - 24) * count / max(own))
                canvas.box(axis.x(left), floor - height, axis.x(right) - 1, height, WORK)
        canvas.line(LEFT, floor, RIGHT, floor, FAINT)
        taken = 0.0
        for label, estimate in (("P50", stage.p50), ("P80", stage.p80), ("P90", stage.p90)):
            if estimate.value > last:
                break
            x = axis.x(estimate.value)
            canvas.line(x, floor - lane + 20, x, floor, INK, "2 2")
            taken = max(x, taken + 28)
            canvas.text(taken, floor - lane + 17, label, "middle", INK)
        canvas.name(4, floor - 40, LEFT - 14, f"{stage.name} stage")
        canvas.text(4, floor - 24, f"on time in {stage.on_time.value:.1%} of scenarios")
    deadline = axis.x(simulation.deadline)
    canvas.line(deadline, _TOP, deadline, bottom + 4, CRITICAL)
    canvas.text(deadline, bottom + 16, "deadline", "middle", CRITICAL)
    return canvas.plot(bottom + 22, "The distribution of the project's finish")

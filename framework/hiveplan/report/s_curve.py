"""The chance of being finished by each date."""

from __future__ import annotations

import math

import numpy as np

from hiveplan.model.clock import Clock
from hiveplan.pipeline.result import Result
from hiveplan.report.promise import by
from hiveplan.report.svg import FAINT, GRID, INK, LEFT, RIGHT, WORK, Canvas, Plot, TimeAxis

_TOP, _HEIGHT, _POINTS = 24, 150, 200
# Delays have a long tail, which would squeeze the rest into a corner.
_SHOWN = 0.97


def s_curve(result: Result) -> Plot | None:
    """From the scenarios that the stated chances rest on. None if the finish is certain."""
    if (forecast := result.forecast) is None:
        return None
    finishes, clock = forecast.finishes, Clock(result.project.calendar, brief=True)
    finite = finishes[np.isfinite(finishes)]
    if not len(finite) or finite[0] == finite[-1]:
        return None
    marks = {level: end for level, end in forecast.percentiles.items() if end is not None}
    last = max([math.ceil(np.quantile(finite, _SHOWN)), *marks.values()]) + 1
    axis, canvas = TimeAxis(clock, last, None, max(0, math.floor(finite[0]) - 1)), Canvas()
    axis.draw(canvas, _TOP, _TOP + _HEIGHT, finishes=True)

    def y(chance: float) -> float:
        return _TOP + _HEIGHT * (1 - chance)

    for chance in (0, 1):
        canvas.line(LEFT, y(chance), RIGHT, y(chance), GRID)
    for level, end in marks.items():
        canvas.line(LEFT, y(level), axis.x(end), y(level), FAINT, "2 3")
        canvas.line(axis.x(end), y(level), axis.x(end), y(0), FAINT, "2 3")
        canvas.text(LEFT - 8, y(level) + 4, f"At least {level:.0%} {by(clock, end)}", "end", INK)
    times = np.linspace(axis.first, axis.last, _POINTS)
    chances = np.searchsorted(finishes, times, side="right") / len(finishes)
    points = (f"{axis.x(t):.1f} {y(p):.1f}" for t, p in zip(times, chances, strict=True))
    canvas.add("path", d=f"M{'L'.join(points)}", fill="none", stroke=WORK, stroke_width=2.5)
    return canvas.plot(_TOP + _HEIGHT + 8, "The chance of being finished by each date")

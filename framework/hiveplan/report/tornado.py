"""The activities and risks that drive the finish, as a tornado chart."""

from __future__ import annotations

from hiveplan.model.clock import Clock
from hiveplan.pipeline.result import Result
from hiveplan.report.promise import rounded_span
from hiveplan.report.svg import BUFFER, INK, LEFT, WORK, Canvas, Plot

_TOP, _ROW, _LONGEST_BAR = 26, 20, 330


def tornado(result: Result) -> Plot | None:
    """None if nothing uncertain delays the finish."""
    if (forecast := result.forecast) is None or not forecast.tornado:
        return None
    project, clock, canvas = result.project, Clock(result.project.calendar), Canvas()
    title = f"Time saved on the finish at {forecast.level:.0%} if each went to plan"
    canvas.text(LEFT, 14, title, fill=INK)
    widest = max(max(each.saving for each in forecast.tornado), 1e-9)
    for row, (name, kind, saving, mean_saving) in enumerate(forecast.tornado):
        top, right = _TOP + _ROW * row, LEFT + _LONGEST_BAR * max(saving, 0) / widest
        canvas.name(4, top + 13, LEFT - 14, f"Risk: {name}" if kind == "risk" else name)
        canvas.box(LEFT, top + 3, right, 13, BUFFER if kind == "risk" else WORK)
        note = rounded_span(clock, max(saving, 0))
        if round(clock.units(mean_saving), 1) > round(clock.units(saving), 1):
            note += f", but {round(clock.units(mean_saving), 1):g} on average"
        if kind == "activity":
            note += f"; critical in {forecast.criticality[project.numbers[name]]:.0%}"
        canvas.text(right + 6, top + 13, note)
    return canvas.plot(_TOP + 8 + _ROW * len(forecast.tornado), title)

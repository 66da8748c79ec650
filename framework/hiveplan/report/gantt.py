"""Gantt charts with modes, buffers, slack and the critical chain."""

from __future__ import annotations

from hiveplan.model.clock import long_text
from hiveplan.report.stage_view import Bar, StageView
from hiveplan.report.svg import (
    BUFFER,
    CRITICAL,
    FAINT,
    FRAME,
    LEFT,
    WIDTH,
    WORK,
    Canvas,
    Plot,
    TimeAxis,
)

_ROW, _TOP = 18, 44
_ROWS_ON_A_PAGE = 50
_MODE_WIDTH = 62


def time_axis(view: StageView) -> TimeAxis:
    """One axis for all the stages of a result, so that their charts can be compared."""
    ends = [
        start + mode.duration
        for stage in view.result.stages
        for start, mode in zip(
            stage.schedule.starts, stage.schedule.chosen_modes(view.project), strict=True
        )
    ]
    frame = view.result.time_frame
    return TimeAxis(view.clock, max(1, *ends, *(frame or ())), frame)


def gantt(view: StageView) -> Plot:
    return _chart(view, time_axis(view), in_order(view))


def gantt_pages(view: StageView) -> list[Plot]:
    """The chart in pieces that each fit a printed page and repeat the axis."""
    bars, axis = in_order(view), time_axis(view)
    firsts = range(0, len(bars), _ROWS_ON_A_PAGE)
    return [_chart(view, axis, bars[first : first + _ROWS_ON_A_PAGE]) for first in firsts]


def in_order(view: StageView) -> list[Bar]:
    return sorted(view.bars, key=lambda bar: (bar.start, bar.finish))


def _chart(view: StageView, axis: TimeAxis, bars: list[Bar]) -> Plot:
    canvas, bottom = Canvas(), _TOP + _ROW * len(bars)
    has_modes = any(bar.mode_name for bar in view.bars)
    name_width = LEFT - 14 - _MODE_WIDTH * has_modes
    axis.draw(canvas, _TOP, bottom)
    _legend(canvas, view)
    canvas.text(4, _TOP - 7, "Activity")
    if has_modes:
        canvas.text(name_width + 10, _TOP - 7, "Mode")
    for row, bar in enumerate(bars):
        top = _TOP + _ROW * row
        if row % 2:
            canvas.add("rect", y=top, width=WIDTH, height=_ROW, fill_opacity="0.03")
        canvas.name(4, top + 13, name_width, bar.activity.name)
        if bar.mode_name:
            canvas.name(name_width + 10, top + 13, _MODE_WIDTH - 4, bar.mode_name, FAINT)
        _draw_bar(canvas, view, axis, bar, top)
    return canvas.plot(bottom + 6, f"Gantt chart of the {view.stage.name} stage")


def _draw_bar(canvas: Canvas, view: StageView, axis: TimeAxis, bar: Bar, top: int) -> None:
    left, right, middle = axis.x(bar.start), axis.x(bar.finish), top + _ROW / 2
    if bar.slack:
        end = axis.x(bar.finish + bar.slack)
        canvas.line(right, middle, end, middle, FAINT)
        canvas.line(end, middle - 3, end, middle + 3, FAINT)
    if bar.buffer:
        tip = f"Buffer: {view.clock.span(bar.buffer)}"
        canvas.box(right, top + 5, axis.x(bar.finish + bar.buffer), _ROW - 10, BUFFER, tip)
    tip = (
        f"{bar.activity.name}: {' to '.join(map(long_text, bar.dates))}, "
        f"slack {view.clock.span(bar.slack)}"
    )
    colour = CRITICAL if bar.critical else WORK
    if bar.mode.duration:
        canvas.box(left, top + 3, right, _ROW - 6, colour, tip)
    else:
        canvas.add("path", tip=tip, d=f"M{left:.1f} {top + 3}l6 6-6 6-6-6z", fill=colour)


def _legend(canvas: Canvas, view: StageView) -> None:
    entries = [("Critical chain", CRITICAL, 10), ("Other work", WORK, 10), ("Slack", FAINT, 1)]
    if any(bar.buffer for bar in view.bars):
        entries.append(("Buffer", BUFFER, 8))
    if view.result.time_frame:
        entries.append(("Time-frame", FRAME, 12))
    for place, (label, colour, height) in enumerate(entries):
        left = LEFT + 118 * place
        canvas.box(left, 11 - height / 2, left + 18, height, colour)
        canvas.text(left + 23, 15, label)
